package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var refreshRotates = AllOf(publicClientWorks, refreshWorksFor(PublicClient),
	tokenTrait("The provider does not rotate a public client's refresh tokens.", func(op *Session) bool {
		app := op.AppFor(PublicClient)
		old := app.SignInForRefresh().Refresh
		next := app.Refresh(old).Tokens().Refresh
		return next != "" && next != old
	}))

// Only public clients are judged: for the others, RFC 6749 6 makes rotation and revocation optional.
func refreshRotationChecks() []Check {
	return []Check{{
		ID: "refresh.public-client-rotates", Title: "A public client's refresh token is replaced at each use",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(publicClientWorks, refreshWorksFor(PublicClient)),
		Sends:    "A public client's refresh, with nothing that binds the token to its sender.",
		Requires: "The response has a new refresh token.",
		Why:      "Such a token works for whoever holds it, and only rotation shows that two parties do.",
		Mend:     "Rotate the refresh tokens of public clients, or issue them only with DPoP or mutual TLS.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			old := app.SignInForRefresh().Refresh

			tokens := app.Refresh(old).Tokens()

			Expect(tokens.Reply).To(HaveMember("refresh_token", Where("a new token", func(next string) bool { return next != "" && next != old })))
		},
	}, {
		ID: "refresh.replaced-token-refused", Title: "A public client's replaced refresh token is refused",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(refreshRotates), Alone: true, Waits: time.Second,
		Sends:    "A refresh token whose successor has been used too. If it works and the run can wait, it is sent again two minutes later.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "Rotation protects nothing while the old tokens still work.",
		Mend:     "Invalidate a refresh token when it is replaced, and end any grace period once its successor is used.",
		Run: func(op *Session) {
			replay, _ := refreshReplay(op)

			label := "two generations old"
			if replay.Grants() && !op.Has(Waiting(RefreshGrace)) {
				label += ", sent at once; --slow would wait out a grace period"
			}
			op.Case(label, func() { Expect(replay).To(BeOAuthError("invalid_grant")) })
		},
	}, {
		ID: "refresh.replay-revokes-successor", Title: "Replaying a public client's refresh token ends the current one",
		Rule: Should(RFC9700, "4.14.2"), Needs: Needs(refreshRotates), Alone: true, Waits: time.Second,
		Sends:    "A replaced refresh token, and then the latest one.",
		Requires: "The latest one is refused too.",
		Why:      "The provider cannot tell whether the thief or the app holds the latest token.",
		Mend:     "Remember replaced tokens, and revoke the whole grant when one comes back.",
		Run: func(op *Session) {
			_, latest := refreshReplay(op)

			Expect(op.AppFor(PublicClient).Refresh(latest)).To(BeRefusal())
		},
	}, {
		ID: "refresh.single-use-race", Title: "Of simultaneous uses of a rotating refresh token, at most one succeeds",
		Rule: Must(RFC9700, "4.14.2"), Alone: true,
		Needs: Needs(Concurrency, refreshRotates, tokenTrait("The provider lets a refresh token be used again just after it is replaced.", func(op *Session) bool {
			app := op.AppFor(PublicClient)
			old := app.SignInForRefresh().Refresh
			app.Refresh(old).Tokens()
			return !app.Refresh(old).Grants()
		})),
		Sends:    "Six refreshes with one token of a public client at the same moment, in up to twelve rounds.",
		Requires: "No more than one of each six gets tokens.",
		Why:      "A thief who races the app would get a chain of tokens of their own, and never be detected.",
		Mend:     "Test and replace the token in one atomic step.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			tokenRace(op, func(int) func() rpclient.Request {
				token := app.SignInForRefresh().Refresh
				return func() rpclient.Request { return app.RefreshRequest(token) }
			})
		},
	}}
}

// refreshReplay sends a token that is two generations old, which most grace
// periods do not cover, and waits out the others where the run can.
func refreshReplay(op *Session) (replay *Reply, latest string) {
	app := op.AppFor(PublicClient)
	oldest := app.SignInForRefresh().Refresh
	latest = app.Refresh(app.Refresh(oldest).Tokens().Refresh).Tokens().Refresh
	return app.RefreshAfterGrace(oldest), latest
}
