package suites

import (
	"encoding/base64"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// pkceOffered also finds PKCE in a provider that has it without saying so.
var pkceOffered = AnyOf(PKCE, Works("pkce.supported", "The provider ignores PKCE.", func(op *Session) bool {
	return !pkceWithWrongVerifier(op.App()).Grants()
}))

func pkceChecks() []Check {
	return []Check{{
		ID: "pkce.supported", Title: "The provider supports PKCE",
		Rule:     Must(RFC9700, "2.1.1"),
		Sends:    "A sign-in with an S256 challenge, and an exchange with a wrong verifier.",
		Requires: "The first gets tokens and the second none, whatever discovery lists.",
		Why:      "Clients send a challenge and believe that they are protected, whether or not the provider looks at it.",
		Mend:     "Implement RFC 7636 with S256, and list it in code_challenge_methods_supported.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			// How it is refused is for pkce.wrong-verifier to judge.
			reply := pkceWithWrongVerifier(app)

			Expect(reply).To(func(r *Reply) []Mismatch {
				return Unless(!r.Grants(), "the answer to a wrong code_verifier", "no tokens", r.String())
			})
		},
	}, {
		ID: "pkce.advertised", Title: "Discovery says that PKCE is supported",
		Rule: Should(RFC9700, "2.1.1"), Needs: Needs(discoveryPublished, pkceOffered),
		Sends:    "A request for the discovery document of a provider that verifies S256 challenges.",
		Requires: "code_challenge_methods_supported has S256.",
		Why:      "Some clients use PKCE only when they find it there.",
		Mend:     "List S256 in code_challenge_methods_supported.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("code_challenge_methods_supported", Including("S256")))
		},
	}, {
		ID: "pkce.valid-verifier", Title: "Every well-formed verifier redeems its code",
		Rule:     Must(RFC7636, "4.6"),
		Sends:    "S256 sign-ins with verifiers of 43 and 128 characters, and with all four punctuation marks that are allowed.",
		Requires: "Tokens are issued.",
		Why:      "Libraries differ in the verifiers that they make, so a narrow test locks some out, or fails now and then.",
		Mend:     "Accept 43 to 128 letters, digits and -._~, and compare unpadded base64url.",
		Run: func(op *Session) {
			app := op.App()
			works := func(label, verifier string) {
				op.Case(label, func() {
					code := app.Code(Set("code_challenge", Challenge(verifier)))
					Expect(app.Exchange(code, Set("code_verifier", verifier))).To(IssueTokens())
				})
			}
			works("43 characters", pkceVerifierOf(43))
			works("128 characters", pkceVerifierOf(128))
			works("punctuation", pkceVerifierOf(43)+"-._~")
		},
	}, {
		ID: "pkce.wrong-verifier", Title: "A code is refused with the wrong verifier",
		Rule: Must(RFC7636, "4.6"), Needs: Needs(pkceOffered),
		Sends:    "A code that was requested with an S256 challenge, and a verifier that is made up or belongs to the next sign-in.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "The verifier is all that keeps someone who intercepts a public client's code from redeeming it.",
		Mend:     "Store the challenge with the code, and compare it with the hash of code_verifier before issuing tokens.",
		Run: func(op *Session) {
			refused := func(app *App) {
				app.SignIn()
				Expect(pkceWithWrongVerifier(app)).To(BeOAuthError("invalid_grant"))
			}
			eachUserClient(op, refused)
			op.Case("that of the next sign-in", func() {
				app := op.App()
				first, next := app.Code(), app.Code()
				Expect(app.Exchange(first, Set("code_verifier", next.Verifier))).To(BeOAuthError("invalid_grant"))
			})
			op.EachResponseType(WithCode[1:], func(app *App, _ string) { refused(app) })
		},
	}, {
		ID: "pkce.missing-verifier", Title: "A code with a challenge is refused without a verifier",
		Rule: Must(RFC9700, "2.1.1"), Needs: Needs(pkceOffered),
		Sends:    "A code that was requested with a challenge, and no code_verifier or an empty one.",
		Requires: "The token endpoint answers invalid_grant or invalid_request.",
		Why:      "A thief would simply leave the verifier out.",
		Mend:     "Let the stored challenge, not the token request, decide whether a verifier is needed.",
		Run: func(op *Session) {
			refusal := BeOAuthError("invalid_grant", "invalid_request")
			eachUserClient(op, func(app *App) {
				app.SignIn()
				op.Case("absent", func() { Expect(app.Exchange(app.Code(), Remove("code_verifier"))).To(refusal) })
				op.Case("empty", func() { Expect(app.Exchange(app.Code(), Set("code_verifier", ""))).To(refusal) })
			})
		},
	}, {
		ID: "pkce.challenge-as-verifier", Title: "An S256 challenge does not pass as its own verifier",
		Rule: Must(RFC7636, "4.5"), Needs: Needs(pkceOffered),
		Sends:    "The challenge in place of the verifier, with and without code_challenge_method=plain in the token request.",
		Requires: "The request is refused.",
		Why:      "The challenge travels through the browser, where whoever steals the code can read it too.",
		Mend:     "Use only the method that was stored with the code.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			refused := func(edits ...Edit) {
				code := app.Code()
				Expect(app.Exchange(code, append(edits, Set("code_verifier", code.Sent.Get("code_challenge")))...)).To(BeRefusal())
			}
			refused()
			op.Case("claiming plain", func() { refused(Set("code_challenge_method", "plain")) })
		},
	}, {
		ID: "pkce.no-downgrade", Title: "A verifier is refused for a code that had no challenge",
		Rule: Must(RFC9700, "4.8.2"), Needs: Needs(pkceOffered),
		Sends:    "An authorization request without a challenge, and then an exchange with a verifier.",
		Requires: "One of the two is refused.",
		Why:      "An attacker can strip the challenge from a request, and inject that code into an app that believes it uses PKCE.",
		Mend:     "Refuse code_verifier when no challenge is stored with the code.",
		Run: func(op *Session) {
			eachUserClient(op, func(app *App) {
				app.SignIn()
				pkceExpectNoTokens(app, app.Authorize(WithoutPKCE), Set("code_verifier", NewVerifier()))
			})
		},
	}, {
		ID: "pkce.malformed-verifier", Title: "A verifier that is too short or too long is refused",
		Rule: Should(RFC7636, "4.1"), Needs: Needs(pkceOffered),
		Sends:    "Verifiers of 3, 42 and 129 characters, each with its true S256 challenge.",
		Requires: "No token is issued. The text binds the client, so a provider that tolerates this gets a warning.",
		Why:      "A short verifier can be worked out from its challenge.",
		Mend:     "Test that code_verifier has 43 to 128 characters before hashing it.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			refused := func(label, verifier string) {
				op.Case(label, func() {
					pkceExpectNoTokens(app, app.Authorize(Set("code_challenge", Challenge(verifier))), Set("code_verifier", verifier))
				})
			}
			refused("3 characters", pkceVerifierOf(3))
			refused("42 characters", pkceVerifierOf(42))
			refused("129 characters", pkceVerifierOf(129))
		},
	}, {
		ID: "pkce.challenge-not-in-code", Title: "The challenge cannot be read from the code",
		Rule: Must(RFC7636, "4.4"), Needs: Needs(pkceOffered),
		Sends:    "An authorization request with a challenge.",
		Requires: "The code holds the challenge neither as it is nor in base64.",
		Why:      "With the method plain, whoever reads the challenge has the verifier.",
		Mend:     "Keep the challenge on the server, or encrypt the code.",
		Run: func(op *Session) {
			response := op.App().Code()
			challenge := response.Sent.Get("code_challenge")

			That(response, "parameter code", response.Get("code"),
				Where("a code that does not reveal the challenge", func(code string) bool { return !pkceReveals(code, challenge) }))
		},
	}}
}

func pkceWithWrongVerifier(app *App) *Reply {
	return app.Exchange(app.Code(), Set("code_verifier", NewVerifier()))
}

func pkceRequiredOf(app *App) bool {
	response := app.Authorize(WithoutPKCE)
	return response.Get("code") == "" || !app.Exchange(response).Grants()
}

func pkceVerifierOf(length int) string { return strings.Repeat(Random(), length)[:length] }

// pkceExpectNoTokens accepts a refusal at either endpoint.
func pkceExpectNoTokens(app *App, response *Response, edits ...Edit) {
	if response.Get("code") == "" {
		Expect(response).To(BeRefused())
		return
	}
	Expect(app.Exchange(response, edits...)).To(BeRefusal())
}

func pkceReveals(code, challenge string) bool {
	readable := code
	for part := range strings.SplitSeq(strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(code), ".") {
		decoded, _ := base64.RawURLEncoding.DecodeString(part) // what comes before an error still counts
		readable += string(decoded)
	}
	return strings.Contains(readable, challenge)
}
