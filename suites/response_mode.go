package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

var responseModeParameters = []string{"code", "access_token", "id_token", "token_type", "expires_in", "state", "error"}

// responseModeNamed needs a mode that the metadata itself names. The default of
// response_modes_supported is stated for dynamic providers only.
func responseModeNamed(mode string) Need {
	return Need{Test: func(op *Session) *Lack {
		if !op.Provider.Metadata.Has("response_modes_supported") {
			return NotOffered("The provider does not publish response_modes_supported.")
		}
		return ResponseMode(mode).Test(op)
	}}
}

// responseModeWorks needs a code to come back in a mode other than the default.
func responseModeWorks(mode string) Need {
	owner := "response-mode.requested-one-used"
	if mode == FormPosted {
		owner = "form-post.delivers"
	}
	return AllOf(responseModeNamed(mode), Works(owner, "No code comes back with response_mode="+mode+".", func(op *Session) bool {
		response := op.App().Authorize(Set("response_mode", mode))
		return response.Succeeded() && response.Mode == mode
	}))
}

// responseModeUsable reports whether a mode is on offer. If it does not work, the current case is skipped.
func responseModeUsable(op *Session, mode string) bool {
	if !op.Has(responseModeNamed(mode)) {
		return false
	}
	op.Need(responseModeWorks(mode))
	return true
}

// responseModeCombines is the rule for a listed mode that some response type cannot
// use. No text says that each mode must go with each type.
var responseModeCombines = Should(Discovery, "3")

// responseModeOnly expects the whole response in one mode.
func responseModeOnly(mode string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		mismatches := ArriveBy(mode)(r)
		if len(mismatches) > 0 {
			return mismatches
		}
		for _, other := range []string{Query, Fragment} {
			for _, name := range responseModeParameters {
				mismatches = append(mismatches, Unless(other == mode || !r.ByMode[other].Has(name), "parameter "+name, "only by "+mode, "by "+other)...)
			}
		}
		return mismatches
	}
}

func responseModeChecks() []Check {
	codeErrors, fragmentErrors := authorizeErrors{types: []string{"code"}}, authorizeErrors{types: authorizeFragmentTypes}
	// Plain OAuth's token is left out: the ban on the query is stated for the others.
	neverInQuery := slices.DeleteFunc(slices.Clone(authorizeFragmentTypes), func(responseType string) bool { return responseType == "token" })
	return []Check{{
		ID: "response-mode.tokens-in-fragment", Title: "Implicit and hybrid responses come in the fragment",
		Rule: Must(Core, "3.2.2.5"), Needs: Needs(AnyResponseType(authorizeFragmentTypes)),
		Sends:    "A request for each implicit and hybrid response type, with no response_mode.",
		Requires: "All response parameters are in the fragment, the code and state included.",
		Why:      "A query reaches servers and their logs, and the app's script looks only at the fragment.",
		Mend:     "Choose the fragment whenever response_type includes token or id_token.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeFragmentTypes, func(app *App, _ string) { Expect(app.Granted()).To(responseModeOnly(Fragment)) })
		},
	}, {
		ID: "response-mode.errors-in-fragment", Title: "Errors of implicit and hybrid requests come in the fragment",
		Rule: Must(Core, "3.2.2.6"), Needs: Needs(fragmentErrors.need()),
		Sends:    "Flawed, silent and denied requests for each implicit and hybrid response type.",
		Requires: "Every error that comes back is in the fragment.",
		Why:      "The app's script looks only there, and would wait for ever.",
		Mend:     "Settle the response mode first, and use it for errors too.",
		Run: func(op *Session) {
			fragmentErrors.each(op, func(response *Response) { Expect(response).To(responseModeOnly(Fragment)) })
		},
	}, {
		ID: "response-mode.errors-in-query", Title: "Errors of the code flow come in the query",
		Rule: Must(Core, "3.1.2.6"), Needs: Needs(codeErrors.need()),
		Sends:    "Flawed, silent and denied requests for a code.",
		Requires: "Every error that comes back is in the query.",
		Why:      "A server-side app never sees a fragment.",
		Mend:     "Settle the response mode first, and use it for errors too.",
		Run: func(op *Session) {
			codeErrors.each(op, func(response *Response) {
				// A missing or unknown response type has no default mode.
				if response.Sent.Get("response_type") == "code" {
					Expect(response).To(responseModeOnly(Query))
				} else {
					Expect(response).To(Either(responseModeOnly(Query), responseModeOnly(Fragment)))
				}
			})
		},
	}, {
		ID: "response-mode.requested-one-used", Title: "The advertised modes query and fragment are used when asked for",
		Rule: Must(ResponseTypes, "2.1"), Needs: Needs(AnyOf(responseModeNamed(Fragment), responseModeNamed(Query))),
		Sends:    "Requests for a code with response_mode query and fragment, and ones that fail.",
		Requires: "The code, or the error, comes in that part of the redirect URI. Refusing the mode for a code is only a warning.",
		Why:      "Browser apps ask for the fragment to keep the code away from servers, and look nowhere else.",
		Mend:     "Honour response_mode, or take the mode out of response_modes_supported.",
		Run: func(op *Session) {
			op.App().Code()
			for _, mode := range []string{Query, Fragment} {
				op.Case("response_mode="+mode, func() {
					if !op.Has(responseModeNamed(mode)) {
						return
					}
					response := op.App().Authorize(Set("response_mode", mode))
					if !response.Succeeded() {
						op.Under(responseModeCombines, func() { Expect(response).To(Succeed()) })
					} else if Expect(response).To(responseModeOnly(mode)) && mode == Fragment {
						errors := authorizeErrors{types: []string{"code"}, mode: mode}
						errors.each(op, func(response *Response) { Expect(response).To(responseModeOnly(mode)) })
					}
				})
			}
		},
	}, {
		ID: "response-mode.no-tokens-in-query", Title: "Tokens are never put in the query, even on request",
		Rule: Must(ResponseTypes, "5"), Needs: Needs(AnyResponseType(neverInQuery)),
		Sends:    "Implicit and hybrid requests with response_mode=query.",
		Requires: "The request is refused or answered in another mode. No token is in the query.",
		Why:      "A query leaks through logs, proxies and the Referer header.",
		Mend:     "Answer invalid_request to that combination.",
		Run: func(op *Session) {
			op.EachResponseType(neverInQuery, func(app *App, _ string) {
				app.Granted()
				response := app.Authorize(Set("response_mode", Query))
				for _, name := range []string{"id_token", "access_token"} {
					Expect(response).To(func(r *Response) []Mismatch {
						return Unless(!r.ByMode[Query].Has(name), "the query", "no token", name)
					})
				}
				authorizeWarnOfCrash(op, Should(Core, "3.1.2.6"), response)
			})
		},
	}, {
		ID: "response-mode.unknown-refused", Title: "An unknown response mode is refused",
		Rule:     Should(Core, "3.1.2.6"),
		Sends:    "A request with an invented response_mode.",
		Requires: "It is refused. The standard describes a page with status 400; an error sent to the app is accepted too.",
		Why:      "The app chose a mode for a reason, and a code sent another way may leak or be lost.",
		Mend:     "Show an error page with status 400 rather than fall back on the default mode.",
		Run: func(op *Session) {
			op.App().Code()
			Expect(op.App().Authorize(Set("response_mode", authorizeUnknownValue))).To(BeRefused())
		},
	}}
}
