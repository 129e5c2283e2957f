package check

import (
	"fmt"
	"slices"
	"time"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// RefreshGrace is how long a provider may honour a replaced token, for a client that lost the answer.
const RefreshGrace = time.Minute

const refreshOwner = "refresh.redeemable"

// Refresh needs App.SignInForRefresh and App.Refresh to work for the main client.
var Refresh = RefreshFor(MainClient)

// RefreshFor needs App.SignInForRefresh and App.Refresh to work for a client.
func RefreshFor(want target.Want) Need {
	return AllOf(RefreshTokenFor(want), Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		return Works(refreshOwner, fmt.Sprintf("The refresh token of %s gets no token.", want.Name), func(op *Session) bool {
			defer op.visitInSharedBrowser()()
			// Another check's sign-in with the same client may revoke the first token.
			for range 2 {
				if IssueTokens().Matches(app.Refresh(app.SignInForRefresh().Refresh)) {
					return true
				}
			}
			return false
		}).Test(op)
	}})
}

// RefreshTokenFor needs only App.SignInForRefresh to work for a client.
func RefreshTokenFor(want target.Want) Need {
	return AllOf(SignInWorksFor(want), Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		switch {
		case app.GetsRefreshTokens():
			return nil
		case op.AppDeniedRefreshTokens() != nil:
			return BlockedBy(refreshOwner, "The provider lists the refresh_token grant, and gives no client a refresh token.")
		case op.Provider.Lists("grant_types_supported", "refresh_token"), op.Provider.Lists("scopes_supported", "offline_access"), op.RefreshingApp() != nil:
			return NotPermitted(fmt.Sprintf("The provider gives %s no refresh token, with or without offline_access.", app.Description()),
				"Allow the client the refresh_token grant and the scope offline_access.")
		}
		return NotOffered("The provider neither lists nor issues refresh tokens.")
	}})
}

// RefreshingApp returns the first client that gets refresh tokens, or nil.
func (op *Session) RefreshingApp() *App {
	return op.AppThat(MainClient, "gets refresh tokens", (*App).GetsRefreshTokens)
}

// AppDeniedRefreshTokens returns a client that is known to have the refresh_token
// grant, if the provider lists that grant and gives no client a refresh token.
func (op *Session) AppDeniedRefreshTokens() *App {
	if !op.Provider.Lists("grant_types_supported", "refresh_token") || op.RefreshingApp() != nil {
		return nil
	}
	return op.AppThat(MainClient, "has the refresh_token grant", func(app *App) bool {
		defer op.visitInSharedBrowser()()
		return app.KnownToHaveGrant("refresh_token") && app.SignIn().Refresh == ""
	})
}

// SignInForRefresh is SignIn with whatever this provider wants before it issues
// a refresh token. It needs Refresh or RefreshFor.
func (a *App) SignInForRefresh(edits ...Edit) *Tokens {
	tokens := a.SignIn(append(slices.Clone(edits), a.ForRefresh())...)
	if tokens.Refresh == "" {
		a.op.Abort("a sign-in for set-up gave no refresh token")
	}
	return tokens
}

// ForRefresh is the edit that SignInForRefresh adds. It goes after any Scope.
func (a *App) ForRefresh() Edit {
	recipe := a.refreshRecipe()
	if recipe == nil {
		a.op.Abort("the provider gives client %q no refresh token", a.ID)
	}
	return recipe
}

// GetsRefreshTokens reports whether ForRefresh would work.
func (a *App) GetsRefreshTokens() bool { return a.refreshRecipe() != nil }

// refreshRecipe finds the least that earns a refresh token, or nil. Providers
// differ: OpenID Connect Core 11 asks for offline_access with prompt=consent,
// and lets them issue one in other cases too.
func (a *App) refreshRecipe() Edit {
	return Remember(a.op, "refresh recipe "+a.Label(), func() Edit {
		defer a.op.visitInSharedBrowser()()
		plain := a.plain()
		if plain.SignIn().Refresh != "" {
			return func(*rpclient.Request) {}
		}
		offline := AlsoScope("offline_access")
		consented := func(r *rpclient.Request) { *r = r.With(offline, Set("prompt", "consent")) }
		for _, recipe := range []Edit{offline, consented} {
			if response := plain.Authorize(recipe); response.Get("code") != "" && plain.Exchange(response).JSON.String("refresh_token") != "" {
				return recipe
			}
		}
		return nil
	})
}

// RefreshAfterGrace sends a replaced token. If that works, it sends it again after
// RefreshGrace. The check must declare Waits.
func (a *App) RefreshAfterGrace(refreshToken string) *Reply {
	reply := a.Refresh(refreshToken)
	if !reply.Grants() {
		return reply
	}
	a.op.WaitInAnyRun(RefreshGrace + time.Second)
	if reply = a.Refresh(refreshToken); !reply.Grants() {
		a.op.Note("A replaced refresh token worked at first, and was refused after %.0f s: the provider has a grace period", RefreshGrace.Seconds())
	}
	return reply
}
