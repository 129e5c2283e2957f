package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var clientAssertionOffered = AnyOf(clientAssertionWorks(rpclient.PrivateKeyJWT), clientAssertionWorks(rpclient.SecretJWT))

func clientAssertionWorks(method string) Need {
	return AllOf(clientAuthOffered(method), clientAuthWorks(method))
}

func clientAssertionChecks() []Check {
	needs := Needs(clientAssertionOffered)
	return []Check{{
		ID: "client-assertion.signature", Title: "A client assertion needs the client's own signature",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Assertions that are unsigned, signed with another key, or signed with a key that they carry themselves.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "Anyone could write an assertion and be the client.",
		Mend:     "Verify with the client's registered keys or secret alone, and never accept alg none.",
		Run:      clientAssertionCases(assertionSignatureCases),
	}, {
		ID: "client-assertion.issuer", Title: "A client assertion must be issued by the client",
		Rule: Must(Core, "9"), Needs: needs,
		Sends:    "Well-signed assertions with another iss, and with none.",
		Requires: "The token endpoint answers invalid_client or invalid_request.",
		Why:      "A JWT that the same key signed for another purpose would pass as credentials.",
		Mend:     "Demand that iss is the client's ID.",
		Run:      clientAssertionCases(assertionIssuerCases),
	}, {
		ID: "client-assertion.subject", Title: "A client assertion must be about the client",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Well-signed assertions with another sub, and with none.",
		Requires: "The token endpoint answers invalid_client or invalid_request.",
		Why:      "A request object or a grant that the client signed would pass as its credentials.",
		Mend:     "Demand that sub is the client's ID.",
		Run: clientAssertionCases(func(u assertionUse) {
			u.expectRefused("another sub", u.signed(Object{"sub": "somebody-else"}), "invalid_request")
			u.expectRequired("sub")
		}),
	}, {
		ID: "client-assertion.audience", Title: "A client assertion must be addressed to this provider",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Well-signed assertions whose aud is foreign, only starts like the token endpoint, or is missing.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "Another provider that the client uses could replay its assertions here.",
		Mend:     "Demand that aud has the issuer or the token endpoint, compared as strings.",
		Run:      clientAssertionCases(assertionAudienceCases),
	}, {
		ID: "client-assertion.expiry", Title: "A client assertion must have an expiry that is still to come",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Well-signed assertions that expired an hour ago, or have no exp.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "An assertion from an old log would be as good as the key.",
		Mend:     "Demand exp, and compare it with the clock.",
		Run:      clientAssertionCases(assertionExpiryCases),
	}, {
		ID: "client-assertion.not-before", Title: "A client assertion is refused before its time",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "A well-signed assertion whose nbf is an hour away.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "The signer has said that it must not count yet.",
		Mend:     "Compare nbf with the clock when it is there.",
		Run:      clientAssertionCases(assertionNotBeforeCases),
	}, {
		ID: "client-assertion.single-use", Title: "A client assertion works only once",
		Rule: Must(Core, "9"), Needs: needs,
		Sends:    "One assertion with two different codes, and an assertion without jti.",
		Requires: "The second use, and the one without jti, are refused. RFC 7523 leaves detecting replays optional, so a plain OAuth server only gets a warning.",
		Why:      "Whoever sees an assertion could be the client until it expires.",
		Mend:     "Demand jti, and remember each one until its assertion expires.",
		Run: clientAssertionCases(func(u assertionUse) {
			used, rule := u.signed(nil), Should(RFC7523, "3")
			if u.send(used).Tokens().ID != "" || u.op.Provider.Metadata.Has("id_token_signing_alg_values_supported") {
				rule = Must(Core, "9")
			}
			u.op.Under(rule, func() {
				u.expectRefused("used before", used, "invalid_request")
				u.expectRequired("jti")
			})
		}),
	}, {
		ID: "client-assertion.type", Title: "A client assertion of an unknown type is refused",
		Rule: Should(RFC7523, "2.2"), Needs: needs,
		Sends:    "A sound assertion with a made-up client_assertion_type.",
		Requires: "The token endpoint answers invalid_client or invalid_request.",
		Why:      "The type says by which rules the assertion is to be judged.",
		Mend:     "Compare client_assertion_type with the URN for JWTs.",
		Run: func(op *Session) {
			eachAssertingClient(op, func(app *App) {
				app.SignIn()
				reply := app.Exchange(app.Code(), Set("client_assertion_type", "urn:example:assertion-type:unknown"))
				Expect(reply).To(BeOAuthError("invalid_client", "invalid_request"))
			})
		},
	}, {
		ID: "client-assertion.issuer-as-audience", Title: "A client assertion may be addressed to the issuer",
		Rule: Should(RFC7523, "3"), Needs: needs,
		Sends:    "A sound assertion whose aud is the issuer, not the token endpoint.",
		Requires: "Tokens are issued. The text asks for a value that identifies the provider, and leaves the choice open, so a refusal only warns.",
		Why:      "Current client libraries send the issuer, which a hostile provider cannot claim as its endpoint.",
		Mend:     "Accept the issuer as aud, beside the token endpoint.",
		Run: clientAssertionCases(func(u assertionUse) {
			Expect(u.send(u.signed(Object{"aud": u.op.Issuer()}))).To(IssueTokens())
		}),
	}, {
		ID: "client-assertion.unknown-claim-ignored", Title: "Unknown claims in a client assertion are ignored",
		Rule: Must(Core, "9"), Needs: needs,
		Sends:    "A sound assertion with one made-up claim.",
		Requires: "Tokens are issued.",
		Why:      "Libraries and key services add claims of their own.",
		Mend:     "Read the claims that you know, and do not reject the rest.",
		Run: clientAssertionCases(func(u assertionUse) {
			Expect(u.send(u.signed(Object{"future_extension": Object{"level": 2}}))).To(IssueTokens())
		}),
	}}
}

// eachAssertingClient runs a case for each of the two JWT methods that works.
func eachAssertingClient(op *Session, run func(app *App)) {
	for _, method := range []string{rpclient.PrivateKeyJWT, rpclient.SecretJWT} {
		if op.Has(clientAssertionWorks(method)) {
			op.Case(method, func() { run(op.AppFor(clientAuthWant(method))) })
		}
	}
}

func clientAssertionCases(cases func(assertionUse)) func(*Session) {
	return func(op *Session) {
		eachAssertingClient(op, func(app *App) {
			app.SignIn()
			cases(clientAssertionUse(op, app))
		})
	}
}

func clientAssertionUse(op *Session, app *App) assertionUse {
	return assertionUse{
		op: op, key: app.AssertionKey(), refusal: "invalid_client",
		claims: func() Object { return app.AssertionClaims(app.ClientAssertionAudience(), op.Now()) },
		send:   func(assertion string) *Reply { return app.Exchange(app.Code(), Set("client_assertion", assertion)) },
	}
}
