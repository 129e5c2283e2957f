package check

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/reports"
)

const (
	// passesToClear is how often a check must pass alone before what was withheld
	// is put down to the other checks.
	passesToClear = 2
	// longestRepeatedWait is the most that a repeat may spend waiting, to clear a finding.
	longestRepeatedWait = 2 * time.Minute
)

// Try is an attempt, and whether other checks ran meanwhile.
type Try struct {
	Attempt
	InCompany bool
}

// History is the tries of one check, in order. It decides what a repeat may change:
// what was wrongly given stays a finding, and only what was withheld beside other
// checks can be cleared.
type History []Try

// IsFinding reports a failure or a warning.
func IsFinding(result reports.Result) bool {
	return result.Outcome == reports.Fail || result.Outcome == reports.Warn
}

func hasKind(result reports.Result, kind reports.MismatchKind) bool {
	return slices.ContainsFunc(result.Mismatches, func(m Mismatch) bool { return m.Kind == kind })
}

// stands reports a finding that no other check can have caused.
func (t Try) stands() bool {
	if !IsFinding(t.Result) || !t.InCompany || hasKind(t.Result, Given) {
		return IsFinding(t.Result)
	}
	return !t.Crashed() && slices.ContainsFunc(t.Result.Mismatches, func(m Mismatch) bool { return m.Kind == Worded && !saysStateIsGone(m) })
}

// saysStateIsGone reports the errors that are due once a session or a grant has ended.
func saysStateIsGone(m Mismatch) bool {
	return slices.ContainsFunc([]string{"invalid_grant", "invalid_token", "login_required", "interaction_required", "consent_required"},
		func(code string) bool { return strings.Contains(m.Actual, "the error "+code) })
}

// Crashed reports a server error among the answers on which the outcome rests.
func (a Attempt) Crashed() bool {
	return !a.Unanswered && slices.ContainsFunc(a.Result.Evidence.Exchanges, func(e reports.Exchange) bool {
		return e.Deciding && (e.Status == http.StatusInternalServerError || strings.Contains(e.URL, "error=server_error"))
	})
}

func (h History) where(keep func(Try) bool) History {
	return slices.DeleteFunc(slices.Clone(h), func(t Try) bool { return !keep(t) })
}

func (h History) with(outcome reports.Outcome) History {
	return h.where(func(t Try) bool { return t.Result.Outcome == outcome })
}

func (h History) findings() History { return h.where(func(t Try) bool { return IsFinding(t.Result) }) }
func (h History) alone() History    { return h.where(func(t Try) bool { return !t.InCompany }) }

// WantsRepeat reports whether running the check again, alone, could tell more.
func (h History) WantsRepeat() bool {
	findings, alone, last := h.findings(), h.alone(), h[len(h)-1]
	switch {
	case slices.ContainsFunc(h, Try.stands):
		// One repeat shows whether it is intermittent, which is not worth a long wait.
		return len(findings) == 1 && len(h.with(reports.Pass)) == 0 && h.last(Try.stands) == len(h)-1 && !last.WaitedLong() && !last.Result.Intermittent
	case len(findings) > 0:
		passes := len(alone.with(reports.Pass))
		return passes < passesToClear && passes == len(alone) && findings[0].Waited <= longestRepeatedWait
	case last.Result.Outcome == reports.Error:
		return (len(alone) == 0 || len(h) == 1) && last.Waited <= longestRepeatedWait
	}
	return false
}

func (h History) last(matches func(Try) bool) int {
	for i, try := range slices.Backward(h) {
		if matches(try) {
			return i
		}
	}
	return -1
}

// Disturbed reports whether something went wrong beside other checks that went right alone.
func (h History) Disturbed() bool {
	trouble := h.where(func(t Try) bool {
		return t.InCompany && !t.stands() && !t.Unanswered && (IsFinding(t.Result) || t.Result.Outcome == reports.Error)
	})
	return len(trouble) > 0 && len(h.alone().with(reports.Pass)) > 0 && !slices.ContainsFunc(h, Try.stands)
}

