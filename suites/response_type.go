package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

var (
	responseTypeHybrids   = []string{"code id_token", "code token", "code id_token token"}
	responseTypeCompounds = append(slices.Clone(responseTypeHybrids), "id_token token")
)

func responseTypeChecks() []Check {
	return []Check{{
		ID: "hybrid.returns-all-parts", Title: "Each advertised hybrid response type returns all that it names",
		Rule: Must(Core, "3.3.2.5"), Needs: Needs(AnyOfferedResponseType(responseTypeHybrids)),
		Sends:    "A request for each hybrid response type in discovery.",
		Requires: "The response has the code, and the ID token or access token that the response type names.",
		Why:      "An app that chose the flow from discovery cannot finish without each part.",
		Mend:     "Issue one value for each word of response_type, or stop advertising it.",
		Run: func(op *Session) {
			responseTypeExpectParts(op, responseTypeHybrids)
		},
	}, {
		ID: "hybrid.code-redeemable", Title: "The code of a hybrid response can be redeemed",
		Rule: Must(Core, "3.3.3"), Needs: Needs(AnyResponseType(responseTypeHybrids)),
		Sends:    "The code from each hybrid response, to the token endpoint.",
		Requires: "Tokens are issued, as in the code flow.",
		Why:      "The code is how the app's server gets its own tokens.",
		Mend:     "Store a hybrid flow's code exactly as you store any other.",
		Run: func(op *Session) {
			op.App().SignIn()
			op.EachResponseType(responseTypeHybrids, func(app *App, _ string) { Expect(app.Exchange(app.Code())).To(IssueTokens()) })
		},
	}, {
		ID: "response-type.any-word-order", Title: "The words of a response type may come in any order",
		Rule: Must(RFC6749, "3.1.1"), Needs: Needs(AnyResponseType(responseTypeCompounds)),
		Sends:    "Each response type of several words, with the words reversed.",
		Requires: "It succeeds, as in the usual order.",
		Why:      "Client libraries differ: some send id_token token, others token id_token.",
		Mend:     "Compare response types as sets of words.",
		Run: func(op *Session) {
			op.EachResponseType(responseTypeCompounds, func(app *App, responseType string) {
				app.Granted()
				Expect(app.Authorize(Set("response_type", authorizeReversed(responseType)))).To(Succeed())
			})
		},
	}, {
		ID: "response-type.nothing-extra", Title: "A response holds no code or token that was not asked for",
		Rule:     Should(ResponseTypes, "3"),
		Sends:    "A request for each OpenID Connect response type.",
		Requires: "code, access_token and id_token come back only if the response type names them.",
		Why:      "Whatever passes through the browser can leak, and the app does not protect what it does not expect.",
		Mend:     "Split response_type into words; id_token contains the letters of token.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeSignInTypes, func(app *App, responseType string) {
				response := app.Granted()
				for _, part := range ResponseTypeParts {
					if !authorizeNames(responseType, part.Word) {
						Expect(response).To(HaveParam(part.Parameter, Absent))
					}
				}
			})
		},
	}, {
		ID: "response-type.none-returns-nothing", Title: "The response type none returns to the app with no credential",
		Rule: Should(ResponseTypes, "4"), Needs: Needs(ResponseType("none")),
		Sends:    "A request with response_type=none.",
		Requires: "The browser returns to the redirect URI, with no code or token. Refusing this advertised response type is a failure.",
		Why:      "The app asked only to record the user's permission, and is not ready to guard a credential.",
		Mend:     "Redirect with state alone.",
		Run: func(op *Session) {
			op.App().Code()
			var response *Response
			op.Under(Must(Discovery, "3"), func() { response = responseTypeExpect(op, op.AppWith("none"), Succeed()) })
			Expect(response).To(GrantNothing())
		},
	}, {
		ID: "response-type.registered-only", Title: "A client gets only the response types that it registered",
		Rule: Should(RFC6749, "4.2.2.1"), Needs: Needs(DynamicRegistration, responseTypeAnyUnregistered),
		Sends:    "Implicit and hybrid requests from a client that registered the code flow alone.",
		Requires: "They are refused, usually with unauthorized_client.",
		Why:      "Otherwise a crafted link moves an app's tokens into the browser, with no client secret needed.",
		Mend:     "Compare response_type with the client's response_types.",
		Run: func(op *Session) {
			app := op.AppFor(OrdinaryClient)
			app.Code()
			for _, responseType := range responseTypeUnregistered(op) {
				op.Case("response_type="+responseType, func() { Expect(app.Authorize(Set("response_type", responseType))).To(BeRefused()) })
			}
		},
	}}
}

func responseTypeExpectParts(op *Session, responseTypes []string) {
	op.App().Code()
	op.EachOfferedResponseType(responseTypes, func(app *App, responseType string) {
		responseTypeExpect(op, app, ReturnAllParts(responseType))
	})
}

// responseTypeExpect judges a request for a response type that the client is said to have.
func responseTypeExpect(op *Session, app *App, matcher Matcher[*Response]) *Response {
	response := app.Authorize()
	if !Expect(response).To(matcher) && !response.Succeeded() && op.Provider.IsStatic(app.Client) {
		op.RestsOn("response_types of client %q", app.ID)
	}
	return response
}

var responseTypeAnyUnregistered = Probe("unregistered response types", func(op *Session) *Lack {
	if len(responseTypeUnregistered(op)) == 0 {
		return NotOffered("The provider lists no implicit or hybrid response type beyond those that it gives every client.")
	}
	return nil
})

func responseTypeUnregistered(op *Session) []string {
	registered := op.AppFor(OrdinaryClient).Metadata.Strings("response_types")
	// A provider may list single words, and mean each combination of them.
	words := strings.Fields(strings.Join(registered, " "))
	return slices.DeleteFunc(slices.Clone(authorizeFragmentTypes), func(responseType string) bool {
		beyond := slices.ContainsFunc(strings.Fields(responseType), func(word string) bool { return !slices.Contains(words, word) })
		return !beyond || !op.Provider.Lists("response_types_supported", responseType)
	})
}
