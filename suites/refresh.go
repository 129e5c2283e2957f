package suites

import (
	"cmp"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// refreshExpiryMargin is the leeway that a provider may give a token that has just expired.
const refreshExpiryMargin = time.Minute

var refreshTimedClient = target.Want{
	Name: "a client with metadata.refresh_token_lifetime in seconds", Static: true,
	Fits: func(c rpclient.Client) bool { return refreshLifetime(c) > 0 },
}

var refreshWorks = refreshWorksFor(MainClient)

func refreshWorksFor(want target.Want) Need {
	return AllOf(RefreshFor(want), Witnessed("A refresh by "+want.Name+" gets no token; see refresh.redeemable.", func(op *Session) bool {
		return IssueTokens().Matches(refreshGrant(op.AppFor(want)).request())
	}))
}

func refreshLifetime(client rpclient.Client) time.Duration {
	lifetime, _ := rpclient.ParseObject([]byte(client.Metadata.JSON())) // the target file's numbers become JSON's
	seconds, _ := lifetime.Int("refresh_token_lifetime")
	return time.Duration(seconds) * time.Second
}

func refreshChecks() []Check {
	return []Check{{
		ID: "refresh.redeemable", Title: "A refresh token buys an access token, again and again",
		Rule: Must(RFC6749, "6"), Needs: Needs(RefreshTokenFor(MainClient)),
		Sends:    "Three refreshes in a row, each with the latest refresh token.",
		Requires: "Each gives an access token.",
		Why:      "Users are thrown out of the app when the chain breaks.",
		Mend:     "Return a new refresh token whenever the old one is spent, and store it before answering.",
		Run: func(op *Session) {
			chain := func(app *App) {
				token := app.SignInForRefresh().Refresh
				for range 3 {
					reply := app.Refresh(token)
					if !Expect(reply).To(IssueTokens()) {
						return
					}
					token = cmp.Or(reply.Tokens().Refresh, token)
				}
			}
			chain(op.App())
			if op.Has(RefreshTokenFor(PublicClient)) {
				op.Case("a public client", func() { chain(op.AppFor(PublicClient)) })
			}
		},
	}, {
		ID: "refresh.access-token-works", Title: "A refreshed access token works, for the same user",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshWorks, UserInfo),
		Sends:    "The access tokens from before and after a refresh, to UserInfo.",
		Requires: "UserInfo accepts the new one, and names the same sub.",
		Why:      "A refresh is worthless if its token is dead, and dangerous if it is somebody else's.",
		Mend:     "Issue the new token from the stored grant, with a lifetime that starts now.",
		Run: func(op *Session) {
			app := op.App()
			first := app.SignInForRefresh()
			subject := op.UserInfo(first.Access).Object().String("sub")

			reply := op.UserInfo(app.Refresh(first.Refresh).Tokens().Access)

			if Expect(reply).To(BeOK()) {
				That(reply, "member sub", reply.Object().String("sub"), Exactly(subject))
			}
		},
	}, {
		ID: "refresh.unknown-refused", Title: "A refresh token that was never issued is refused",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshWorks),
		Sends:    "A made-up refresh token, and a real one with one character changed.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "Clients send the user to sign in again on invalid_grant, and on other errors keep retrying.",
		Mend:     "Verify the whole token, and answer invalid_grant when it cannot be found or decoded.",
		Run: func(op *Session) {
			app := op.App()
			refreshGrant(app).request().Tokens()
			op.Case("made up", func() { Expect(app.Refresh(Random())).To(BeOAuthError("invalid_grant")) })
			op.Case("altered", func() {
				Expect(app.Refresh(tokenAltered(app.SignInForRefresh().Refresh))).To(BeOAuthError("invalid_grant"))
			})
		},
	}, {
		ID: "refresh.other-token-refused", Title: "No other kind of token passes as a refresh token",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshWorks),
		Sends:    "An access token, an ID token and a code, each in place of the refresh token.",
		Requires: "The request is refused.",
		Why:      "These tokens are shown to APIs and browsers, which could then make them last for ever.",
		Mend:     "Mark each token with its kind, and test the mark as well as the signature.",
		Run: func(op *Session) {
			app := op.App()
			refreshGrant(app).request().Tokens()
			tokens := app.SignInForRefresh()
			op.Case("an access token", func() { Expect(app.Refresh(tokens.Access)).To(BeRefusal()) })
			if tokens.ID != "" {
				op.Case("an ID token", func() { Expect(app.Refresh(tokens.ID)).To(BeRefusal()) })
			}
			op.Case("a code", func() { Expect(app.Refresh(app.Code(app.ForRefresh()).Get("code"))).To(BeRefusal()) })
		},
	}, {
		ID: "refresh.bound-to-client", Title: "A refresh token is useless to another client",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshWorks, SecondClient),
		Sends:    "One client's refresh token under another client's own credentials.",
		Requires: "The token endpoint answers invalid_grant. To a client that may not refresh at all, any refusal will do.",
		Why:      "Any registered app that came by the token would have lasting access to the user's account.",
		Mend:     "Store the client with the refresh token, and compare it with the one that authenticated.",
		Run: func(op *Session) {
			grant := refreshGrant(op.App())
			grant.request().Tokens()
			eachRivalClient(op, func(rival *App, want target.Want) {
				refusal := BeRefusal()
				if op.Has(RefreshFor(want)) {
					refusal = BeOAuthError("invalid_grant")
				}
				Expect(grant.obtain()(rival)).To(refusal)
			})
		},
	}, {
		ID: "refresh.expired-refused", Title: "An expired refresh token is refused",
		Rule: Must(RFC6749, "6"), Waits: time.Second, // the real wait is the client's, and the last need tests it
		Needs: Needs(refreshWorks, RefreshFor(refreshTimedClient), Need{Test: func(op *Session) *Lack {
			return Waiting(refreshLifetime(op.AppFor(refreshTimedClient).Client) + refreshExpiryMargin).Test(op)
		}}),
		Sends:    "An unused refresh token, a minute after the lifetime that the target file gives for its client.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "A token from a lost device or an old backup would work for ever.",
		Mend:     "Test the expiry at each refresh, and do not leave it to a clean-up job.",
		Run: func(op *Session) {
			app := op.AppFor(refreshTimedClient)
			refreshGrant(app).request().Tokens()
			token := app.SignInForRefresh().Refresh
			op.Wait(refreshLifetime(app.Client) + refreshExpiryMargin)

			Expect(app.Refresh(token)).To(BeOAuthError("invalid_grant"))
		},
	}}
}
