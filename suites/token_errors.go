package suites

import (
	"net/http"
	"regexp"

	. "github.com/opvet/opvet/internal/check"
)

var (
	tokenErrorText = Matching("printable ASCII without quotation marks or backslashes", regexp.MustCompile(`^[ !#-\[\]-~]*$`))
	tokenErrorURI  = Matching("a URI of printable ASCII", regexp.MustCompile(`^[!#-\[\]-~]*$`))
)

func tokenErrorChecks() []Check {
	return []Check{{
		ID: "token.error-status", Title: "The token endpoint refuses with status 400",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "A code that was never issued or, if that is accepted, another bad request.",
		Requires: "The status is 400.",
		Why:      "Clients take 200 for success, 401 for bad credentials and 500 for a reason to try again.",
		Mend:     "Answer 400 to every refused token request, except a failed client authentication.",
		Run: func(op *Session) {
			// One is enough: the check behind each other error reports a status that differs from this.
			Expect(tokenRefusals(op)[0].reply).To(HaveStatus(http.StatusBadRequest))
		},
	}, {
		ID: "token.error-json", Title: "A refusal by the token endpoint is JSON with an error code",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "Bad token requests of several kinds: grant, grant type, parameters and credentials.",
		Requires: "Each refusal is application/json, with a string in error. error_description and error_uri are strings if they are there.",
		Why:      "The error code is all that tells a client whether to retry, sign in again or give up.",
		Mend:     "Send all refusals, those of middleware too, through one writer of OAuth errors.",
		Run: func(op *Session) {
			for _, refusal := range tokenRefusals(op) {
				op.Case(refusal.cause, func() {
					Expect(refusal.reply).To(
						HaveMediaType("application/json"), HaveMember("error", ANonEmptyString),
						HaveMember("error_description", Optional(AString)), HaveMember("error_uri", Optional(AString)),
					)
				})
			}
		},
	}, {
		ID: "token.error-characters", Title: "The token endpoint's errors keep to the allowed characters",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "Bad token requests, some with quotation marks, backslashes and accents for the provider to repeat.",
		Requires: "error, error_description and error_uri are printable ASCII without quotation marks or backslashes.",
		Why:      "Clients copy these texts into headers and logs, and rely on the promised characters.",
		Mend:     "Filter the description, above all where it quotes the request.",
		Run: func(op *Session) {
			for _, refusal := range tokenRefusals(op) {
				op.Case(refusal.cause, func() {
					for _, name := range []string{"error", "error_description"} {
						That(refusal.reply, "member "+name, refusal.reply.JSON.String(name), tokenErrorText)
					}
					That(refusal.reply, "member error_uri", refusal.reply.JSON.String("error_uri"), tokenErrorURI)
				})
			}
		},
	}}
}

type tokenRefusal struct {
	cause string
	reply *Reply
}

// tokenRefusals provokes errors, and returns at least one. That a bad request
// is accepted is for other checks to report, unless it happens only once.
func tokenRefusals(op *Session) []tokenRefusal {
	const awkward = `"é\`
	app := op.App()
	app.SignIn()
	var refusals []tokenRefusal
	keep := func(cause string, send func() *Reply) {
		reply := send()
		if taken := reply; taken.Grants() {
			if reply = send(); reply.Refuses() {
				op.Case(cause, func() { Expect(taken).To(BeRefusal()) })
			}
		}
		if reply.Refuses() {
			refusals = append(refusals, tokenRefusal{cause, reply})
		}
	}
	exchange := func(as *App, edits ...Edit) func() *Reply {
		return func() *Reply { return as.ExchangeUnknownCode(edits...) }
	}
	keep("an unknown code", exchange(app))
	keep("an unknown grant type", exchange(app, Set("grant_type", "unknown"+awkward)))
	keep("no grant type", exchange(app, Remove("grant_type")))
	keep("a malformed code", exchange(app, Set("code", Random()+awkward)))
	keep("an unknown refresh token", func() *Reply { return app.Refresh(Random()) })
	keep("an unknown client", exchange(clientAuthStranger(app)))
	if len(refusals) == 0 {
		op.Abort("the token endpoint refused none of the bad requests, so there is no error to look at")
	}
	return refusals
}
