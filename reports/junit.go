package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports/internal/junit"
)

// writeJUnit gives each area a suite and each check a case named by its ID,
// which never changes. The file holds a failure or an error exactly when the
// run does not exit 0.
func (r *Run) writeJUnit(w io.Writer) error {
	document := junit.New("opvet", r.StartedAt, r.DurationMS)
	for _, result := range r.Results {
		document.Add(area(result.ID), r.junitCase(result))
	}
	for _, stale := range r.Stale {
		problem := &junit.Problem{Message: stale.Reason, Type: "stale-baseline"}
		document.Add("baseline", junit.Case{Name: "baseline entry " + stale.ID, Failure: problem})
	}
	if r.cutShort() || r.tally().ran == 0 {
		stop := cmp.Or(r.Stopped, &Stop{Reason: r.explanation()})
		problem := &junit.Problem{Message: stop.Reason, Type: "incomplete", Text: stop.Reason + "\n" + stop.Remedy}
		document.Add("run", junit.Case{Name: "run is complete", Error: problem})
	}
	return document.Write(w)
}

func (r *Run) junitCase(result Result) junit.Case {
	c := junit.Case{Name: result.ID, Time: junit.Milliseconds(result.DurationMS)}
	if result.Outcome == Pass {
		c.Output = strings.Join(result.Notes, "\n")
		if result.Unstable {
			c.Output = strings.TrimSpace("Unstable: " + result.Reason + "\n" + c.Output)
		}
		return c
	}
	if result.Intermittent {
		result.Reason = intermittentWords + " " + result.Reason
	}
	problem := &junit.Problem{Message: result.Reason, Type: string(result.Level), Text: r.account(result)}
	switch {
	case result.Outcome == Fail, result.Outcome == Warn && r.warningsFail():
		c.Failure = problem
	case result.Outcome == Error:
		c.Error = problem
	case result.Outcome == Skip:
		c.Skipped = &junit.Problem{Message: result.Reason}
	default:
		// JUnit has no warnings, and a broken requirement must not count as a pass.
		c.Skipped = &junit.Problem{Message: strings.ToUpper(string(result.Outcome)) + ": " + result.Reason}
		c.Output = problem.Text
	}
	return c
}

// account tells all about a finding but its evidence, as plain text.
func (r *Run) account(result Result) string {
	lines := []string{
		result.Title,
		strings.TrimSpace(fmt.Sprintf("%s, %s %s", strings.ToUpper(string(result.Level)), result.Spec.citation(), result.Spec.URL)),
		result.Requirement,
	}
	lines = append(lines, result.grounds()...)
	for _, step := range result.Steps {
		lines = append(lines, fmt.Sprintf("  [%s] %s %s", step.Outcome, strings.TrimSpace(step.Keyword), step.Text))
	}
	if result.Known != nil {
		lines = append(lines, result.Known.sentence())
	}
	if result.Remedy != "" {
		lines = append(lines, "To mend: "+result.Remedy)
	}
	lines = append(lines, "Rerun: "+r.rerun(result.ID))
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}
