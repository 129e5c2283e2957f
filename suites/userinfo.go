package suites

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const userinfoRequest = "A GET to UserInfo with a user's access token in the Authorization header."

// userinfoPlainClient has not asked for a signed or encrypted answer.
var userinfoPlainClient = target.Want{
	Name: "a client that gets UserInfo as plain JSON",
	Fits: func(c rpclient.Client) bool {
		return !c.Metadata.Has("userinfo_signed_response_alg") && !c.Metadata.Has("userinfo_encrypted_response_alg")
	},
}

func userinfoChecks() []Check {
	return []Check{{
		ID: "userinfo.get", Title: "UserInfo answers a GET",
		Rule: Must(Core, "5.3"), Needs: Needs(UserInfo),
		Sends:    userinfoRequest + " The token is that of a code, in each response type on offer that has one, and once with the standard scopes.",
		Requires: "The request succeeds, with claims and no error in the body.",
		Why:      "It is how nearly every client fetches the user's claims.",
		Mend:     "Accept every access token from an OpenID Connect sign-in, whatever its response type.",
		Run: func(op *Session) {
			op.EachResponseType(WithCode, func(app *App, responseType string) {
				// A hybrid flow that gives no token is the finding of the check on that flow.
				if responseType == "code" {
					if Expect(op.UserInfo(app.SignIn().Access)).To(userinfoGiveClaims) {
						op.Case("the standard scopes", func() { Expect(op.UserInfo(app.SignIn(claimsAllScopes(op, app)).Access)).To(userinfoGiveClaims) })
					}
				} else if response := app.Authorize(); response.Get("code") != "" {
					if token := app.Exchange(response).JSON.String("access_token"); token != "" {
						Expect(op.UserInfo(token)).To(userinfoGiveClaims)
					}
				}
			})
		},
	}, {
		ID: "userinfo.post", Title: "UserInfo answers a POST",
		Rule: Must(Core, "5.3"), Needs: Needs(userinfoAnswers),
		Sends:    "A GET to UserInfo, and then a POST with the same token in the Authorization header and an empty form.",
		Requires: "The POST succeeds, and gives the same claims.",
		Why:      "Clients may choose either method.",
		Mend:     "Route both methods to one handler, and read the header whatever the method.",
		Run: func(op *Session) {
			token := op.App().SignIn(claimsAllScopes(op, op.App())).Access
			claims := userinfoServed(op, token).Object()

			reply := op.UserInfo(token, ByPOST, Header("Content-Type", "application/x-www-form-urlencoded"))

			userinfoExpectSame(reply, claims)
		},
	}, {
		ID: "userinfo.token-in-body", Title: "UserInfo takes the access token as a form field",
		Rule: May(RFC6750, "2.2"), Needs: Needs(userinfoAnswers, userinfoReadsBody),
		Sends:    "A GET to UserInfo, and then a POST with the same token as the form field access_token.",
		Requires: "Unless it is refused as unsupported, the POST succeeds and gives the same claims.",
		Why:      "Clients that cannot set headers send the token this way.",
		Mend:     "Read access_token from the form when there is no Authorization header, or answer 401.",
		Run: func(op *Session) {
			token := op.App().SignIn(claimsAllScopes(op, op.App())).Access
			claims := userinfoServed(op, token).Object()

			userinfoExpectSame(op.Post(op.Endpoint("userinfo_endpoint"), Set("access_token", token)), claims)
		},
	}, {
		ID: "userinfo.served-as-json", Title: "UserInfo is a JSON object, served as such",
		Rule: Must(Core, "5.3.2"), Needs: Needs(userinfoAnswers, Client(userinfoPlainClient)),
		Sends:    userinfoRequest + " The client has not asked for a signed answer.",
		Requires: "The media type is application/json, and the body is a JSON object.",
		Why:      "Clients tell plain claims from a JWT by the media type.",
		Mend:     "Set Content-Type, and sign the answer only for clients that registered for it.",
		Run: func(op *Session) {
			Expect(userinfoServed(op, op.AppFor(userinfoPlainClient).SignIn().Access)).To(HaveMediaType("application/json"), BeJSONObject())
		},
	}, {
		ID: "userinfo.utf-8", Title: "UserInfo is encoded as UTF-8",
		Rule: Should(Core, "5.3.2"), Needs: Needs(userinfoAnswers),
		Sends:    userinfoRequest + " The token has the standard scopes.",
		Requires: "The body is valid UTF-8.",
		Why:      "In any other encoding, names with accents reach the app garbled.",
		Mend:     "Encode the body as UTF-8, whatever the server's default is.",
		Run: func(op *Session) {
			app := op.App()

			Expect(userinfoServed(op, app.SignIn(claimsAllScopes(op, app)).Access)).To(func(r *Reply) []Mismatch {
				return Unless(utf8.Valid(r.Body), "the body", "UTF-8", "bytes in another encoding")
			})
		},
	}, {
		ID: "userinfo.subject-matches", Title: "UserInfo names the same user as the ID token",
		Rule: Must(Core, "5.3.2"), Needs: Needs(userinfoAnswers),
		Sends:    userinfoRequest + " It is repeated for each response type, for a pairwise client and for a second user, where there are such.",
		Requires: "The claim sub is present, and equals the ID token's.",
		Why:      "Clients must discard the claims otherwise, since they could be someone else's.",
		Mend:     "Always include sub, and compute it as for the ID token, pairwise subjects included.",
		Run: func(op *Session) {
			judge := func(accessToken string, id *Token) {
				reply, expected := op.UserInfo(accessToken), AString
				if !userinfoGiveClaims.Matches(reply) {
					return // The checks that the token works report this.
				}
				if id != nil && AString.Holds(id.Claims["sub"]) {
					expected = Exactly(id.Claims["sub"])
				}
				That(reply, "UserInfo's sub", Member(reply.Object(), "sub"), expected)
			}
			signIn := func(app *App) {
				id := idTokenOf(app)
				judge(id.accessToken, id.Token)
			}
			userinfoEachToken(op, judge)
			if op.Has(subjectPairwise) {
				op.Case("a pairwise client", func() { signIn(op.AppFor(subjectPairwiseClient)) })
			}
			first := idTokenOf(op.App())
			userinfoAsSecondUser(op, func() {
				signIn(op.App())
				op.Case("the first user's token again", func() { judge(first.accessToken, first.Token) })
			})
		},
	}, {
		ID: "userinfo.no-empty-claims", Title: "UserInfo leaves out the claims that it has no value for",
		Rule: Should(Core, "5.3.2"), Needs: Needs(userinfoAnswers),
		Sends:    userinfoRequest + " The token has the standard scopes, and a second user repeats it.",
		Requires: "No claim is null or an empty string.",
		Why:      "An app may overwrite what it knows of the user with nothing, or fail on the null.",
		Mend:     "Omit a claim that has no value.",
		Run: func(op *Session) {
			judge := func() {
				app := op.App()
				reply := userinfoServed(op, app.SignIn(claimsAllScopes(op, app)).Access)
				claims := reply.Object()
				Expect(reply).To(func(*Reply) (mismatches []Mismatch) {
					for _, name := range slices.Sorted(maps.Keys(claims)) {
						mismatches = append(mismatches, Unless(claimsHas(claims, name), "claim "+name, "a value, or no claim", Show(claims[name]))...)
					}
					return mismatches
				})
			}
			judge()
			userinfoAsSecondUser(op, judge)
		},
	}, {
		ID: "userinfo.signed-when-registered", Title: "A client that asked for signed UserInfo gets it",
		Rule: Must(Core, "5.3.2"), Needs: Needs(userinfoAnswers, keysAddedNoted),
		Sends:    userinfoRequest + " The client has userinfo_signed_response_alg, once for each family of algorithms on offer.",
		Requires: "The media type is application/jwt, and the body is a JWT with a valid signature of that algorithm.",
		Why:      "Such a client rejects any other answer.",
		Mend:     "Sign the claims with the client's algorithm, and set Content-Type to match.",
		Run: func(op *Session) {
			registrationEachAlgorithm(op, "userinfo", userinfoAlgorithms, userinfoSignedClient, func(app *App, alg string) {
				reply := op.UserInfo(app.SignIn().Access)
				if reply.OK() && !userinfoIsJWT(reply) {
					op.Need(registrationConfirmed(app, "userinfo_signed_response_alg"))
				}
				if !Expect(reply).To(BeOK()) {
					return
				}
				Expect(reply).To(HaveMediaType("application/jwt"))
				if That(reply, "whether the body is a JWT", userinfoIsJWT(reply), Exactly(true)) {
					Expect(reply.JWT()).To(HaveJOSEHeader("alg", Exactly(alg)), BeSignedFor(app))
				}
			})
		},
	}, {
		ID: "userinfo.signed-names-parties", Title: "Signed UserInfo names its issuer and its audience",
		Rule: Must(Core, "5.3.2"), Needs: Needs(userinfoAnswers, keysAddedNoted),
		Sends:    userinfoRequest + " The client has userinfo_signed_response_alg.",
		Requires: "The claim iss is the issuer, and aud is or includes the client's ID.",
		Why:      "Without them, an answer that was signed for one client can be passed off to another.",
		Mend:     "Add both claims before signing.",
		Run: func(op *Session) {
			app := userinfoSigningApp(op)

			reply := op.UserInfo(app.SignIn().Access)

			if !userinfoIsJWT(reply) {
				op.Need(registrationConfirmed(app, "userinfo_signed_response_alg"))
				op.Skip(BlockedBy(userinfoSignedOwner, "UserInfo sends no JWT to look at."))
			}
			Expect(reply.JWT()).To(HaveClaim("iss", op.TheIssuer()), HaveClaim("aud", Including(app.ID)))
		},
	}}
}

