package suites

import (
	"cmp"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var refreshRotates = AllOf(RefreshFor(PublicClient),
	Works("refresh.public-client-rotates", "The provider does not rotate a public client's refresh tokens.", func(op *Session) bool {
		app := op.AppFor(PublicClient)
		old := app.SignInForRefresh().Refresh
		next := app.Refresh(old).Tokens().Refresh
		return next != "" && next != old
	}))

var refreshWithoutGrace = Probe("a replaced refresh token is refused at once", func(op *Session) *Lack {
	app := op.AppFor(PublicClient)
	old := app.SignInForRefresh().Refresh
	app.Refresh(old).Tokens()
	if app.Refresh(old).Grants() {
		return NotOffered("The provider accepts a refresh token again just after it is replaced, so a race shows nothing.")
	}
	return nil
})

// Only public clients are judged: for the others, RFC 6749 6 makes rotation and revocation optional.
func refreshRotationChecks() []Check {
	return []Check{{
		ID: "refresh.public-client-rotates", Title: "A public client's refresh token is replaced at each use",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(RefreshFor(PublicClient)),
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
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(refreshRotates), EndsSessions: true, Waits: RefreshGrace,
		Sends:    "A replaced refresh token, and one whose successor has been used too. One that works is sent again after a minute, to allow for a grace period.",
		Requires: "The token endpoint answers invalid_grant, every time. A token that works only until its successor is used gets a warning.",
		Why:      "Rotation protects nothing while the old tokens still work.",
		Mend:     "Invalidate a refresh token when it is replaced, and end any grace period once its successor is used.",
		Run:      refreshRefusesReplaced,
	}, {
		ID: "refresh.replay-revokes-successor", Title: "Replaying a public client's refresh token ends the current one",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(refreshRotates), EndsSessions: true, Waits: RefreshGrace,
		Sends:    "A replaced refresh token, and then the latest one. If either works, both again after a minute, to allow for a grace period.",
		Requires: "The latest one is refused too. That is part of rotation, as the section defines it.",
		Why:      "The provider cannot tell whether the thief or the app holds the latest token.",
		Mend:     "Remember replaced tokens, and revoke the whole grant when one comes back.",
		Run:      refreshReplayRevokes,
	}, {
		ID: "refresh.single-use-race", Title: "Simultaneous uses of a rotating refresh token give at most one new one",
		Rule: Must(RFC9700, "4.14.2"), Needs: Needs(Concurrency, refreshRotates, refreshWithoutGrace), EndsSessions: true,
		Sends:    "Six refreshes with one token of a public client at the same moment, in up to twelve rounds.",
		Requires: "No more than one new refresh token comes of each six. Several may get the same one. A crash among them only warns.",
		Why:      "A thief who races the app would get a chain of tokens of their own, and never be detected.",
		Mend:     "Test and replace the token in one atomic step.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			tokenRace(op, "the number of different refresh tokens issued", countRefreshTokens, func(int) func() rpclient.Request {
				token := app.SignInForRefresh().Refresh
				return func() rpclient.Request { return app.RefreshRequest(token) }
			})
		},
	}}
}

func countRefreshTokens(granted []*Reply) int {
	distinct := map[string]bool{}
	for _, reply := range granted {
		distinct[cmp.Or(reply.JSON.String("refresh_token"), reply.JSON.String("access_token"))] = true
	}
	return len(distinct)
}

// refreshTwice returns a token that is two generations old, and the current one.
func refreshTwice(op *Session, app *App) (oldest, latest string) {
	first := app.SignInForRefresh()
	return first.Refresh, refreshedOrBlocked(op, app, refreshedOrBlocked(op, app, first)).Refresh
}

// refreshRefusesReplaced waits out a grace period only once.
func refreshRefusesReplaced(op *Session) {
	ownSessionForWait(op)
	app, refusal := op.AppFor(PublicClient), BeOAuthError("invalid_grant")
	first := app.SignInForRefresh()
	refreshedOrBlocked(op, app, first)
	started := op.Now()

	replay := app.RefreshAfterGrace(first.Refresh)

	if replay.Grants() {
		app.Refresh(cmp.Or(replay.JSON.String("refresh_token"), first.Refresh))
		if again := app.Refresh(first.Refresh); again.Grants() {
			op.Case("a minute after it was replaced", func() { Expect(again).To(refusal) })
			return
		}
		op.Case("a minute after it was replaced, with its successor unused", func() {
			op.Under(Should(RFC9700, "4.14.2"), func() { Expect(replay).To(refusal) })
		})
		return
	}
	if Expect(replay).To(refusal) {
		op.Case("sent once more", func() { Expect(app.Refresh(first.Refresh)).To(refusal) })
	}
	if op.Now().Sub(started) < RefreshGrace {
		op.Case("two generations old", func() {
			oldest, _ := refreshTwice(op, app)
			Expect(app.RefreshAfterGrace(oldest)).To(refusal)
		})
	}
}

// refreshReplayRevokes allows for a grace period in which a replay is honoured, or is refused and forgiven.
func refreshReplayRevokes(op *Session) {
	ownSessionForWait(op)
	app := op.AppFor(PublicClient)
	oldest, latest := refreshTwice(op, app)
	reply := app.Refresh(oldest)
	if !reply.Grants() {
		if reply = app.Refresh(latest); !reply.Grants() {
			Expect(reply).To(BeRefusal())
			return
		}
	}
	latest = cmp.Or(reply.JSON.String("refresh_token"), latest)
	op.WaitInAnyRun(RefreshGrace + time.Second)

	if app.Refresh(oldest).Grants() {
		op.Skip(BlockedBy("refresh.replaced-token-refused", "The provider accepts a replaced refresh token, so it detects no replay."))
	}

	Expect(app.RefreshSoon("The revocation after a reused refresh token", latest)).To(BeRefusal())
}
