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
			op.Case("response_mode=form_post", func() {
				if responseModeUsable(op, FormPosted) {
					authorizeErrors{types: []string{"code"}, mode: FormPosted}.each(op, judge)
				}
			})
		},
	}, {
		ID: "state.exact-value", Title: "state comes back unchanged, whatever its characters",
		Rule: Must(RFC6749, "4.1.2"), Needs: Needs(stateWorks),
		Sends:    "States with plus signs, spaces, percent signs, delimiters, quotes and 256 characters: in each mode, through a login, and with an error.",
		Requires: "state decodes to exactly what was sent, and causes no server error. A provider may refuse a value, and gets a warning if it refuses all.",
		Why:      "Apps keep base64, JSON or a return address in state. One changed character fails the sign-in.",
		Mend:     "Decode state once, store it whole, and encode it once for the response mode.",
		Run: func(op *Session) {
			accepted := false
			judge := func(app *App, value string) {
				response, exact := app.Authorize(Set("state", value)), Exactly(value)
				accepted = accepted || response.Succeeded()
				// A provider may refuse a value (RFC 6749 10.14), and one that never repeats state is another finding.
				if !response.Succeeded() || !response.Params.Has("state") && !app.Granted().Params.Has("state") {
					exact = Optional(exact)
				}
				Expect(response).To(HaveParam("state", exact), NotCrash())
			}
			mixed := stateAwkward[0].value + stateAwkward[1].value + stateAwkward[2].value
			op.FreshBrowser()
			op.Case("prompt=none", func() {
				op.Need(promptNoneFails)
				ordinary := op.App().Authorize(authorizeSilently)
				response, exact := op.App().Authorize(authorizeSilently, Set("state", mixed)), Exactly(mixed)
				if response.Get("error") != ordinary.Get("error") || !ordinary.Params.Has("state") {
					exact = Optional(exact)
				}
				Expect(response).To(HaveParam("state", exact), NotCrash())
			})
			op.Case("through a login", func() { judge(op.App(), mixed) })
			authorizeEachMode(op, func(app *App) {
				for _, state := range stateAwkward {
					op.Case(state.label, func() { judge(app, state.value) })
				}
			})
			op.EachResponseType([]string{"id_token", "code id_token"}, func(app *App, _ string) { judge(app, mixed) })
			op.Under(Should(RFC6749, "A.5"), func() {
				op.That("the legal values of state", accepted, Where("that at least one is accepted", func(accepted bool) bool { return accepted }))
			})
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
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(stateLeftOut, consentPageShown, stateDenialReturns),
		Sends:    "A request without state, whose consent page the user answers with a refusal.",
		Requires: "An error comes back to the app, as it does with state.",
		Why:      "The path of a denial is seldom tried, and often takes state for granted.",
		Mend:     "Treat state as optional on every path, the consent page included.",
		Run: func(op *Session) {
			Expect(stateDeny(op, Remove("state"))).To(ReturnError())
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
			Expect(app.Code()).To(HaveParam("state", Absent))
			op.FreshBrowser()
			op.Case("prompt=none", func() { Expect(app.Authorize(authorizeSilently)).To(HaveParam("state", Absent)) })
		},
	}}
}

var (
	stateWorks = Works("state.echoed", "Responses do not repeat state.", func(op *Session) bool {
		return len(stateEchoed(op.App().Code())) == 0
	})

	stateLeftOut = Works("state.optional", "A request without state does not work.", func(op *Session) bool {
		return op.App().Authorize(Remove("state")).Succeeded()
	})

	stateDenialReturns = Works("consent.denial-reported", "A denial does not reach the app even with state.", func(op *Session) bool {
		return ReturnError().Matches(stateDeny(op))
	})
)

func stateDeny(op *Session, edits ...Edit) *Response {
	return consentAsked(op, consentApp(op).Denying().Authorize(edits...))
}

// stateKept expects a state in a success, unless no success has one, which is the finding of state.echoed.
func stateKept(op *Session, state string) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		mismatches := HaveParam("state", Exactly(state))(r)
		if len(mismatches) > 0 && !op.Has(stateWorks) {
			return nil
		}
		return mismatches
	}
}

func stateEchoed(r *Response) []Mismatch {
	return HaveParam("state", Exactly(r.Sent.Get("state")))(r)
}
