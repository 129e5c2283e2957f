package suites

import . "github.com/opvet/opvet/internal/check"

var pkceUnknownMethod = Set("code_challenge_method", "S999")

func pkceMethodChecks() []Check {
	return []Check{{
		ID: "pkce.public-client-needs-challenge", Title: "A public client gets no tokens without PKCE",
		Rule: Should(RFC9700, "2.1.1"), Needs: Needs(pkceOffered, PublicClientWorks),
		Sends:    "A public client's sign-in with no challenge and no verifier.",
		Requires: "It is refused at either endpoint. The MUST binds the client, so a provider that tolerates this gets a warning.",
		Why:      "A public client has no secret, so without PKCE its code works for anyone who sees it.",
		Mend:     "Refuse a public client's authorization request without code_challenge, with invalid_request.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			app.SignIn()

			pkceExpectNoTokens(app, app.Authorize(WithoutPKCE))
		},
	}, {
		ID: "pkce.missing-challenge-error", Title: "Where PKCE is required, a missing challenge gives invalid_request",
		Rule: Must(RFC7636, "4.4.1"),
		Needs: Needs(pkceOffered, PublicClientWorks, Works("pkce.public-client-needs-challenge", "The provider does not require PKCE of public clients.",
			func(op *Session) bool { return pkceRequiredOf(op.AppFor(PublicClient)) })),
		Sends:    "A public client's authorization request without a challenge.",
		Requires: "The browser returns to the app with invalid_request.",
		Why:      "Otherwise the user signs in for nothing, and the developer cannot tell why.",
		Mend:     "Refuse at the authorization endpoint, by a redirect with error=invalid_request.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			app.Code()

			Expect(app.Authorize(WithoutPKCE)).To(ReturnError("invalid_request"))
		},
	}, {
		ID: "pkce.unknown-method", Title: "An unknown challenge method is refused",
		Rule: Must(RFC7636, "4.4.1"), Needs: Needs(pkceOffered),
		Sends:    "An authorization request with a made-up code_challenge_method.",
		Requires: "The browser returns to the app with invalid_request.",
		Why:      "A method that is taken for plain, or ignored, leaves the code unprotected.",
		Mend:     "Compare code_challenge_method with the supported ones at the authorization endpoint.",
		Run: func(op *Session) {
			eachUserClient(op, func(app *App) {
				app.Code()
				Expect(app.Authorize(pkceUnknownMethod)).To(ReturnError("invalid_request"))
			})
		},
	}, {
		ID: "pkce.error-explained", Title: "A refusal over PKCE says what was wrong",
		Rule: Should(RFC7636, "4.4.1"),
		Needs: Needs(pkceOffered, Works("pkce.unknown-method", "The provider returns no error over an unknown PKCE method.", func(op *Session) bool {
			return ReturnError().Matches(op.App().Authorize(pkceUnknownMethod))
		})),
		Sends:    "An authorization request with a made-up code_challenge_method.",
		Requires: "The error comes with error_description or error_uri.",
		Why:      "invalid_request alone could be about any parameter.",
		Mend:     "Name the parameter and the supported methods in error_description.",
		Run: func(op *Session) {
			response := op.App().Authorize(pkceUnknownMethod)

			Expect(response).To(Either(HaveParam("error_description", ANonEmptyString), HaveParam("error_uri", ANonEmptyString)))
		},
	}, {
		ID: "pkce.default-method-plain", Title: "A challenge without a method is taken as plain",
		Rule: Must(RFC7636, "4.3"), Needs: Needs(pkceOffered),
		Sends:    "An authorization request whose challenge is the verifier itself, with no code_challenge_method.",
		Requires: "The request is refused, or gives a code that this verifier redeems and no other.",
		Why:      "A client that relies on the default gets a code that it can never redeem, or one with no protection.",
		Mend:     "Default to plain and, if plain is not supported, refuse at the authorization endpoint.",
		Run:      pkcePlainIsHonoured(Remove("code_challenge_method")),
	}, {
		ID: "pkce.plain-refused-or-verified", Title: "The method plain is either refused or verified",
		Rule: Must(RFC7636, "4.6"), Needs: Needs(pkceOffered),
		Sends:    "An authorization request with code_challenge_method=plain.",
		Requires: "The request is refused, or gives a code that the right verifier redeems and no other.",
		Why:      "A provider need not offer plain, but must not accept it and then leave it unchecked or unusable.",
		Mend:     "Refuse plain at the authorization endpoint, or compare verifier and challenge directly.",
		Run:      pkcePlainIsHonoured(Set("code_challenge_method", "plain")),
	}}
}

func pkcePlainIsHonoured(method Edit) func(*Session) {
	return func(op *Session) {
		app, verifier := op.App(), NewVerifier()
		app.SignIn()
		plain := app.With(Set("code_challenge", verifier), method)

		response := plain.Authorize()

		if response.Get("code") == "" {
			Expect(response).To(BeRefused("invalid_request")) // an error page is the finding of pkce.unknown-method
			return
		}
		if Expect(app.Exchange(response, Set("code_verifier", verifier))).To(IssueTokens()) {
			op.Case("a wrong verifier", func() {
				code := app.Code(Set("code_challenge", NewVerifier()), method)
				Expect(app.Exchange(code, Set("code_verifier", verifier))).To(BeRefusal())
			})
		}
	}
}
