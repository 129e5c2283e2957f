package suites

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// logoutRedirects needs a provider that returns to apps at all, and is the control for each refusal to.
var logoutRedirects = AllOf(Logout, Client(LogoutClient),
	Works("logout.returns-to-app", "The provider does not return to the app after a logout.", func(op *Session) (returns bool) {
		app := logoutReturningApp(op)
		op.InFreshBrowser(func() { returns = logoutReturnTo(app).Matches(app.LogOut(app.SignInAfresh().ID)) })
		return returns
	}))

// logoutShows needs a browser with a session to be told from one without.
var logoutShows = AllOf(Logout, SingleSignOn, Probe("a browser with no session gets no code", func(op *Session) (lack *Lack) {
	const problem = "The provider signs in even a browser that has no session, so a logout cannot be seen."
	op.InFreshBrowser(func() {
		if authorizeUnattended(op.App()).Authorize().Grants() {
			lack = BlockedBy("authorize.login-required", problem)
		} else if op.App().Authorize(authorizeSilently).Grants() {
			lack = BlockedBy(promptNoneOwner, problem)
		}
	})
	return lack
}))

// logoutEndsSessions is the control for each variant of a logout.
var logoutEndsSessions = AllOf(logoutShows, Works("logout.ends-session", "A logout leaves the session alive.", func(op *Session) (ends bool) {
	app := logoutApp(op)
	op.InFreshBrowser(func() {
		ends = !logoutAndProbe(app, logoutStaying).Grants() && (app.PostLogoutURI() == "" || !logoutAndProbe(app).Grants())
	})
	return ends
}))

// logoutBare is a logout with no parameter.
var logoutBare = Remove("id_token_hint", "post_logout_redirect_uri", "state")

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

// logoutHintExpiry is when the ID token has expired beyond any leeway.
func logoutHintExpiry(tokens *Tokens) time.Duration {
	const year = 366 * 24 * 60 * 60
	claims := tokens.IssuedIDToken().Claims
	issued, _ := claims.Int("iat")
	expires, _ := claims.Int("exp")
	if issued == 0 || expires <= issued || expires-issued > year {
		return time.Hour // the token's own checks report this
	}
	return time.Duration(expires-issued)*time.Second + ClockSkew
}

// logoutAppFor returns the first client for want that may start a logout, or skips the check.
func logoutAppFor(op *Session, want target.Want) *App {
	if app := logoutPermittedApp(op, want); app != nil {
		return app
	}
	app := op.AppFor(want)
	if lack := app.LogoutForbidden(); lack != nil {
		op.Skip(lack)
	}
	return app
}

func logoutPermittedApp(op *Session, want target.Want) *App {
	return op.AppThat(want, "may start a logout: "+want.Name, func(app *App) bool { return app.LogoutForbidden() == nil })
}

func logoutReturningApp(op *Session) *App { return logoutAppFor(op, LogoutClient) }

// logoutApp prefers a client with a return address.
func logoutApp(op *Session) *App {
	if app := logoutPermittedApp(op, LogoutClient); app != nil {
		return app
	}
	return logoutAppFor(op, MainClient)
}

// logoutAndProbe signs in and out, and returns the end of a silent sign-in after that.
func logoutAndProbe(app *App, edits ...Edit) *Response {
	hint := app.SignInAfresh().ID
	probe := app.SessionProbe()
	if refused := len(logoutNoError(app.LogOut(hint, edits...))) > 0; refused {
		return probe() // there is no effect to wait for
	}
	return logoutSettled(probe)
}

func logoutSettled(probe func() *Response) *Response { return Soon("The logout", probe, logoutEnded) }

func logoutEnded(r *Response) []Mismatch {
	return Unless(!r.Grants(), "a silent sign-in after the logout", "no code", r.String())
}

func logoutExpectEnd(app *App, edits ...Edit) { Expect(logoutAndProbe(app, edits...)).To(logoutEnded) }

// logoutExpectSurvival sends a logout that the user does not confirm, and returns how
// that ended, or nil if the session did not survive. The browser must be a fresh one.
func logoutExpectSurvival(op *Session, app *App, hint string, edits ...Edit) *Response {
	app.Code()
	probe := app.SessionProbe()
	response := app.WithVisit(func(v *rpclient.Visit) { v.User, v.Until = nil, rpclient.LogoutPage }).LogOut(hint, edits...)
	alive := Matcher[*Response](func(r *Response) []Mismatch {
		return Unless(r.Grants(), "a silent sign-in after the unconfirmed logout", "a code", r.String())
	})
	if !Expect(probe()).To(alive.As(Withheld)) {
		return nil
	}
	if response.Crashed() && hint != "" {
		authorizeWarnOfCrash(op, logoutExplainsError, response)
	}
	return response
}

// logoutExplainsError is the rule for a crash. What to show on an error is left to the provider.
var logoutExplainsError = Should(RPLogout, "4")

// logoutAsked reports whether an unconfirmed logout ended on a question. A page that
// the agent knows only by a script counts if answering it ends the session.
func logoutAsked(app *App, unconfirmed *Response, hint string, edits ...Edit) bool {
	if unconfirmed.Met(rpclient.LogoutPage) {
		return true
	}
	if unconfirmed.Returned() || unconfirmed.Page().Status >= http.StatusBadRequest {
		return false
	}
	probe := app.SessionProbe()
	app.LogOut(hint, edits...)
	return !logoutSettled(probe).Grants()
}

// logoutExpectStay judges a logout that must not return to the app.
func logoutExpectStay(op *Session, response *Response) {
	Expect(response).To(StayAtProvider())
	authorizeWarnOfCrash(op, logoutExplainsError, response)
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
			return []Mismatch{{Subject: "the end of the visit", Expected: "a return to " + expected, Actual: r.String(), Kind: Withheld}}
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
