package suites

import (
	"encoding/base64"
	"maps"
	"slices"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func introspectionInactiveChecks() []Check {
	return []Check{{
		ID: "introspection.unknown-token-inactive", Title: "An unknown token is reported as inactive, not as an error",
		Rule: Must(RFC7662, "2.2"), Needs: Needs(introspectionOpen),
		Sends:    "Random text, text that only looks like a JWT, and a JWT from another issuer.",
		Requires: "Each request succeeds, and the token is not active. The error unsupported_token_type for the JWT is left to a warning.",
		Why:      "An API takes an error for an outage, and answers 500 where it should answer 401.",
		Mend:     "Turn every failure to parse or find a token into active false.",
		Run: func(op *Session) {
			_, caller := introspectionAnswering(op)
			op.Case("random text", func() { Expect(caller.Introspect(Random())).To(introspectionBeInactive) })
			op.Case("text with dots and spaces", func() { Expect(caller.Introspect("not a.token.at all")).To(introspectionBeInactive) })
			op.Case("a JWT from elsewhere", func() {
				Expect(caller.Introspect(introspectionForeignJWT(op))).To(Either(introspectionBeInactive, BeOAuthError("unsupported_token_type")))
			})
		},
	}, {
		ID: "introspection.foreign-jwt-is-no-error", Title: "Another issuer's JWT is not refused as a type of token",
		// Section 2.3 forbids an error for an invalid token, but 2.1 puts other types of token out
		// of scope, and to a provider with opaque tokens a JWT may be one. So this only warns.
		Rule: Should(RFC7662, "2.3"), Needs: Needs(introspectionOpen),
		Sends:    "A JWT access token from another issuer.",
		Requires: "The answer is not the error unsupported_token_type, which only revocation defines.",
		Why:      "An API passes on whatever token it is given, and takes an error for an outage.",
		Mend:     "Answer active false to a token of any form that you do not look up.",
		Run: func(op *Session) {
			_, caller := introspectionAnswering(op)

			// Every other wrong answer is the finding of unknown-token-inactive.
			Expect(caller.Introspect(introspectionForeignJWT(op))).To(func(r *Reply) []Mismatch {
				return Unless(r.JSON.String("error") != "unsupported_token_type", "the answer", "active false", r.String())
			})
		},
	}, {
		ID: "introspection.revoked-token-inactive", Title: "A revoked token is reported as inactive",
		Rule:     Must(RFC7662, "4"),
		Needs:    Needs(Revocation, AnyOf(introspectionOfRevocableRefreshTokens, introspectionOfRevocableAccessTokens)),
		Sends:    "Tokens that have been revoked, and that the token endpoint or UserInfo now refuses.",
		Requires: "Introspection agrees within a few seconds: it answers active false, and no error.",
		Why:      "Learning of a revocation is the main reason for an API to introspect.",
		Mend:     "Consult the revocation records, also for a JWT whose signature and expiry are sound.",
		Run:      introspectionSeesRevocation,
	}, {
		ID: "introspection.expired-token-inactive", Title: "An expired access token is reported as inactive",
		Rule: Must(RFC7662, "4"), Needs: Needs(introspectionOfAccessTokens), Waits: expiryLeeway,
		Sends:    "An access token after its lifetime: its expires_in, or else the one in the target file.",
		Requires: "The answer is active false, a minute late at most, and no error.",
		Why:      "An API that introspects leaves the expiry to the provider.",
		Mend:     "Compare the token's expiry with the clock; do not rely on a job that deletes old tokens.",
		Run: func(op *Session) {
			app := introspectionShortLivedApp(op)
			caller := app.Introspector()

			reply := presentExpired(op, introspectionLifetime(op, app), func() func() *Reply {
				token := app.SignIn().Access
				if !caller.Introspect(token).JSON.Bool("active") {
					op.Abort("the token is inactive even before it has expired")
				}
				return func() *Reply { return caller.Introspect(token) }
			})

			Expect(reply).To(introspectionBeInactive)
		},
	}, {
		ID: "introspection.replaced-refresh-token-inactive", Title: "A refresh token that rotation has ended is reported as inactive",
		Rule: Must(RFC7662, "4"), Needs: Needs(introspectionOfRefreshTokens), EndsSessions: true,
		Sends:    "A refresh token that has been used once, first to introspection and then to the token endpoint.",
		Requires: "If introspection calls it active, it still works.",
		Why:      "The two endpoints must not disagree on whether a token is alive.",
		Mend:     "Treat a refresh token that has been replaced as revoked.",
		Run: func(op *Session) {
			app, caller := op.AppFor(introspectedClient(op)), introspectionRefreshCaller(op)
			old := app.SignInForRefresh().Refresh
			app.Refresh(old).Tokens()

			reply := caller.Introspect(old, revocationHint("refresh_token"))

			if app.Refresh(old).Grants() {
				Expect(reply).To(BeOK())
				return
			}
			Expect(reply).To(introspectionBeInactive)
		},
	}, {
		ID: "introspection.forged-token-inactive", Title: "An access token with a false signature is reported as inactive",
		Rule: Must(RFC7662, "4"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "A real JWT access token with a changed payload, with another key's signature, and with the algorithm none.",
		Requires: "The answer to each is active false, and no error.",
		Why:      "Otherwise anyone can write a token that every API accepts.",
		Mend:     "Verify the signature before reading any claim, jti included.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			tokens := app.SignIn()
			if _, err := rpclient.ParseJWT(tokens.Access); err != nil {
				op.Skip(NotOffered("The provider's access tokens are not JWTs."))
			}
			for _, forged := range forgeriesOf(op, tokens.AccessToken()) {
				op.Case(forged.label, func() { Expect(caller.Introspect(forged.token)).To(introspectionBeInactive) })
			}
		},
	}, {
		ID: "introspection.inactive-says-no-more", Title: "Nothing more is said about an inactive token",
		Rule: Should(RFC7662, "2.2"), Needs: Needs(introspectionOpen),
		Sends:    "A token that was never issued, and one that has been revoked.",
		Requires: "An answer with active false has no other member with a value.",
		Why:      "The reason, or the token's user, tells a caller more about the provider's state than it needs.",
		Mend:     "Answer {\"active\": false} and nothing else.",
		Run: func(op *Session) {
			app, caller := introspectionAnswering(op)
			sayNoMore := func(r *Reply) []Mismatch {
				more := slices.DeleteFunc(slices.Sorted(maps.Keys(r.JSON)), func(name string) bool {
					return name == "active" || r.JSON[name] == nil || r.JSON[name] == ""
				})
				inactive := r.OK() && !r.JSON.Bool("active")
				return Unless(!inactive || len(more) == 0, "the members beside active", "none", strings.Join(more, ", "))
			}
			op.Case("unknown", func() { Expect(caller.Introspect(Random())).To(sayNoMore) })
			if op.Has(Revocation) && (!op.Has(userinfoAnswers) || op.Has(revocationOfAccessTokens)) {
				op.Case("revoked", func() {
					token := app.SignIn().Access
					app.Revoke(token)
					Expect(caller.IntrospectSoon(revocationChange, token)).To(sayNoMore)
				})
			}
		},
	}}
}

var (
	introspectionOfRevocableRefreshTokens = AllOf(introspectionOfRefreshTokens, revocationOfRefreshTokens)
	introspectionOfRevocableAccessTokens  = AllOf(introspectionOfAccessTokens, revocationOfAccessTokens)
)

// introspectionAnswering has the control: a question about a live token gets an answer, whichever it is.
func introspectionAnswering(op *Session) (app, caller *App) {
	app, caller = introspectionAdmitted(op)
	caller.Introspect(app.SignIn().Access).Object()
	return app, caller
}

func introspectionSeesRevocation(op *Session) {
	app, accessToo := op.AppFor(introspectedClient(op)), op.Has(introspectionOfRevocableAccessTokens)
	// The first look is the control, and fills any cache.
	expectEnded := func(caller *App, token string, hint Edit) {
		if !caller.Introspect(token, hint).JSON.Bool("active") {
			op.Abort("the token is inactive even before it is revoked")
		}
		app.Revoke(token, hint)
		if Expect(caller.IntrospectSoon(revocationChange, token, hint)).To(introspectionBeInactive) {
			op.Case("asked again", func() { Expect(caller.Introspect(token)).To(introspectionBeInactive) })
		}
	}
	if accessToo {
		op.Case("access token", func() { expectEnded(app.Introspector(), app.SignIn().Access, revocationHint("access_token")) })
	}
	if !op.Has(introspectionOfRevocableRefreshTokens) {
		return
	}
	op.Case("refresh token", func() {
		tokens := app.SignInForRefresh()
		expectEnded(introspectionRefreshCaller(op), tokens.Refresh, revocationHint("refresh_token"))
		if accessToo && op.UserInfo(tokens.Access).Refuses() {
			op.Case("the access token that ended with it", func() {
				Expect(app.Introspector().IntrospectSoon(revocationChange, tokens.Access)).To(introspectionBeInactive)
			})
		}
	})
}

func introspectionLifetime(op *Session, app *App) time.Duration {
	if lifetime, known := believableLifetime(app.SignIn().Reply.JSON.Int("expires_in")); known {
		return lifetime
	}
	stated := op.Provider.Config.Lifetimes.AccessToken
	if stated == 0 {
		op.Skip(NotConfigured("Neither the target nor the provider says how long an access token lasts.", "Add lifetimes.access_token to the target file."))
	}
	op.RestsOn("lifetimes.access_token")
	return stated
}

// introspectionShortLivedApp prefers a client whose tokens are quick to expire.
func introspectionShortLivedApp(op *Session) *App {
	shortLived := target.Want{
		Name: "a client with a secret and an access_token_lifetime in its metadata", Static: true,
		Fits: func(c rpclient.Client) bool { return c.Secret != "" && c.Metadata.Has("access_token_lifetime") },
	}
	if op.Has(IntrospectionFor(shortLived)) {
		return op.AppFor(shortLived)
	}
	return op.AppFor(introspectedClient(op))
}

// introspectionForeignJWT is a sound access token of an issuer that does not exist.
func introspectionForeignJWT(op *Session) string {
	return op.Sign(op.Key("ES256", "stranger"), Object{"typ": "at+jwt"}, Object{
		"iss": "https://stranger.opvet.invalid", "sub": Random(), "aud": op.Issuer(), "client_id": Random(),
		"jti": Random(), "iat": op.Now().Unix(), "exp": op.Now().Add(time.Hour).Unix(),
	})
}

type forgedToken struct{ label, token string }

// forgeriesOf returns copies of a token that its issuer never signed.
func forgeriesOf(op *Session, token *Token) []forgedToken {
	encode := func(part Object) string { return base64.RawURLEncoding.EncodeToString([]byte(part.JSON())) }
	parts := strings.Split(token.Raw, ".")
	longer := token.Claims.With(Object{"exp": op.Now().Add(1000 * time.Hour).Unix()})
	alg := "ES256"
	if token.Header.String("alg") == "RS256" {
		alg = "RS256"
	}
	forgeries := []forgedToken{
		{"a changed payload", parts[0] + "." + encode(longer) + "." + parts[2]},
		{"another key's signature", op.Sign(op.Key(alg, "stranger"), token.Header.With(Object{"alg": alg}), token.Claims)},
	}
	if parts[2] == "" {
		return forgeries // it was unsigned already
	}
	return append(forgeries, forgedToken{"the algorithm none", encode(token.Header.With(Object{"alg": "none"})) + "." + parts[1] + "."})
}
