package reports

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/opvet/opvet/reports/internal/plain"
)

// Summarize prints the changes between two runs, or the matrix of several. In a
// matrix, differencesOnly leaves out the checks on which all agree.
func (c *Comparison) Summarize(w io.Writer, colour, differencesOnly bool) {
	out := console{w, colour}
	for _, labelled := range c.runs {
		run := labelled.Run
		fmt.Fprintln(w, plain.Line(fmt.Sprintf("%s: %s (%s)", labelled.Label, run.Target.provider(), run.tally())))
	}
	switch {
	case !c.matrix:
		out.changes(c)
	case differencesOnly:
		out.matrix(c.runs, c.differences())
	default:
		out.matrix(c.runs, c.rows)
	}
	conclusion := c.conclusion()
	fmt.Fprintf(w, "\n%s: %s\n", out.paint(conclusion.Tone, conclusion.Words), conclusion.Explanation)
}

func (c console) changes(comparison *Comparison) {
	for kind, rows := range comparison.byChange() {
		if rows == nil || change(kind) == unchanged {
			continue
		}
		fmt.Fprintf(c.w, "\n%s\n", change(kind))
		for _, row := range rows {
			before, after := row.Cells[0], row.Cells[1]
			fmt.Fprintf(c.w, "  %s -> %s  %s\n", c.cell(before, 0), c.cell(after, 0), plain.Line(row.ID))
			c.detail(plain.Shorten(after.Reason, lineLimit))
		}
	}
}

func (c console) matrix(runs []Labelled, rows []comparedCheck) {
	if len(rows) == 0 {
		return
	}
	idWidth := len("check")
	for _, row := range rows {
		idWidth = max(idWidth, utf8.RuneCountInString(plain.Line(row.ID)))
	}
	widths := make([]int, len(runs))
	heading := fmt.Sprintf("%-*s", idWidth, "check")
	for i, run := range runs {
		label := plain.Line(run.Label)
		widths[i] = max(len(absent), utf8.RuneCountInString(label))
		heading += fmt.Sprintf("  %-*s", widths[i], label)
	}
	fmt.Fprintf(c.w, "\n%s\n", strings.TrimRight(heading, " "))
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", idWidth, plain.Line(row.ID))
		for i, cell := range row.Cells {
			line += "  " + c.cell(cell, widths[i])
		}
		fmt.Fprintln(c.w, strings.TrimRight(line, " "))
	}
}

// absent stands for the outcome of a check that a run does not have.
const absent = "absent"

// cell pads outside the colour codes, which take no room on the screen.
func (c console) cell(result Result, width int) string {
	word := cmp.Or(string(result.Outcome), absent)
	return c.paint(result.Outcome, word) + strings.Repeat(" ", max(0, width-len(word)))
}
