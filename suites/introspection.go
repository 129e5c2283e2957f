package suites

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func introspectionChecks() []Check {
	return []Check{{
		ID: "introspection.live-token-active", Title: "A new access token is reported as active",
		Rule: Must(RFC7662, "2.2"), Needs: Needs(forIntrospectedClient(IntrospectionOfferedFor)),
		Sends:    "A new access token, with and without a hint, by its own client or else by the target's resource server.",
		Requires: "The answer has active true. A provider may keep a token from its own client, so active false only warns there, and only if the client is the token's audience.",
		Why:      "An API that relies on introspection refuses every token that is reported as inactive.",
		Mend:     "Look in the store of access tokens. If the answer is policy, let this client introspect its own tokens.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			token := app.SignIn().Access
			judge := func(reply *Reply) {
				mayBePolicy := reply.OK() && reply.JSON.Has("active") && !caller.Metadata.Bool("resource_server")
				op.Under(promisedIf(!mayBePolicy, RFC7662, "2.2"), func() { Expect(reply).To(introspectionBeActive) })
			}
			op.Case("with no hint", func() { judge(caller.Introspect(token)) })
			op.Case("with a hint", func() { judge(caller.Introspect(token, revocationHint("access_token"))) })
		},
	}, {
		ID: "introspection.response-format", Title: "An introspection answer is a JSON object with a Boolean active",
		Rule: Must(RFC7662, "2.2"), Needs: Needs(introspectionOpen),
		Sends:    "A new access token, and a token that was never issued.",
		Requires: "Each successful answer has status 200, the type application/json, and active as true or false.",
		Why:      "Many languages take the string \"false\" for true, and would let a dead token in.",
		Mend:     "Always write active, as a JSON Boolean, and set Content-Type.",
		Run: func(op *Session) {
			app, caller := introspectionAdmitted(op)
			wellFormed := []Matcher[*Reply]{HaveStatus(http.StatusOK), HaveMediaType("application/json"), HaveMember("active", ABoolean)}
			op.Case("a live token", func() { Expect(caller.Introspect(app.SignIn().Access)).To(wellFormed...) })
			op.Case("an unknown token", func() {
				if reply := caller.Introspect(Random()); reply.OK() {
					Expect(reply).To(wellFormed...)
				}
			})
		},
	}, {
		ID: "introspection.member-types", Title: "The members of an introspection answer have their defined types",
		Rule: Must(RFC7662, "2.2"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "An access token, and a refresh token if the client gets one.",
		Requires: "Where present, exp, iat and nbf are integers, aud is a string or an array of them, and the other members are strings.",
		Why:      "Typed libraries fail on the whole answer, for example when scope is an array.",
		Mend:     "Write scope as one space-separated string, and times as whole seconds.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			integer := Where("an integer", func(number json.Number) bool {
				_, err := number.Int64()
				return err == nil
			})
			types := []Matcher[*Reply]{HaveMember("aud", Optional(Or(AString, AnArrayOfString)))}
			for _, name := range []string{"exp", "iat", "nbf"} {
				types = append(types, HaveMember(name, Optional(integer)))
			}
			for _, name := range []string{"scope", "client_id", "username", "token_type", "sub", "iss", "jti"} {
				types = append(types, HaveMember(name, Optional(AString)))
			}
			op.Case("access token", func() { Expect(caller.Introspect(app.SignIn().Access)).To(append(types, introspectionBeActive)...) })
			if op.Has(introspectionOfRefreshTokens) {
				op.Case("refresh token", func() { Expect(introspectionRefreshCaller(op).Introspect(app.SignInForRefresh().Refresh)).To(types...) })
			}
		},
	}, {
		ID: "introspection.describes-the-token", Title: "Introspection agrees with what was issued",
		Rule: Must(RFC7662, "2.2"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "An access token, asked about by its own client or the resource server, and by another client.",
		Requires: "Where present, client_id, token_type, iss, sub, iat and exp are those of the token, and scope holds nothing that was not granted.",
		Why:      "An API decides on these values alone.",
		Mend:     "Fill the answer from the token's own record, not from the caller or the client's settings.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			tokens := app.SignIn()
			truthful := introspectionTruths(op, app, tokens)
			op.Case("asked by "+caller.Description(), func() {
				reply := caller.Introspect(tokens.Access)
				if !Expect(reply).To(introspectionBeActive) {
					return
				}
				Expect(reply).To(truthful...)
				// Only a JWT shows its subject, and another caller may be given a pseudonym.
				if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil && caller.ID == app.ID && AString.Holds(jwt.Claims["sub"]) && AString.Holds(reply.JSON["sub"]) {
					Expect(reply).To(HaveMember("sub", Exactly(jwt.Claims["sub"])))
				}
			})
			op.Case("another client", func() {
				if op.Has(SecondClient) {
					if reply := op.OtherApp().Introspect(tokens.Access); reply.JSON.Bool("active") {
						Expect(reply).To(truthful...)
					}
				}
			})
		},
	}, {
		ID: "introspection.wrong-hint-still-finds", Title: "A token is found even when the hint is wrong",
		Rule: Must(RFC7662, "2.1"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "An active token with a hint that names the other type, or a type that no standard defines.",
		Requires: "The token is reported as active.",
		Why:      "The caller often cannot know what kind of token it was given.",
		Mend:     "Use the hint only to order the search, and go on to the other token types.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			access := app.SignIn().Access
			for _, hint := range []string{"refresh_token", "future_token"} {
				op.Case("access token, hint "+hint, func() { Expect(caller.Introspect(access, revocationHint(hint))).To(introspectionBeActive) })
			}
			if op.Has(introspectionOfRefreshTokens) {
				op.Case("refresh token, hint access_token", func() {
					Expect(introspectionRefreshCaller(op).Introspect(app.SignInForRefresh().Refresh, revocationHint("access_token"))).To(introspectionBeActive)
				})
			}
		},
	}}
}