// userinfoGiveClaims takes a JSON object or a JWT. Which of them is due is for other checks.
var userinfoGiveClaims = Matcher[*Reply](func(r *Reply) []Mismatch {
	return Unless(r.OK() && !r.Refuses() && (r.JSON != nil || userinfoIsJWT(r)), "the answer", "the user's claims", r.String())
}).As(Withheld)

// userinfoAnswers is the control of the checks on UserInfo.
var userinfoAnswers = AllOf(UserInfo, Probe("UserInfo answers", func(op *Session) *Lack {
	return userinfoLack(op.UserInfo(op.App().SignIn().Access))
}))

func userinfoLack(reply *Reply) *Lack {
	if userinfoGiveClaims.Matches(reply) {
		return nil
	}
	return BlockedBy("userinfo.get", "UserInfo gives no claims for a sound token, but %s.", reply)
}

// userinfoServed is set-up: an answer with claims.
func userinfoServed(op *Session, accessToken string) *Reply {
	reply := op.UserInfo(accessToken)
	if lack := userinfoLack(reply); lack != nil {
		op.Skip(lack)
	}
	return reply
}

// userinfoEachToken runs a case for the access tokens of each response type, with
// an ID token of the same sign-in if there is one.
func userinfoEachToken(op *Session, run func(accessToken string, id *Token)) {
	op.EachResponseType([]string{"code", "id_token token", "code id_token", "code token", "code id_token token"}, func(app *App, responseType string) {
		if responseType == "code" {
			id := idTokenOf(app)
			run(id.accessToken, id.Token)
			return
		}
		for _, id := range idTokensIfAny(app) {
			if id.accessToken != "" {
				run(id.accessToken, id.Token)
			}
			if front := id.response.Get("access_token"); responseType == "code token" && front != "" {
				run(front, id.Token)
			}
		}
	})
}

