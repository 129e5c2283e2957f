package reports

import (
	"strings"

	"github.com/opvet/opvet/reports/internal/mask"
)

// Mask replaces every secret in the run by a short fingerprint. The secrets are
// those given and every value found in a secret field anywhere in the run. A
// screenshot of a page whose text shows a secret is removed.
func (r *Run) Mask(secrets []string) {
	m := mask.New(secrets)
	r.rewrite(func(place mask.Place, text string) string {
		m.Learn(place, text)
		return text
	})
	for _, result := range r.Results {
		m.Spare(result.ID, result.Title, result.Requirement, result.Remedy)
	}
	for _, evidence := range r.allEvidence() {
		for i := range evidence.Exchanges {
			evidence.Exchanges[i].withholdScreenshot(m)
		}
	}
	r.Stopped.withholdScreenshot(m)
	r.rewrite(m.Hide)
	r.Masked = true
}

func (e *Exchange) withholdScreenshot(m *mask.Masker) {
	if e.Screenshot != nil && e.Response != nil && m.Shows(e.Response.Body) {
		e.Screenshot = nil
		e.Note = strings.TrimSpace(e.Note + " (Screenshot withheld: the page shows a secret.)")
	}
}

func (r *Run) allEvidence() []Evidence {
	var all []Evidence
	if r.Stopped != nil {
		all = append(all, r.Stopped.Evidence)
	}
	for _, result := range r.Results {
		all = append(all, result.Evidence)
	}
	return all
}

// rewriter gives the replacement for a string, knowing where it stands.
type rewriter func(mask.Place, string) string

func (edit rewriter) apply(place mask.Place, texts ...*string) {
	for _, text := range texts {
		*text = edit(place, *text)
	}
}

// rewrite edits every string that can hold text from a provider or a user.
func (r *Run) rewrite(edit rewriter) {
	edit.apply(mask.Prose, &r.Target.Issuer)
	for i := range r.Command {
		edit.apply(mask.Prose, &r.Command[i])
	}
	for i := range r.Notes {
		edit.apply(mask.Prose, &r.Notes[i])
	}
	for i := range r.Stale {
		edit.apply(mask.Prose, &r.Stale[i].Reason)
	}
	if r.Stopped != nil {
		edit.apply(mask.Prose, &r.Stopped.Reason, &r.Stopped.Remedy)
		r.Stopped.Login.rewrite(edit)
	}
	for i := range r.Results {
		r.Results[i].rewrite(edit)
	}
	for _, evidence := range r.allEvidence() {
		for i := range evidence.Exchanges {
			evidence.Exchanges[i].rewrite(edit)
		}
	}
}

func (r *Result) rewrite(edit rewriter) {
	edit.apply(mask.Label, &r.Title, &r.Requirement, &r.Remedy)
	edit.apply(mask.Prose, &r.Reason)
	for i := range r.Mismatches {
		m := &r.Mismatches[i]
		edit.apply(mask.Label, &m.Subject)
		edit.apply(mask.Prose, &m.Expected, &m.Actual)
	}
	for i := range r.Notes {
		edit.apply(mask.Prose, &r.Notes[i])
	}
	for i := range r.Steps {
		edit.apply(mask.Prose, &r.Steps[i].Text)
	}
	if r.Known != nil {
		edit.apply(mask.Prose, &r.Known.Reason)
	}
	if r.Skipped != nil {
		edit.apply(mask.Prose, &r.Skipped.Unlock)
	}
}

func (e *Exchange) rewrite(edit rewriter) {
	edit.apply(mask.Wire, &e.URL)
	edit.apply(mask.Prose, &e.Note)
	e.Request.rewrite(edit)
	if e.Response != nil {
		e.Response.rewrite(edit)
	}
}

func (m *Message) rewrite(edit rewriter) {
	edit.apply(mask.Wire, &m.Body)
	// The headers are copied because they may still belong to a live request.
	headers := make(map[string][]string, len(m.Headers))
	for name, values := range m.Headers {
		shown := edit(mask.Label, name)
		for _, value := range values {
			headers[shown] = append(headers[shown], edit(mask.Header(name), value))
		}
	}
	if m.Headers != nil {
		m.Headers = headers
	}
}
