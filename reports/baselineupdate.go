package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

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
	seen := map[string][]Result{}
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
			seen[result.ID] = append(seen[result.ID], result)
		}
		for _, stale := range run.Stale {
			if seen[stale.ID] == nil {
				delete(entries, stale.ID)
			}
		}
	}
	for id, results := range seen {
		entry, listed := entries[id]
		worst := slices.MaxFunc(results, func(a, b Result) int { return a.leniency() - b.leniency() })
		switch outcome := worst.underlying(); {
		case outcome == Skip, outcome == Pass && (entry.Intermittent || worst.Unstable):
		case outcome == Pass, worst.Known != nil && worst.Known.Source == FromProfile:
			delete(entries, id)
		default:
			entries[id] = entry.updated(listed, worst, results)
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

// updated returns an entry that accepts the results. The reason stays unless it was
// written for another finding.
func (e BaselineEntry) updated(listed bool, worst Result, results []Result) BaselineEntry {
	var words []string
	for _, result := range results {
		words = append(words, strings.Fields(result.Fingerprint)...)
		e.Intermittent = e.Intermittent || result.Intermittent || result.Outcome == Pass
	}
	earlier := strings.Fields(e.Finding)
	if len(earlier) > 0 && len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return slices.Contains(earlier, word) }) {
		e.Reason, earlier = "", nil
	}
	if e.Intermittent || len(words) == 0 {
		words = append(words, earlier...)
	}
	slices.Sort(words)
	e.ID, e.Finding = worst.ID, strings.Join(slices.Compact(words), " ")
	if e.Finding == "" && !listed && worst.underlying() == Error {
		e.Finding = noFinding
	}
	if worst.Known != nil {
		e.Reason = cmp.Or(e.Reason, worst.Known.Reason)
	}
	e.Reason = cmp.Or(e.Reason, plain.Shorten(plain.Line(cmp.Or(worst.Reason, worst.Title, worst.ID)), lineLimit))
	if outcome := worst.underlying(); !listed || !e.allows(outcome) {
		if e.Outcome = outcome; outcome == Fail {
			e.Outcome = ""
		}
	}
	return e
}
