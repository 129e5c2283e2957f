package runner

import (
	"slices"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

const disturbedNote = "Checks that ran side by side disturbed each other, so the skips and the passes that rest on a refusal were repeated alone. " +
	"--parallel 1 saves that time, and limits.parallel: 1 in the target file also skips the races."

// repeat runs findings and errors again, alone. If that shows that the company did
// harm, it may also have hidden a feature, or caused a refusal that passed a check.
func (s *schedule) repeat() {
	for _, c := range s.chosen {
		s.repeatWhileWanted(c)
	}
	if s.disturbed || !slices.ContainsFunc(s.chosen, func(c check.Check) bool { return s.record.history(c.ID).Disturbed() }) {
		return
	}
	s.disturbed, s.notes = true, append(s.notes, disturbedNote)
	s.env.ForgetFacts()
	for _, c := range s.chosen {
		history := s.record.history(c.ID)
		switch {
		case len(history) == 0 || slices.ContainsFunc(history, isBeyondDoubt):
		case s.slow || !history[0].WaitedLong():
			s.runAnew(c)
		case history[0].Result.Outcome == reports.Pass:
			s.record.drop(c.ID)
			s.record.add(check.Try{Attempt: check.Attempt{Result: upsetWait(c)}})
		}
	}
}

// isBeyondDoubt reports a try that the company cannot have turned into a pass or a skip.
func isBeyondDoubt(try check.Try) bool {
	if try.Result.Outcome == reports.Pass {
		return !try.InCompany || !try.MetRefusal
	}
	return try.Result.Outcome != reports.Skip
}

func (s *schedule) repeatWhileWanted(c check.Check) {
	for s.ctx.Err() == nil {
		if history := s.record.history(c.ID); len(history) == 0 || !history.WantsRepeat() {
			return
		}
		<-s.start(c, turn{alone: true, repeats: true, upsets: s.mayUpset(c)})
	}
}

// runAnew is for a check whose tries found nothing, so that nothing is lost.
func (s *schedule) runAnew(c check.Check) {
	<-s.start(c, turn{alone: true, replaces: true, upsets: s.mayUpset(c)})
	s.repeatWhileWanted(c)
}