// Result is the check's result, all tries considered.
func (h History) Result() reports.Result {
	findings, passes := h.findings(), h.with(reports.Pass)
	cleared := len(passes.alone()) >= passesToClear && !slices.ContainsFunc(h, Try.stands)
	var result reports.Result
	switch {
	case len(findings) > 0 && !cleared:
		result = h.finding()
	case len(passes) > 0:
		result = h.pass()
	default:
		// An error says more than a skip in company, and less than a skip alone.
		at := h.last(func(t Try) bool { return !t.InCompany || t.Result.Outcome == reports.Error })
		result = h[max(at, 0)].Result
	}
	if IsFinding(result) {
		result.Fingerprint = fingerprint(result.Mismatches)
	}
	return result
}

func (h History) finding() reports.Result {
	standing := h.where(Try.stands)
	if len(standing) == 0 {
		standing = h.findings()
	}
	gravest := slices.MaxFunc(standing, func(a, b Try) int {
		return cmp.Or(compareBools(a.Result.Outcome == reports.Fail, b.Result.Outcome == reports.Fail),
			compareBools(hasKind(a.Result, Given), hasKind(b.Result, Given)), compareBools(!a.InCompany, !b.InCompany))
	})
	result := gravest.Result
	result.Mismatches = slices.Clone(result.Mismatches)
	for _, try := range standing {
		known := len(result.Mismatches)
		for _, m := range try.Result.Mismatches {
			if m.Kind == Given && !slices.ContainsFunc(result.Mismatches, func(shown Mismatch) bool { return digest(shown) == digest(m) }) {
				result.Mismatches = append(result.Mismatches, m)
			}
		}
		// Masking learns from the evidence which values are secret.
		if len(result.Mismatches) > known {
			result.Evidence.Exchanges = slices.Concat(try.Result.Evidence.Exchanges, result.Evidence.Exchanges)
		}
	}
	judged := h.where(func(t Try) bool { return t.Result.Outcome != reports.Error })
	shown := judged.findings().where(func(t Try) bool { return hasKind(t.Result, Given) || !hasKind(result, Given) })
	if len(shown) < len(judged) {
		result.Intermittent = true
		result.Notes = append(slices.Clone(result.Notes), fmt.Sprintf("Seen in %d of %d tries.", len(shown), len(judged)))
	}
	return result
}

func compareBools(a, b bool) int {
	return cmp.Compare(slices.Index([]bool{false, true}, a), slices.Index([]bool{false, true}, b))
}

// pass is the result of a check that passed in the end.
func (h History) pass() reports.Result {
	result := h.with(reports.Pass)[0].Result
	trouble := h.where(func(t Try) bool { return IsFinding(t.Result) || t.Result.Outcome == reports.Error && !t.Unanswered })
	if len(trouble) == 0 {
		return result
	}
	if crashes := trouble.where(func(t Try) bool { return t.InCompany && t.Crashed() }); len(crashes) > 0 {
		result = crashes[0].Result
		result.Outcome, result.Intermittent = reports.Warn, true
		result.Mismatches = []Mismatch{{Subject: "the answer beside other requests", Expected: "the one that it gets alone", Actual: "a server error", Kind: Withheld}}
		result.Reason = "The provider crashed while other checks ran, though the check passes alone. " + result.Reason
		result.Remedy = "Look for the crash in the provider's log. The usual causes are a database lock and state that requests share."
		return result
	}
	result.Unstable, result.Reason = true, "It passed, but another try ended otherwise. "+trouble[0].Result.Reason
	if trouble[0].InCompany {
		result.Reason = "It passed alone, but not beside other checks. " + trouble[0].Result.Reason
	}
	result.Evidence = trouble[0].Result.Evidence
	return result
}

// WaitedLong reports a wait that is not worth going through again.
func (a Attempt) WaitedLong() bool { return a.Waited > patience }
