package suites

import (
	"regexp"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

var (
	implicitTypes = []string{"id_token", "id_token token", "token"}
	// implicitOpenIDAccess bring an access token that OpenID Connect defines.
	implicitOpenIDAccess = []string{"id_token token", "code token", "code id_token token"}

	implicitSeconds = Matching("a whole number of seconds, above 0 and under ten years", regexp.MustCompile(`^([1-9][0-9]{0,7}|[12][0-9]{8})$`))
)

func implicitChecks() []Check {
	return []Check{{
		ID: "implicit.returns-tokens", Title: "Each advertised implicit response type returns the tokens that it names",
		Rule: Must(Core, "3.2.2.5"), Needs: Needs(AnyOfferedResponseType(implicitTypes)),
		Sends:    "A request for each implicit response type in discovery.",
		Requires: "The response has the ID token, the access token or both, as the response type says.",
		Why:      "An app that chose the flow from discovery has no other way to get them.",
		Mend:     "Issue one token for each word of response_type, or stop advertising it.",
		Run: func(op *Session) {
			responseTypeExpectParts(op, implicitTypes)
		},
	}, {
		ID: "implicit.token-type", Title: "An access token that comes through the browser has the type Bearer",
		Rule: Must(Core, "3.2.2.5"), Needs: Needs(AnyResponseType(WithFrontAccessToken)),
		Sends:    "A request for each response type that includes token.",
		Requires: "token_type is Bearer, in any letter case.",
		Why:      "A client may not use a token whose type it does not know.",
		Mend:     "Add token_type=Bearer wherever you add access_token.",
		Run: func(op *Session) {
			implicitEachAccessToken(op, WithFrontAccessToken, func(response *Response) {
				Expect(response).To(HaveParam("token_type", AnyCase("Bearer")))
			})
		},
	}, {
		ID: "implicit.expires-in", Title: "An access token that comes through the browser has its lifetime with it",
		Rule: Should(RFC6749, "4.2.2"), Needs: Needs(AnyResponseType(WithFrontAccessToken)),
		Sends:    "A request for each response type that includes token.",
		Requires: "expires_in is a number of seconds. OpenID Connect makes it optional in its own response types, so only plain token needs it.",
		Why:      "With no refresh token, the app has to know when to ask again.",
		Mend:     "Add expires_in, as a lifetime and not as a date.",
		Run: func(op *Session) {
			implicitEachAccessToken(op, WithFrontAccessToken, func(response *Response) {
				lifetime := implicitSeconds
				if response.Sent.Get("response_type") != "token" {
					lifetime = Optional(lifetime)
				}
				Expect(response).To(HaveParam("expires_in", lifetime))
			})
		},
	}, {
		ID: "implicit.no-refresh-token", Title: "No refresh token comes through the browser",
		Rule: Must(RFC6749, "4.2.2"), Needs: Needs(AnyResponseType(authorizeFragmentTypes)),
		Sends:    "Implicit and hybrid requests, with and without offline_access.",
		Requires: "No response has refresh_token.",
		Why:      "An address ends up in histories and logs, and a refresh token lasts long.",
		Mend:     "Issue refresh tokens at the token endpoint only.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeFragmentTypes, func(app *App, _ string) {
				Expect(app.Granted()).To(HaveParam("refresh_token", Absent))
				op.Case("offline_access", func() { Expect(app.Authorize(AlsoScope("offline_access"))).To(HaveParam("refresh_token", Absent)) })
			})
		},
	}, {
		ID: "implicit.access-token-works", Title: "An access token that comes through the browser works at UserInfo",
		Rule: Must(Core, "5.3"), Needs: Needs(userinfoAnswers, AnyResponseType(implicitOpenIDAccess)),
		Sends:    "The access token of each implicit and hybrid response, to the UserInfo endpoint.",
		Requires: "It is accepted, and stands for the user whom the ID token names.",
		Why:      "That token is how such an app reads the user's claims.",
		Mend:     "Record these tokens as you record those of the token endpoint.",
		Run: func(op *Session) {
			control := op.App().SignIn()
			agree := op.UserInfo(control.Access).Object().String("sub") == control.IssuedIDToken().Claims.String("sub")
			implicitEachAccessToken(op, implicitOpenIDAccess, func(response *Response) {
				reply := op.UserInfo(response.Get("access_token"))
				if Expect(reply).To(BeOK()) && agree && response.Params.Has("id_token") {
					That(reply, "member sub", reply.Object().String("sub"), Exactly(response.IDToken().Claims.String("sub")))
				}
			})
		},
	}, {
		ID: "implicit.scope-when-different", Title: "The response names the scope when less was granted than asked for",
		Rule: Must(RFC6749, "4.2.2"), Needs: Needs(AnyResponseType(WithFrontAccessToken)),
		Sends:    "A request for an access token with an invented scope, which the provider drops.",
		Requires: "The response has scope, without that value.",
		Why:      "Without scope, the app must assume that it got all that it asked for.",
		Mend:     "Return the granted scope with every access token.",
		Run: func(op *Session) {
			granted := Where("the scope granted", func(scope string) bool { return !strings.Contains(scope, authorizeUnknownValue) })
			op.EachResponseType(WithFrontAccessToken, func(app *App, _ string) {
				response := app.Authorize(AlsoScope(authorizeUnknownValue))
				if !implicitLostScope(app, response) {
					op.Skip(NotOffered("The provider refuses an unknown scope, or nothing shows that it drops one."))
				}
				Expect(response).To(HaveParam("scope", granted))
			})
		},
	}}
}

func implicitEachAccessToken(op *Session, responseTypes []string, judge func(*Response)) {
	op.EachResponseType(responseTypes, func(app *App, _ string) { judge(app.Granted()) })
}

// implicitLostScope reports whether the token, introspection or the response
// shows that the invented scope was dropped.
func implicitLostScope(app *App, response *Response) bool {
	token := response.Get("access_token")
	if token == "" {
		return false
	}
	scope := app.TokenFacts(token).Strings("scope")
	if len(scope) == 0 {
		scope = response.Params["scope"]
	}
	return len(scope) > 0 && !strings.Contains(strings.Join(scope, " "), authorizeUnknownValue)
}
