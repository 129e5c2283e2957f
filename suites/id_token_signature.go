package suites

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	idTokenCompact  = regexp.MustCompile(`^[A-Za-z0-9_-]+\.[A-Za-z0-9_-]+\.[A-Za-z0-9_-]*$`)
	idTokenHMACAlgs = []string{"HS256", "HS384", "HS512"}

	idTokenUndecidedClient = target.Want{
		Name: "a client that names no signing algorithm", Dynamic: true,
		Register: func(*target.Provider) (Object, error) { return Object{"id_token_signed_response_alg": nil}, nil },
	}
	idTokenUnsignedImplicitClient = target.Want{
		Name: "an implicit client with unsigned ID tokens", Dynamic: true,
		Metadata: Object{"id_token_signed_response_alg": "none", "response_types": []string{"id_token"}, "grant_types": []string{"implicit"}},
	}
	idTokenPublicHMACClient = target.Want{
		Name: "a public client with HS256 ID tokens", Dynamic: true,
		Metadata: PublicClient.Metadata.With(Object{"id_token_signed_response_alg": "HS256"}),
	}
)

func idTokenSignatureChecks() []Check {
	return []Check{{
		ID: "id-token.compact-form", Title: "The ID token is a JWS in compact form",
		Rule:     Must(RFC7515, "7.1"),
		Sends:    "A sign-in with the code flow, and with the response types id_token and code id_token where they are on offer.",
		Requires: "The token is three parts in base64url with no padding, joined by dots, of which the first two are JSON objects.",
		Why:      "Strict JOSE libraries refuse anything else.",
		Mend:     "Use the URL-safe alphabet and drop the padding, in the signature too.",
		Run: func(op *Session) {
			op.EachResponseType([]string{"code", "id_token", "code id_token"}, func(app *App, responseType string) {
				response := app.Granted()
				if raw := response.Get("id_token"); raw != "" && !IsEncrypted(raw) {
					That(response, "the ID token that came through the browser", idTokenForm(raw), Exactly(idTokenWellFormed))
				}
				if responseType != "code" {
					return
				}
				tokens := app.Redeem(response)
				if tokens.ID == "" || IsEncrypted(tokens.ID) {
					tokens.IssuedIDToken() // skips, with the reason
				}
				That(tokens.Reply, "the ID token", idTokenForm(tokens.ID), Exactly(idTokenWellFormed))
			})
		},
	}, {
		ID: "id-token.signature", Title: "The ID token's signature verifies",
		Rule:     Must(Core, "10.1"),
		Sends:    idTokenEveryFlow + " Then a GET for the key set.",
		Requires: "A published key made the signature or, with an HMAC algorithm, the client's secret did. Only a client that registered none may get no signature.",
		Why:      "The signature is what makes the token evidence of a sign-in.",
		Mend:     "Sign with a key that is in the set at jwks_uri, on every node of the provider.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				if !id.front && id.app.Metadata.String("id_token_signed_response_alg") == "none" {
					Expect(id.Token).To(Either(HaveJOSEHeader("alg", Exactly("none")), BeSignedFor(id.app)))
					return
				}
				Expect(id.Token).To(BeSignedFor(id.app))
			})
		},
	}, {
		ID: "id-token.kid-names-key", Title: "The ID token's kid names the key that signed it",
		Rule: Must(Core, "10.1"), Needs: Needs(idTokenUsesPublishedKey),
		Sends:    "A sign-in with the code flow, and a GET for the key set.",
		Requires: "The header has the signing key's kid. It may have none only while the set holds a single key.",
		Why:      "Clients look the key up by kid, and do not try the others.",
		Mend:     "Copy the signing key's kid into the header.",
		Run: func(op *Session) {
			token, keys := idTokenOf(op.App()).Token, op.PublishedKeys()
			var ids []string
			for _, key := range idTokenSigners(token, keys) {
				if id := key.String("kid"); id != "" {
					ids = append(ids, id)
				}
			}
			named := OneOf(ids...)
			if ids == nil {
				named = Where("the kid of the signing key, which is published without one", func(any) bool { return false })
			}
			if len(keys) == 1 {
				named = Optional(named)
			}
			Expect(token).To(HaveJOSEHeader("kid", named))
		},
	}, {
		ID: "id-token.key-permits-signing", Title: "The signing key is published for this use",
		Rule: Must(Core, "10.1"), Needs: Needs(idTokenUsesPublishedKey),
		Sends:    "A sign-in with the code flow, and a GET for the key set.",
		Requires: "Where the key has them, use is sig, key_ops has verify or sign, and alg is the token's algorithm.",
		Why:      "Clients pass over a key that is meant for something else.",
		Mend:     "Correct the key's use and alg, or leave alg out of a key that serves several algorithms.",
		Run: func(op *Session) {
			token := idTokenOf(op.App()).Token
			keys := op.PublishedKeys()
			var entries []Matcher[*Token]
			for _, key := range idTokenSigners(token, keys) {
				entries = append(entries, func(*Token) []Mismatch { return idTokenKeyUseMismatches(key, token.Header.String("alg")) })
			}
			Expect(token).To(Either(entries...))
		},
	}, {
		ID: "id-token.no-key-in-header", Title: "The ID token's header neither holds a key nor points to one",
		Rule:     Should(Core, "2"),
		Sends:    "A sign-in with the code flow.",
		Requires: "The header has none of x5u, x5c, jku and jwk.",
		Why:      "They tempt a client to trust whichever key a token names, a forger's included.",
		Mend:     "Name the key by kid alone.",
		Run: func(op *Session) {
			Expect(idTokenOf(op.App()).Token).To(HaveJOSEHeader("x5u", Absent), HaveJOSEHeader("x5c", Absent),
				HaveJOSEHeader("jku", Absent), HaveJOSEHeader("jwk", Absent))
		},
	}, {
		ID: "id-token.algorithm-is-advertised", Title: "The ID token's algorithm is one that discovery lists",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryHas("id_token_signing_alg_values_supported")),
		Sends:    "A sign-in with the code flow.",
		Requires: "The header's alg is in id_token_signing_alg_values_supported. The text does not demand a full list, so this only warns.",
		Why:      "Many clients accept only the listed algorithms.",
		Mend:     "Derive the list from the signing keys in use.",
		Run: func(op *Session) {
			Expect(idTokenOf(op.App()).Token).To(HaveJOSEHeader("alg", OneOf(op.Provider.Offered("id_token_signing_alg_values_supported")...)))
		},
	}, {
		ID: "id-token.registered-algorithm", Title: "Each algorithm on offer signs the ID tokens of a client that chose it",
		Rule: Must(Registration, "2"), Needs: Needs(keysAddedNoted),
		Sends:    "For each listed algorithm, a sign-in by a client that has it as id_token_signed_response_alg.",
		Requires: "A public-key algorithm can be registered. The token's alg is the registered one, and its signature verifies. With none, the token is unsigned.",
		Why:      "A client accepts only the algorithm that it registered.",
		Mend:     "Choose the key by the client's setting, and list only algorithms for which there is a key.",
		Run: func(op *Session) {
			registrationEachAlgorithm(op, "id_token", append([]string{"none"}, idTokenAlgorithms...), idTokenClient, func(app *App, alg string) {
				reply := app.Exchange(app.Code())
				if !IssueTokens().Matches(reply) {
					Expect(reply).To(IssueTokens())
					return
				}
				token := reply.Tokens().IssuedIDToken()
				if token.Header.String("alg") != alg {
					op.Need(registrationConfirmed(app, "id_token_signed_response_alg"))
				}
				if Expect(token).To(HaveJOSEHeader("alg", Exactly(alg))) && alg != "none" {
					Expect(token).To(BeSignedFor(app))
				}
			})
		},
	}, {
		ID: "id-token.default-algorithm", Title: "A client that registers no algorithm gets RS256",
		Rule: Must(Registration, "2"), Needs: Needs(Client(idTokenUndecidedClient)),
		Sends:    "A registration without id_token_signed_response_alg, and a sign-in by that client.",
		Requires: "The ID token is signed with RS256, unless the answer to the registration named another algorithm.",
		Why:      "Such a client expects RS256 and rejects anything else.",
		Mend:     "Default to RS256, or return the provider's choice in the registration.",
		Run: func(op *Session) {
			app, expected := op.AppFor(idTokenUndecidedClient), "RS256"
			if told := app.Metadata.String("id_token_signed_response_alg"); told != "" {
				expected = told
			}
			Expect(idTokenOf(app).Token).To(HaveJOSEHeader("alg", Exactly(expected)))
		},
	}, {
		ID: "id-token.never-unsigned-in-browser", Title: "No unsigned ID token comes through the browser",
		Rule: Must(Core, "2"), Needs: Needs(DynamicRegistration, idTokenAlgorithm("none"), ResponseType("id_token")),
		Sends:    "A registration with the algorithm none and the response type id_token, and if it is accepted, a sign-in.",
		Requires: "The registration or the sign-in is refused, or the token is signed after all.",
		Why:      "Anyone can write an unsigned token and hand it to the app through the browser.",
		Mend:     "Allow none only for clients whose ID tokens come from the token endpoint.",
		Run: func(op *Session) {
			alg := Words("no token")
			if op.Has(Client(idTokenUnsignedImplicitClient)) {
				if response := op.AppFor(idTokenUnsignedImplicitClient).Authorize(Set("response_type", "id_token")); response.Get("id_token") != "" {
					alg = Words(response.IssuedIDToken().Header.String("alg"))
				}
			}
			op.That("the algorithm", alg, Where("a refusal, or any but none", func(alg Words) bool { return alg != "none" }))
		},
	}, {
		ID: "id-token.hmac-secret-long-enough", Title: "A secret that signs ID tokens is as long as its hash",
		Rule: Must(Core, "16.19"), Needs: Needs(idTokenAnyAlgorithm(idTokenHMACAlgs...)),
		Sends:    "A registration for each HMAC algorithm on offer.",
		Requires: "The client's secret has at least 32, 48 or 64 bytes for HS256, HS384 or HS512.",
		Why:      "One token is enough to search for a short key offline, and strict libraries refuse such a key.",
		Mend:     "Issue secrets of at least 64 random characters.",
		Run: func(op *Session) {
			idTokenEachAlgorithm(op, idTokenHMACAlgs, func(app *App, alg string) {
				op.Need(registrationConfirmed(app, "id_token_signed_response_alg"))
				bits, _ := strconv.Atoi(alg[len("HS"):])
				op.That("the secret's length in bytes", len(app.Secret),
					Where(fmt.Sprintf("at least %d", bits/8), func(length int) bool { return length >= bits/8 }))
			})
		},
	}, {
		ID: "id-token.no-hmac-for-public-clients", Title: "A public client's ID token is not signed with a shared secret",
		Rule: Must(Core, "10.1"), Needs: Needs(PublicClientWorks),
		Sends:    "A sign-in by a public client, and by one that asked for HS256 if the provider registers it without a secret.",
		Requires: "The ID token's algorithm is not an HMAC.",
		Why:      "A public client has no secret, so either it cannot verify the token or anybody can forge one.",
		Mend:     "Sign with a private key for public clients, and refuse to register an HMAC algorithm for them.",
		Run: func(op *Session) {
			asymmetric := HaveJOSEHeader("alg", Not(OneOf(idTokenHMACAlgs...)))
			Expect(idTokenOf(op.AppFor(PublicClient)).Token).To(asymmetric)
			op.Case("registered for HS256", func() {
				if !op.Has(Listed("id_token_signing_alg_values_supported", "HS256"), Client(idTokenPublicHMACClient)) {
					return
				}
				// A client that asks for an HMAC and is issued a secret has made that choice itself.
				if app := op.AppFor(idTokenPublicHMACClient); app.Secret == "" {
					for _, id := range idTokensIfAny(app) {
						Expect(id.Token).To(asymmetric)
					}
				}
			})
		},
	}}
}

