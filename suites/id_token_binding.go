package suites

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

var (
	idTokenWithAccessToken = []string{"id_token token", "code id_token token"}
	idTokenWithCode        = []string{"code id_token", "code id_token token"}
	idTokenEdDSAAlgs       = []string{"EdDSA", "Ed25519"}
)

func idTokenBindingChecks() []Check {
	return []Check{{
		ID: "id-token.at-hash-present", Title: "An ID token that comes through the browser with an access token has at_hash",
		Rule: Must(Core, "3.2.2.10"), Needs: Needs(AnyResponseType(idTokenWithAccessToken)),
		Sends:    "A sign-in with the response types id_token token and code id_token token.",
		Requires: "The ID token from the authorization endpoint has the claim at_hash.",
		Why:      "It is all that shows the app that nobody swapped the access token on the way.",
		Mend:     "Issue the access token first, and put its hash in the ID token.",
		Run:      idTokenExpectInBrowser(idTokenWithAccessToken, HaveClaim("at_hash", Present)),
	}, {
		ID: "id-token.at-hash-correct", Title: "No ID token has an at_hash that does not fit its access token",
		Rule: Must(Core, "3.1.3.6"), Needs: Needs(keysAddedNoted),
		Sends:    idTokenEveryFlow + " Also a sign-in with an algorithm that uses SHA-384, and one with SHA-512, if they are on offer.",
		Requires: "Where at_hash is present, it is the left half of the access token's hash, in base64url. The hash is that of the token's alg.",
		Why:      "Clients that verify it reject the sign-in.",
		Mend:     "Choose the hash by the signing algorithm, halve the bytes and not the text, and add no padding.",
		Run: func(op *Session) {
			judge := func(id idTokenIssue) {
				// From the token endpoint, a hybrid flow's token may repeat the browser's claim (Core 3.3.3.6).
				Expect(id.Token).To(idTokenHash("at_hash", id.accessToken, id.response.Get("access_token")))
			}
			idTokenEach(op, idTokenResponseTypes, judge)
			idTokenEachAlgorithm(op, idTokenOneForEachHash(op), func(app *App, _ string) {
				for _, id := range idTokensIfAny(app) {
					judge(id)
				}
			})
		},
	}, {
		ID: "id-token.c-hash-present", Title: "An ID token that comes through the browser with a code has c_hash",
		Rule: Must(Core, "3.3.2.11"), Needs: Needs(AnyResponseType(idTokenWithCode)),
		Sends:    "A sign-in with the response types code id_token and code id_token token.",
		Requires: "The ID token from the authorization endpoint has the claim c_hash.",
		Why:      "It is all that shows the app that nobody swapped the code on the way.",
		Mend:     "Issue the code first, and put its hash in the ID token.",
		Run:      idTokenExpectInBrowser(idTokenWithCode, HaveClaim("c_hash", Present)),
	}, {
		ID: "id-token.c-hash-correct", Title: "An ID token's c_hash fits the code",
		Rule: Must(Core, "3.3.2.11"), Needs: Needs(AnyResponseType(idTokenWithCode), keysAddedNoted),
		Sends:    "A sign-in with each hybrid response type, and one with an algorithm that uses SHA-384 or SHA-512 if that is on offer.",
		Requires: "The claim c_hash is the left half of the code's hash, in base64url. The hash is that of the token's alg.",
		Why:      "Clients that verify it reject the sign-in.",
		Mend:     "Hash the code exactly as it is sent, with the hash of the signing algorithm.",
		Run: func(op *Session) {
			judge := func(id idTokenIssue) { Expect(id.Token).To(idTokenHash("c_hash", id.response.Get("code"))) }
			idTokenEach(op, idTokenWithCode, judge)
			for _, alg := range idTokenOneForEachHash(op) {
				if want := idTokenHybridClient(alg); op.Has(ResponseType("code id_token"), Client(want)) {
					op.Case(alg, func() {
						for _, id := range idTokensIfAny(op.AppFor(want), Set("response_type", "code id_token")) {
							judge(id)
						}
					})
					break
				}
			}
		},
	}, {
		ID: "id-token.eddsa-at-hash", Title: "With Ed25519, at_hash is made with no hash but SHA-512",
		Rule: Should(Core, "3.1.3.6"), Needs: Needs(keysAddedNoted, idTokenAnyAlgorithm(idTokenEdDSAAlgs...)),
		Sends:    "A sign-in by a client whose ID tokens are signed with EdDSA.",
		Requires: "Where at_hash is present, it uses SHA-512, which is part of Ed25519. The text names no hash for EdDSA, so this only warns.",
		Why:      "Client libraries have settled on SHA-512, and reject any other value.",
		Mend:     "Use the left 32 bytes of the SHA-512 hash.",
		Run: func(op *Session) {
			idTokenEachAlgorithm(op, idTokenEdDSAAlgs, func(app *App, _ string) {
				id := idTokenOf(app)
				ed25519 := slices.ContainsFunc(idTokenSigners(id.Token, op.PublishedKeys()), func(key Object) bool { return key.String("crv") == "Ed25519" })
				expected := AString // Ed448 has another hash, and another algorithm is another check's finding.
				if ed25519 && idTokenIsEdDSA(id.Header.String("alg")) {
					expected = Exactly(idTokenHalfHash("512", id.accessToken))
				}
				Expect(id.Token).To(HaveClaim("at_hash", Optional(expected)))
			})
		},
	}, {
		ID: "id-token.hybrid-same-user", Title: "Both ID tokens of a hybrid flow name the same issuer and user",
		Rule: Must(Core, "3.3.3.6"), Needs: Needs(AnyResponseType(idTokenWithCode)),
		Sends:    "A hybrid sign-in, and the exchange of its code.",
		Requires: "The claims iss and sub are identical in the two ID tokens.",
		Why:      "Clients compare them to detect a swapped code.",
		Mend:     "Build both tokens with the same code, from the same grant.",
		Run:      func(op *Session) { idTokenCompareHybrid(op, []string{"iss", "sub"}, nil) },
	}, {
		ID: "id-token.hybrid-same-claims", Title: "Both ID tokens of a hybrid flow tell the same story",
		Rule: Should(Core, "3.3.3.6"), Needs: Needs(AnyResponseType(idTokenWithCode)),
		Sends:    "A hybrid sign-in with the standard scopes, and the exchange of its code.",
		Requires: "The claims auth_time, acr and amr are in both tokens or neither, and any standard claim that both have is equal.",
		Why:      "An app may read either token, and should reach the same decision.",
		Mend:     "Store the facts of the login with the code, and use them for the second token.",
		Run:      func(op *Session) { idTokenCompareHybrid(op, []string{"auth_time", "acr", "amr"}, claimsStandard()) },
	}}
}

