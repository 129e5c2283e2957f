package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	codeReplayChange = "The revocation after a reused code"
	codeReplayDelay  = 30 * time.Second
	tokenRacers      = 6
	// tokenRaces is high because a short window is missed in some rounds.
	tokenRaces = 12
)

// These end sessions: a provider may answer a replay by revoking all that the user gave the client.
func codeReplayChecks() []Check {
	return []Check{{
		ID: "code.single-use", Title: "A code works only once",
		Rule: Must(RFC6749, "4.1.2"), EndsSessions: true,
		Sends:    "The same exchange three times, for each response type with a code, for a public client and without PKCE. Also a second one that leaves out the verifier.",
		Requires: "The second and the third are answered with invalid_grant.",
		Why:      "A used code stays in the browser's history and in logs.",
		Mend:     "Mark the code as spent when it is first redeemed.",
		Run: func(op *Session) {
			replay := func(app *App) {
				code := app.SignIn().Response
				if Expect(app.Exchange(code)).To(BeOAuthError("invalid_grant")) {
					op.Case("the third time", func() { Expect(app.Exchange(code)).To(BeOAuthError("invalid_grant")) })
				}
			}
			op.EachResponseType(WithCode, func(app *App, _ string) { replay(app) })
			if op.Has(PublicClientWorks) {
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
		Rule: Must(RFC6749, "4.1.2"), EndsSessions: true, Waits: codeReplayDelay,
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
		Rule: Must(RFC6749, "4.1.2"), Needs: Needs(Concurrency), EndsSessions: true,
		Sends:    "Six exchanges of one code at the same moment, in up to twelve rounds, with and without PKCE.",
		Requires: "No more than one of each six gets tokens. A crash among the others only warns.",
		Why:      "A thief who races the app would get tokens of their own, and nobody would notice.",
		Mend:     "Test and spend the code in one atomic step, such as a conditional update.",
		Run: func(op *Session) {
			apps := []*App{op.App()}
			apps[0].SignIn()
			if op.Has(codeWithoutPKCE(MainClient)) {
				apps = append(apps, op.App().With(WithoutPKCE))
			}
			tokenRace(op, "the number of requests that got tokens", countGranted, func(round int) func() rpclient.Request {
				app := apps[round%len(apps)]
				code := app.Code()
				return func() rpclient.Request { return app.ExchangeRequest(code) }
			})
		},
	}, {
		ID: "code.replay-revokes-access-token", Title: "Replaying a code ends the access token that it bought",
		Rule: Should(RFC6749, "4.1.2"), Needs: Needs(userinfoAnswers), EndsSessions: true,
		Sends:    "A code for the second time, and then the first exchange's access token to UserInfo.",
		Requires: "UserInfo refuses the token.",
		Why:      "A second use shows that the code leaked, and the first user may have been the thief.",
		Mend:     "Link tokens to their code, and revoke them when it comes back.",
		Run: func(op *Session) {
			tokens := codeReplayed(op, func() *Tokens {
				tokens := op.App().SignIn()
				op.UserInfo(tokens.Access).Object()
				return tokens
			})

			Expect(op.UserInfoSoon(codeReplayChange, tokens.Access)).To(BeRefusal())
		},
	}, {
		ID: "code.replay-revokes-refresh-token", Title: "Replaying a code ends the refresh token that it bought",
		Rule: Should(RFC6749, "4.1.2"), Needs: Needs(Refresh), EndsSessions: true,
		Sends:    "A code for the second time, and then the first exchange's refresh token.",
		Requires: "The refresh is refused.",
		Why:      "A thief who redeemed the code first would keep access for as long as they refresh.",
		Mend:     "Link tokens to their code, and revoke them when it comes back.",
		Run: func(op *Session) {
			app := op.App()
			tokens := codeReplayed(op, func() *Tokens { return app.SignInForRefresh() })

			Expect(app.RefreshSoon(codeReplayChange, tokens.Refresh)).To(BeRefusal())
		},
	}}
}

// codeReplayed returns the main client's tokens, whose code has been reused and refused.
func codeReplayed(op *Session, signIn func() *Tokens) (tokens *Tokens) {
	refusalOrBlocked(op, BlockedBy("code.single-use", "The token endpoint accepts a used code."), Must(RFC6749, "4.1.2"), func() *Reply {
		tokens = signIn()
		return op.App().Exchange(tokens.Response)
	}, (*Reply).Grants)
	return tokens
}

func countGranted(granted []*Reply) int { return len(granted) }

// tokenRace expects count to find at most one winner in each round. Every request is
// composed anew, since a client assertion works only once.
func tokenRace(op *Session, subject string, count func(granted []*Reply) int, newRound func(round int) (compose func() rpclient.Request)) {
	var crash *Reply
	for round := range tokenRaces {
		compose := newRound(round)
		requests := make([]rpclient.Request, tokenRacers)
		for i := range requests {
			requests[i] = compose()
		}
		replies := op.SendTogether(requests...)
		var granted []*Reply
		deciding := replies[0]
		for _, reply := range replies {
			if reply.Grants() {
				granted, deciding = append(granted, reply), reply
			} else if reply.Crashed() {
				crash = reply
			}
		}
		if !That(deciding, subject, count(granted), Where("at most 1", func(n int) bool { return n <= 1 })) {
			return
		}
	}
	if crash != nil {
		op.Under(Should(RFC6749, "5.2"), func() { Expect(crash).To(BeRefusal()) })
	}
}
