package suites

import (
	"reflect"
	"slices"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const jwtAccessEveryGrant = "A sign-in, for the client's API if only that gives a JWT, and a client credentials request. Only tokens whose typ is at+jwt are judged."

func jwtAccessTokenChecks() []Check {
	return []Check{{
		ID: "jwt-access-token.signature", Title: "A JWT access token is signed with a published key",
		Rule: Must(RFC9068, "2.1"), Needs: Needs(jwtAccessIssued),
		Sends:    jwtAccessEveryGrant,
		Requires: "The algorithm is not none and, unless it is an HMAC, a key in the set at jwks_uri made the signature.",
		Why:      "APIs verify these tokens themselves, with the published keys.",
		Mend:     "Sign access tokens with a key that is in the set.",
		Run: func(op *Session) {
			jwtAccessEach(op, func(app *App, _ *Tokens, token *Token) {
				// An HMAC key is shared with the API, so no client can verify the token.
				Expect(token).To(Either(BeSignedFor(app), HaveJOSEHeader("alg", OneOf(idTokenHMACAlgs...))))
			})
		},
	}, {
		ID: "jwt-access-token.asymmetric", Title: "A JWT access token is not signed with a shared secret",
		Rule: Should(RFC9068, "2.1"), Needs: Needs(jwtAccessIssued),
		Sends:    jwtAccessEveryGrant,
		Requires: "The algorithm is not an HMAC.",
		Why:      "Every API that can verify such a token can also forge one.",
		Mend:     "Sign with RS256 or another public-key algorithm.",
		Run:      jwtAccessExpect(HaveJOSEHeader("alg", Not(OneOf(idTokenHMACAlgs...)))),
	}, {
		ID: "jwt-access-token.short-type", Title: "A JWT access token's typ has no application/ prefix",
		Rule: Should(RFC9068, "2.1"), Needs: Needs(jwtAccessIssued),
		Sends:    jwtAccessEveryGrant,
		Requires: "The header's typ is at+jwt.",
		Why:      "Some APIs compare it with the short form only.",
		Mend:     "Drop the prefix.",
		Run:      jwtAccessExpect(HaveJOSEHeader("typ", AnyCase("at+jwt"))),
	}, {
		ID: "jwt-access-token.required-claims", Title: "A JWT access token has every required claim",
		Rule: Must(RFC9068, "2.2"), Needs: Needs(jwtAccessIssued),
		Sends:    jwtAccessEveryGrant,
		Requires: "It has the issuer as iss, the client as client_id, strings for sub and jti, an audience, and current times in iat and exp.",
		Why:      "An API that follows the profile rejects a token that lacks one.",
		Mend:     "Add the claim for every grant. With client credentials, sub names the client.",
		Run: func(op *Session) {
			audience := Where("a string, or an array of strings", func(aud any) bool {
				return (ANonEmptyString.Holds(aud) || AnArrayOfString.Holds(aud)) && len(Object{"aud": aud}.Strings("aud")) > 0
			})
			jwtAccessEach(op, func(app *App, _ *Tokens, token *Token) {
				Expect(token).To(HaveClaim("iss", op.TheIssuer()), HaveClaim("client_id", Exactly(app.ID)), HaveClaim("aud", audience),
					HaveClaim("sub", ANonEmptyString), HaveClaim("jti", ANonEmptyString),
					HaveClaim("iat", Near(op.Now(), ClockSkew)), HaveClaim("exp", idTokenUnexpired(op, token)))
			})
		},
	}, {
		ID: "jwt-access-token.unique-id", Title: "No two JWT access tokens share a jti",
		Rule: Must(RFC7519, "4.1.7"), Needs: Needs(jwtAccessIssued),
		Sends:    "Two sign-ins, and two client credentials requests.",
		Requires: "Different tokens have different values of jti.",
		Why:      "APIs use it to detect replays and to list revoked tokens.",
		Mend:     "Draw a random jti for each token.",
		Run: func(op *Session) {
			tokenOf := map[string]string{}
			for range 2 {
				jwtAccessEach(op, func(_ *App, _ *Tokens, token *Token) {
					id := token.Claims.String("jti")
					other, seen := tokenOf[id]
					tokenOf[id] = token.Raw
					Expect(token).To(func(*Token) []Mismatch {
						return Unless(id == "" || !seen || other == token.Raw, "access token claim jti", "a new value", Show(id)+" again")
					})
				})
			}
		},
	}, {
		ID: "jwt-access-token.scope-claim", Title: "A JWT access token states its scope",
		Rule: Should(RFC9068, "2.2.3"), Needs: Needs(jwtAccessIssued),
		Sends:    jwtAccessEveryGrant,
		Requires: "Where a scope was granted, the claim scope is one string of values with spaces between them, and has none beyond those that the response reports.",
		Why:      "An API decides by this claim what the token may do.",
		Mend:     "Write the granted scope as a string, under the name scope.",
		Run: func(op *Session) {
			jwtAccessEach(op, func(_ *App, tokens *Tokens, token *Token) {
				expected := Optional(AString)
				if tokens.Reply.JSON.String("scope") != "" || tokens.Response != nil && !tokens.Reply.JSON.Has("scope") {
					expected = ANonEmptyString
				}
				if reported := tokens.ReportedScopes(""); Expect(token).To(HaveClaim("scope", expected)) && len(reported) > 0 {
					beyond := slices.DeleteFunc(ScopeWords(token.Claims.String("scope")), func(scope string) bool { return slices.Contains(reported, scope) })
					That(token, "the token's scopes that the response does not report", append([]string{}, beyond...), Exactly([]string{}))
				}
			})
		},
	}, {
		ID: "jwt-access-token.subject", Title: "A user's JWT access token names that user",
		Rule: Should(RFC9068, "2.2"), Needs: Needs(jwtAccessForUsers, Listed("subject_types_supported", "public")),
		Sends:    "A sign-in with the code flow.",
		Requires: "The access token's sub is the ID token's.",
		Why:      "The app and its API need one name for the user.",
		Mend:     "Compute sub in the same way for both tokens.",
		Run: func(op *Session) {
			tokens := op.App().SignIn()
			expected := Present // Where either token has no usable sub, another check reports it.
			if sub := tokens.IssuedIDToken().Claims["sub"]; AString.Holds(sub) {
				expected = Exactly(sub)
			}

			Expect(tokens.AccessToken()).To(HaveClaim("sub", Optional(expected)))
		},
	}, {
		ID: "jwt-access-token.login-claims-fixed", Title: "A refresh does not change what a JWT access token says about the login",
		Rule: Should(RFC9068, "2.2.1"), Needs: Needs(jwtAccessForUsers, Refresh), Waits: 2 * time.Second,
		Sends:    "A sign-in, and two seconds later a refresh.",
		Requires: "Where both access tokens have auth_time, acr or amr, the values are the same.",
		Why:      "An API that demands a recent or strong login would be satisfied by a mere refresh.",
		Mend:     "Store these claims with the grant, and copy them into each token.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignInForRefresh()
			first := tokens.AccessToken().Claims
			op.Wait(2 * time.Second)

			second := app.Refresh(tokens.Refresh).Tokens().AccessToken()

			for _, name := range []string{"auth_time", "acr", "amr"} {
				expected := Optional(Present)
				if first.Has(name) {
					expected = Optional(Exactly(first[name]))
				}
				Expect(second).To(HaveClaim(name, expected).As(idTokenKindOfChange(name)))
			}
		},
	}, {
		ID: "jwt-access-token.metadata-consistent", Title: "Both metadata documents give the same values",
		Rule: Must(RFC9068, "4"), Needs: Needs(jwtAccessIssued, discoveryPublished, metadataPublished),
		Sends:    "A GET for the discovery document, and one for the OAuth metadata.",
		Requires: "A member that both have is equal, or one list is part of the other.",
		Why:      "An API or a client may read either document to find the keys and the endpoints.",
		Mend:     "Build both documents from one set of settings.",
		Run: func(op *Session) {
			discovery := op.FetchDiscovery().JSON

			Expect(metadataFetch(op)).To(func(r *Reply) []Mismatch { return jwtAccessContradictions(discovery, r.JSON) })
		},
	}}
}

