package reports

import (
	"fmt"
	"io"
	"strings"

	"github.com/opvet/opvet/reports/internal/plain"
)

const (
	lineLimit     = 400 // characters of one reason or mismatch in a summary
	mismatchLimit = 8   // mismatches of one finding in a summary
)

// Summarize prints the findings, most serious first, and then the verdict.
func (r *Run) Summarize(w io.Writer, colour bool) {
	c := console{w, colour}
	for _, finding := range r.findings() {
		c.finding(finding)
	}
	for _, result := range r.unstable() {
		c.heading(Warn, "UNSTABLE", result.ID)
		c.detail(plain.Shorten(result.Reason, lineLimit))
	}
	if notes := r.notes(); notes != nil {
		fmt.Fprintln(w)
		for _, note := range notes {
			fmt.Fprintln(w, "Note:", plain.Line(note))
		}
	}
	for _, stale := range r.Stale {
		c.heading(Fail, "STALE", stale.ID)
		c.detail(stale.Reason)
	}
	if r.Stopped != nil {
		c.heading(Error, "STOP", "The run ended early")
		c.detail(r.Stopped.Reason)
		c.detail(r.Stopped.Remedy)
		c.loginFailure(r.Stopped.Login)
	}
	verdict := r.verdict()
	fmt.Fprintf(w, "\n%s: %s in %s\n%s\n",
		c.paint(verdict.tone(), verdict.words()), r.tally(), duration(r.DurationMS), r.explanation())
}

type console struct {
	w      io.Writer
	colour bool
}

func (c console) finding(result Result) {
	c.heading(result.Outcome, strings.ToUpper(string(result.Outcome)), result.ID+result.marker())
	c.detail(fmt.Sprintf("%s (%s)", result.Title, result.Spec.citation()))
	if result.Known != nil {
		c.detail(result.Known.sentence())
		return
	}
	for _, line := range result.grounds() {
		c.detail(plain.Shorten(line, lineLimit))
	}
}

// marker follows the name of a finding in a list.
func (r Result) marker() string {
	if r.Intermittent {
		return " (intermittent)"
	}
	return ""
}

// grounds lists the reason, those mismatches that it does not already state, and the notes.
func (r Result) grounds() []string {
	var lines []string
	if r.Reason != "" {
		lines = append(lines, r.Reason)
	}
	for i, m := range r.Mismatches {
		if i == mismatchLimit {
			lines = append(lines, fmt.Sprintf("and %d more", len(r.Mismatches)-i))
			break
		}
		if !m.statedIn(r.Reason) || len(r.Reason) > lineLimit {
			lines = append(lines, m.sentence())
		}
	}
	return append(lines, r.Notes...)
}

func (m Mismatch) statedIn(text string) bool {
	return strings.Contains(text, m.Subject) && strings.Contains(text, m.Expected) && strings.Contains(text, m.Actual)
}

func (c console) heading(tone Outcome, label, text string) {
	fmt.Fprintf(c.w, "\n%s  %s\n", c.paint(tone, fmt.Sprintf("%-5s", label)), plain.Line(text))
}

func (c console) detail(text string) {
	if text != "" {
		fmt.Fprintf(c.w, "       %s\n", plain.Line(text))
	}
}

func (c console) paint(tone Outcome, text string) string {
	code, coloured := map[Outcome]string{Pass: "32", Fail: "31", Warn: "33", Error: "35", Known: "36"}[tone]
	if !c.colour || !coloured {
		return text
	}
	return "\x1b[1;" + code + "m" + text + "\x1b[0m"
}

// tone is the outcome whose colour a verdict borrows.
func (v Verdict) tone() Outcome {
	switch v {
	case Passed:
		return Pass
	case PassedWithExceptions:
		return Warn
	case Failed:
		return Fail
	default:
		return Error
	}
}
