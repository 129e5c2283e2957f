package suites

import (
	"regexp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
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
			op.EachOfferedResponseType(implicitTypes, responseTypeExpectParts)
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
		Rule: Must(Core, "5.3"), Needs: Needs(UserInfo, AnyResponseType(implicitOpenIDAccess)),
		Sends:    "The access token of each implicit and hybrid response, to the UserInfo endpoint.",
		Requires: "It is accepted.",
		Why:      "That token is how such an app reads the user's claims.",
		Mend:     "Record these tokens as you record those of the token endpoint.",
		Run: func(op *Session) {
			op.UserInfo(op.App().SignIn().Access).Object()
			implicitEachAccessToken(op, implicitOpenIDAccess, func(response *Response) {
				Expect(op.UserInfo(response.Get("access_token"))).To(BeOK())
			})
		},
	}, {
		ID: "implicit.scope-when-different", Title: "The response names the scope when less was granted than asked for",
		Rule: Must(RFC6749, "4.2.2"), Needs: Needs(AnyResponseType(WithFrontAccessToken), implicitDropsScope),
		Sends:    "A request for an access token with an invented scope, which the provider drops.",
		Requires: "The response has scope, without that value.",
		Why:      "Without scope, the app must assume that it got all that it asked for.",
		Mend:     "Return the granted scope with every access token.",
		Run: func(op *Session) {
			granted := Where("the scope granted", func(scope string) bool { return !strings.Contains(scope, authorizeUnknownValue) })
			op.EachResponseType(WithFrontAccessToken, func(app *App, _ string) {
				if response := app.Authorize(AlsoScope(authorizeUnknownValue)); implicitLostScope(op, app, response) {
					Expect(response).To(HaveParam("scope", granted))
				}
			})
		},
	}}
}

// implicitEachAccessToken passes over a response with no access token, which is another check's finding.
func implicitEachAccessToken(op *Session, responseTypes []string, judge func(*Response)) {
	var tokenless *Response
	judged := false
	op.EachResponseType(responseTypes, func(app *App, _ string) {
		response := app.Authorize()
		if response.Get("access_token") == "" {
			tokenless = response
			return
		}
		judged = true
		judge(response)
	})
	if !judged && tokenless != nil {
		op.Abort("an authorization for set-up gave no access token, but %s", tokenless)
	}
}

var implicitDropsScope = authorizeObserved("The provider cannot be seen to grant less than was asked for.", func(op *Session) bool {
	return slices.ContainsFunc(WithFrontAccessToken, func(responseType string) bool {
		if !op.Has(ResponseType(responseType)) {
			return false
		}
		app := op.AppWith(responseType)
		return implicitLostScope(op, app, app.Authorize(AlsoScope(authorizeUnknownValue)))
	})
})

// implicitLostScope reports whether the token, introspection or the response
// shows that the invented scope was dropped.
func implicitLostScope(op *Session, app *App, response *Response) bool {
	token := response.Get("access_token")
	if token == "" {
		return false
	}
	var scope []string
	if parsed, err := rpclient.ParseJWT(token); err == nil {
		scope = parsed.Claims.Strings("scope")
	} else if op.Has(Introspection) {
		scope = app.Introspect(token).JSON.Strings("scope")
	}
	if len(scope) == 0 {
		scope = response.Params["scope"]
	}
	return len(scope) > 0 && !strings.Contains(strings.Join(scope, " "), authorizeUnknownValue)
}