func userinfoAsSecondUser(op *Session, run func()) {
	if op.Has(SecondUser) {
		op.Case("the second user", func() {
			op.FreshBrowserFor(op.Provider.Config.Users[1])
			run()
		})
	}
}

func userinfoExpectSame(reply *Reply, claims Object) {
	if !Expect(reply).To(userinfoGiveClaims) {
		return
	}
	for _, name := range append(claimsStandard(), "sub") {
		expected := Exactly(claims[name])
		if name == "picture" || name == "updated_at" { // a signed address, or the present, differs from call to call
			expected = Present
		}
		if claims.Has(name) {
			That(reply, "claim "+name, Member(reply.Object(), name), expected)
		}
	}
}

// userinfoReadsBody takes a refusal to mean that the option is not offered.
var userinfoReadsBody = Probe("UserInfo reads the body", func(op *Session) *Lack {
	if bearerRefused(op.Post(op.Endpoint("userinfo_endpoint"), Set("access_token", op.App().SignIn().Access))) {
		return NotOffered("UserInfo does not take the token as a form field.")
	}
	return nil
})

const userinfoSignedOwner = "userinfo.signed-when-registered"

var userinfoAlgorithms = []string{"RS256", "PS256", "ES256", "EdDSA", "HS256"}

func userinfoSignedClient(alg string) target.Want {
	want := target.Want{Name: "a client with the userinfo_signed_response_alg " + alg, Metadata: Object{"userinfo_signed_response_alg": alg}}
	if IsAsymmetric(alg) {
		want.Owner = userinfoSignedOwner
	}
	return want
}

// userinfoSigningApp is set-up: a client that has asked for signed UserInfo, by any algorithm.
func userinfoSigningApp(op *Session) *App {
	lack := NotOffered("The provider lists no algorithm that opvet knows in userinfo_signing_alg_values_supported.")
	for _, alg := range userinfoAlgorithms {
		if registrationAlgorithmInUse(op, "userinfo_signing_alg_values_supported", alg, userinfoSignedClient(alg)) {
			if lack = Client(userinfoSignedClient(alg)).Test(op); lack == nil {
				return op.AppFor(userinfoSignedClient(alg))
			}
		}
	}
	op.Skip(lack)
	return nil
}

func userinfoIsJWT(reply *Reply) bool {
	_, err := rpclient.ParseJWT(strings.TrimSpace(string(reply.Body)))
	return err == nil
}
