package suites

import (
	"encoding/base64"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	// bearerShortestWait declares that a check waits for a lifetime which only the provider knows.
	bearerShortestWait = time.Second
	bearerLongestWait  = 366 * 24 * time.Hour
)

var bearerShortLivedClient = target.Want{
	Name: "a client with an access_token_lifetime", Static: true,
	Fits: func(c rpclient.Client) bool { return c.Metadata.Has("access_token_lifetime") },
}

func bearerChecks() []Check {
	return []Check{{
		ID: "bearer.token-required", Title: "UserInfo refuses a request with no token",
		Rule: Must(Core, "5.3.1"), Needs: Needs(UserInfo),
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
		Rule: Must(RFC6750, "3"), Needs: Needs(UserInfo),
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
		Rule: Must(RFC6750, "5.2"), Needs: Needs(UserInfo),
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
			later := jwt.Claims.With(Object{"exp": op.Now().Add(2 * bearerLongestWait).Unix()})
			refuse("a later expiry", parts[0]+"."+base64.RawURLEncoding.EncodeToString([]byte(later.JSON()))+"."+parts[2])
			refuse("the signature cut off", parts[0]+"."+parts[1]+".")
			refuse("the algorithm none", op.Sign(&rpclient.Key{Alg: "none"}, jwt.Header.With(Object{"alg": "none"}), jwt.Claims))
			stranger := op.Key("ES256", "stranger")
			refuse("a stranger's key in the header", op.Sign(stranger, jwt.Header.With(Object{"alg": "ES256", "jwk": stranger.Public()}), jwt.Claims))
		},
	}, {
		ID: "bearer.expired-token-refused", Title: "UserInfo refuses a token that has expired",
		Rule: Must(RFC6750, "5.2"), Needs: Needs(UserInfo, bearerCanOutwait), Waits: bearerShortestWait,
		Sends:    "A token to UserInfo at once, and again five minutes after its lifetime has ended.",
		Requires: "The second request is refused.",
		Why:      "Expiry is what limits the harm of a leaked token.",
		Mend:     "Compare the token's expiry with the clock on every request.",
		Run: func(op *Session) {
			tokens := bearerWorkingToken(op, bearerShortLivedApp(op))
			lifetime, _ := bearerLifetime(op, tokens)

			op.Wait(lifetime + ClockSkew)

			Expect(op.UserInfo(tokens.Access)).To(bearerRefusal)
		},
	}, {
		ID: "bearer.short-lived", Title: "An access token lasts an hour at most",
		Rule: Should(RFC6750, "5.3"), Needs: Needs(bearerLifetimeKnown),
		Sends:    "A sign-in with the code flow.",
		Requires: "The lifetime in a JWT's exp, or else in expires_in, is 3600 seconds or less.",
		Why:      "A leaked bearer token works for anyone until it expires.",
		Mend:     "Shorten the lifetime, and let clients refresh.",
		Run: func(op *Session) {
			tokens := op.App().SignIn()
			seconds, _ := bearerSeconds(op, tokens)
			// Some providers backdate iat for the sake of slow clocks, which adds nothing to the token's life.
			if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil {
				if expiry, expires := jwt.Claims.Int("exp"); expires {
					seconds = min(seconds, expiry-op.Now().Unix())
				}
			}

			That(tokens.Reply, "the lifetime in seconds", seconds, Where("3600 or less", func(n int64) bool { return n <= 3600 }))
		},
	}, {
		ID: "bearer.only-access-tokens", Title: "UserInfo takes no ID token, refresh token or code as an access token",
		Rule: Should(Core, "5.3"), Needs: Needs(UserInfo),
		Sends:    "An ID token, a refresh token if there is one, and an unused code, each as the bearer token.",
		Requires: "Each is refused, since the endpoint is defined for access tokens.",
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
			if op.Has(Refresh) {
				tokens = app.SignInForRefresh()
				refuse("a refresh token", tokens.Refresh)
			}
		},
	}, {
		ID: "bearer.machine-token-has-no-user", Title: "UserInfo names no user for a client's own token",
		Rule: Should(Core, "5.3"), Needs: Needs(UserInfo, bearerMachineTokens),
		Sends:    "A token from the client credentials grant to UserInfo.",
		Requires: "It is refused, since the endpoint is defined for tokens from a user's sign-in.",
		Why:      "An app that signs people in by calling UserInfo would take the machine for a user.",
		Mend:     "Require the scope openid and a user behind the token, and answer 403 with insufficient_scope.",
		Run: func(op *Session) {
			bearerWorkingToken(op, op.App())

			Expect(bearerWithMachineToken(op)).To(bearerRefusal)
		},
	}, {
		ID: "bearer.scheme-in-any-case", Title: "The scheme Bearer is read in any letter case",
		Rule: Should(RFC6750, "2.1"), Needs: Needs(UserInfo),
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
		Rule: Should(RFC6750, "2.3"), Needs: Needs(UserInfo),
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
	return BeRefusal()(r)
}

func bearerRefused(r *Reply) bool { return len(bearerRefusal(r)) == 0 }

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

// bearerSeconds goes by a JWT's own expiry, since a wrong expires_in is another check's finding.
func bearerSeconds(op *Session, tokens *Tokens) (seconds int64, known bool) {
	if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil {
		issued, dated := jwt.Claims.Int("iat")
		if !dated {
			issued = op.Now().Unix()
		}
		if expiry, expires := jwt.Claims.Int("exp"); expires {
			return expiry - issued, true
		}
	}
	return tokens.Reply.JSON.Int("expires_in")
}

// bearerLifetime is not known when it is too long to wait for even by the clock hook.
func bearerLifetime(op *Session, tokens *Tokens) (time.Duration, bool) {
	seconds, known := bearerSeconds(op, tokens)
	if !known || seconds <= 0 || seconds > int64(bearerLongestWait/time.Second) {
		return 0, false
	}
	return time.Duration(seconds) * time.Second, true
}

func bearerShortLivedApp(op *Session) *App {
	if op.Has(Client(bearerShortLivedClient)) {
		return op.AppFor(bearerShortLivedClient)
	}
	return op.App()
}

func bearerMachineToken(op *Session) *Reply {
	app := op.AppFor(MachineClient)
	if scope := app.Metadata.String("scope"); scope != "" && op.Provider.IsStatic(app.Client) {
		return app.ClientCredentials(Scope(scope))
	}
	return app.ClientCredentials()
}

var (
	bearerLifetimeKnown = Need{Test: func(op *Session) *Lack {
		if _, known := bearerSeconds(op, op.App().SignIn()); !known {
			return NotOffered("The provider does not say how long an access token lasts.")
		}
		return nil
	}}

	bearerCanOutwait = Need{Test: func(op *Session) *Lack {
		lifetime, known := bearerLifetime(op, bearerShortLivedApp(op).SignIn())
		if !known {
			return NotOffered("The provider gives its access tokens no lifetime of less than a year.")
		}
		return Waiting(lifetime + ClockSkew).Test(op)
	}}

	// bearerMachineTokens leaves a refused grant to the checks of that grant.
	bearerMachineTokens = AllOf(Client(MachineClient), Need{Test: func(op *Session) *Lack {
		if !IssueTokens().Matches(bearerMachineToken(op)) {
			return NotOffered("The provider gives %s no token.", MachineClient.Name)
		}
		return nil
	}})
)