func idTokenHybridClient(alg string) target.Want {
	want := ClientFor("code id_token")
	want.Name += " and the algorithm " + alg
	want.Metadata = want.Metadata.With(idTokenClient(alg).Metadata)
	return want
}

func idTokenExpectInBrowser(responseTypes []string, matcher Matcher[*Token]) func(*Session) {
	return func(op *Session) {
		op.EachResponseType(responseTypes, func(app *App, responseType string) {
			response := app.Granted()
			if response.Get("id_token") == "" {
				owner := "implicit.returns-tokens"
				if strings.HasPrefix(responseType, "code") {
					owner = "hybrid.returns-all-parts"
				}
				op.Skip(BlockedBy(owner, "No ID token comes through the browser."))
			}
			Expect(response.IssuedIDToken()).To(matcher)
		})
	}
}

// idTokenHybridLack names the check that reports why a hybrid flow gave only these ID tokens.
func idTokenHybridLack(got []idTokenIssue) *Lack {
	if len(got) == 0 || !got[0].front || got[0].response.Get("code") == "" {
		return BlockedBy("hybrid.returns-all-parts", "The hybrid response lacks its code or its ID token.")
	}
	return BlockedBy("id-token.issued", "The code of a hybrid response gives no ID token.")
}

// idTokenHash accepts the hash of any of the values. It has no opinion where
// there is no value, or where the algorithm names no hash.
func idTokenHash(claim string, values ...string) Matcher[*Token] {
	return func(t *Token) []Mismatch {
		alg := t.Header.String("alg")
		var hashes []string
		for _, value := range slices.Compact(slices.Clone(values)) {
			if hash := idTokenHalfHash(alg, value); value != "" && hash != "" {
				hashes = append(hashes, hash)
			}
		}
		if hashes == nil {
			return nil
		}
		return HaveClaim(claim, Optional(OneOf(hashes...)))(t)
	}
}

func idTokenHalfHash(alg, value string) string {
	sum256, sum384, sum512 := sha256.Sum256([]byte(value)), sha512.Sum384([]byte(value)), sha512.Sum512([]byte(value))
	for size, sum := range map[string][]byte{"256": sum256[:], "384": sum384[:], "512": sum512[:]} {
		if strings.HasSuffix(alg, size) {
			return base64.RawURLEncoding.EncodeToString(sum[:len(sum)/2])
		}
	}
	return ""
}

// idTokenCompareHybrid expects the same claims in both tokens, and the shared ones to be equal if both have them.
func idTokenCompareHybrid(op *Session, same, shared []string) {
	op.EachResponseType(idTokenWithCode, func(app *App, _ string) {
		both := idTokensIfAny(app, claimsAllScopes(op, app))
		if len(both) < 2 {
			op.Skip(idTokenHybridLack(both))
		}
		front, back := both[0].Token, both[1].Token
		for _, name := range slices.Concat(same, shared) {
			expected := Absent
			if front.Claims.Has(name) {
				expected = Exactly(front.Claims[name])
			}
			if slices.Contains(same, name) || front.Claims.Has(name) && back.Claims.Has(name) {
				op.As(idTokenKindOfChange(name), func() { That(back, "the second ID token's "+name, Member(back.Claims, name), expected) })
			}
		}
	})
}

// idTokenKindOfChange lets repeats alone clear a changed auth_time: some providers keep
// it for each user, so that another check's login moves it.
func idTokenKindOfChange(claim string) reports.MismatchKind {
	if claim == "auth_time" {
		return Withheld
	}
	return Given
}
