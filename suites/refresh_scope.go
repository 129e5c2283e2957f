package suites

import (
	"cmp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// refreshNarrowable needs refreshSignInWide to work.
var refreshNarrowable = AllOf(Refresh, UsableScopes(MainClient, 1))

var refreshTakesLess = AllOf(refreshNarrowable, Works("refresh.narrowed-scope", "The provider refuses a refresh that asks for less.", func(op *Session) bool {
	grant := refreshSignInWide(op)
	return grant.app.Refresh(grant.first.Refresh, Scope(grant.narrow)).Grants()
}))

var refreshChains = Works("refresh.redeemable", "A second refresh in a row gets no token.", func(op *Session) bool {
	app := op.App()
	return app.Refresh(refreshedOrBlocked(op, app, app.SignInForRefresh()).Refresh).Grants()
})

var refreshScopeShows = Probe("the scope of an access token shows", func(op *Session) *Lack {
	if app := op.App(); !app.TokenFacts(app.SignIn().Access).Has("scope") {
		return tokenHidden(op, "scope")
	}
	return nil
})

func refreshScopeChecks() []Check {
	return []Check{{
		ID: "refresh.omitted-scope", Title: "A refresh that names no scope gets the whole grant",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshNarrowable),
		Sends:    "Two refreshes without scope, after a sign-in with several scopes.",
		Requires: "Each new access token has the scope of the first.",
		Why:      "Most clients never send scope here, and would lose rights or gain some that the user never gave.",
		Mend:     "Default to the scope that is stored with the refresh token.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)
			tokens := grant.first
			for _, label := range []string{"first refresh", "second refresh"} {
				op.Case(label, func() {
					tokens = refreshedOrBlocked(op, grant.app, tokens)
					That(tokens.Reply, refreshScopeSubject, strings.Join(grant.app.GrantedScopes(tokens, grant.whole), " "), SameWords(grant.whole))
				})
			}
		},
	}, {
		ID: "refresh.repeated-scope", Title: "A refresh may name the whole grant, in any order",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshNarrowable),
		Sends:    "A refresh that names the granted scopes in reverse order.",
		Requires: "An access token is issued.",
		Why:      "Many libraries send their configured scopes with every refresh, and section 3.3 says that order does not matter.",
		Mend:     "Split the scope parameter into words, and compare it with the grant as a set.",
		Run: func(op *Session) {
			app := op.App()
			first := app.SignInForRefresh(Scope("openid " + app.UsableScopes()[0]))
			granted := app.GrantedScopes(first, first.Response.Sent.Get("scope"))
			if slices.Contains(strings.Fields(first.Reply.JSON.String("scope")), "offline_access") {
				granted = append(granted, "offline_access")
			}
			slices.Reverse(granted)

			Expect(app.Refresh(first.Refresh, Scope(strings.Join(granted, " ")))).To(IssueTokens())
		},
	}, {
		ID: "refresh.narrowed-scope", Title: "A refresh that asks for less gets less",
		Rule: Should(RFC6749, "6"), Needs: Needs(refreshNarrowable),
		Sends:    "A refresh that names all of the granted scopes but one.",
		Requires: "An access token without that scope. Section 3.3 lets a provider ignore the request if it says so, so that only warns.",
		Why:      "Clients narrow a token before they hand it to a service that they trust less.",
		Mend:     "Issue the access token for the scope parameter when the grant covers it.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)

			reply := grant.app.Refresh(grant.first.Refresh, Scope(grant.narrow))

			if Expect(reply).To(IssueTokens()) {
				That(reply, refreshScopeSubject, grant.app.GrantedScopes(reply.Tokens(), grant.narrow), tokenScopeWithout(grant.spare))
			}
		},
	}, {
		ID: "refresh.scope-when-different", Title: "A refresh names the scope when it is not the one requested",
		Rule: Must(RFC6749, "5.1"), Needs: Needs(refreshTakesLess, refreshScopeShows),
		Sends:    "A refresh that names all of the granted scopes but one.",
		Requires: "The response names the new token's real scope, or is silent because that is the one requested.",
		Why:      "A client would pass on a token that can do more than it believes.",
		Mend:     "Put the access token's scope in every token response.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)

			tokens := grant.app.Refresh(grant.first.Refresh, Scope(grant.narrow)).Tokens()

			tokenExpectReportedScope(tokens, grant.narrow, grant.app.GrantedScopes(tokens, grant.narrow))
		},
	}, {
		ID: "refresh.rotation-keeps-scope", Title: "Narrowing one refresh does not shrink the grant",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshTakesLess, refreshChains),
		Sends:    "A refresh that asks for less, and then one with the latest refresh token that asks for the whole grant.",
		Requires: "The second access token has the scope that the first left out.",
		Why:      "An app that once asks for a narrow token would lose the rest until the user signs in again.",
		Mend:     "Copy the old refresh token's scope to the new one, and narrow only the access token.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)
			narrowed := grant.app.Refresh(grant.first.Refresh, Scope(grant.narrow)).Tokens()

			reply := grant.app.Refresh(cmp.Or(narrowed.Refresh, grant.first.Refresh), Scope(grant.narrow+" "+grant.spare))

			if Expect(reply).To(IssueTokens()) {
				That(reply, refreshScopeSubject, grant.app.GrantedScopes(reply.Tokens(), grant.whole), Including(grant.spare))
			}
		},
	}, {
		ID: "refresh.wider-scope", Title: "A refresh cannot add a scope",
		Rule: Must(RFC6749, "6"), Needs: Needs(Refresh),
		Sends:    "A refresh that names a scope which the user did not grant, with a new refresh token and with one from a refresh.",
		Requires: "The token endpoint answers invalid_scope, or issues a token without that scope and says so.",
		Why:      "An app could give itself rights that the user never saw.",
		Mend:     "Compare the scope parameter with the refresh token's scope, not with what the client may ask for.",
		Run: func(op *Session) {
			app := op.App()
			usable := app.UsableScopes()
			first := app.SignInForRefresh()
			granted := app.GrantedScopes(first, first.Response.Sent.Get("scope"))
			extra := tokenUngrantedScope(usable, granted)
			refreshExpectNoWidening(op, app, first.Refresh, granted, extra)
			op.Case("after a refresh", func() {
				op.Need(refreshChains)
				refreshExpectNoWidening(op, app, refreshedOrBlocked(op, app, app.SignInForRefresh()).Refresh, granted, extra)
			})
		},
	}}
}

