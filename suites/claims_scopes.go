package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

var (
	claimsScopes = []string{"profile", "email", "address", "phone"}
	// claimsOfScope is the table of Core 5.4.
	claimsOfScope = map[string][]string{
		"profile": {
			"name", "family_name", "given_name", "middle_name", "nickname", "preferred_username", "profile",
			"picture", "website", "gender", "birthdate", "zoneinfo", "locale", "updated_at",
		},
		"email":   {"email", "email_verified"},
		"address": {"address"},
		"phone":   {"phone_number", "phone_number_verified"},
	}
)

func claimsStandard() []string {
	var names []string
	for _, scope := range claimsScopes {
		names = append(names, claimsOfScope[scope]...)
	}
	return names
}

func claimsScopeChecks() []Check {
	return []Check{{
		ID: "claims.listed-scopes-accepted", Title: "The standard scopes that discovery lists can be asked for",
		Rule: Must(Discovery, "3"), Needs: Needs(claimsSomeScopeListed),
		Sends:    "A sign-in with each listed scope among profile, email, address and phone, and one with all that were granted. A scope that is refused is tried with the other clients, and with one that registers it.",
		Requires: "Each succeeds for some client. A refusal fails where the client has registered the scope, and skips where it may be the client's policy.",
		Why:      "Clients ask for what is listed. The claims are voluntary, so a user who lacks one must still be able to sign in.",
		Mend:     "Accept the scope and leave out a claim that has no value, or stop listing it.",
		Run: func(op *Session) {
			var allowed []string
			for _, scope := range claimsScopes {
				if !op.Provider.Lists("scopes_supported", scope) {
					continue
				}
				op.Case(scope, func() {
					if claimsExpectScope(op, scope) {
						allowed = append(allowed, scope)
					}
				})
			}
			if len(allowed) > 1 {
				op.Case("all together", func() { Expect(op.App().Authorize(AlsoScope(allowed...))).To(Succeed()) })
			}
		},
	}, {
		ID: "claims.scope-releases-claims", Title: "Each standard scope releases its claims at UserInfo",
		Rule: Should(Core, "5.4"), Needs: Needs(userinfoAnswers, claimsSomeScopeAllowed),
		Sends:    "A sign-in with each of the standard scopes alone, and a request to UserInfo.",
		Requires: "UserInfo has some claim of profile and of email, and of address and phone if the user is seen to have one. Claims are voluntary, so this only warns.",
		Why:      "An app that was granted a scope expects to find its claims there, not only in the ID token.",
		Mend:     "Map each scope to its claims at UserInfo. Check too that the test user has a name and an email address.",
		Run: func(op *Session) {
			app := op.App()
			known := claimsKnown(op, app)
			for _, scope := range claimsAllowedScopes(op, app) {
				op.Case(scope, func() {
					tokens := app.SignIn(Scope("openid " + scope))
					usual := (scope == "profile" || scope == "email") && claimsAdvertised(op, scope)
					if !usual && claimsIn(known, scope) == nil {
						op.Skip(NotConfigured("The user is not seen to have a claim of "+scope+".", "Give the first user such a claim at the provider."))
					}
					Expect(userinfoServed(op, tokens.Access)).To(func(r *Reply) []Mismatch { return claimsSomeOf(scope, r.Object()) })
				})
			}
		},
	}, {
		ID: "claims.limited-by-scope", Title: "No claims are released for a scope that was not granted",
		Rule: Should(Core, "5.4"), Needs: Needs(userinfoAnswers, claimsSomeScopeAllowed),
		Sends:    "A sign-in with all the standard scopes, then one with openid alone and one with a single further scope.",
		Requires: "For the later ones, UserInfo has no claim of a scope that was neither asked for nor reported as granted.",
		Why:      "Otherwise an app learns things about the user that nobody agreed to share with it.",
		Mend:     "Filter the claims by the access token's own scope, not by the client's or by earlier consent.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn(claimsAllScopes(op, app))
			for _, asked := range []string{"openid", "openid " + claimsAllowedScopes(op, app)[0]} {
				op.Case("scope="+asked, func() {
					tokens := app.SignIn(Scope(asked))
					reply := userinfoServed(op, tokens.Access)
					granted := slices.Concat(claimsGranted(tokens), strings.Fields(tokens.Response.Sent.Get("scope")))
					var unasked []string
					for _, scope := range claimsScopes {
						if !slices.Contains(granted, scope) {
							unasked = append(unasked, claimsIn(reply.Object(), scope)...)
						}
					}
					Expect(reply).To(func(*Reply) []Mismatch {
						return Unless(unasked == nil, "the claims of other scopes", "none", strings.Join(unasked, ", "))
					})
				})
			}
		},
	}, {
		ID: "claims.in-id-token-without-access-token", Title: "With no access token, the scopes' claims are in the ID token",
		Rule: Should(Core, "5.4"), Needs: Needs(AnyResponseType([]string{"id_token"}), claimsSomeScopeAllowed, claimsUserHasOne),
		Sends:    "A code flow with the standard scopes, and then the same scopes with the response type id_token.",
		Requires: "For each scope that released claims in the first, the second's ID token has some of them.",
		Why:      "Such an app cannot call UserInfo, so the ID token is its only source.",
		Mend:     "Add the scopes' claims to the ID token when the response type is id_token.",
		Run: func(op *Session) {
			known, app := claimsKnown(op, op.App()), op.AppWith("id_token")
			if len(claimsAllowedScopes(op, app)) == 0 {
				op.Skip(claimsNoScope(app))
			}

			token := app.Granted(claimsAllScopes(op, app)).IssuedIDToken()

			for _, scope := range claimsScopes {
				if claimsIn(known, scope) != nil && slices.Contains(claimsAllowedScopes(op, app), scope) {
					Expect(token).To(func(t *Token) []Mismatch { return claimsSomeOf(scope, t.Claims) })
				}
			}
		},
	}}
}

