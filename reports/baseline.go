package reports

import (
	"slices"
	"strings"
)

// noFinding is the Finding of an entry that was written for an error.
const noFinding = "none"

// Baseline lists the findings that a team has accepted for now.
type Baseline struct {
	Format int             `yaml:"format"`
	Known  []BaselineEntry `yaml:"known"`
}

// BaselineEntry accepts the finding of one check.
type BaselineEntry struct {
	ID     string `yaml:"id"`
	Reason string `yaml:"reason"`
	// Outcome is the worst that is accepted: Warn, Fail (the default), or Error
	// where another defect of the provider blocks the check's set-up.
	Outcome Outcome `yaml:"outcome" choices:"warn,fail,error"`
	// Finding, if set, is the Result.Fingerprint that is accepted, or several joined by spaces.
	Finding string `yaml:"finding"`
	// Intermittent keeps the entry from going stale in a run in which the check passes.
	Intermittent bool `yaml:"intermittent"`
}

func (e BaselineEntry) allows(outcome Outcome) bool {
	return outcome == Warn || outcome == Fail && e.Outcome != Warn || outcome == Error && e.Outcome == Error
}

// accepts reports whether the result is the finding that the entry was written for, or a part of it.
func (e BaselineEntry) accepts(result Result) bool {
	accepted := strings.Fields(e.Finding)
	isNew := func(word string) bool { return !slices.Contains(accepted, word) }
	return e.allows(result.underlying()) && (e.Finding == "" || !slices.ContainsFunc(strings.Fields(result.Fingerprint), isNew))
}

// Accept applies a profile's documented deviations, given as reasons by check
// ID: their failures and warnings become Known. One that passes simply passes.
func (r *Run) Accept(deviations map[string]string) {
	for i := range r.Results {
		result := &r.Results[i]
		if reason, listed := deviations[result.ID]; listed && result.Outcome.isBroken() {
			result.accept(FromProfile, reason)
		}
	}
}

// ApplyBaseline turns the listed findings into Known, and sets Stale to the
// entries that pass or name none of the IDs in catalogue. A nil baseline is empty.
func (r *Run) ApplyBaseline(b *Baseline, catalogue []string) {
	if b == nil {
		return
	}
	exists := make(map[string]bool, len(catalogue))
	for _, id := range catalogue {
		exists[id] = true
	}
	results := r.byID()
	r.Stale = nil
	for _, entry := range b.Known {
		switch result := results[entry.ID]; {
		case result == nil && !exists[entry.ID]:
			r.Stale = append(r.Stale, StaleEntry{entry.ID, "No check has this ID. Correct or remove the baseline entry."})
		case result == nil: // it belongs to another shard
		case result.Outcome == Pass && (entry.Intermittent || result.Unstable):
		case result.Outcome == Pass:
			r.Stale = append(r.Stale, StaleEntry{entry.ID, "The check now passes. Remove it from the baseline."})
		case result.Outcome == Known:
		case entry.accepts(*result):
			result.accept(FromBaseline, entry.Reason)
		case entry.allows(result.Outcome):
			result.Notes = append(result.Notes, "The baseline accepts another finding of this check, and not this one.")
		}
	}
}

func (r *Run) byID() map[string]*Result {
	results := make(map[string]*Result, len(r.Results))
	for i := range r.Results {
		results[r.Results[i].ID] = &r.Results[i]
	}
	return results
}

func (o Outcome) isBroken() bool {
	return o == Fail || o == Warn
}

func (r *Result) accept(source Source, reason string) {
	r.Known = &Accepted{Outcome: r.Outcome, Source: source, Reason: reason}
	r.Outcome = Known
}
