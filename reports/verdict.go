package reports

import (
	"fmt"
	"slices"
	"strings"
)

// Conclude sets the verdict. Call it after Accept and ApplyBaseline.
func (r *Run) Conclude() {
	r.Verdict = r.verdict()
}

// ExitStatus is 1 if something failed, otherwise 2 if the run could not judge
// all that it was asked to, otherwise 0.
func (r *Run) ExitStatus() int {
	switch {
	case r.fails(r.tally()):
		return 1
	case r.verdict() == Incomplete:
		return 2
	default:
		return 0
	}
}

func (r *Run) verdict() Verdict {
	t := r.tally()
	switch {
	case r.cutShort():
		return Incomplete
	case r.fails(t):
		return Failed
	case t.outcomes[Error] > 0 || t.ran == 0:
		return Incomplete
	case t.outcomes[Warn]+t.outcomes[Known]+t.skips[LeftOut] > 0:
		return PassedWithExceptions
	default:
		return Passed
	}
}

func (r *Run) cutShort() bool {
	return r.Stopped != nil || r.tally().skips[NotReached] > 0
}

func (r *Run) fails(t tally) bool {
	return t.outcomes[Fail] > 0 || len(r.Stale) > 0 || r.warningsFail() && t.outcomes[Warn] > 0
}

func (r *Run) warningsFail() bool {
	return r.FailOn == Should || r.FailOn == May
}

type tally struct {
	outcomes     map[Outcome]int
	skips        map[SkipCause]int
	ran          int
	intermittent int
}

func newTally() tally {
	return tally{outcomes: map[Outcome]int{}, skips: map[SkipCause]int{}}
}

func (r *Run) tally() tally {
	t := newTally()
	for _, result := range r.Results {
		t.add(result)
	}
	return t
}

func (t *tally) add(result Result) {
	t.outcomes[result.Outcome]++
	if result.Intermittent {
		t.intermittent++
	}
	if result.Outcome != Skip {
		t.ran++
	} else if result.Skipped != nil {
		t.skips[result.Skipped.Cause]++
	}
}

// String lists the outcomes that occurred, such as "2 failed, 40 passed".
func (t tally) String() string {
	var parts []string
	for _, outcome := range bySeriousness() {
		if n := t.outcomes[outcome]; n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, outcome.counted(n)))
		}
	}
	if parts == nil {
		return "no checks"
	}
	return strings.Join(parts, ", ")
}

func bySeriousness() []Outcome {
	return []Outcome{Fail, Error, Warn, Known, Pass, Skip}
}

func (o Outcome) isFinding() bool {
	return o != Pass && o != Skip
}

// findings returns what needs a reader's attention, most serious first.
func (r *Run) findings() []Result {
	var found []Result
	for _, result := range r.Results {
		if result.Outcome.isFinding() {
			found = append(found, result)
		}
	}
	sortBySeriousness(found)
	return found
}

func sortBySeriousness(results []Result) {
	order := bySeriousness()
	slices.SortStableFunc(results, func(a, b Result) int {
		return slices.Index(order, a.Outcome) - slices.Index(order, b.Outcome)
	})
}

// underlying is the outcome before any baseline or profile accepted it.
func (r Result) underlying() Outcome {
	if r.Outcome == Known && r.Known != nil {
		return r.Known.Outcome
	}
	return r.Outcome
}
