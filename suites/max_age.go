package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// maxAgePause is more than one second, also on a clock that counts whole ones.
const maxAgePause = 2 * time.Second

var maxAgeByDefault = target.Want{
	Name: "a client with metadata.default_max_age 1", Metadata: Object{"default_max_age": 1},
}

// Where a provider keeps one auth_time for each user, any other login hides an old
// one. That is the finding of auth-time.per-session, so such checks run alone.
func maxAgeChecks() []Check {
	return []Check{{
		ID: "max-age.enforced", Title: "A login older than max_age is not accepted",
		Rule: Must(Core, "3.1.2.1"), Needs: Needs(authorizeLoginPage), Waits: maxAgePause, Alone: true,
		Sends:    "Requests with max_age 1 and 0, two seconds after a login. One of them is silent.",
		Requires: "The user has to sign in again, which then succeeds. The silent request gets no code.",
		Why:      "Apps use max_age to demand a recent login before a sensitive action.",
		Mend:     "Compare max_age with the time since the login, and do not take 0 for absent.",
		Run: func(op *Session) {
			app := op.App()
			op.FreshBrowser()
			app.Code()
			op.Wait(maxAgePause)
			op.Case("max_age=1, prompt=none", func() {
				Expect(promptUnlessCrashing(op, app.Authorize(Set("max_age", "1"), authorizeSilently))).To(GrantNothing(), NotCrash())
			})
			for _, seconds := range []string{"0", "1"} {
				op.Case("max_age="+seconds, func() {
					Expect(app.Until(rpclient.LoginPage).Authorize(Set("max_age", seconds))).To(promptAsksForLogin)
				})
			}
			op.Case("max_age=0, signing in again", func() {
				if response := app.Authorize(Set("max_age", "0")); response.Met(rpclient.LoginPage) {
					Expect(response).To(Succeed())
				}
			})
		},
	}, {
		ID: "max-age.recent-login-kept", Title: "A login younger than max_age is accepted",
		Rule: Should(Core, "3.1.2.1"), Needs: Needs(SingleSignOn), Waits: time.Second,
		Sends:    "A request with max_age=900, a second after a login.",
		Requires: "It succeeds with no new login.",
		Why:      "Otherwise the users of an app that always sends max_age have no single sign-on.",
		Mend:     "Count max_age in seconds, and ask for a login only once they have passed.",
		Run: func(op *Session) {
			op.FreshBrowser()
			op.App().Code()
			op.Wait(time.Second)
			Expect(op.App().Authorize(Set("max_age", "900"))).To(Succeed(), NotShowPage(rpclient.LoginPage))
		},
	}, {
		ID: "max-age.auth-time-present", Title: "With max_age, the ID token has auth_time",
		Rule:     Must(Core, "3.1.2.1"),
		Sends:    "A request with max_age, in each response type.",
		Requires: "The request succeeds, and the ID token has a time in the claim auth_time.",
		Why:      "The app checks the age itself, and rejects a token that does not state it.",
		Mend:     "Keep the time of the login in the session, and put it in the ID token.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeSignInTypes, func(app *App, _ string) {
				response := app.Authorize(authTimeAsked)
				if !response.Succeeded() {
					app.Granted()
					Expect(response).To(Succeed())
				}
				if response.Params.Has("id_token") {
					Expect(response.IDToken()).To(authTimeStated)
				}
				if response.Params.Has("code") {
					Expect(app.Redeem(response).IssuedIDToken()).To(authTimeStated)
				}
			})
		},
	}, {
		ID: "max-age.client-default", Title: "A client's default_max_age applies unless the request has max_age",
		Rule: Must(Registration, "2"), Needs: Needs(authorizeLoginPage, SingleSignOn, Client(maxAgeByDefault)), Waits: maxAgePause, Alone: true,
		Sends:    "Requests of a client with default_max_age 1, two seconds after a login: one with max_age=900 and one without.",
		Requires: "Only the request without max_age needs a new login.",
		Why:      "The client registered the limit so that no request can forget it.",
		Mend:     "Use default_max_age when max_age is absent.",
		Run: func(op *Session) {
			app := op.AppFor(maxAgeByDefault).Until(rpclient.LoginPage)
			op.Need(registrationConfirmed(app, "default_max_age"))
			op.FreshBrowser()
			op.App().Code()
			op.AppFor(maxAgeByDefault).Code() // a provider may keep a session for each client
			op.Wait(maxAgePause)
			op.Case("max_age=900", func() {
				if recent := Set("max_age", "900"); !op.App().Until(rpclient.LoginPage).Authorize(recent).Met(rpclient.LoginPage) {
					Expect(app.Authorize(recent)).To(NotShowPage(rpclient.LoginPage))
				}
			})
			op.Case("no max_age", func() { Expect(app.Authorize()).To(promptAsksForLogin) })
		},
	}}
}
