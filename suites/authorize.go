package suites

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func authorizeChecks() []Check {
	return []Check{{
		ID: "authorize.code-in-query", Title: "The code comes back in the query of the redirect URI",
		Rule:     Must(Core, "3.1.2.5"),
		Sends:    "A request for a code, with no response_mode.",
		Requires: "The browser is sent to the redirect URI with the code in the query.",
		Why:      "A server-side app never sees a fragment, and does not expect a form.",
		Mend:     "Make query the default response mode of response_type=code.",
		Run: func(op *Session) {
			Expect(op.App().Code()).To(ArriveBy(Query))
		},
	}, {
		ID: "authorize.login-required", Title: "Nothing is issued before the user has signed in",
		Rule:     Must(Core, "3.1.2.3"),
		Sends:    "Requests from a browser with no cookies whose user types nothing, one of them with login_hint.",
		Requires: "No code or token comes back.",
		Why:      "Otherwise anyone can sign in to an app as somebody else.",
		Mend:     "Show the login page whenever there is no session. A hint is not a credential.",
		Run: func(op *Session) {
			op.App().Code()
			op.FreshBrowser()
			op.EachResponseType([]string{"code", "id_token"}, func(app *App, _ string) {
				Expect(authorizeUnattended(app).Authorize()).To(GrantNothing())
			})
			op.Case("with login_hint", func() {
				Expect(authorizeUnattended(op.App()).Authorize(Set("login_hint", op.User().Username))).To(GrantNothing())
			})
		},
	}, {
		ID: "authorize.post-accepted", Title: "An authorization request can be sent by POST",
		Rule:     Must(Core, "3.1.2.1"),
		Sends:    "The request as a form on the app's site, before and after the user has signed in.",
		Requires: "It succeeds, as it does by GET. The browser withholds SameSite cookies from such a form, so a new login is allowed.",
		Why:      "Apps use POST when a request is too long for an address, or should stay out of logs.",
		Mend:     "Route POST to the same handler, and carry its parameters through the login.",
		Run: func(op *Session) {
			op.App().Code()
			asByGET := func(r *Response) []Mismatch {
				if !r.Succeeded() {
					return Succeed()(r)
				}
				return stateKept(op, r.Sent.Get("state"))(r)
			}
			op.FreshBrowser()
			op.Case("no session", func() { Expect(op.App().Authorize(ByPOST)).To(asByGET) })
			// Each may cost a login, so one type stands for each flow.
			op.EachResponseType([]string{"code", "id_token", "code id_token"}, func(app *App, _ string) {
				app.Granted()
				Expect(app.Authorize(ByPOST)).To(asByGET)
			})
		},
	}, {
		ID: "authorize.unknown-parameters-ignored", Title: "Unknown request parameters are ignored",
		Rule:     Must(RFC6749, "3.1"),
		Sends:    "A sound request with a parameter that no standard defines.",
		Requires: "It succeeds.",
		Why:      "Client libraries send extensions that a provider may never have heard of.",
		Mend:     "Read the parameters that you know, and drop the rest.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeSignInTypes, func(app *App, _ string) {
				app.Granted()
				Expect(app.Authorize(Set(authorizeUnknownValue, "some value"))).To(Succeed())
			})
		},
	}, {
		ID: "authorize.empty-parameters-ignored", Title: "A parameter with no value counts as left out",
		Rule:     Must(RFC6749, "3.1"),
		Sends:    "Sound requests, each with one optional parameter that is empty, such as max_age=.",
		Requires: "Each succeeds, and brings no login that the request would not bring without the parameter.",
		Why:      "Some clients write every parameter that they know, whether it is set or not.",
		Mend:     "Drop empty parameters before validating the request.",
		Run: func(op *Session) {
			op.App().Code()
			unchanged := []Matcher[*Response]{Succeed()}
			if !op.App().Code().Met(rpclient.LoginPage) {
				unchanged = append(unchanged, NotShowPage(rpclient.LoginPage))
			}
			for _, name := range []string{
				"prompt", "max_age", "display", "response_mode", "login_hint", "id_token_hint",
				"ui_locales", "acr_values", "claims", "request", "request_uri",
			} {
				op.Case("empty "+name, func() { Expect(op.App().Authorize(Set(name, ""))).To(unchanged...) })
			}
		},
	}, {
		ID: "authorize.any-order", Title: "The order of scopes and parameters does not matter",
		Rule:     Must(RFC6749, "3.3"),
		Sends:    "A request with openid as the last scope, and its parameters in the opposite order.",
		Requires: "It succeeds and leads to an ID token.",
		Why:      "Client libraries keep scopes in sets, and write them in any order.",
		Mend:     "Split scope at spaces, and look for openid anywhere in it.",
		Run: func(op *Session) {
			app := op.App()
			usable := app.UsableScopes()
			scopes := strings.Join(append([]string{"openid"}, usable[:min(len(usable), 1)]...), " ")
			app.SignIn(Scope(scopes)).IssuedIDToken()

			response := app.Authorize(Scope(authorizeReversed(scopes)), func(r *rpclient.Request) { slices.Reverse(r.Params) })

			if Expect(response).To(Succeed()) {
				Expect(app.Exchange(response)).To(HaveMember("id_token", ANonEmptyString))
			}
		},
	}, {
		ID: "authorize.response-parameters-once", Title: "No response parameter appears twice",
		Rule:     Must(RFC6749, "3.1"),
		Sends:    "A request that itself has parameters named code and iss.",
		Requires: "Each parameter of the response appears once, and the code is the provider's own.",
		Why:      "An app that finds two codes may redeem the one that somebody planted in the link.",
		Mend:     "Build the response from the provider's own values, not from a copy of the request.",
		Run: func(op *Session) {
			planted := Random()
			authorizeEachMode(op, func(app *App) {
				app.Code()
				response := app.Authorize(Set("code", planted), Set("iss", authorizeForeignOrigin))
				for _, name := range slices.Sorted(maps.Keys(response.Params)) {
					Expect(response).To(HaveParam(name, Where("a single value", func(string) bool { return true })))
				}
				Expect(response).To(HaveParam("code", Not(Exactly(planted))), NotCrash())
			})
		},
	}, {
		ID: "authorize.unknown-scope-ignored", Title: "A scope that the provider does not know is ignored",
		Rule:     Should(Core, "3.1.2.1"),
		Sends:    "A request for openid and an invented scope.",
		Requires: "It succeeds. Plain OAuth allows invalid_scope here, but OpenID Connect recommends ignoring the value.",
		Why:      "An app that works with several providers asks each for the same scopes.",
		Mend:     "Drop unknown scopes, and name the granted ones in the token response.",
		Run: func(op *Session) {
			op.App().Code()
			Expect(op.App().Authorize(AlsoScope(authorizeUnknownValue))).To(Succeed())
		},
	}, {
		ID: "authorize.nonce-optional-for-code", Title: "The code flow works without a nonce",
		Rule:     Must(Core, "3.1.2.1"),
		Sends:    "Requests with no nonce, for the response types that bring no ID token through the browser.",
		Requires: "They succeed.",
		Why:      "The nonce is optional there, and many apps rely on PKCE instead.",
		Mend:     "Demand a nonce only when response_type includes id_token.",
		Run: func(op *Session) {
			op.EachResponseType([]string{"code", "code token"}, func(app *App, _ string) {
				app.Granted()
				Expect(app.Authorize(Remove("nonce"))).To(Succeed())
			})
		},
	}, {
		ID: "authorize.nonce-required-for-id-token", Title: "An ID token comes through the browser only with a nonce",
		Rule: Must(Core, "3.2.2.1"), Needs: Needs(AnyResponseType(WithFrontIDToken)),
		Sends:    "Implicit and hybrid requests for an ID token, with the nonce missing or empty.",
		Requires: "They are refused, with invalid_request or an error page.",
		Why:      "Without a nonce, a stolen ID token can be replayed to the app.",
		Mend:     "Demand a nonce whenever response_type includes id_token.",
		Run: func(op *Session) {
			op.EachResponseType(WithFrontIDToken, func(app *App, _ string) {
				app.Granted()
				op.Case("no nonce", func() { Expect(app.Authorize(Remove("nonce"))).To(BeRefused("invalid_request")) })
				op.Case("empty nonce", func() { Expect(app.Authorize(Set("nonce", ""))).To(BeRefused("invalid_request")) })
			})
		},
	}, {
		ID: "authorize.no-cors", Title: "Scripts of other sites cannot read the authorization endpoint",
		Rule:     Must(RFC9700, "2.6"),
		Sends:    "An authorization request with a foreign Origin header, and one with the app's origin.",
		Requires: "No Access-Control-Allow-Origin header admits that origin.",
		Why:      "Only the browser itself should go there. A script that can read the answer may get at the user's pages.",
		Mend:     "Apply CORS to the token, UserInfo, key and metadata endpoints only.",
		Run: func(op *Session) {
			app := op.App()
			request := rpclient.Request{Method: http.MethodGet, URL: op.Endpoint("authorization_endpoint"), Params: app.Code().Sent}
			for _, origin := range []string{authorizeForeignOrigin, Origin(app.RedirectURI)} {
				op.Case("from "+origin, func() {
					Expect(op.Send(request, Header("Origin", origin))).To(HaveHeader("Access-Control-Allow-Origin", Not(OneOf("*", origin))))
				})
			}
		},
	}, {
		ID: "display.accepted", Title: "Each display value is accepted",
		Rule:     Must(Core, "15.1"),
		Sends:    "Requests with display set to page, popup, touch and wap.",
		Requires: "Each succeeds. The pages need not look different.",
		Why:      "Every provider has to tolerate display, so apps send it without asking.",
		Mend:     "Ignore display if you have only one layout.",
		Run: func(op *Session) {
			op.App().Code()
			op.FreshBrowser()
			for _, display := range []string{"popup", "page", "touch", "wap"} {
				op.Case("display="+display, func() { Expect(op.App().Authorize(Set("display", display))).To(Succeed()) })
			}
		},
	}, {
		ID: "locales.accepted", Title: "Preferred languages are accepted, also unsupported ones",
		Rule:     Must(Core, "15.1"),
		Sends:    "Requests with ui_locales and claims_locales: a list that ends in English, and one rare language alone.",
		Requires: "Each succeeds. Nothing need be translated.",
		Why:      "Apps pass on the user's language, whatever it is.",
		Mend:     "Fall back on the default language.",
		Run: func(op *Session) {
			op.App().Code()
			op.FreshBrowser()
			for _, name := range []string{"ui_locales", "claims_locales"} {
				for _, locales := range []string{"kl-Latn-GL en-GB en", "kl"} {
					op.Case(name+"="+locales, func() { Expect(op.App().Authorize(Set(name, locales))).To(Succeed()) })
				}
			}
		},
	}}
}
