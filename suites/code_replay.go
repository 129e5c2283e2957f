package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	codeReplayDelay = 30 * time.Second
	tokenRacers     = 6
	// tokenRaces is high because a short window is missed in some rounds.
	tokenRaces = 12
)

// These run alone: a provider may answer a replay by revoking all that the user gave the client.
func codeReplayChecks() []Check {
	return []Check{{
		ID: "code.single-use", Title: "A code works only once",
		Rule: Must(RFC6749, "4.1.2"), Alone: true,
		Sends:    "The same exchange twice, for each response type with a code, for a public client and without PKCE. Also a second one that leaves out the verifier.",
		Requires: "The second is answered with invalid_grant.",
		Why:      "A used code stays in the browser's history and in logs.",
		Mend:     "Mark the code as spent when it is first redeemed.",
		Run: func(op *Session) {
			replay := func(app *App) { Expect(app.Exchange(app.SignIn().Response)).To(BeOAuthError("invalid_grant")) }
			op.EachResponseType(WithCode, func(app *App, _ string) { replay(app) })
			if op.Has(publicClientWorks) {
				op.Case("a public client", func() { replay(op.AppFor(PublicClient)) })
			}
			if op.Has(codeWithoutPKCE(MainClient)) {
				op.Case("without PKCE", func() { replay(op.App().With(WithoutPKCE)) })
			}
			op.Case("the second time without the verifier", func() {
				app := op.App()
				Expect(app.Exchange(app.SignIn().Response, Remove("code_verifier"))).To(BeRefusal())
			})
		},
	}, {
		ID: "code.stays-spent", Title: "A used code is still refused later",
		Rule: Must(RFC6749, "4.1.2"), Alone: true, Waits: codeReplayDelay,
		Sends:    "The same exchange twice, thirty seconds apart.",
		Requires: "The second is answered with invalid_grant.",
		Why:      "A provider that forgets used codes before they expire lets them work again.",
		Mend:     "Remember a spent code for as long as it would have been valid.",
		Run: func(op *Session) {
			app := op.App()
			first := app.SignIn()
			op.Wait(codeReplayDelay)

			Expect(app.Exchange(first.Response)).To(BeOAuthError("invalid_grant"))
		},
	}, {
		ID: "code.single-use-race", Title: "Of simultaneous exchanges of one code, at most one succeeds",
		Rule: Must(RFC6749, "4.1.2"), Needs: Needs(Concurrency), Alone: true,
		Sends:    "Six exchanges of one code at the same moment, in up to twelve rounds, with and without PKCE.",
		Requires: "No more than one of each six gets tokens.",
		Why:      "A thief who races the app would get tokens of their own, and nobody would notice.",
		Mend:     "Test and spend the code in one atomic step, such as a conditional update.",
		Run: func(op *Session) {
			apps := []*App{op.App()}
			apps[0].SignIn()
			if op.Has(codeWithoutPKCE(MainClient)) {
				apps = append(apps, op.App().With(WithoutPKCE))
			}
			tokenRace(op, func(round int) func() rpclient.Request {
				app := apps[round%len(apps)]
				code := app.Code()
				return func() rpclient.Request { return app.ExchangeRequest(code) }
			})
		},
	}, {
		ID: "code.replay-revokes-access-token", Title: "Replaying a code ends the access token that it bought",
		Rule: Should(RFC6749, "4.1.2"), Needs: Needs(UserInfo), Alone: true,
		Sends:    "A code for the second time, and then the first exchange's access token to UserInfo.",
		Requires: "UserInfo refuses the token.",
		Why:      "A second use shows that the code leaked, and the first user may have been the thief.",
		Mend:     "Link tokens to their code, and revoke them when it comes back.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignIn()
			op.UserInfo(tokens.Access).Object()

			app.Exchange(tokens.Response)

			Expect(op.UserInfo(tokens.Access)).To(BeRefusal())
		},
	}, {
		ID: "code.replay-revokes-refresh-token", Title: "Replaying a code ends the refresh token that it bought",
		Rule: Should(RFC6749, "4.1.2"), Needs: Needs(refreshWorks), Alone: true,
		Sends:    "A code for the second time, and then the first exchange's refresh token.",
		Requires: "The refresh is refused.",
		Why:      "A thief who redeemed the code first would keep access for as long as they refresh.",
		Mend:     "Link tokens to their code, and revoke them when it comes back.",
		Run: func(op *Session) {
			app := op.App()
			refreshGrant(app).request().Tokens()
			tokens := app.SignInForRefresh()

			app.Exchange(tokens.Response)

			Expect(app.Refresh(tokens.Refresh)).To(BeRefusal())
		},
	}}
}

// tokenRace expects at most one winner in each round. Every request is composed
// anew, since a client assertion works only once.
func tokenRace(op *Session, newRound func(round int) (compose func() rpclient.Request)) {
	for round := range tokenRaces {
		compose := newRound(round)
		requests := make([]rpclient.Request, tokenRacers)
		for i := range requests {
			requests[i] = compose()
		}
		replies := op.SendTogether(requests...)
		winners, deciding := 0, replies[0]
		for _, reply := range replies {
			if reply.Grants() {
				winners, deciding = winners+1, reply
			}
		}
		if !That(deciding, "the number of requests that got tokens", winners, Where("at most 1", func(n int) bool { return n <= 1 })) {
			return
		}
	}
}
