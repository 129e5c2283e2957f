package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/opvet/opvet/reports/internal/plain"
)

// Update makes the baseline accept the findings of the given runs of one
// provider, and drops the entries that they show to be stale. Reasons already
// written stay, as do entries for checks that the runs did not judge. A check in
// error gets a new entry only if acceptErrors is set.
func (b *Baseline) Update(runs []*Run, acceptErrors bool) error {
	entries := map[string]BaselineEntry{}
	for _, entry := range b.Known {
		entries[entry.ID] = entry
	}
	worst := map[string]Result{}
	for i, run := range runs {
		if run.cutShort() {
			return fmt.Errorf("input %d stopped early; make a baseline from a run that reached its end", i+1)
		}
		if got, want := run.Target.provider(), runs[0].Target.provider(); got != want {
			return fmt.Errorf("input %d tested %q, not %q; a baseline describes one provider", i+1, got, want)
		}
		for _, result := range run.Results {
			if result.Outcome == Error && !acceptErrors {
				continue
			}
			if earlier, seen := worst[result.ID]; !seen || result.leniency() > earlier.leniency() {
				worst[result.ID] = result
			}
		}
		for _, stale := range run.Stale {
			if _, exists := worst[stale.ID]; !exists {
				delete(entries, stale.ID)
			}
		}
	}
	for id, result := range worst {
		entry, listed := entries[id]
		switch outcome := result.underlying(); {
		case outcome == Pass, result.Known != nil && result.Known.Source == FromProfile:
			delete(entries, id)
		case listed && entry.accepts(outcome):
		case outcome != Skip:
			entries[id] = result.baselineEntry(entry.Reason)
		}
	}
	b.Format, b.Known = baselineFormat, nil
	for _, id := range slices.Sorted(maps.Keys(entries)) {
		b.Known = append(b.Known, entries[id])
	}
	return nil
}

// leniency ranks results by how much a baseline entry must accept.
func (r Result) leniency() int {
	return slices.Index([]Outcome{Skip, Pass, Warn, Fail, Error}, r.underlying())
}

func (r Result) baselineEntry(reason string) BaselineEntry {
	if r.Known != nil {
		reason = cmp.Or(reason, r.Known.Reason)
	}
	found := plain.Shorten(plain.Line(cmp.Or(r.Reason, r.Title, r.ID)), lineLimit)
	entry := BaselineEntry{ID: r.ID, Reason: cmp.Or(reason, found)}
	if outcome := r.underlying(); outcome != Fail {
		entry.Outcome = outcome
	}
	return entry
}
