package check

import (
	"errors"

	"github.com/opvet/opvet/reports"
)

const (
	loginRemedy  = "Check the user's name and password, and that the client and its redirect URI are registered. If the pages are unusual, set login.selectors or login.steps in the target file; --headed shows the browser."
	scriptRemedy = " The http agent runs no JavaScript, so try --agent browser."
)

// loginError is a first login that brought no code.
type loginError struct {
	error
	// response is nil when the visit itself broke.
	response *Response
}

func (e *loginError) Unwrap() error { return e.error }

func firstLogin(op *Session) (response *Response) {
	op.Case("the first login failed", func() {
		if response = op.App().Authorize(); response.Get("code") == "" {
			op.Abort("it ended in %s%s", response, agentsNote(response))
		}
	})
	if op.aborted != nil {
		op.aborted = &loginError{op.aborted, response}
	}
	op.Require(op.aborted)
	return response
}

// agentsNote is why the agent went no further, if the visit ended on a page.
func agentsNote(response *Response) string {
	if last := len(response.Exchanges) - 1; !response.Returned() && last >= 0 && response.Exchanges[last].Note != "" {
		return ". " + Sentence(response.Exchanges[last].Note)
	}
	return ""
}

// explainLogin completes a stop whose cause is a failed login. A remedy that
// the stop already has is kept.
func (op *Session) explainLogin(stop *reports.Stop) *reports.Stop {
	var failure *loginError
	if errors.As(op.aborted, &failure) && stop.Remedy == "" {
		if stop.Remedy = loginRemedy; op.env.options.Browser == "" {
			stop.Remedy += scriptRemedy
		}
	}
	return stop
}
