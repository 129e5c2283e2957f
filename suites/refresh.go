package suites

import (
	"cmp"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var refreshTimedClient = target.Want{
	Name: "a client with metadata.refresh_token_lifetime in seconds", Static: true,
	Fits: func(c rpclient.Client) bool { return refreshLifetime(c) > 0 },
}

// refreshToJudge needs a client that gets refresh tokens, or one that has to.
var refreshToJudge = Need{Test: func(op *Session) *Lack {
	if op.RefreshingApp() != nil || op.AppDeniedRefreshTokens() != nil {
		return nil
	}
	return RefreshTokenFor(MainClient).Test(op)
}}

func refreshLifetime(client rpclient.Client) time.Duration {
	lifetime, _ := rpclient.ParseObject([]byte(client.Metadata.JSON())) // the target file's numbers become JSON's
	seconds, _ := lifetime.Int("refresh_token_lifetime")
	return time.Duration(seconds) * time.Second
}

func refreshChecks() []Check {
	return []Check{{
		ID: "refresh.redeemable", Title: "A refresh token buys an access token, again and again",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshToJudge),
		Sends:    "Three refreshes in a row, each with the latest refresh token, by a confidential and by a public client.",
		Requires: "Each gives an access token. If discovery lists the grant, some client that has it gets a refresh token.",
		Why:      "Users are thrown out of the app when the chain breaks.",
		Mend:     "Return a new refresh token whenever the old one is spent, and store it before answering.",
		Run:      refreshRedeems,
	}, {
		ID: "refresh.access-token-works", Title: "A refreshed access token works, for the same user",
		Rule: Must(Core, "12.2"), Needs: Needs(Refresh, userinfoAnswers),
		Sends:    "The access tokens from before and after two refreshes, to UserInfo.",
		Requires: "UserInfo accepts the new ones, and names the same sub.",
		Why:      "A refresh is worthless if its token is dead, and dangerous if it is somebody else's.",
		Mend:     "Issue the new token from the stored grant, with a lifetime that starts now.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignInForRefresh()
			subject := op.UserInfo(tokens.Access).Object().String("sub")
			for _, label := range []string{"first refresh", "second refresh"} {
				op.Case(label, func() {
					tokens = refreshedOrBlocked(op, app, tokens)
					if reply := op.UserInfo(tokens.Access); Expect(reply).To(BeOK()) {
						That(reply, "member sub", reply.Object().String("sub"), Exactly(subject))
					}
				})
			}
		},
	}, {
		ID: "refresh.unknown-refused", Title: "A refresh token that was never issued is refused",
		Rule: Must(RFC6749, "6"), Needs: Needs(Refresh),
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
		Rule: Must(RFC6749, "6"), Needs: Needs(Refresh),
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
		Rule: Must(RFC6749, "6"), Needs: Needs(Refresh, SecondClient),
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
		Rule: Must(RFC6749, "6"), Needs: Needs(Refresh), Waits: expiryLeeway,
		Sends:    "An unused refresh token after its lifetime: the one in the target file, or else the one that the provider states.",
		Requires: "The token endpoint answers invalid_grant, a minute late at most.",
		Why:      "A token from a lost device or an old backup would work for ever.",
		Mend:     "Test the expiry at each refresh, and do not leave it to a clean-up job.",
		Run: func(op *Session) {
			app, lifetime := refreshWithLifetime(op)

			reply := presentExpired(op, lifetime, func() func() *Reply {
				token := app.SignInForRefresh().Refresh
				return func() *Reply { return app.Refresh(token) }
			})

			Expect(reply).To(BeOAuthError("invalid_grant"))
		},
	}}
}

func refreshRedeems(op *Session) {
	if app := op.AppDeniedRefreshTokens(); app != nil {
		app.RestsOnGrantTypes()
		reply := app.SignIn().Reply
		if response := app.Authorize(offlineScope, Set("prompt", "consent")); response.Get("code") != "" {
			reply = app.Exchange(response)
		}
		op.As(Withheld, func() { Expect(reply).To(HaveMember("refresh_token", ANonEmptyString)) })
		return
	}
	apps := []*App{op.RefreshingApp()}
	for _, want := range []target.Want{ConfidentialClient, PublicClient} {
		if op.Has(RefreshTokenFor(want)) && op.AppFor(want).Label() != apps[0].Label() {
			apps = append(apps, op.AppFor(want))
		}
	}
	for _, app := range apps {
		op.Case(app.Description(), func() {
			token := app.SignInForRefresh().Refresh
			for range 3 {
				reply := app.Refresh(token)
				if !Expect(reply).To(IssueTokens()) {
					return
				}
				token = cmp.Or(reply.Tokens().Refresh, token)
			}
		})
	}
}

// refreshedOrBlocked is set-up: a refresh with a token that may itself come from one,
// which the need Refresh has not tried. It returns the tokens that the app then holds.
func refreshedOrBlocked(op *Session, app *App, held *Tokens) *Tokens {
	reply := app.Refresh(held.Refresh)
	if !reply.Grants() && held.Response == nil {
		op.Skip(BlockedBy("refresh.redeemable", "A second refresh in a row gets no token."))
	}
	tokens := reply.Tokens()
	tokens.Refresh = cmp.Or(tokens.Refresh, held.Refresh)
	return tokens
}

// refreshWithLifetime returns a client, and how long its refresh tokens last.
func refreshWithLifetime(op *Session) (*App, time.Duration) {
	if op.Has(RefreshFor(refreshTimedClient)) {
		app := op.AppFor(refreshTimedClient)
		op.RestsOn("metadata.refresh_token_lifetime of client %q", app.ID)
		return app, refreshLifetime(app.Client)
	}
	app := op.App()
	if stated := op.Provider.Config.Lifetimes.RefreshToken; stated > 0 {
		op.RestsOn("lifetimes.refresh_token")
		return app, stated
	}
	tokens := app.SignInForRefresh()
	for _, member := range []string{"refresh_expires_in", "refresh_token_expires_in"} {
		if lifetime, known := believableLifetime(tokens.Reply.JSON.Int(member)); known {
			return app, lifetime
		}
	}
	if parsed, err := rpclient.ParseJWT(tokens.Refresh); err == nil {
		expires, dated := parsed.Claims.Int("exp")
		if lifetime, known := believableLifetime(expires-op.Now().Unix(), dated); known {
			return app, lifetime
		}
	}
	op.Skip(NotConfigured("Neither the target nor the provider says how long a refresh token lasts.", "Add lifetimes.refresh_token to the target file."))
	return nil, 0
}
