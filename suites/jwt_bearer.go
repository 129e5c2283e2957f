package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func jwtBearerChecks() []Check {
	needs := Needs(JWTGrantWorks)
	return []Check{{
		ID: "jwt-bearer.redeemable", Title: "A trusted issuer's assertion buys an access token",
		Rule: Must(RFC7523, "2.1"), Needs: Needs(JWTGrantOffered),
		Sends:    "A JWT bearer grant with a sound assertion from the target's trusted issuer, addressed to the token endpoint or, if that is refused, to the issuer.",
		Requires: "An access token is issued.",
		Why:      "Discovery offers the grant, and services rely on it to act for a user who is not there.",
		Mend:     "Register the issuer and its key, and accept the token endpoint or the issuer as audience.",
		Run: func(op *Session) {
			use := jwtBearerUse(op, op.AppFor(JWTGrantClient))
			op.RestsOn("trusted_issuer")

			Expect(use.send(use.signed(nil))).To(IssueTokens())
		},
	}, {
		ID: "jwt-bearer.signature", Title: "An assertion grant needs its issuer's signature",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Assertions that are unsigned, signed with another key, or signed with a key that they carry themselves.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "Anyone could write an assertion and get any user's token.",
		Mend:     "Verify with the issuer's configured keys alone, and never accept alg none.",
		Run:      jwtBearerCases(assertionSignatureCases),
	}, {
		ID: "jwt-bearer.issuer", Title: "An assertion grant must name a trusted issuer",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Assertions with an unknown iss, and with none.",
		Requires: "The token endpoint answers invalid_grant or invalid_request.",
		Why:      "The issuer decides which keys count, and for which users it may speak.",
		Mend:     "Look iss up among the trusted issuers, as a string, and refuse all others.",
		Run:      jwtBearerCases(assertionIssuerCases),
	}, {
		ID: "jwt-bearer.subject", Title: "An assertion grant must have a subject",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "A well-signed assertion without sub.",
		Requires: "The token endpoint answers invalid_grant or invalid_request.",
		Why:      "The token would be for nobody, or for whoever an API takes that to be.",
		Mend:     "Demand sub.",
		Run:      jwtBearerCases(func(u assertionUse) { u.expectRequired("sub") }),
	}, {
		ID: "jwt-bearer.audience", Title: "An assertion grant must be addressed to this provider",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Well-signed assertions whose aud is foreign, only starts like the token endpoint, or is missing.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "Any JWT that the issuer gave to another service could be traded for a token here.",
		Mend:     "Demand that aud has the issuer or the token endpoint, compared as strings.",
		Run:      jwtBearerCases(assertionAudienceCases),
	}, {
		ID: "jwt-bearer.expiry", Title: "An assertion grant must have an expiry that is still to come",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "Well-signed assertions that expired an hour ago, or have no exp.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "One leaked assertion would buy tokens for ever.",
		Mend:     "Demand exp, and compare it with the clock.",
		Run:      jwtBearerCases(assertionExpiryCases),
	}, {
		ID: "jwt-bearer.not-before", Title: "An assertion grant is refused before its time",
		Rule: Must(RFC7523, "3"), Needs: needs,
		Sends:    "A well-signed assertion whose nbf is an hour away.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "The issuer has said that it must not count yet.",
		Mend:     "Compare nbf with the clock when it is there.",
		Run:      jwtBearerCases(assertionNotBeforeCases),
	}, {
		ID: "jwt-bearer.client-credentials-checked", Title: "Client credentials beside an assertion grant are verified",
		Rule: Must(RFC7523, "3.1"),
		Needs: Needs(JWTGrantWorks, Need{Test: func(op *Session) *Lack {
			if op.AppFor(JWTGrantClient).AuthMethod == rpclient.NoAuth {
				return NotConfigured("The client with the JWT bearer grant has no credentials.", "List a confidential one first in the target file.")
			}
			return nil
		}}),
		Sends:    "A sound assertion with a wrong client secret or key.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "The token would be issued in the name of a client that never asked for it.",
		Mend:     "Authenticate the client whenever credentials are sent, even where they are optional.",
		Run: jwtBearerCases(func(u assertionUse) {
			impostor := u.op.AppFor(JWTGrantClient).WithSecret(Random() + Random())
			if key := impostor.Key; key != nil {
				impostor.Key = assertionKey(u.op, key.Alg, "forger")
				impostor.Key.ID = key.ID
			}
			Expect(jwtBearerUse(u.op, impostor).send(u.signed(nil))).To(BeOAuthError("invalid_client"))
		}),
	}}
}

func jwtBearerCases(cases func(assertionUse)) func(*Session) {
	return func(op *Session) {
		use := jwtBearerUse(op, op.AppFor(JWTGrantClient))
		use.send(use.signed(nil)).Tokens()
		cases(use)
	}
}

func jwtBearerUse(op *Session, app *App) assertionUse {
	return assertionUse{
		op: op, key: op.TrustedKey(), refusal: "invalid_grant", claims: app.JWTGrantClaims,
		send: func(assertion string) *Reply { return app.JWTGrant(assertion) },
	}
}