const refreshScopeSubject = "the new access token's scope"

// refreshExpectNoWidening asks for one scope more than was granted.
func refreshExpectNoWidening(op *Session, app *App, token string, granted []string, extra string) {
	wider := strings.Join(granted, " ") + " " + extra

	reply := app.Refresh(token, Scope(wider))

	if !reply.Grants() {
		Expect(reply).To(BeOAuthError("invalid_scope"))
		return
	}
	subject, tokens := refreshScopeSubject, reply.Tokens()
	if !reply.JSON.Has("scope") {
		subject += ", which the response leaves to be the one requested"
	}
	if That(reply, subject, app.GrantedScopes(tokens, wider), tokenScopeWithout(extra)) && tokens.Refresh != "" {
		next := refreshedOrBlocked(op, app, tokens)
		That(next.Reply, "the scope of the token from the next refresh", app.GrantedScopes(next, ""), tokenScopeWithout(extra))
	}
}

// refreshWideGrant is a refresh token for the whole scope, which is narrow and spare together.
type refreshWideGrant struct {
	app                  *App
	first                *Tokens
	whole, narrow, spare string
}

func refreshSignInWide(op *Session) refreshWideGrant {
	app := op.App()
	spare := app.UsableScopes()[0]
	tokens := app.SignInForRefresh(Scope("openid " + spare))
	requested := tokens.Response.Sent.Get("scope")
	whole := app.GrantedScopes(tokens, requested)
	narrow := slices.DeleteFunc(slices.Clone(whole), func(scope string) bool { return scope == spare })
	// Some providers stop renewing the refresh token once offline_access is left out.
	if slices.Contains(strings.Fields(tokens.Reply.JSON.String("scope")), "offline_access") {
		narrow = append(narrow, "offline_access")
	}
	return refreshWideGrant{app, tokens, strings.Join(whole, " "), strings.Join(narrow, " "), spare}
}