// jwtAccessContradictions leaves out the issuer and the types, which checks of each document judge.
// A list need not be complete, and the two documents are for different kinds of client.
func jwtAccessContradictions(discovery, metadata Object) (mismatches []Mismatch) {
	within := func(part, whole []string) bool {
		return !slices.ContainsFunc(part, func(value string) bool {
			return !slices.ContainsFunc(whole, func(other string) bool { return SameWords(other).Holds(value) })
		})
	}
	for _, name := range slices.Concat(discoveryEndpoints, discoveryFlags, discoveryLists) {
		ours, theirs := discovery[name], metadata[name]
		if ours == nil || reflect.TypeOf(ours) != reflect.TypeOf(theirs) {
			continue
		}
		a, b := discovery.Strings(name), metadata.Strings(name)
		if !AnArrayOfString.Holds(ours) || !within(a, b) && !within(b, a) {
			mismatches = append(mismatches, Exactly(ours).Compare("member "+name+", compared with discovery", theirs)...)
		}
	}
	return mismatches
}

// jwtAccessClaimsProfile reports whether a token says that it follows RFC 9068.
// Any other access token is the provider's own business.
func jwtAccessClaimsProfile(accessToken string) bool {
	jwt, err := rpclient.ParseJWT(accessToken)
	return err == nil && slices.Contains([]string{"at+jwt", "application/at+jwt"}, strings.ToLower(jwt.Header.String("typ")))
}

