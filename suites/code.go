package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const codeForeignURI = "https://elsewhere.opvet.invalid/callback"

var codeTwoURIsClient = target.Want{
	Name: "a client with two addresses in metadata.redirect_uris",
	Fits: func(c rpclient.Client) bool { return len(c.Metadata.Strings("redirect_uris")) > 1 },
	Register: func(p *target.Provider) (Object, error) {
		first := p.OrdinaryMetadata().Strings("redirect_uris")[0]
		return Object{"redirect_uris": []string{first, first + "-second"}}, nil
	},
}

// codeWithoutPKCE needs a sign-in without a challenge to work. A provider's PKCE
// can refuse a bad exchange by accident, and so hide that a rule for codes is missing.
func codeWithoutPKCE(want target.Want) Need {
	return AllOf(SignInWorksFor(want), Probe("sign-in without PKCE by "+want.Name, func(op *Session) *Lack {
		if pkceRequiredOf(op.AppFor(want)) {
			return NotOffered("The provider requires PKCE of %s.", want.Name)
		}
		return nil
	}))
}

func codeChecks() []Check {
	return []Check{{
		ID: "code.redeemable", Title: "A code buys an access token",
		Rule:     Must(RFC6749, "4.1.4"),
		Sends:    "A sound exchange of the code from each response type that has one.",
		Requires: "An access token is issued.",
		Why:      "No sign-in with a code can finish otherwise.",
		Mend:     "Store the codes of hybrid responses just as those of the code flow, and look at the error in the evidence.",
		Run: func(op *Session) {
			op.EachResponseType(WithCode, func(app *App, _ string) { Expect(app.Exchange(app.Code())).To(IssueTokens()) })
		},
	}, {
		ID: "code.unknown-refused", Title: "A code that was never issued is refused",
		Rule:     Must(RFC6749, "4.1.3"),
		Sends:    "A made-up code, with and without a verifier, a real one with one character changed, and one of characters that no code can have.",
		Requires: "The token endpoint answers invalid_grant. For the impossible code, invalid_request will do too.",
		Why:      "Anyone could sign in with an invented code, and clients start the sign-in again only on invalid_grant.",
		Mend:     "Look the whole code up, and answer invalid_grant when it cannot be found or decoded.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			op.Case("made up", func() { Expect(app.ExchangeUnknownCode()).To(BeOAuthError("invalid_grant")) })
			if op.Has(codeWithoutPKCE(MainClient)) {
				op.Case("made up, without PKCE", func() {
					Expect(app.ExchangeUnknownCode(Remove("code_verifier"))).To(BeOAuthError("invalid_grant"))
				})
			}
			op.Case("altered", func() {
				code := app.Code()
				Expect(app.Exchange(code, Set("code", tokenAltered(code.Get("code"))))).To(BeOAuthError("invalid_grant"))
			})
			op.Case("not ASCII", func() {
				Expect(app.ExchangeUnknownCode(Set("code", "é.%.€"))).To(BeOAuthError("invalid_grant", "invalid_request"))
			})
		},
	}, {
		ID: "code.bound-to-client", Title: "A code is useless to another client",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(SecondClient),
		Sends:    "One client's code, with its verifier and redirect URI, under another client's own credentials.",
		Requires: "The token endpoint answers invalid_grant. If the two have different redirect URIs, invalid_request will do too.",
		Why:      "Any registered app that came by a code could act for the user of another.",
		Mend:     "Store the client with the code, and compare it with the one that authenticated.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			eachRivalClient(op, func(rival *App, _ target.Want) {
				rival.SignIn()
				errors := []string{"invalid_grant"}
				if rival.RedirectURI != app.RedirectURI {
					errors = append(errors, "invalid_request")
				}
				Expect(rival.Exchange(app.Code())).To(BeOAuthError(errors...))
			})
		},
	}, {
		ID: "code.bound-to-sign-in", Title: "A code buys the tokens of its own sign-in",
		Rule:  Must(Core, "3.1.3.3"),
		Sends: "A code that is redeemed only after a later sign-in to the same client, by the same user and by a second one.",
		Requires: "The ID token has neither the later request's nonce nor the other user's sub. " +
			"A user's own later sign-in may cancel the code; another user's may not.",
		Why:  "Sign-ins overlap on any busy site, and in two tabs. One user could end up in another's account.",
		Mend: "Store the user and the request with the code, not with the client or the session.",
		Run:  codeKeepsItsSignIn,
	}, {
		ID: "code.same-redirect-uri", Title: "A code is refused with another redirect URI",
		Rule:     Must(RFC6749, "4.1.3"),
		Sends:    "Exchanges whose redirect_uri is foreign, longer than the one of the authorization request, or another registered one.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "The comparison exposes a code that was diverted to one address and then slipped to the app at another.",
		Mend:     "Store redirect_uri with the code, and compare the two as strings.",
		Run: func(op *Session) {
			refused := func(app *App, label, uri string) {
				op.Case(label, func() { Expect(app.Exchange(app.Code(), Set("redirect_uri", uri))).To(BeOAuthError("invalid_grant")) })
			}
			app := op.App()
			app.SignIn()
			refused(app, "a foreign one", codeForeignURI)
			refused(app, "a longer one", app.RedirectURI+"/more")
			if op.Has(SignInWorksFor(codeTwoURIsClient)) {
				app = op.AppFor(codeTwoURIsClient)
				app.SignIn()
				for _, uri := range app.Metadata.Strings("redirect_uris") {
					if uri != app.RedirectURI {
						refused(app, "another registered one", uri)
						break
					}
				}
			}
		},
	}, {
		ID: "code.redirect-uri-required", Title: "An exchange must repeat the redirect URI",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(codeWithoutPKCE(codeTwoURIsClient)),
		Sends:    "An exchange without PKCE or redirect_uri, by a client that has registered several. With just one, OpenID Connect Core 3.1.3.2 allows this.",
		Requires: "The token endpoint answers invalid_request or invalid_grant.",
		Why:      "A comparison that can be left out protects nobody.",
		Mend:     "Demand redirect_uri whenever the authorization request had it.",
		Run:      codeNeedsRedirectURI(WithoutPKCE),
	}, {
		ID: "code.redirect-uri-required-with-pkce", Title: "An exchange with PKCE must repeat the redirect URI too",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(pkceOffered, SignInWorksFor(codeTwoURIsClient)),
		Sends:    "An exchange with a verifier and no redirect_uri, by a client that has registered several.",
		Requires: "The token endpoint answers invalid_request or invalid_grant. The rule makes no exception for PKCE.",
		Why:      "A client that leaves the parameter out works here, and breaks at the next provider.",
		Mend:     "Demand redirect_uri whenever the authorization request had it.",
		Run:      codeNeedsRedirectURI(),
	}, {
		ID: "code.scope-not-widened", Title: "An exchange cannot add a scope",
		Rule:     Must(Core, "3.1.2.4"),
		Sends:    "An exchange with a scope parameter that names more than the authorization request did.",
		Requires: "The request is refused, or neither the access token nor the one from a refresh has that scope.",
		Why:      "An app could give itself rights that the user never saw.",
		Mend:     "Take the scope from the stored grant, and not from the token request.",
		Run:      codeKeepsItsScope,
	}}
}

