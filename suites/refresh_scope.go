package suites

import (
	"cmp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// refreshNarrowable needs refreshSignInWide to work.
var refreshNarrowable = AllOf(refreshWorks, tokenTrait("The provider grants no standard scope beside openid, so there is nothing to narrow.",
	func(op *Session) bool { return refreshSpareScope(op) != "" }))

// refreshTakesLess leaves the refusal of a narrower scope to refresh.narrowed-scope.
var refreshTakesLess = AllOf(refreshNarrowable, tokenTrait("The provider refuses a refresh that asks for less.", func(op *Session) bool {
	grant := refreshSignInWide(op)
	return grant.app.Refresh(grant.token, Scope(grant.narrow)).Grants()
}))

func refreshScopeChecks() []Check {
	return []Check{{
		ID: "refresh.omitted-scope", Title: "A refresh that names no scope gets the whole grant",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshNarrowable),
		Sends:    "A refresh without scope, after a sign-in with several scopes.",
		Requires: "The new access token has the scope of the first.",
		Why:      "Most clients never send scope here, and would lose rights or gain some that the user never gave.",
		Mend:     "Default to the scope that is stored with the refresh token.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)

			tokens := grant.app.Refresh(grant.token).Tokens()

			That(tokens.Reply, refreshScopeSubject, strings.Join(tokenScope(op, grant.app, tokens, grant.whole), " "), SameWords(grant.whole))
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
			first := app.SignInForRefresh(Scope("openid " + refreshSpareScope(op)))
			granted := tokenScope(op, app, first, first.Response.Sent.Get("scope"))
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

			reply := grant.app.Refresh(grant.token, Scope(grant.narrow))

			if Expect(reply).To(IssueTokens()) {
				That(reply, refreshScopeSubject, tokenScope(op, grant.app, reply.Tokens(), grant.narrow), refreshScopeWithout(grant.spare))
			}
		},
	}, {
		ID: "refresh.scope-when-different", Title: "A refresh names the scope when it is not the one requested",
		Rule: Must(RFC6749, "5.1"),
		Needs: Needs(refreshTakesLess, tokenTrait("Neither the access token nor introspection shows a token's scope.", func(op *Session) bool {
			return tokenFacts(op, op.App(), op.App().SignIn().Access).Has("scope")
		})),
		Sends:    "A refresh that names all of the granted scopes but one.",
		Requires: "The response names the new token's real scope, or is silent because that is the one requested.",
		Why:      "A client would pass on a token that can do more than it believes.",
		Mend:     "Put the access token's scope in every token response.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)

			tokens := grant.app.Refresh(grant.token, Scope(grant.narrow)).Tokens()

			tokenExpectReportedScope(tokens, grant.narrow, tokenScope(op, grant.app, tokens, grant.narrow))
		},
	}, {
		ID: "refresh.rotation-keeps-scope", Title: "Narrowing one refresh does not shrink the grant",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshTakesLess),
		Sends:    "A refresh that asks for less, and then one with the latest refresh token that asks for the whole grant.",
		Requires: "The second access token has the scope that the first left out.",
		Why:      "An app that once asks for a narrow token would lose the rest until the user signs in again.",
		Mend:     "Copy the old refresh token's scope to the new one, and narrow only the access token.",
		Run: func(op *Session) {
			grant := refreshSignInWide(op)
			narrowed := grant.app.Refresh(grant.token, Scope(grant.narrow)).Tokens()

			reply := grant.app.Refresh(cmp.Or(narrowed.Refresh, grant.token), Scope(grant.narrow+" "+grant.spare))

			if Expect(reply).To(IssueTokens()) {
				That(reply, refreshScopeSubject, tokenScope(op, grant.app, reply.Tokens(), grant.whole), Including(grant.spare))
			}
		},
	}, {
		ID: "refresh.wider-scope", Title: "A refresh cannot add a scope",
		Rule: Must(RFC6749, "6"), Needs: Needs(refreshWorks),
		Sends:    "A refresh that names a scope which the user did not grant.",
		Requires: "The token endpoint answers invalid_scope, or issues a token without that scope and says so.",
		Why:      "An app could give itself rights that the user never saw.",
		Mend:     "Compare the scope parameter with the refresh token's scope, not with what the client may ask for.",
		Run: func(op *Session) {
			app := op.App()
			refreshGrant(app).request().Tokens()
			first := app.SignInForRefresh()
			granted := tokenScope(op, app, first, first.Response.Sent.Get("scope"))
			extra := tokenUngrantedScope(op, granted)
			wider := strings.Join(granted, " ") + " " + extra

			reply := app.Refresh(first.Refresh, Scope(wider))

			if reply.Grants() {
				subject := refreshScopeSubject
				if !reply.JSON.Has("scope") {
					subject += ", which the response leaves to be the one requested"
				}
				That(reply, subject, tokenScope(op, app, reply.Tokens(), wider), refreshScopeWithout(extra))
				return
			}
			Expect(reply).To(BeOAuthError("invalid_scope"))
		},
	}}
}

const refreshScopeSubject = "the new access token's scope"

func refreshScopeWithout(scope string) Condition {
	return Where("a scope without "+scope, func(words []string) bool { return !slices.Contains(words, scope) })
}

// refreshWideGrant is a refresh token for the whole scope, which is narrow and spare together.
type refreshWideGrant struct {
	app                  *App
	token                string
	whole, narrow, spare string
}

func refreshSignInWide(op *Session) refreshWideGrant {
	app, spare := op.App(), refreshSpareScope(op)
	tokens := app.SignInForRefresh(Scope("openid " + spare))
	requested := tokens.Response.Sent.Get("scope")
	whole := tokenScope(op, app, tokens, requested)
	narrow := slices.DeleteFunc(slices.Clone(whole), func(scope string) bool { return scope == spare })
	// Some providers stop renewing the refresh token once offline_access is left out.
	if slices.Contains(strings.Fields(tokens.Reply.JSON.String("scope")), "offline_access") {
		narrow = append(narrow, "offline_access")
	}
	return refreshWideGrant{app, tokens.Refresh, strings.Join(whole, " "), strings.Join(narrow, " "), spare}
}

func refreshStandardScopes(op *Session) []string {
	return slices.DeleteFunc([]string{"email", "profile", "phone", "address"}, func(scope string) bool {
		return op.Provider.Metadata.Has("scopes_supported") && !op.Provider.Lists("scopes_supported", scope)
	})
}

// refreshSpareScope finds a scope that the main client can get, or "". It
// prefers one that the client does not get unasked, as that may never be dropped.
func refreshSpareScope(op *Session) string {
	return Remember(op, "spare scope", func() string {
		app := op.App()
		unasked, spare := tokenScope(op, app, app.SignIn(), "openid"), ""
		for _, scope := range refreshStandardScopes(op) {
			response := app.Authorize(Scope("openid " + scope))
			if response.Get("code") == "" || !slices.Contains(tokenScope(op, app, app.Redeem(response), "openid "+scope), scope) {
				continue
			}
			if spare = scope; !slices.Contains(unasked, scope) {
				break
			}
		}
		return spare
	})
}
