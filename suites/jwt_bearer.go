package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const jwtBearerGrantType = "urn:ietf:params:oauth:grant-type:jwt-bearer"

var jwtBearerClient = target.Want{Name: "a client with the JWT bearer grant", Metadata: Object{"grant_types": []string{jwtBearerGrantType}}}

func jwtBearerChecks() []Check {
	offered := AllOf(
		Listed("grant_types_supported", jwtBearerGrantType),
		Configured(func(c *target.Config) bool { return c.TrustedIssuer != nil },
			"The target names no issuer whose assertions the provider trusts.", "Add trusted_issuer to the target file."),
		Client(jwtBearerClient),
	)
	works := AllOf(offered, Witnessed("The provider refuses a sound assertion grant; see jwt-bearer.redeemable.", func(op *Session) bool {
		use := jwtBearerUse(op, op.AppFor(jwtBearerClient))
		return use.send(use.signed(nil)).Grants()
	}))
	needs := Needs(works)
	return []Check{{
		ID: "jwt-bearer.redeemable", Title: "A trusted issuer's assertion buys an access token",
		Rule: May(RFC7523, "2.1"), Needs: Needs(offered),
		Sends:    "A JWT bearer grant with a sound assertion from the target's trusted issuer.",
		Requires: "An access token is issued.",
		Why:      "Discovery offers the grant, and services rely on it to act for a user who is not there.",
		Mend:     "Register the issuer and its key, and accept the token endpoint as audience.",
		Run: func(op *Session) {
			use := jwtBearerUse(op, op.AppFor(jwtBearerClient))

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
		Needs: Needs(works, tokenTrait("The client with the JWT bearer grant has no credentials.", func(op *Session) bool {
			return op.AppFor(jwtBearerClient).AuthMethod != rpclient.NoAuth
		})),
		Sends:    "A sound assertion with a wrong client secret or key.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "The token would be issued in the name of a client that never asked for it.",
		Mend:     "Authenticate the client whenever credentials are sent, even where they are optional.",
		Run: jwtBearerCases(func(u assertionUse) {
			impostor := u.op.AppFor(jwtBearerClient).WithSecret(Random() + Random())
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
		use := jwtBearerUse(op, op.AppFor(jwtBearerClient))
		use.send(use.signed(nil)).Tokens()
		cases(use)
	}
}

func jwtBearerUse(op *Session, app *App) assertionUse {
	trusted := op.Provider.Config.TrustedIssuer
	key, err := trusted.Key()
	op.Require(err)
	if key == nil {
		op.Abort("trusted_issuer in the target file has no private_key or private_key_file")
	}
	return assertionUse{
		op: op, key: key, refusal: "invalid_grant",
		claims: func() Object {
			return Object{
				"iss": trusted.Issuer, "sub": trusted.Subject, "aud": op.Endpoint("token_endpoint"),
				"jti": Random(), "iat": op.Now().Unix(), "exp": op.Now().Add(time.Minute).Unix(),
			}
		},
		send: func(assertion string) *Reply {
			edits := []Edit{Set("grant_type", jwtBearerGrantType), Set("assertion", assertion)}
			if scope := app.Metadata.String("scope"); scope != "" {
				edits = append(edits, Scope(scope))
			}
			return app.Post("token_endpoint", edits...)
		},
	}
}
