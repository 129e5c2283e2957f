package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// trial is a run of some checks against one mock.
type trial struct {
	stage stage
	// faults are one defect, or some legal faults. A control has none.
	faults []string
	kind   string
	checks []check.Check
	// sweep says that the checks are all that are selected, and not only the declared ones.
	sweep bool
	// declared are the checks that must give a finding.
	declared []pair

	observed
	// blamed are the results of checks that ran only because a skip named them.
	blamed []reports.Result
	stop   error
}

func (t *trial) name() string { return cmp.Or(strings.Join(t.faults, ","), "no fault") }

func (t *trial) add(checks ...check.Check) {
	has := make(map[string]bool, len(t.checks))
	for _, c := range t.checks {
		has[c.ID] = true
	}
	for _, c := range checks {
		if !has[c.ID] {
			t.checks, has[c.ID] = append(t.checks, c), true
		}
	}
}

// result has no outcome for a check that did not run.
func (t *trial) result(id string) reports.Result {
	for _, results := range [][]reports.Result{t.results, t.blamed} {
		for i := range results {
			if results[i].ID == id {
				return results[i]
			}
		}
	}
	return reports.Result{}
}

func (t *trial) with(outcomes ...reports.Outcome) []reports.Result {
	return keep(t.results, func(r reports.Result) bool { return slices.Contains(outcomes, r.Outcome) })
}

func (t *trial) upset() []reports.Result { return t.with(reports.Fail, reports.Warn, reports.Error) }

func (t *trial) blocked() []reports.Result {
	return keep(t.with(reports.Skip), func(r reports.Result) bool { return r.Skipped != nil && r.Skipped.BlockedBy != "" })
}

func keep[T any](all []T, wanted func(T) bool) (kept []T) {
	for _, item := range all {
		if wanted(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
