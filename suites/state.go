package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// stateAwkward are legal values (RFC 6749 A.5) that careless encoding changes.
var stateAwkward = []struct{ label, value string }{
	{"plus and space", "a+b c/d=="},
	{"percent signs", "%41%2B%20 100%"},
	{"delimiters", "a&b=c#d?e;f"},
	{"JSON", `{"to":"/a\\b","it's":[1]}`},
	{"digits", "007"},
	{"256 characters", strings.Repeat("aB3-xY7_", 32)},
}

func stateChecks() []Check {
	errors := authorizeErrors{types: AllResponseTypes}
	return []Check{{
		ID: "state.echoed", Title: "A successful response repeats state",
		Rule:     Must(RFC6749, "4.1.2"),
		Sends:    "A request with state, in each response type and mode.",
		Requires: "The response has the same state.",
		Why:      "The app uses state to tell its own sign-in from a forged one, and rejects a response without it.",
		Mend:     "Keep state with the request, and add it to every response.",
		Run: func(op *Session) {
			op.EachResponseType(AllResponseTypes, func(app *App, _ string) { Expect(app.Granted()).To(stateEchoed) })
			authorizeEachMode(op, func(app *App) { Expect(app.Code()).To(stateEchoed) })
		},
	}, {
		ID: "state.echoed-on-error", Title: "An error response repeats state",
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(errors.need()),
		Sends:    "Flawed requests, silent ones with no session, and ones that the user denies, in each response type and with form_post.",
		Requires: "Every error that comes back has the same state.",
		Why:      "The app checks state before it reads the error, so it reports a forgery instead of the real cause.",
		Mend:     "Send all errors through one function that adds state.",
		Run: func(op *Session) {
			judge := func(response *Response) { Expect(response).To(stateEchoed) }
			errors.each(op, judge)
			if op.Has(responseModeNamed(FormPosted)) {
				op.Case("response_mode=form_post", func() { authorizeErrors{types: []string{"code"}, mode: FormPosted}.each(op, judge) })
			}
		},
	}, {
		ID: "state.exact-value", Title: "state comes back unchanged, whatever its characters",
		Rule:     Must(RFC6749, "4.1.2"),
		Sends:    "States with plus signs, spaces, percent signs, delimiters, quotes and 256 characters: in each mode, through a login, and with an error.",
		Requires: "Whenever state comes back, it decodes to exactly what was sent. No value causes a server error.",
		Why:      "Apps keep base64, JSON or a return address in state. One changed character fails the sign-in.",
		Mend:     "Decode state once, store it whole, and encode it once for the response mode.",
		Run: func(op *Session) {
			// A provider may refuse a value (RFC 6749 10.14), and one that never repeats state is another finding.
			judge := func(app *App, value string, edits ...Edit) {
				response := app.With(Set("state", value)).Authorize(edits...)
				exact := Exactly(value)
				if !response.Succeeded() || !response.Params.Has("state") && !app.Granted().Params.Has("state") {
					exact = Optional(exact)
				}
				Expect(response).To(HaveParam("state", exact), authorizeNotCrash)
			}
			op.App().Code()
			mixed := stateAwkward[0].value + stateAwkward[1].value + stateAwkward[2].value
			op.FreshBrowser()
			op.Case("with an error", func() { judge(op.App(), mixed, authorizeSilently) })
			op.Case("through a login", func() { judge(op.App(), mixed) })
			authorizeEachMode(op, func(app *App) {
				for _, state := range stateAwkward {
					op.Case(state.label, func() { judge(app, state.value) })
				}
			})
			op.EachResponseType([]string{"id_token", "code id_token"}, func(app *App, _ string) { judge(app, mixed) })
		},
	}, {
		ID: "state.optional", Title: "A request works without state",
		Rule:     Should(RFC6749, "4.1.1"),
		Sends:    "A request with PKCE and a nonce but no state.",
		Requires: "It succeeds, since state is only recommended. No text forbids a provider to insist on it, so a refusal is a warning.",
		Why:      "RFC 9700 lets an app rely on PKCE or the nonce instead, and current client libraries do.",
		Mend:     "Treat state as optional.",
		Run: func(op *Session) {
			op.App().Code()
			Expect(op.App().Authorize(Remove("state"))).To(Succeed())
		},
	}, {
		ID: "state.not-needed-for-denial", Title: "A denial reaches the app when the request had no state",
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(stateLeftOut, authorizeConsentPage, stateDenialReturns),
		Sends:    "A request without state, whose consent page the user answers with a refusal.",
		Requires: "An error comes back to the app, as it does with state.",
		Why:      "The path of a denial is seldom tried, and often takes state for granted.",
		Mend:     "Treat state as optional on every path, the consent page included.",
		Run: func(op *Session) {
			Expect(stateDeny(op, Remove("state"))).To(ReturnError(), authorizeNotCrash)
		},
	}, {
		ID: "state.not-invented", Title: "No state comes back when none was sent",
		Rule: Should(RFC6749, "4.1.2"), Needs: Needs(stateLeftOut),
		Sends:    "A request without state, and a silent one with no session.",
		Requires: "The response has no state parameter, since state is defined as the value that the client sent.",
		Why:      "Strict client libraries reject a state that they did not send, even an empty one.",
		Mend:     "Add state only if the request had it.",
		Run: func(op *Session) {
			app := op.App().With(Remove("state"))
			Expect(app.Authorize()).To(HaveParam("state", Absent))
			op.FreshBrowser()
			op.Case("with an error", func() { Expect(app.Authorize(authorizeSilently)).To(HaveParam("state", Absent)) })
		},
	}}
}

var stateLeftOut = authorizeObserved("A request without state does not come back to the app.", func(op *Session) bool {
	return op.App().Authorize(Remove("state")).Returned()
})

// stateDenialReturns is the control. Without it, the finding is that of consent.denial-reported.
var stateDenialReturns = authorizeObserved("A denial does not reach the app even with state.", func(op *Session) bool {
	response := stateDeny(op)
	return ReturnError().Matches(response) && len(authorizeNotCrash(response)) == 0
})

func stateDeny(op *Session, edits ...Edit) *Response {
	return op.App().Denying().With(Set("prompt", "consent")).Authorize(edits...)
}

func stateEchoed(r *Response) []Mismatch {
	return HaveParam("state", Exactly(r.Sent.Get("state")))(r)
}