// claimsExpectScope judges a listed scope, and reports whether the main client may have it.
func claimsExpectScope(op *Session, scope string) bool {
	asking, denied := Scope("openid "+scope), ReturnError("invalid_scope", "unauthorized_client", "access_denied")
	signIn := func(app *App, response *Response) bool {
		return Expect(response).To(Succeed()) && Expect(app.Exchange(response)).To(IssueTokens())
	}
	if response := op.App().Authorize(asking); !denied.Matches(response) && !BeRefused("invalid_scope").Matches(response) {
		return signIn(op.App(), response)
	}
	if app := op.AppThat(MainClient, "may ask for "+scope, func(app *App) bool { return app.Authorize(asking).Succeeded() }); app != nil {
		signIn(app, app.Authorize(asking))
		return false
	}
	want := registrationWith("the scope "+scope, Object{"scope": "openid " + scope})
	if !op.Has(Client(want)) || !slices.Contains(strings.Fields(op.AppFor(want).Metadata.String("scope")), scope) {
		op.Skip(NotPermitted("Discovery lists the scope "+scope+", and every client is refused it.", "Allow a client the scope "+scope+" at the provider."))
	}
	app, rule := op.AppFor(want), Must(Discovery, "3")
	if !confirms("scope")(app.Client) {
		rule = Should(Discovery, "3") // the provider may have given the client other scopes without saying so
	}
	op.Under(rule, func() { signIn(app, app.Authorize(asking)) })
	return false
}

// claimsAllowedScopes are the standard scopes that this client is granted, whatever discovery lists.
func claimsAllowedScopes(op *Session, app *App) []string {
	main := op.App()
	usable := slices.Concat(main.UsableScopes(), op.Provider.Config.Scopes)
	scopes := slices.DeleteFunc(slices.Clone(claimsScopes), func(scope string) bool { return !slices.Contains(usable, scope) })
	if app.Label() == main.Label() || len(scopes) == 0 {
		return scopes
	}
	// Another client may have no code flow, so this goes by its authorization requests.
	return Remember(op, "standard scopes of "+app.Label(), func() []string {
		if app.Authorize(AlsoScope(scopes...)).Succeeded() {
			return scopes
		}
		return slices.DeleteFunc(scopes, func(scope string) bool { return !app.Authorize(AlsoScope(scope)).Succeeded() })
	})
}

func claimsNoScope(app *App) *Lack {
	return NotPermitted(Sentence(app.Description()+" is granted none of the scopes profile, email, address and phone"),
		"Allow the client these scopes, if the provider has them.")
}

func claimsAllScopes(op *Session, app *App) Edit { return AlsoScope(claimsAllowedScopes(op, app)...) }

var (
	claimsSomeScopeListed = Need{Test: func(op *Session) *Lack {
		if !slices.ContainsFunc(claimsScopes, func(scope string) bool { return op.Provider.Lists("scopes_supported", scope) }) {
			return NotOffered("The provider lists none of profile, email, address and phone in scopes_supported.")
		}
		return nil
	}}

	claimsSomeScopeAllowed = Need{Test: func(op *Session) *Lack {
		if len(claimsAllowedScopes(op, op.App())) == 0 {
			return claimsNoScope(op.App())
		}
		return nil
	}}
)

// claimsGranted goes by the request where the token response names no scope (RFC 6749 5.1).
func claimsGranted(tokens *Tokens) []string {
	if reported := tokens.Reply.JSON.Strings("scope"); reported != nil {
		return strings.Fields(strings.ReplaceAll(strings.Join(reported, " "), ",", " "))
	}
	return strings.Fields(tokens.Response.Sent.Get("scope"))
}

// claimsKnown is set-up: all that the standard scopes reveal about the user.
func claimsKnown(op *Session, app *App) Object {
	return claimsReleased(op, app.SignIn(claimsAllScopes(op, app)))
}

func claimsReleased(op *Session, tokens *Tokens) Object {
	claims := tokens.IssuedIDToken().Claims
	if op.Has(UserInfo) {
		claims = claims.With(userinfoServed(op, tokens.Access).Object())
	}
	return claims
}

// claimsIn lists the claims of a scope that have a value, or that another source holds (Core 5.6.2).
func claimsIn(claims Object, scope string) (names []string) {
	for _, name := range claimsOfScope[scope] {
		if claimsHas(claims, name) || claims.Object("_claim_names").Has(name) {
			names = append(names, name)
		}
	}
	return names
}

// claimsAdvertised is false if discovery lists its scopes without this one, or its claims without any of this scope.
func claimsAdvertised(op *Session, scope string) bool {
	if op.Provider.Metadata.Has("scopes_supported") && !op.Provider.Lists("scopes_supported", scope) {
		return false
	}
	return !op.Provider.Metadata.Has("claims_supported") ||
		slices.ContainsFunc(claimsOfScope[scope], func(name string) bool { return op.Provider.Lists("claims_supported", name) })
}

func claimsSomeOf(scope string, claims Object) []Mismatch {
	return Unless(claimsIn(claims, scope) != nil, "the claims of "+scope, "at least one", "none")
}