// introspectionTruths judges values and leaves their types to another check.
func introspectionTruths(op *Session, app *App, tokens *Tokens) []Matcher[*Reply] {
	issued := tokens.Reply.JSON
	where := func(name string, typed, value Condition) Matcher[*Reply] {
		return func(r *Reply) []Mismatch {
			if !typed.Holds(Member(r.JSON, name)) {
				return nil
			}
			return HaveMember(name, value)(r)
		}
	}
	issuer := op.TheIssuer()
	if jwt, err := rpclient.ParseJWT(tokens.Access); err == nil && jwt.Claims.String("iss") != "" {
		issuer = Or(issuer, Exactly(jwt.Claims.String("iss")))
	}
	past := Where("a time in seconds that has come", Near(op.Now().Add(-longestBelievableLife/2), longestBelievableLife/2+ClockSkew).Holds)
	truths := []Matcher[*Reply]{
		where("client_id", AString, Exactly(app.ID)),
		where("iss", AString, issuer),
		// A provider may hand out an earlier token again, so iat need not be the present.
		where("iat", ANumber, past),
	}
	if tokenType := issued.String("token_type"); tokenType != "" {
		truths = append(truths, where("token_type", AString, Or(AnyCase(tokenType), AnyCase("Bearer"))))
	}
	if lifetime, ok := believableLifetime(issued.Int("expires_in")); ok {
		truths = append(truths, where("exp", ANumber, Near(op.Now().Add(lifetime), ClockSkew)))
	}
	granted := strings.Fields(issued.String("scope") + " " + tokens.Response.Sent.Get("scope"))
	return append(truths, where("scope", AString, Where("nothing beyond "+Show(strings.Join(slices.Compact(granted), " ")), func(scope string) bool {
		return !slices.ContainsFunc(strings.Fields(scope), func(value string) bool { return !slices.Contains(granted, value) })
	})))
}