const idTokenWellFormed Words = "three base64url parts with no padding"

func idTokenForm(raw string) Words {
	if _, err := rpclient.ParseJWT(raw); err != nil {
		return Words("no JWT, as " + err.Error())
	}
	if !idTokenCompact.MatchString(raw) {
		return "parts with padding or line breaks"
	}
	return idTokenWellFormed
}

// idTokenSigners returns the entries of the key that signed a token. A bad
// signature is another check's finding, so then any entry could be the one.
func idTokenSigners(token *Token, keys []Object) []Object {
	signers := slices.DeleteFunc(slices.Clone(keys), func(key Object) bool {
		_, err := token.Verify([]Object{key}, "")
		return err != nil
	})
	if len(signers) == 0 {
		return keys
	}
	return signers
}

func idTokenKeyUseMismatches(key Object, alg string) []Mismatch {
	algs := []string{alg}
	if idTokenIsEdDSA(alg) {
		algs = []string{"EdDSA", "Ed25519"}
	}
	var mismatches []Mismatch
	for _, rule := range []struct {
		member    string
		condition Condition
	}{{"use", Exactly("sig")}, {"key_ops", Or(Including("verify"), Including("sign"))}, {"alg", OneOf(algs...)}} {
		if key[rule.member] != nil {
			mismatches = append(mismatches, rule.condition.Compare("the signing key's "+rule.member, key[rule.member])...)
		}
	}
	return mismatches
}
