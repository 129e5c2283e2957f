package runner

import (
	"fmt"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// confirmBlocked tests each skip that names another check. That check runs for the
// purpose even if it was not selected, unless --skip names it. Unless it has a steady finding, the probe behind
// the skip may have met bad luck, so the skipped check runs again.
func (s *schedule) confirmBlocked() {
	forgotten := false
	for _, c := range s.chosen {
		owner, blocked := s.blocker(s.claim(c), true)
		if !blocked || check.IsFinding(owner) && !owner.Intermittent || owner.Outcome == reports.Error || Matches(s.selection.Skip, owner.ID) {
			continue
		}
		if !forgotten {
			s.env.ForgetFacts()
			forgotten = true
		}
		s.runAnew(c)
		s.blocker(s.claim(c), true)
	}
}

// claim is the check's result or, if it passed without a variant that is said to be
// blocked, the skip of that variant.
func (s *schedule) claim(c check.Check) reports.Result {
	result, _ := s.record.result(c.ID)
	for _, try := range s.record.history(c.ID) {
		if result.Outcome == reports.Pass && try.PartlyBlocked != nil {
			return *try.PartlyBlocked
		}
	}
	return result
}

// blocker follows a skip's BlockedBy to the first result that is not such a skip.
func (s *schedule) blocker(result reports.Result, mayRun bool) (owner reports.Result, blocked bool) {
	var passed []string
	for owner = result; owner.Skipped != nil && owner.Skipped.BlockedBy != "" && !slices.Contains(passed, owner.ID); blocked = true {
		passed = append(passed, owner.ID)
		id := owner.Skipped.BlockedBy
		at := slices.IndexFunc(s.catalogue, func(c check.Check) bool { return c.ID == id })
		if mayRun && at >= 0 && !Matches(s.selection.Skip, id) && len(s.record.history(id)) == 0 {
			s.runAnew(s.catalogue[at])
		}
		owner, _ = s.record.result(id)
		owner.ID = id
	}
	return owner, blocked
}

// result is a check's final result. A skip stays blocked only by a finding.
func (s *schedule) result(c check.Check) (result reports.Result, ran bool) {
	result, ran = s.record.result(c.ID)
	owner, blocked := s.blocker(s.claim(c), false)
	// A variant's defect does not undo the others, as long as some result reports it.
	reported := check.IsFinding(owner) && s.selection.leftOut(owner.ID) == "" || Matches(s.selection.Skip, owner.ID)
	if !blocked || result.Outcome == reports.Pass && (reported || owner.Outcome == reports.Skip) {
		return result, ran
	}
	result = s.claim(c)
	problem := strings.TrimSuffix(result.Reason, " See "+result.Skipped.BlockedBy+".")
	switch {
	case check.IsFinding(owner):
		result.Reason, result.Skipped = fmt.Sprintf("%s See %s.", problem, owner.ID), &reports.Skipped{Cause: reports.Blocked, BlockedBy: owner.ID}
		if !slices.ContainsFunc(s.chosen, func(c check.Check) bool { return c.ID == owner.ID }) {
			// No other result of this run tells what that check saw.
			result.Notes, result.Evidence = []string{fmt.Sprintf("%s is not part of this run, and would %s. %s", owner.ID, owner.Outcome, owner.Reason)}, owner.Evidence
		}
		return result, true
	case Matches(s.selection.Skip, owner.ID):
		return result, true
	case owner.Outcome == "" && s.stopped != nil:
		return result, false
	case owner.Outcome == reports.Skip && owner.Skipped.Cause != reports.Blocked:
		result.Reason, result.Skipped = problem+" "+owner.Reason, owner.Skipped
		return result, true
	case owner.Outcome == reports.Error:
		return c.Errored(fmt.Sprintf("%s %s could not judge that either.", problem, owner.ID)), true
	}
	return c.Errored(fmt.Sprintf("%s %s should report that, and does not.", problem, owner.ID)), true
}
