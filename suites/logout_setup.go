package suites

import (
	"net/url"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// logoutRedirects needs a provider that returns to apps at all, and is the control
// for each refusal to. One that never does fails logout.returns-to-app alone.
var logoutRedirects = AllOf(Logout, Client(LogoutClient),
	Witnessed("The provider does not return to the app after a logout; see logout.returns-to-app.", func(op *Session) bool {
		app := op.AppFor(LogoutClient)
		return app.LogOut(app.SignInAfresh().ID).Returned()
	}))

// logoutShows needs a browser with a session to be told from one without.
var logoutShows = AllOf(Logout, SingleSignOn,
	Witnessed("The provider signs in even a browser that has no session, so a logout cannot be seen.", func(op *Session) bool {
		app := logoutApp(op)
		app.SignInAfresh()
		probe := app.SessionProbe()
		op.ClearBrowser()
		return !probe().Grants()
	}))

// logoutEndsSessions is the control for each variant of a logout.
var logoutEndsSessions = AllOf(logoutShows, Witnessed("A logout leaves the session alive; see logout.ends-session.", func(op *Session) bool {
	app := logoutApp(op)
	return !logoutAndProbe(app, logoutStaying).Grants() && !logoutAndProbe(app).Grants()
}))

// logoutStaying is a logout that asks for no return.
var logoutStaying = Remove("post_logout_redirect_uri", "state")

var logoutQueryClient = target.Want{
	Name: "a client whose post_logout_redirect_uri has a query",
	Fits: func(c rpclient.Client) bool {
		addresses := c.Metadata.Strings("post_logout_redirect_uris")
		return len(addresses) > 0 && strings.Contains(addresses[0], "?")
	},
	Register: func(p *target.Provider) (Object, error) {
		address := p.OrdinaryMetadata().Strings("post_logout_redirect_uris")[0]
		return Object{"post_logout_redirect_uris": []string{withQueryParam(address, "tenant=blue")}}, nil
	},
}

var logoutCanOutwait = Need{Test: func(op *Session) *Lack {
	return Waiting(logoutHintExpiry(op.AppFor(LogoutClient).SignIn())).Test(op)
}}

// logoutHintExpiry is when the ID token has expired beyond any leeway.
func logoutHintExpiry(tokens *Tokens) time.Duration {
	const year = 366 * 24 * 60 * 60
	claims := tokens.IDToken().Claims
	issued, _ := claims.Int("iat")
	expires, _ := claims.Int("exp")
	if issued == 0 || expires <= issued || expires-issued > year {
		return time.Hour // the token's own checks report this
	}
	return time.Duration(expires-issued)*time.Second + ClockSkew
}

// logoutApp prefers a client with a return address.
func logoutApp(op *Session) *App {
	if op.Has(Client(LogoutClient)) {
		return op.AppFor(LogoutClient)
	}
	return op.App()
}

// logoutAndProbe signs in and out, and returns the end of a silent sign-in after that.
func logoutAndProbe(app *App, edits ...Edit) *Response {
	hint := app.SignInAfresh().ID
	probe := app.SessionProbe()
	app.LogOut(hint, edits...)
	return probe()
}

func logoutExpectEnd(app *App, edits ...Edit) {
	Expect(logoutAndProbe(app, edits...)).To(func(r *Response) []Mismatch {
		return Unless(!r.Grants(), "a silent sign-in after the logout", "no code", r.String())
	})
}

// logoutExpectSurvival sends a logout that the user does not confirm. The
// browser must be a fresh one.
func logoutExpectSurvival(app *App, hint string, edits ...Edit) {
	app.Code()
	probe := app.SessionProbe()
	app.WithVisit(func(v *rpclient.Visit) { v.User, v.Until = nil, rpclient.LogoutPage }).LogOut(hint, edits...)
	Expect(probe()).To(func(r *Response) []Mismatch {
		return Unless(r.Grants(), "a silent sign-in after the unconfirmed logout", "a code", r.String())
	})
}

// logoutReturned is set-up: a sign-in and a logout that must return to the app.
func logoutReturned(op *Session, app *App, edits ...Edit) *Response {
	response := app.LogOut(app.SignInAfresh().ID, edits...)
	if !response.Returned() {
		op.Abort("a logout for set-up ended in %s", response)
	}
	return response
}

func logoutReturnTo(app *App) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		expected, _, _ := strings.Cut(app.PostLogoutURI(), "?")
		if r.Callback == nil || r.Params.Has("error") {
			return Unless(false, "the end of the visit", "a return to "+expected, r.String())
		}
		actual, _, _ := strings.Cut(r.Callback.URL.String(), "?")
		actual, _, _ = strings.Cut(actual, "#")
		same := strings.EqualFold(strings.TrimSuffix(actual, "/"), strings.TrimSuffix(expected, "/"))
		return Unless(same, "the end of the visit", "a return to "+expected, "a return to "+actual)
	}
}

// logoutExpectQuery expects the registered address's own parameters in the one that was used.
func logoutExpectQuery(op *Session, registered, used string) {
	query := func(address string) url.Values {
		parsed, err := url.Parse(address)
		op.Require(err)
		return parsed.Query()
	}
	for name, values := range query(registered) {
		op.That("the registered parameter "+name, query(used).Get(name), Exactly(values[0]))
	}
}

func withQueryParam(address, pair string) string {
	if strings.Contains(address, "?") {
		return address + "&" + pair
	}
	return address + "?" + pair
}
