package features

import (
	"reflect"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// world is what the steps of one scenario have done so far. Steps read it through
// the methods, which abort with advice when a step comes too early.
type world struct {
	op   *Session
	plan *plan
	line line     // the step that is running
	home *Browser // the shared browser, in which controls run

	// app is the app as it behaves now, and honestApp as it is registered.
	app, honestApp *App

	authorization *Response // the latest authorization request
	response      *Response // the latest visit of any kind
	reply         *Reply    // the latest direct answer
	attempt       *attempt  // the latest request of either kind

	// issued are the latest tokens of each kind, previous those that they replaced,
	// and original the first of the scenario.
	issued, previous, original map[string]issuedToken

	// change is what should have ended tokens or a session, such as "The logout". It may take a moment.
	change string
	// logoutRefused says that the latest logout ended on an error page.
	logoutRefused bool

	controls []control       // still to be run
	proven   map[string]bool // the controls that have succeeded
	states   map[reflect.Type]any
}

// issuedToken is a token with the exchange that carried it.
type issuedToken struct {
	raw     string
	carrier *rpclient.Exchange
	// beside is what came with it, such as scope and expires_in, and asked the
	// scope that was asked for.
	beside Object
	asked  string
	source Observed
	holder *App
	// refreshed says that a refresh gave it.
	refreshed bool
}

// attempt is a request whose outcome a step may judge.
type attempt struct {
	reply    *Reply
	response *Response
	control  control
	// examined says that a step has looked at the outcome, so a refusal is no surprise.
	examined bool
	// refused says that a step expected the refusal, so the rest is its wording.
	refused bool
}

// The kinds of token, as steps name them.
const (
	accessToken  = "access token"
	refreshToken = "refresh token"
	idToken      = "ID token"
	logoutToken  = "logout token"
)

var tokenMembers = map[string]string{accessToken: "access_token", refreshToken: "refresh_token", idToken: "id_token"}

func newWorld(op *Session, home *Browser, p *plan) *world {
	return &world{
		op: op, plan: p, home: home,
		issued: map[string]issuedToken{}, previous: map[string]issuedToken{}, original: map[string]issuedToken{},
		proven: map[string]bool{}, states: map[reflect.Type]any{},
	}
}

func (w *world) begin() {
	w.use(w.op.App())
	if w.op.Use(w.home); w.plan.ownBrowser {
		w.op.FreshBrowser()
	}
}

// stateOf returns the scenario's own value of T, at first zero. A topic keeps in
// it what no other needs.
func stateOf[T any](w *world) *T {
	key := reflect.TypeFor[T]()
	if w.states[key] == nil {
		w.states[key] = new(T)
	}
	return w.states[key].(*T)
}

// use makes app the one that acts. Codes and tokens stay where they are.
func (w *world) use(app *App) { w.app, w.honestApp = app, app }

// tooEarly aborts because the running step lacks what an earlier one should give.
func (w *world) tooEarly(lacking, example string) {
	w.op.Abort("the step “%s” needs %s, and there is none yet; put a step such as “%s” before it", w.line.Text, lacking, example)
}

// answered records a direct request, and any tokens in its answer.
func (w *world) answered(reply *Reply, c control) {
	w.reply, w.attempt = reply, &attempt{reply: reply, control: c}
	if reply.OK() && reply.Grants() {
		w.proven[c.kind] = true
		refreshed := sentForm(reply).Get("grant_type") == "refresh_token"
		w.keepTokens(issuedToken{carrier: reply.Exchange, beside: reply.JSON, source: reply, refreshed: refreshed})
	}
}

// visited records a visit, and any tokens that came back through the browser.
func (w *world) visited(response *Response, c control) {
	w.response, w.attempt = response, &attempt{response: response, control: c}
	if response.Succeeded() {
		w.proven[c.kind] = true
		w.keepTokens(issuedToken{carrier: response.Exchanges[len(response.Exchanges)-1], beside: parameters(response), source: response})
	}
}

func (w *world) keepTokens(common issuedToken) {
	common.holder = w.honestApp
	for kind, member := range tokenMembers {
		if common.raw = common.beside.String(member); common.raw != "" {
			w.previous[kind], w.issued[kind] = w.issued[kind], common
			if w.original[kind].raw == "" {
				w.original[kind] = common
			}
		}
	}
}

func (w *world) lastAttempt() *attempt {
	if w.attempt == nil {
		w.tooEarly("a request", "the app starts a sign-in")
	}
	return w.attempt
}

func (w *world) lastReply() *Reply {
	if w.reply == nil {
		w.tooEarly("an answer to the app", "the user has signed in")
	}
	return w.reply
}

func (w *world) lastVisit() *Response {
	if w.response == nil {
		w.tooEarly("a visit to the provider", "the app starts a sign-in")
	}
	return w.response
}

func (w *world) lastAuthorization() *Response {
	if w.authorization == nil {
		w.tooEarly("a sign-in", "the user has authorized the app")
	}
	return w.authorization
}

// token returns the latest token of a kind.
func (w *world) token(kind string) issuedToken {
	if w.issued[kind].raw == "" {
		if w.attempt != nil {
			w.op.Abort("the step “%s” needs the %s, and no earlier step was given one", w.line.Text, kind)
		}
		w.tooEarly("the "+kind, "the user has signed in")
	}
	return w.issued[kind]
}

// jwt returns the latest token of a kind, taken apart.
func (w *world) jwt(kind string) *Token {
	token := w.token(kind)
	return w.op.TokenIn(token.carrier, kind, token.raw)
}

// parameters are what came back to the app. A repeated one is an array.
func parameters(response *Response) Object {
	object := Object{}
	for name, values := range response.Params {
		if object[name] = values[0]; len(values) > 1 {
			object[name] = values
		}
	}
	return object
}
