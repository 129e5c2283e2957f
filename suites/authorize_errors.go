package suites

import (
	"html"
	"regexp"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var (
	authorizeErrorText = Matching("printable ASCII with no quotation mark or backslash", regexp.MustCompile(`^[ !#-\[\]-~]*$`))
	authorizeErrorLink = Matching("a URI with no space, quotation mark or backslash", regexp.MustCompile(`^[!#-\[\]-~]*$`))
)

func authorizeErrorChecks() []Check {
	codeErrors := authorizeErrors{types: []string{"code"}}
	return []Check{{
		ID: "authorize.response-type-required", Title: "A request without response_type is refused",
		Rule:     Must(RFC6749, "3.1.1"),
		Sends:    "A request with response_type missing, and one with it empty.",
		Requires: "The answer is invalid_request, unsupported_response_type or an error page.",
		Why:      "A provider that guesses the flow hides the app's mistake, and may pick one that the app does not protect.",
		Mend:     "Give response_type no default.",
		Run: func(op *Session) {
			refused := BeRefused("invalid_request", "unsupported_response_type")
			op.App().Code()
			op.Case("missing", func() { Expect(op.App().Authorize(Remove("response_type"))).To(refused) })
			op.Case("empty", func() { Expect(op.App().Authorize(Set("response_type", ""))).To(refused) })
		},
	}, {
		ID: "authorize.unknown-response-type-refused", Title: "An unknown response type is refused",
		Rule:     Must(RFC6749, "3.1.1"),
		Sends:    "An invented response type, alone and beside code.",
		Requires: "The answer is unsupported_response_type, or else invalid_request, unauthorized_client or an error page.",
		Why:      "The app must learn that it will not get what it asked for.",
		Mend:     "Compare the whole set of words with the response types that you support.",
		Run: func(op *Session) {
			op.App().Code()
			for _, responseType := range []string{authorizeUnknownValue, "code " + authorizeUnknownValue} {
				op.Case("response_type="+responseType, func() {
					response := op.App().Authorize(Set("response_type", responseType))
					Expect(response).To(BeRefused("unsupported_response_type", "invalid_request", "unauthorized_client"))
				})
			}
		},
	}, {
		ID: "authorize.unknown-client-not-redirected", Title: "A request from an unknown client stays at the provider",
		Rule:     Must(RFC6749, "4.1.2.1"),
		Sends:    "Requests whose client_id is invented or missing.",
		Requires: "The browser is not sent to the redirect URI, not even with an error.",
		Why:      "With no client, nothing vouches for that address, and the provider would forward users anywhere.",
		Mend:     "Look the client up first, and show an error page if there is none.",
		Run: func(op *Session) {
			app, foreign := op.App(), Set("redirect_uri", authorizeForeignURI)
			app.Code()
			try := func(edits ...Edit) {
				response := app.Authorize(edits...)
				Expect(response).To(StayAtProvider())
				authorizeWarnOfCrash(op, redirectInformsUser, response)
			}
			op.Case("invented client", func() { try(Set("client_id", Random()), foreign) })
			op.Case("no client", func() { try(Remove("client_id"), foreign) })
			op.Case("invented client, another's redirect URI", func() { try(Set("client_id", Random())) })
		},
	}, {
		ID: "authorize.repeated-parameter-refused", Title: "A request that repeats a parameter is refused",
		Rule:     Should(RFC6749, "4.1.2.1"),
		Sends:    "Requests with two values of response_type, scope, state, nonce or client_id.",
		Requires: "Each is refused. The ban on repeating binds the sender, so a provider that picks one value only gets a warning.",
		Why:      "A proxy and the provider may each believe a different one of the values.",
		Mend:     "Count the values of each parameter, and answer invalid_request if there are several.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			for _, second := range []rpclient.Param{
				{Name: "response_type", Value: "code"}, {Name: "scope", Value: "openid"}, {Name: "client_id", Value: app.ID},
				{Name: "state", Value: Random()}, {Name: "nonce", Value: Random()},
			} {
				op.Case(second.Name+" twice", func() { Expect(app.Authorize(Add(second.Name, second.Value))).To(BeRefused()) })
			}
		},
	}, {
		ID: "authorize.missing-scope-handled", Title: "A request without scope gets a default or a refusal",
		Rule:     Must(RFC6749, "3.3"),
		Sends:    "A request with no scope parameter.",
		Requires: "It succeeds with a default scope, or is refused. It does not end in a server error.",
		Why:      "Plain OAuth clients may leave scope out.",
		Mend:     "Apply a default scope, or answer invalid_scope.",
		Run: func(op *Session) {
			op.App().Code()
			Expect(op.App().Authorize(Remove("scope", "nonce"))).To(NotCrash())
		},
	}, {
		ID: "authorize.malformed-values-handled", Title: "A malformed optional parameter causes no server error",
		Rule:     Must(Core, "3.1.2.2"),
		Sends:    "Requests with nonsense in max_age, claims, id_token_hint, request, prompt or display.",
		Requires: "Each is refused as a bad request, or the value is ignored.",
		Why:      "A crash tells neither the user nor the app what went wrong.",
		Mend:     "Catch the errors of parsing, and answer invalid_request.",
		Run: func(op *Session) {
			op.App().Code()
			for _, bad := range []rpclient.Param{
				{Name: "max_age", Value: "soon"}, {Name: "max_age", Value: "-1"},
				{Name: "claims", Value: `{"id_token":`}, {Name: "claims", Value: `{"id_token":[1]}`},
				{Name: "id_token_hint", Value: "not.a.token"}, {Name: "request", Value: "not.a.token"},
				{Name: "prompt", Value: authorizeUnknownValue}, {Name: "display", Value: authorizeUnknownValue},
			} {
				op.Case(bad.Name+"="+bad.Value, func() {
					Expect(op.App().Until(rpclient.LoginPage).Authorize(Set(bad.Name, bad.Value))).To(NotCrash())
				})
			}
		},
	}, {
		ID: "authorize.errors-returned", Title: "Errors go back to the app once its redirect URI is known to be valid",
		Rule:     Must(Core, "3.1.2.6"),
		Sends:    "Flawed requests of a known client with its registered redirect URI, from a user who is signed in.",
		Requires: "A refusal reaches the app as an error response, at once or through a link that the user may follow.",
		Why:      "An error page strands the user, and the app never learns that the sign-in failed.",
		Mend:     "Keep error pages for a bad client or redirect URI, and redirect every other error.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			for _, bad := range []rpclient.Param{
				{Name: "response_type", Value: authorizeUnknownValue}, {Name: "scope", Value: "openid " + authorizeUnknownValue},
				{Name: "code_challenge_method", Value: authorizeUnknownValue}, {Name: "prompt", Value: "none login"},
			} {
				op.Case(bad.Name+"="+bad.Value, func() {
					Expect(promptUnlessCrashing(op, app.Authorize(Set(bad.Name, bad.Value)))).To(authorizeNotStrand)
				})
			}
		},
	}, {
		ID: "authorize.error-syntax", Title: "Error parameters use only the allowed characters",
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(codeErrors.need()),
		Sends:    "Flawed requests, some with a quotation mark and an accented letter in the bad value.",
		Requires: "error, error_description and error_uri hold printable ASCII with no quotation mark or backslash.",
		Why:      "Apps put these values in logs, headers and pages, and strict ones reject other characters.",
		Mend:     "Filter what you quote from the request, and write descriptions in ASCII.",
		Run: func(op *Session) {
			judge := func(response *Response) {
				Expect(response).To(HaveParam("error", ANonEmptyString), HaveParam("error", authorizeErrorText),
					HaveParam("error_description", Optional(authorizeErrorText)), HaveParam("error_uri", Optional(authorizeErrorLink)))
			}
			codeErrors.each(op, judge)
			for _, name := range []string{"response_type", "code_challenge_method"} {
				op.Case("awkward "+name, func() {
					if response := op.App().Authorize(Set(name, `caf"é`)); response.Params.Has("error") {
						judge(response)
					}
				})
			}
		},
	}, {
		ID: "authorize.error-grants-nothing", Title: "An error response carries no code or token",
		Rule: Should(Core, "3.1.2.6"), Needs: Needs(codeErrors.need()),
		Sends:    "Flawed requests, a silent one with no session, and one that the user denies.",
		Requires: "No code, access_token or id_token parameter stands beside the error.",
		Why:      "An app that looks for code first takes the failure for a success.",
		Mend:     "Build error responses apart from successful ones, and leave out empty fields.",
		Run: func(op *Session) {
			codeErrors.each(op, func(response *Response) {
				Expect(response).To(HaveParam("code", Absent), HaveParam("access_token", Absent), HaveParam("id_token", Absent))
			})
		},
	}}
}

// authorizeNotStrand accepts any ending but an error page with no way back. RFC
// 9700 4.11.2 lets a provider leave the last step to the user.
func authorizeNotStrand(r *Response) []Mismatch {
	page := r.Page()
	source := html.UnescapeString(page.HTML)
	address := regexp.QuoteMeta(r.Sent.Get("redirect_uri"))
	offersReturn := regexp.MustCompile(`(href|action)=["']?`+address).MatchString(source) && strings.Contains(source, "error")
	return Unless(page.Kind != rpclient.OtherPage || offersReturn, "the end of the visit", "a return to the app", r.String())
}