func codeKeepsItsSignIn(op *Session) {
	app := op.App()
	own := idTokenOf(app).Claims["sub"]
	notOf := func(later *Response) Matcher[*Token] {
		return HaveClaim("nonce", Not(Exactly(later.Sent.Get("nonce"))))
	}
	op.Case("the same user", func() {
		first, later := app.Code(), app.Code()
		if reply := app.Exchange(first); reply.Grants() {
			Expect(reply.Tokens().IssuedIDToken()).To(notOf(later))
		} else {
			Expect(reply).To(BeRefusal())
		}
	})
	if !op.Has(SecondUser) {
		return
	}
	op.Case("another user", func() {
		firstBrowser := op.Browser()
		secondBrowser := op.FreshBrowserFor(op.Provider.Config.Users[1])
		other := idTokenOf(app).Claims["sub"]
		// Both are signed in by now, so that no login takes up the code's short life.
		op.Use(firstBrowser)
		first := app.Code()
		op.Use(secondBrowser)
		later := app.Code()

		reply := app.Exchange(first)

		if !Expect(reply).To(IssueTokens()) {
			return
		}
		token := reply.Tokens().IssuedIDToken()
		Expect(token).To(notOf(later))
		if !Exactly(own).Holds(other) { // one sub for both is the finding of subject.differs-between-users
			Expect(token).To(HaveClaim("sub", Not(Exactly(other))))
		}
	})
}

func codeKeepsItsScope(op *Session) {
	app, refreshes := op.App(), op.Has(Refresh)
	if refreshes {
		app = app.With(app.ForRefresh())
	}
	usable := app.UsableScopes()
	usual := app.SignIn()
	requested := usual.Response.Sent.Get("scope")
	extra := tokenUngrantedScope(usable, app.GrantedScopes(usual, requested))
	var claims Object
	if op.Has(userinfoAnswers) && !app.TokenFacts(usual.Access).Has("scope") {
		claims = op.UserInfo(usual.Access).JSON
	}
	lacksExtra := func(tokens *Tokens) bool {
		tokenExpectNoNewClaim(op, claims, tokens.Access, extra)
		return That(tokens.Reply, "the access token's scope", app.GrantedScopes(tokens, requested), tokenScopeWithout(extra))
	}

	reply := app.Exchange(app.Code(), Scope(requested+" "+extra))

	if !reply.Grants() {
		Expect(reply).To(BeRefusal())
		return
	}
	if tokens := reply.Tokens(); lacksExtra(tokens) && refreshes && tokens.Refresh != "" {
		op.Case("after a refresh", func() { lacksExtra(app.Refresh(tokens.Refresh).Tokens()) })
	}
}

func codeNeedsRedirectURI(edits ...Edit) func(*Session) {
	return func(op *Session) {
		app := op.AppFor(codeTwoURIsClient).With(edits...)
		app.SignIn()

		reply := app.Exchange(app.Code(), Remove("redirect_uri"))

		Expect(reply).To(BeOAuthError("invalid_request", "invalid_grant"))
	}
}
