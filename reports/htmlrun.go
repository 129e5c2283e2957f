package reports

import (
	"cmp"
	"io"
	"slices"
)

// runView is what report.html shows.
type runView struct {
	*Run
	Explanation string
	Counts      []count
	Stop        *evidenceView
	Findings    []*checkView
	Unstable    []*checkView
	AllNotes    []string
	Standards   []*standardView
	Untested    []*gap
}

type count struct {
	Outcome Outcome
	N       int
}

type checkView struct {
	Result
	Finding  bool
	Rerun    string
	Evidence *evidenceView
	Packed   string // the details, unless it is a finding
}

// gap is a set of checks that were skipped for the same reason.
type gap struct {
	Cause          SkipCause
	Reason, Unlock string
	Checks         []*checkView
}

func (r *Run) writeHTML(w io.Writer) error {
	concluded := *r
	concluded.Conclude()
	view := runView{Run: &concluded, Explanation: r.explanation(), Counts: r.tally().counts(), AllNotes: r.notes()}
	budget := newPageBudget()
	if r.Stopped != nil {
		view.Stop = budget.view(r.Stopped.Evidence, true)
	}
	// The most serious findings draw on the budget first.
	results := slices.Clone(r.Results)
	sortBySeriousness(results)
	checks := make([]*checkView, len(results))
	var packed []*checkView
	for i, result := range results {
		finding := result.Outcome.isFinding()
		checks[i] = &checkView{Result: result, Finding: finding, Rerun: r.rerun(result.ID), Evidence: budget.view(result.Evidence, finding || result.Unstable)}
		if result.Unstable {
			view.Unstable = append(view.Unstable, checks[i])
		}
		if finding {
			view.Findings = append(view.Findings, checks[i])
		} else {
			packed = append(packed, checks[i])
		}
	}
	view.Standards = byStandard(checks)
	view.Untested = gaps(checks)
	return writePage(w, "report.html", view, packed...)
}

func (t tally) counts() []count {
	var counts []count
	for _, outcome := range bySeriousness() {
		counts = append(counts, count{outcome, t.outcomes[outcome]})
	}
	return counts
}

// gaps puts first what the reader can unlock, and then the largest.
func gaps(checks []*checkView) []*gap {
	type key struct {
		Skipped
		reason string
	}
	var all []*gap
	found := map[key]*gap{}
	for _, check := range checks {
		if check.Outcome != Skip {
			continue
		}
		k := key{*cmp.Or(check.Skipped, &Skipped{}), check.Reason}
		if found[k] == nil {
			found[k] = &gap{Cause: k.Cause, Reason: k.reason, Unlock: k.Unlock}
			all = append(all, found[k])
		}
		found[k].Checks = append(found[k].Checks, check)
	}
	order := []SkipCause{NotReached, Blocked, NotPermitted, NotConfigured, LeftOut, NotOffered}
	slices.SortStableFunc(all, func(a, b *gap) int {
		return cmp.Or(slices.Index(order, a.Cause)-slices.Index(order, b.Cause), len(b.Checks)-len(a.Checks))
	})
	return all
}

// Broken reports whether there is anything to mend.
func (c *checkView) Broken() bool {
	return c.underlying().isBroken()
}
