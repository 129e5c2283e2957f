package suites

import (
	"fmt"
	"time"

	"github.com/onsi/gomega"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// authTimeAsked demands auth_time, with an age that no session of a run reaches.
var authTimeAsked = Set("max_age", "86400")

var authTimeGiven = authorizeObserved("ID tokens have no auth_time.", func(op *Session) bool {
	_, given := op.App().SignIn(authTimeAsked).IDToken().Claims.Int("auth_time")
	return given
})

var authTimeKeepsSession = authorizeObserved("A request with max_age always brings a new login.", func(op *Session) bool {
	op.App().Code()
	return !op.App().Code(authTimeAsked).Met(rpclient.LoginPage)
})

var authTimeLoginRepeats = authorizeObserved("prompt=login brings no new login.", func(op *Session) bool {
	op.App().Code()
	return op.App().Until(rpclient.LoginPage).Authorize(Set("prompt", "login")).Met(rpclient.LoginPage)
})

func authTimeChecks() []Check {
	return []Check{{
		ID: "auth-time.kept-without-login", Title: "auth_time stays the same while the user does not sign in again",
		Rule: Must(Core, "2"), Needs: Needs(SingleSignOn, authTimeGiven, authTimeKeepsSession), Waits: time.Second,
		Sends:    "A login, and a second later an ordinary and a silent request in the same session.",
		Requires: "All the ID tokens have the same auth_time.",
		Why:      "A value that follows the clock makes an old login look fresh.",
		Mend:     "Take auth_time from the session, not from the moment at which the token is made.",
		Run: func(op *Session) {
			app := op.App().With(authTimeAsked)
			op.FreshBrowser()
			same := HaveClaim("auth_time", Exactly(app.SignIn().IDToken().Claims["auth_time"]))
			op.Wait(time.Second)
			Expect(app.SignIn().IDToken()).To(same)
			op.Case("prompt=none", func() {
				if response := app.Authorize(authorizeSilently); response.Succeeded() {
					Expect(app.Redeem(response).IDToken()).To(same)
				}
			})
		},
	}, {
		ID: "auth-time.follows-new-login", Title: "auth_time moves forward when the user signs in again",
		Rule: Must(Core, "2"), Needs: Needs(authTimeGiven, authTimeLoginRepeats), Waits: time.Second + maxAgePause,
		Sends:    "Three logins, a second or two apart. The second is forced by prompt=login, and the third by max_age.",
		Requires: "Each ID token has a later auth_time than the one before.",
		Why:      "The app reads auth_time to confirm the new login, and would ask for one again and again.",
		Mend:     "Update the session's login time at each authentication.",
		Run: func(op *Session) {
			app := op.App().With(authTimeAsked)
			op.FreshBrowser()
			last, _ := app.SignIn().IDToken().Claims.Int("auth_time")
			expectLater := func(token *Token) {
				latest, _ := token.Claims.Int("auth_time")
				That(token, "ID token claim auth_time", latest, Is(fmt.Sprintf("later than %d", last), gomega.BeNumerically(">", last)))
				last = max(last, latest)
			}
			op.Wait(time.Second)
			op.Case("prompt=login", func() { expectLater(app.SignIn(Set("prompt", "login")).IDToken()) })
			op.Wait(maxAgePause)
			op.Case("max_age=1", func() {
				if response := app.Authorize(Set("max_age", "1")); response.Met(rpclient.LoginPage) && response.Succeeded() {
					expectLater(app.Redeem(response).IDToken())
				}
			})
		},
	}}
}
