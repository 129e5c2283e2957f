package rpclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

const (
	// agentMaxRedirects is just under Chromium's own limit, so that ours is met first.
	agentMaxRedirects   = 18
	agentMaxNavigations = 100
)

// errRedirectLoop reports a visit that was sent on and on.
var errRedirectLoop = errors.New("the provider redirects without end")

// journey is the part of a visit that is the same for both agents: which
// addresses are the client's, what goes on the wire, and what is recorded.
type journey struct {
	visit     Visit
	start     *url.URL
	transport *Transport
	walker    *walk.Walker
	// turn is held from the start of a login that must not overlap another.
	turn *flock.Flock

	mu      sync.Mutex
	landing Landing
	// hosts are those that the user has been sent to. Only their frames are fetched.
	hosts                  []string
	navigations, redirects int
	// typing says that the last page was typed on and not yet handed in.
	typing bool
	// answeredText is what the last page that was answered said.
	answeredText string
}

func newJourney(visit Visit, transport *Transport, login Login, codes *walk.Codes, runsScripts bool) (*journey, error) {
	start, err := parseWebAddress(visit.URL)
	if err != nil {
		return nil, fmt.Errorf("the address to visit: %w", err)
	}
	j := &journey{visit: visit, start: start, transport: transport, hosts: []string{canonicalHost(start)}}
	intent := walk.Intent{
		User: walkUser(visit.User), Deny: visit.Deny, UserCode: visit.UserCode, Until: page.Kind(visit.Until),
		Selectors: page.Selectors(login.Selectors), Script: walkSteps(visit.Script), Steps: walkSteps(login.Steps),
		BeforePassword: visit.BeforePassword, AwaitTurn: j.awaitTurn, RunsScripts: runsScripts,
	}
	prompts := strings.Join(append(start.Query()["prompt"], visit.Form["prompt"]...), " ")
	if slices.Contains(strings.Fields(prompts), "none") {
		intent.User = nil
	}
	j.walker = walk.New(intent, codes)
	return j, intent.Check()
}

func walkUser(user *User) *walk.User {
	if user == nil {
		return nil
	}
	converted := &walk.User{Username: user.Username, Password: user.Password, TOTPSecret: user.TOTPSecret, ClockAhead: user.ClockAhead}
	if user.Passkey != nil {
		converted.HasPasskey, converted.PasskeyKnowsUser = true, len(user.Passkey.UserHandle) > 0
	}
	if user.Mailbox != nil {
		converted.ReadEmail = user.Mailbox.Read
	}
	return converted
}

func walkSteps(steps []Step) []walk.Step {
	var converted []walk.Step
	for _, step := range steps {
		converted = append(converted, walk.Step(step))
	}
	return converted
}

// navigate sends one request of the main window.
func (j *journey) navigate(request *http.Request) (*Exchange, error) {
	j.mu.Lock()
	j.navigations++
	endless := j.navigations > agentMaxNavigations || j.redirects > agentMaxRedirects
	j.hosts = append(j.hosts, canonicalHost(request.URL))
	j.mu.Unlock()
	if endless {
		return nil, &NetworkError{Method: request.Method, URL: request.URL, Err: errRedirectLoop}
	}
	exchange, err := j.fetch(request)
	if err != nil {
		return nil, err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.redirects++; !isRedirection(exchange) {
		j.redirects = 0
	}
	return exchange, nil
}

// fetch sends one request of any frame, and lists it.
func (j *journey) fetch(request *http.Request) (*Exchange, error) {
	exchange, err := j.transport.send(request, Navigation)
	if exchange != nil {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.landing.Exchanges = append(j.landing.Exchanges, exchange)
	}
	return exchange, err
}

// arrive ends the visit at the client.
func (j *journey) arrive(ctx context.Context, method string, address *url.URL, body []byte) {
	callback := &Callback{URL: address, Method: method}
	if method == http.MethodPost {
		callback.Form, _ = url.ParseQuery(string(body)) // the exchange keeps what does not parse
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.landing.Callback == nil {
		j.landing.Callback = callback
		j.list(ctx, &Exchange{Kind: Intercepted, Method: method, URL: address.String(), RequestBody: body})
	}
}

// receive ends an embedded visit with the frame's message.
func (j *journey) receive(message *Message) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.landing.Message = message
}

// isProvider reports whether the user has been sent to address's host.
func (j *journey) isProvider(address *url.URL) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Contains(j.hosts, canonicalHost(address))
}

// withholdsFrame reports whether a frame gets an empty page instead of being
// fetched, and notes it if it is watched.
func (j *journey) withholdsFrame(ctx context.Context, address *url.URL) bool {
	if isAmong(j.visit.Watch, address) {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.landing.Frames = append(j.landing.Frames, address)
		j.list(ctx, &Exchange{Kind: Intercepted, Method: http.MethodGet, URL: address.String(), Note: "loaded in a frame"})
		return true
	}
	return j.isClient(address) || !j.isProvider(address)
}

func (j *journey) list(ctx context.Context, exchange *Exchange) {
	j.landing.Exchanges = append(j.landing.Exchanges, exchange)
	record(ctx, exchange)
}

// isClient reports whether address must never be fetched.
func (j *journey) isClient(address *url.URL) bool {
	host := strings.TrimSuffix(strings.ToLower(address.Hostname()), ".")
	return !isWebAddress(address) || strings.HasSuffix("."+host, ".invalid") ||
		isAmong(j.visit.StopAt, address) || isAmong(j.visit.Watch, address)
}

// shownPage is a page as an agent saw it.
type shownPage struct {
	document *page.Document
	exchange *Exchange
	html     string
}

// move lists the page, and returns what to do on it.
func (j *journey) move(ctx context.Context, shown shownPage, decision walk.Decision) (walk.Move, error) {
	move, err := j.walker.Commit(ctx, shown.document, decision)
	// The reports mask a value of this name wherever it appears.
	for _, secret := range move.Secrets {
		move.Note += " emailed_secret=" + url.QueryEscape(secret)
	}
	j.meet(shown, decision, move.Note)
	if err != nil {
		j.broke(shown.document, err)
	}
	j.typing, j.answeredText = !move.Sends(), shown.document.Text()
	return move, err
}

// stop lists the page on which the visit ends.
func (j *journey) stop(shown shownPage, decision walk.Decision) {
	j.meet(shown, decision, "stopped: "+decision.Stop)
	j.noteObstacle(shown.document, decision.Need, decision.Stop)
	j.mu.Lock()
	defer j.mu.Unlock()
	j.landing.Refusal = j.refusalOn(shown.document, decision)
}

func (j *journey) meet(shown shownPage, decision walk.Decision, note string) {
	document, exchange := shown.document, shown.exchange
	met := Page{
		Kind: PageKind(decision.Kind), URL: document.URL.String(), Status: exchange.Status, Header: exchange.Header,
		Title: document.Title(), Text: document.Text(), Alert: document.Alert(), HTML: shown.html,
	}
	if decision.Username != nil {
		met.Username = page.Attr(decision.Username, "value")
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if !j.typing {
		j.landing.Pages = append(j.landing.Pages, met)
	}
	if exchange.Note != "" {
		exchange.Note += "; "
	}
	exchange.Note += fmt.Sprintf("%s page: %s", decision.Kind, note)
}

// result returns what has been met so far.
func (j *journey) result() *Landing {
	j.mu.Lock()
	defer j.mu.Unlock()
	landing := j.landing
	if landing.Callback != nil {
		landing.Refusal, landing.Obstacle = j.refusalAt(landing.Callback), nil
	}
	return &landing
}
