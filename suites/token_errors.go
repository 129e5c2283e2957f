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
// is accepted is for other checks to report.
func tokenRefusals(op *Session) []tokenRefusal {
	const awkward = `"é\`
	app := op.App()
	app.SignIn()
	var refusals []tokenRefusal
	keep := func(cause string, reply *Reply) {
		if BeRefusal().Matches(reply) {
			refusals = append(refusals, tokenRefusal{cause, reply})
		}
	}
	keep("an unknown code", app.ExchangeUnknownCode())
	keep("an unknown grant type", app.ExchangeUnknownCode(Set("grant_type", "unknown"+awkward)))
	keep("no grant type", app.ExchangeUnknownCode(Remove("grant_type")))
	keep("a malformed code", app.ExchangeUnknownCode(Set("code", Random()+awkward)))
	keep("an unknown refresh token", app.Refresh(Random()))
	keep("an unknown client", clientAuthStranger(app).ExchangeUnknownCode())
	if len(refusals) == 0 {
		op.Abort("the token endpoint refused none of the bad requests, so there is no error to look at")
	}
	return refusals
}
