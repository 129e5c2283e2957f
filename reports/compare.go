package reports

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// Labelled is a run and the name under which a comparison shows it.
type Labelled struct {
	Label string
	Run   *Run
}

// Comparison sets runs side by side, check by check.
type Comparison struct {
	runs   []Labelled
	rows   []comparedCheck // by ID
	matrix bool
}

// comparedCheck has a cell for each run. Where a run lacks the check, the cell
// is the zero Result.
type comparedCheck struct {
	ID, Title string
	Level     Level
	Spec      Spec
	Cells     []Result
	Differs   bool
}

// Compare finds what changed between an earlier run and a later one.
func Compare(before, after Labelled) *Comparison {
	c := Matrix(before, after)
	c.matrix = false
	for i, row := range c.rows {
		c.rows[i].Differs = row.Differs || row.failsAnew()
	}
	return c
}

// Matrix sets several providers side by side. No difference is a regression.
func Matrix(runs ...Labelled) *Comparison {
	rows := map[string]*comparedCheck{}
	for column, labelled := range runs {
		for _, result := range labelled.Run.Results {
			if rows[result.ID] == nil {
				rows[result.ID] = &comparedCheck{ID: result.ID, Cells: make([]Result, len(runs))}
			}
			row := rows[result.ID]
			row.Title, row.Level, row.Spec, row.Cells[column] = result.Title, result.Level, result.Spec, result
		}
	}
	c := &Comparison{runs: runs, matrix: true}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		row := *rows[id]
		row.Differs = slices.ContainsFunc(row.Cells, func(cell Result) bool {
			return cell.Outcome != row.Cells[0].Outcome || cell.underlying() != row.Cells[0].underlying()
		})
		c.rows = append(c.rows, row)
	}
	return c
}

// change is what happened to a check between two runs, the worst first.
type change int

const (
	newlyFailing change = iota
	newlyInError
	newlyWarning
	noLongerTested
	newlyPassing
	otherChange
	unchanged
)

func (c change) String() string {
	return [...]string{
		"Newly failing", "Newly in error", "Newly warning", "No longer tested", "Newly passing", "Other changes", "Unchanged",
	}[c]
}

// change goes by what the provider did, so that taking away a baseline makes
// nothing newly failing. A finding that the later run accepts is no regression.
func (c comparedCheck) change() change {
	before, after := c.Cells[0].underlying(), c.Cells[1].Outcome
	switch {
	case !c.Differs:
		return unchanged
	case c.failsAnew():
		return newlyFailing
	case before == after:
		return otherChange
	case after == Fail:
		return newlyFailing
	case after == Error:
		return newlyInError
	case after == Warn && before != Fail:
		return newlyWarning
	case cmp.Or(after, Skip) == Skip && cmp.Or(before, Skip) != Skip:
		return noLongerTested
	case after == Pass:
		return newlyPassing
	default:
		return otherChange
	}
}

// failsAnew reports a failure with a mismatch that the earlier, steady finding did not have.
func (c comparedCheck) failsAnew() bool {
	before, after := c.Cells[0], c.Cells[1]
	return after.Outcome == Fail && !before.Intermittent && !BaselineEntry{Finding: before.Fingerprint}.accepts(after)
}

func (c *Comparison) byChange() [unchanged + 1][]comparedCheck {
	var rows [unchanged + 1][]comparedCheck
	for _, row := range c.rows {
		rows[row.change()] = append(rows[row.change()], row)
	}
	return rows
}

// ExitStatus is 1 on a regression: a check that newly fails, or newly warns in a
// run that fails on warnings. Otherwise it is 2 if a regression may have gone
// unseen, and 0 if not. For a matrix it is always 0.
func (c *Comparison) ExitStatus() int {
	if c.matrix {
		return 0
	}
	rows, after := c.byChange(), c.runs[1].Run
	switch {
	case rows[newlyFailing] != nil, rows[newlyWarning] != nil && after.warningsFail():
		return 1
	case rows[newlyInError] != nil, after.cutShort(), after.tally().ran == 0:
		return 2
	default:
		return 0
	}
}

// conclusion sums a comparison up. Tone is the outcome whose colour it borrows.
type conclusion struct {
	Tone               Outcome
	Words, Explanation string
}

func (c *Comparison) conclusion() conclusion {
	if c.matrix {
		n := len(c.differences())
		explanation := fmt.Sprintf("%d of %d %s.", n, len(c.rows), choose(n, "checks differs", "checks differ"))
		return conclusion{Skip, fmt.Sprintf("%d providers compared", len(c.runs)), explanation}
	}
	var parts []string
	for kind, rows := range c.byChange() {
		words := strings.ToLower(change(kind).String())
		if len(rows) == 1 {
			words = strings.TrimSuffix(words, "s")
		}
		if rows != nil {
			parts = append(parts, fmt.Sprintf("%d %s", len(rows), words))
		}
	}
	explanation := cmp.Or(strings.Join(parts, ", "), "Neither run has a check") + "."
	if c.runs[1].Run.cutShort() {
		explanation += " The later run stopped early."
	}
	if lost := len(c.byChange()[noLongerTested]); lost > 0 && c.ExitStatus() == 0 {
		return conclusion{Warn, fmt.Sprintf("%d %s stopped running", lost, choose(lost, "check", "checks")), explanation + " A regression there would go unseen."}
	}
	return [...]conclusion{
		{Pass, "No regression", explanation},
		{Fail, "Regressed", explanation},
		{Error, "Inconclusive", explanation},
	}[c.ExitStatus()]
}

func (c *Comparison) differences() []comparedCheck {
	return slices.DeleteFunc(slices.Clone(c.rows), func(row comparedCheck) bool { return !row.Differs })
}

// WriteHTML writes the comparison as one self-contained page.
func (c *Comparison) WriteHTML(path string) error {
	return writeFiles(output{path, func(w io.Writer) error { return writePage(w, "compare.html", c.view()) }})
}