func jwtAccessFrom(grant string, issue func(*Session) *Tokens) Need {
	return Probe("JWT access tokens for "+grant, func(op *Session) *Lack {
		if !jwtAccessClaimsProfile(issue(op).Access) {
			return NotOffered("Access tokens for %s do not have the type at+jwt of RFC 9068.", grant)
		}
		return nil
	})
}

var (
	jwtAccessForUsers    = jwtAccessFrom("users", func(op *Session) *Tokens { return op.App().SignIn() })
	jwtAccessForMachines = AllOf(MachineClientWorks, jwtAccessFrom("machines", func(op *Session) *Tokens { return bearerMachineToken(op).Tokens() }))
	jwtAccessIssued      = Need{Test: func(op *Session) *Lack {
		lack := jwtAccessForUsers.Test(op)
		if lack == nil || op.Has(jwtAccessForAPIs) || op.Has(jwtAccessForMachines) {
			return nil
		}
		if !op.Has(Client(jwtAccessAPIClient)) {
			return NotConfigured(lack.Reason, "If the provider issues them only for an API, give a client its audience in the target file.")
		}
		return lack
	}}

	// Many providers issue a JWT only when the request names an API.
	jwtAccessForAPIs = AllOf(Client(jwtAccessAPIClient), jwtAccessFrom("an API", jwtAccessSignInForAPI))
)

var jwtAccessAPIClient = target.Want{
	Name: "a client with a redirect URI and an audience for its tokens", Static: true,
	Fits: func(c rpclient.Client) bool { return c.Metadata.String("audience") != "" },
}

// jwtAccessSignInForAPI gives empty tokens if the provider does not take the parameter resource.
func jwtAccessSignInForAPI(op *Session) *Tokens {
	app := op.AppFor(jwtAccessAPIClient)
	api := Set("resource", app.Metadata.String("audience"))
	if response := app.Authorize(api); response.Get("code") != "" {
		if reply := app.Exchange(response, api); IssueTokens().Matches(reply) {
			return reply.Tokens()
		}
	}
	return &Tokens{}
}

func jwtAccessEach(op *Session, judge func(*App, *Tokens, *Token)) {
	op.Case("a user's token", func() {
		if op.Has(jwtAccessForUsers) {
			tokens := op.App().SignIn()
			judge(op.App(), tokens, tokens.AccessToken())
		}
	})
	op.Case("a token for an API", func() {
		if !op.Has(jwtAccessForUsers) && op.Has(jwtAccessForAPIs) {
			tokens := jwtAccessSignInForAPI(op)
			if tokens.Access == "" {
				op.Abort("a sign-in for the client's API gave no access token")
			}
			judge(op.AppFor(jwtAccessAPIClient), tokens, tokens.AccessToken())
		}
	})
	op.Case("a client's own token", func() {
		if op.Has(jwtAccessForMachines) {
			tokens := bearerMachineToken(op).Tokens()
			judge(op.AppFor(MachineClient), tokens, tokens.AccessToken())
		}
	})
}

func jwtAccessExpect(matcher Matcher[*Token]) func(*Session) {
	return func(op *Session) {
		jwtAccessEach(op, func(_ *App, _ *Tokens, token *Token) { Expect(token).To(matcher) })
	}
}
