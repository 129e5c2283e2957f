package suites

import (
	"fmt"
	"strconv"
	"time"

	"github.com/onsi/gomega"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// authTimeGap leaves room for a max_age that the old login exceeds and the new one does not.
const authTimeGap = 3 * time.Second

// authTimeAsked demands auth_time, with an age that no session of a run reaches.
var authTimeAsked = Set("max_age", "86400")

var authTimeGiven = Works("max-age.auth-time-present", "A request with max_age brings no auth_time.", func(op *Session) bool {
	return authTimeOf(op.App().SignIn(authTimeAsked).IssuedIDToken()) > 0
})

// authTimeOf returns 0 if there is none. The claim's JSON type is another check's matter.
func authTimeOf(token *Token) float64 {
	seconds, _ := strconv.ParseFloat(fmt.Sprint(token.Claims["auth_time"]), 64)
	return seconds
}

func authTimeStated(token *Token) []Mismatch {
	return Unless(authTimeOf(token) > 0, "ID token claim auth_time", "the time of the login", Show(Member(token.Claims, "auth_time")))
}

// authTimeOfSession is set-up: a sign-in that must use the browser's session.
func authTimeOfSession(op *Session, app *App) *Token {
	response := app.Code(authTimeAsked)
	if response.Met(rpclient.LoginPage) {
		op.Skip(BlockedBy("max-age.recent-login-kept", "A request with max_age always brings a new login."))
	}
	return app.Redeem(response).IssuedIDToken()
}

// authTimeSilently returns an ID token of the browser's session, or nil if that takes a login.
func authTimeSilently(app *App) *Token {
	if response := app.Until(rpclient.LoginPage).Authorize(authTimeAsked); response.Succeeded() {
		return app.Redeem(response).IssuedIDToken()
	}
	return nil
}

func authTimeChecks() []Check {
	return []Check{{
		ID: "auth-time.kept-without-login", Title: "auth_time stays the same while the user does not sign in again",
		Rule: Must(Core, "2"), Needs: Needs(SingleSignOn, authTimeGiven), Waits: time.Second, Alone: true,
		Sends:    "A login, and a second later an ordinary and a silent request in the same session.",
		Requires: "All the ID tokens have the same auth_time.",
		Why:      "A value that follows the clock makes an old login look fresh.",
		Mend:     "Take auth_time from the session, not from the moment at which the token is made.",
		Run: func(op *Session) {
			app := op.App().With(authTimeAsked)
			op.FreshBrowser()
			same := HaveClaim("auth_time", Exactly(app.SignIn().IssuedIDToken().Claims["auth_time"]))
			op.Wait(time.Second)
			Expect(authTimeOfSession(op, app)).To(same)
			op.Case("prompt=none", func() {
				if response := app.Authorize(authorizeSilently); response.Succeeded() {
					Expect(app.Redeem(response).IssuedIDToken()).To(same)
				}
			})
		},
	}, {
		ID: "auth-time.follows-new-login", Title: "auth_time moves forward when the user signs in again",
		Rule: Must(Core, "2"), Needs: Needs(authTimeGiven, authorizeLoginPage), Waits: time.Second + maxAgePause,
		Sends:    "Three logins, a second or two apart. The second is forced by prompt=login, and the third by max_age.",
		Requires: "Each ID token has a later auth_time than the one before.",
		Why:      "The app reads auth_time to confirm the new login, and would ask for one again and again.",
		Mend:     "Update the session's login time at each authentication.",
		Run: func(op *Session) {
			app := op.App().With(authTimeAsked)
			op.FreshBrowser()
			last := authTimeOf(app.SignIn().IssuedIDToken())
			expectLater := func(owner string, forcing Edit) {
				response := app.Authorize(forcing)
				switch {
				case !response.Met(rpclient.LoginPage) && promptAsksForLogin.Matches(response):
					op.Skip(NotOffered("The provider says that it cannot ask for a new login."))
				case !response.Met(rpclient.LoginPage) || !response.Succeeded():
					op.Skip(BlockedBy(owner, "The provider does not make the user sign in again."))
				}
				token := app.Redeem(response).IssuedIDToken()
				That(token, "ID token claim auth_time", authTimeOf(token), Is(fmt.Sprintf("later than %.0f", last), gomega.BeNumerically(">", last)))
				last = max(last, authTimeOf(token))
			}
			op.Wait(time.Second)
			op.Case("prompt=login", func() { expectLater("prompt.login-reauthenticates", Set("prompt", "login")) })
			op.Wait(maxAgePause)
			op.Case("max_age=1", func() { expectLater("max-age.enforced", Set("max_age", "1")) })
		},
	}, {
		ID: "auth-time.per-session", Title: "A login in another browser does not make an old session look fresh",
		Rule: Must(Core, "3.1.2.1"), Needs: Needs(SingleSignOn, authorizeLoginPage), Waits: authTimeGap, Alone: true,
		Sends:    "A login, three seconds later another by the same user in a second browser, and then requests with max_age in the first.",
		Requires: "The first browser keeps its own auth_time, and max_age is compared with that.",
		Why:      "Whoever holds an old or stolen session would pass the app's demand for a recent login, whenever the user signs in elsewhere.",
		Mend:     "Keep the time of the login in the session, not in the user's record.",
		Run: func(op *Session) {
			app, first := op.App().Until(rpclient.LoginPage), op.FreshBrowser()
			op.App().Code()
			before := authTimeSilently(app)
			op.Wait(authTimeGap)
			op.FreshBrowser()
			op.App().Code()
			op.Use(first)
			if after := authTimeSilently(app); before != nil && after != nil && authTimeOf(before) != authTimeOf(after) {
				// A value that also moves with no login in between follows the clock.
				op.Wait(time.Second)
				if again := authTimeSilently(app); again != nil && authTimeOf(again) > authTimeOf(after) {
					op.Skip(BlockedBy("auth-time.kept-without-login", "auth_time moves even when nobody signs in."))
				}
				Expect(after).To(HaveClaim("auth_time", Exactly(before.Claims["auth_time"])))
				return
			}
			recent := Set("max_age", strconv.Itoa(int((authTimeGap - time.Second).Seconds())))
			response := app.Authorize(recent)
			if response.Grants() {
				// With no login in between, the same request shows whether max_age is read at all.
				op.Wait(authTimeGap)
				if app.Authorize(recent).Grants() {
					op.Skip(BlockedBy("max-age.enforced", "The provider ignores max_age."))
				}
			} else if !promptAsksForLogin.Matches(response) {
				op.Skip(BlockedBy("max-age.enforced", "A request with max_age does not work."))
			}
			Expect(response).To(promptAsksForLogin)
		},
	}}
}
