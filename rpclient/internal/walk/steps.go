package walk

import (
	"fmt"
	"strings"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// Step is one scripted action: a field to fill, a control to press, or both.
type Step struct {
	Fill, Value, Click string
}

// Check reports a selector that is neither CSS nor a label, which would otherwise just never match.
func (i Intent) Check() error {
	s := i.Selectors
	selectors := []string{s.Username, s.Password, s.TOTP, s.UserCode, s.Submit, s.Allow, s.Deny, s.Logout}
	for _, steps := range [][]Step{i.Script, i.Steps} {
		for n, step := range steps {
			if step.Fill == "" && step.Click == "" {
				return fmt.Errorf("login step %d does nothing; give it fill or click", n+1)
			}
			selectors = append(selectors, step.Fill, step.Click)
		}
	}
	for _, selector := range selectors {
		if err := page.CheckSelector(selector); err != nil {
			return fmt.Errorf("the login selector %w", err)
		}
	}
	return nil
}

// followSteps reports whether the next steps match the page.
func (w *Walker) followSteps(document *page.Document, decision *Decision) bool {
	if w.follow(&w.intent.Script, document, decision) {
		return true
	}
	// The steps of every login were written to accept.
	if w.intent.Deny && decision.Allow.Press != nil {
		return false
	}
	return w.follow(&w.intent.Steps, document, decision)
}

// follow takes steps from the queue up to the first click, or the first that does not match.
func (w *Walker) follow(queue *[]Step, document *page.Document, decision *Decision) bool {
	taken := 0
	for _, step := range *queue {
		field, control := document.Field(step.Fill), document.First(step.Click)
		if step.Fill != "" && field == nil || step.Click != "" && control == nil {
			break
		}
		taken++
		if field != nil {
			if strings.Contains(step.Value, passwordMark) {
				w.admitPassword(decision)
			}
			if strings.Contains(step.Value, usernameMark) {
				decision.commits = append(decision.commits, func() { w.namedUser = true })
			}
			decision.move.Type = append(decision.move.Type, Entry{field, step.Value})
			decision.commits = append(decision.commits, func() { w.scripted = append(w.scripted, step.Fill) })
		}
		if decision.move.Press = control; control != nil {
			break
		}
	}
	if taken == 0 {
		return false
	}
	// A step runs once by itself, and its click may only reveal the real form.
	if len(decision.move.Type) == 0 && decision.move.Press != decision.Allow.Press && decision.move.Press != decision.Deny.Press {
		decision.question = ""
	}
	decision.scripted = true
	decision.commits = append(decision.commits, func() { *queue = (*queue)[taken:] })
	return true
}

// sendScripted hands in a form that steps have filled and nothing else understands.
func (w *Walker) sendScripted(document *page.Document, decision *Decision) {
	field := document.Field(w.scripted[len(w.scripted)-1])
	if field == nil {
		decision.Stop = "the field that a step filled is gone"
		return
	}
	decision.scripted = true
	if decision.move.Press = document.First(w.intent.Selectors.Submit); decision.move.Press == nil {
		decision.move.Press = document.SubmitFor(field)
	}
	if decision.move.Press == nil {
		decision.move.Enter = field
	}
}
