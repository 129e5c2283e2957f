package suites

import (
	"cmp"
	"net/http"
	"time"

	. "github.com/opvet/opvet/internal/check"
)

var (
	revocation200OrUnsupported = Either(HaveStatus(http.StatusOK), BeOAuthError("unsupported_token_type"))
	okOrUnsupported            = Either(BeOK(), BeOAuthError("unsupported_token_type"))
)

// revocationOfAccessTokens is the condition on which RFC 7009 2.1 makes its
// demands about access tokens. A provider that lacks it gets one warning.
var revocationOfAccessTokens = AllOf(Revocation, userinfoAnswers,
	Works("revocation.access-token-stops-working", "The provider does not revoke access tokens.", func(op *Session) bool {
		return revocationTryAccess(op, revocationHint("access_token")).Refuses()
	}))

// revocationOfRefreshTokens is the control for each variant of a revocation.
var revocationOfRefreshTokens = AllOf(Revocation, Refresh,
	Works("revocation.refresh-token-stops-working", "No revocation ends a refresh token.", func(op *Session) bool {
		return revocationTryRefreshed(op).Refuses()
	}))

const revocationChange = "The revocation"

func revocationHint(hint string) Edit { return Set("token_type_hint", hint) }

// revocationOfNewAccessToken revokes an access token of the main client that works, and returns it.
func revocationOfNewAccessToken(op *Session, edits ...Edit) string {
	app := op.App()
	token := app.SignIn().Access
	op.UserInfo(token).Object()
	app.Revoke(token, edits...)
	return token
}

func revocationOfNewRefreshToken(app *App, edits ...Edit) string {
	token := app.SignInForRefresh().Refresh
	app.Revoke(token, edits...)
	return token
}

// revocationTryAccess returns what UserInfo says of a revoked access token.
func revocationTryAccess(op *Session, edits ...Edit) *Reply {
	return op.UserInfoSoon(revocationChange, revocationOfNewAccessToken(op, edits...))
}

// revocationTryRefreshed returns the answer to a refresh token that has worked, and was then revoked.
func revocationTryRefreshed(op *Session) *Reply {
	app := op.App()
	return app.RefreshOnceRevoked(func() string {
		token := revocationRefreshed(app, app.SignInForRefresh()).Refresh
		app.Revoke(token, revocationHint("refresh_token"))
		return token
	})
}

// revocationDelay is how long a revocation may take to show. A token that works
// before then does not prove that a revocation was ignored. The first call signs in.
func revocationDelay(op *Session) time.Duration {
	return Remember(op, "the delay of a revocation", func() (longest time.Duration) {
		measure := func(look func() *Reply, settle func()) {
			if started := op.Now(); !look().Refuses() {
				settle()
				longest = max(longest, op.Now().Sub(started))
			}
		}
		if op.Has(revocationOfAccessTokens) {
			token := revocationOfNewAccessToken(op, revocationHint("access_token"))
			measure(func() *Reply { return op.UserInfo(token) }, func() { op.UserInfoSoon(revocationChange, token) })
		}
		if app := op.App(); op.Has(revocationOfRefreshTokens) {
			token := revocationOfNewRefreshToken(app, revocationHint("refresh_token"))
			measure(func() *Reply {
				reply := app.Refresh(token)
				token = cmp.Or(reply.JSON.String("refresh_token"), token)
				return reply
			}, func() { app.RefreshSoon(revocationChange, token) })
		}
		return longest
	})
}

// revocationRefreshed refreshes, and returns the tokens that the app then holds.
func revocationRefreshed(app *App, tokens *Tokens, edits ...Edit) *Tokens {
	refreshed := app.Refresh(tokens.Refresh, edits...).Tokens()
	refreshed.Refresh = cmp.Or(refreshed.Refresh, tokens.Refresh)
	return refreshed
}

// revocationAccepted is the control for a refusal: the app's sound request is understood.
func revocationAccepted(op *Session, app *App) {
	if reply := app.Revoke(app.SignIn().Access); !okOrUnsupported.Matches(reply) {
		op.Skip(BlockedBy("revocation.answers-200", "Even a valid revocation gives %s.", reply))
	}
}
