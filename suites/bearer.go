package suites

import (
	"encoding/base64"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func bearerChecks() []Check {
	return []Check{{
		ID: "bearer.token-required", Title: "UserInfo refuses a request with no token",
		Rule: Must(RFC6750, "3"), Needs: Needs(userinfoAnswers),
		Sends:    "A request to UserInfo with a good token, and then one with none.",
		Requires: "The second is refused.",
		Why:      "Otherwise anyone can read a user's claims.",
		Mend:     "Answer 401 before looking any user up.",
		Run: func(op *Session) {
			bearerWorkingToken(op, op.App())

			Expect(bearerWithoutToken(op)).To(bearerRefusal)
		},
	}, {
		ID: "bearer.unknown-token-refused", Title: "UserInfo refuses a token that the provider never issued",
		Rule: Must(RFC6750, "3"), Needs: Needs(userinfoAnswers),
		Sends:    "A request to UserInfo with a good token, and then one with a made-up token.",
		Requires: "The second is refused.",
		Why:      "Otherwise anyone can read a user's claims, and an app that tests a token here is deceived.",
		Mend:     "Look the token up or verify it, and answer 401 with invalid_token.",
		Run: func(op *Session) {
			bearerWorkingToken(op, op.App())

			Expect(bearerWithMadeUpToken(op)).To(bearerRefusal)
		},
	}, {
		ID: "bearer.altered-token-refused", Title: "UserInfo refuses a token that has been altered",
		Rule: Must(RFC6750, "5.2"), Needs: Needs(userinfoAnswers),
		Sends:    "A good token with one character changed. A JWT is also sent with a later expiry, with no signature, and signed by a stranger's key.",
		Requires: "Each is refused.",
		Why:      "Otherwise whoever holds one token can write another, for any user.",
		Mend:     "Verify the signature with the provider's own key and algorithm before reading any claim.",
		Run: func(op *Session) {
			token := bearerWorkingToken(op, op.App()).Access
			refuse := func(label, forged string) {
				if forged != token {
					op.Case(label, func() { Expect(op.UserInfo(forged)).To(bearerRefusal) })
				}
			}

			refuse("one character changed", bearerAltered(token))
			jwt, err := rpclient.ParseJWT(token)
			if err != nil {
				return
			}
			parts := strings.Split(token, ".")
			later := jwt.Claims.With(Object{"exp": op.Now().Add(2 * bearerLongestLife).Unix()})
			refuse("a later expiry", parts[0]+"."+base64.RawURLEncoding.EncodeToString([]byte(later.JSON()))+"."+parts[2])
			refuse("the signature cut off", parts[0]+"."+parts[1]+".")
			refuse("the algorithm none", op.Sign(&rpclient.Key{Alg: "none"}, jwt.Header.With(Object{"alg": "none"}), jwt.Claims))
			stranger := op.Key("ES256", "stranger")
			refuse("a stranger's key in the header", op.Sign(stranger, jwt.Header.With(Object{"alg": "ES256", "jwk": stranger.Public()}), jwt.Claims))
		},
	}, {
		ID: "bearer.only-access-tokens", Title: "UserInfo takes no ID token, refresh token or code as an access token",
		Rule: Must(RFC6749, "7"), Needs: Needs(userinfoAnswers),
		Sends:    "An ID token, a refresh token if there is one, and an unused code, each as the bearer token.",
		Requires: "Each is refused: a protected resource must validate the access token, and none of these is one.",
		Why:      "ID tokens and codes pass through browsers and logs, where an access token would not be left.",
		Mend:     "Check the token's type, not just its signature or its presence in a shared store.",
		Run: func(op *Session) {
			app := op.App()
			tokens := bearerWorkingToken(op, app)
			refuse := func(label, token string) {
				// A provider may issue one value in two roles.
				if token != "" && token != tokens.Access {
					op.Case(label, func() { Expect(op.UserInfo(token)).To(bearerRefusal) })
				}
			}

			refuse("an ID token", tokens.ID)
			refuse("a code", app.Code().Get("code"))
			if op.Has(RefreshTokenFor(MainClient)) {
				tokens = app.SignInForRefresh()
				refuse("a refresh token", tokens.Refresh)
			}
		},
	}, {
		ID: "bearer.machine-token-has-no-user", Title: "UserInfo names no user for a client's own token",
		Rule: Should(Core, "5.3"), Needs: Needs(userinfoAnswers, MachineClientWorks),
		Sends:    "A token from the client credentials grant to UserInfo.",
		Requires: "It is refused, since the endpoint is defined for tokens from a user's sign-in.",
		Why:      "An app that signs people in by calling UserInfo would take the machine for a user.",
		Mend:     "Require the scope openid and a user behind the token, and answer 403 with insufficient_scope.",
		Run: func(op *Session) {
			bearerWorkingToken(op, op.App())

			Expect(bearerWithMachineToken(op)).To(bearerRefusal)
		},
	}, {
		ID: "bearer.openid-scope-required", Title: "UserInfo refuses a user's token that lacks the scope openid",
		Rule: Should(Core, "5.3"), Needs: Needs(userinfoAnswers),
		Sends:    "A sign-in whose scope lacks openid, and its access token to UserInfo.",
		Requires: "It is refused. The endpoint is defined for tokens from an OpenID Connect sign-in, but the text names no answer to others, so this only warns.",
		Why:      "An app that was only allowed to call an API learns who the user is.",
		Mend:     "Require the scope openid, and answer 403 with insufficient_scope.",
		Run: func(op *Session) {
			Expect(op.UserInfo(bearerTokenWithoutOpenID(op))).To(bearerRefusal)
		},
	}, {
		ID: "bearer.scheme-in-any-case", Title: "The scheme Bearer is read in any letter case",
		Rule: Should(RFC6750, "2.1"), Needs: Needs(userinfoAnswers),
		Sends:    "A good token to UserInfo, with the scheme written as bearer.",
		Requires: "The request succeeds. HTTP's authentication schemes, and literals in the header's grammar, ignore case.",
		Why:      "Many clients copy token_type into the header as it came.",
		Mend:     "Compare the scheme without regard to case.",
		Run: func(op *Session) {
			token := bearerWorkingToken(op, op.App()).Access

			Expect(op.UserInfo(token, Header("Authorization", "bearer "+token))).To(BeOK())
		},
	}, {
		ID: "bearer.query-answer-private", Title: "A token in the query gets no answer that shared caches may keep",
		Rule: Should(RFC6750, "2.3"), Needs: Needs(userinfoAnswers),
		Sends:    "A GET to UserInfo with a good token as the query parameter access_token.",
		Requires: "It is refused, or the answer has Cache-Control with private or no-store.",
		Why:      "With no Authorization header to warn it, a proxy may store the user's claims.",
		Mend:     "Stop accepting tokens in the query, or send Cache-Control: no-store.",
		Run: func(op *Session) {
			token := bearerWorkingToken(op, op.App()).Access

			reply := op.Get(op.Endpoint("userinfo_endpoint"), Set("access_token", token))

			Expect(reply).To(Either(HaveHeader("Cache-Control", Or(WithDirective("private"), WithDirective("no-store"))), bearerRefusal))
		},
	}}
}

// bearerRefusal accepts a redirect, by which some frameworks ask for a login. How
// a refusal is made is for the checks of the challenge.
func bearerRefusal(r *Reply) []Mismatch {
	if r.Status/100 == 3 {
		return nil
	}
	if r.Refuses() && (r.JSON.String("sub") != "" || r.JSON.String("client_secret") != "") {
		return []Mismatch{{Subject: "the body of the refusal", Expected: "an error alone", Actual: "the protected data", Kind: Given}}
	}
	return BeRefusal()(r)
}

func bearerRefused(r *Reply) bool { return len(bearerRefusal(r)) == 0 }

// bearerWorded is for a matcher on how a request is refused.
func bearerWorded(matcher Matcher[*Reply]) Matcher[*Reply] {
	return func(r *Reply) []Mismatch {
		if r.Refuses() || r.Status/100 == 3 {
			return matcher.As(Worded)(r)
		}
		return matcher(r)
	}
}

// bearerWorkingToken is the control: tokens that UserInfo has just accepted.
func bearerWorkingToken(op *Session, app *App) *Tokens {
	tokens := app.SignIn()
	userinfoServed(op, tokens.Access)
	return tokens
}

// bearerAltered changes a character in the middle of a token's last part. The
// final character would not do, since base64 may ignore some of its bits.
func bearerAltered(token string) string {
	at := (strings.LastIndex(strings.TrimRight(token, "."), ".") + len(token)) / 2
	other := "0"
	if token[at] == '0' {
		other = "1"
	}
	return token[:at] + other + token[at+1:]
}

func bearerMachineToken(op *Session) *Reply { return op.AppFor(MachineClient).MachineToken() }

// bearerTokenWithoutOpenID is set-up: a user's access token from a plain OAuth request.
func bearerTokenWithoutOpenID(op *Session) string {
	app, configured := op.App(), op.Provider.Config.Scopes
	if slices.Contains(configured, "openid") {
		op.Skip(NotConfigured("The target file adds openid to every request.", "Take openid out of scopes in the target file."))
	}
	scope := "" // the provider's default
	if others := slices.Concat(app.UsableScopes(), configured); len(others) > 0 {
		scope = others[0]
	}
	asking := Scope(scope)
	if scope == "" {
		asking = Remove("scope")
	}
	response := app.Authorize(asking, Remove("nonce"))
	if response.Get("code") == "" {
		op.Skip(NotOffered("A request without the scope openid gets no code, but %s.", response))
	}
	tokens := app.Redeem(response)
	if tokens.ID != "" || slices.Contains(app.GrantedScopes(tokens, scope), "openid") {
		op.Skip(NotOffered("The provider treats a request without the scope openid as one with it."))
	}
	return tokens.Access
}
