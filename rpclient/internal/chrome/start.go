package chrome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-rod/rod/lib/proto"
)

const (
	blankPage = "about:blank"
	// appPath is that of the empty page which stands for the app at any origin.
	appPath = "/opvet-app"

	appPage   = `<!doctype html><link rel="icon" href="data:,"><meta name="referrer" content="strict-origin"><form method="post"></form>`
	followURL = `location.replace(%s)`
	postToURL = `document.forms[0].action = new URL(%s); document.forms[0].submit()`
)

// Start is how a navigation begins. The zero value is an address that the user types.
type Start struct {
	// Origin is the app's, whose page the user leaves with a click.
	Origin string
	// Post makes that click submit an empty form.
	Post bool
}

func (s Start) page() string {
	if s.Origin == "" {
		return blankPage
	}
	return s.Origin + appPath
}

func isRestingPage(address string) bool {
	return address == blankPage || strings.HasSuffix(address, appPath) && strings.Count(address, "/") == len("///")
}

// restingHost serves the app's page, with or without a visit under way.
type restingHost struct{}

func (restingHost) Serve(*Request) *Response {
	return &Response{Status: http.StatusOK, Header: http.Header{"Content-Type": {"text/html; charset=utf-8"}}, Body: []byte(appPage)}
}
func (restingHost) Leave(string, *url.URL) {}
func (restingHost) Fail(error)             {}

// StartFrom prepares the tab for Navigate. The app's page is often there already.
func (t *Tab) StartFrom(ctx context.Context, start Start) error {
	t.start = start
	state, _ := t.observe()
	if start.Origin == "" || state.resting == start.page() {
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(ctx, commandPatience, errStuck(commandPatience))
	defer cancel()
	if err := t.rest(ctx); err != nil {
		return fmt.Errorf("opening the app's page: %w", err)
	}
	return nil
}

// isIdleSoon waits for the end of a navigation. Until then its cookies may not be
// stored, and Chromium would ignore a second one to the same address.
func (t *Tab) isIdleSoon(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, exitPatience)
	defer cancel()
	_, err := t.await(ctx, func(state tabState) bool { return !state.loading })
	return err == nil
}

// Still makes sure that the page does nothing more, and so cannot disturb the next visit.
func (t *Tab) Still(ctx context.Context) error {
	if state, _ := t.observe(); state.inert && t.isIdleSoon(ctx) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, exitPatience)
	defer cancel()
	return t.rest(ctx)
}

func (t *Tab) rest(ctx context.Context) error {
	// A typed address would get a new process, and lose the styles that this one has parsed.
	if err := t.open(ctx, t.start.page(), proto.PageTransitionTypeLink); err != nil {
		return err
	}
	_, err := t.await(ctx, func(state tabState) bool { return state.resting == t.start.page() && !state.loading })
	return err
}

func (t *Tab) open(ctx context.Context, address string, how proto.PageTransitionType) error {
	result, err := proto.PageNavigate{URL: address, TransitionType: how}.Call(t.caller(ctx))
	if err == nil && result.ErrorText != "" {
		return fmt.Errorf("the browser could not open the page: %s", result.ErrorText)
	}
	return err
}

// Navigate opens address in the way that StartFrom has prepared.
func (t *Tab) Navigate(ctx context.Context, address string) error {
	t.update(func(state *tabState) { state.loading = true })
	t.sources.expectTyped(t.start.Origin == "")
	if t.start.Origin == "" {
		return t.open(ctx, address, proto.PageTransitionTypeTyped)
	}
	quoted, err := json.Marshal(address)
	if err != nil {
		return err
	}
	script := followURL
	if t.start.Post {
		script = postToURL
	}
	reply, err := proto.RuntimeEvaluate{Expression: fmt.Sprintf(script, quoted), UserGesture: true}.Call(t.caller(ctx))
	if state, _ := t.observe(); state.serial > 0 {
		return nil // the page that was to answer has gone
	}
	if err == nil && reply.ExceptionDetails != nil {
		return errors.New("the browser could not open the page: it does not take the address for a URL")
	}
	return err
}
