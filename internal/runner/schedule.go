package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

const (
	// silenceLimit is how many checks in a row may go unanswered before the run is
	// given up, though discovery still answers.
	silenceLimit = 60
	// trialSignOuts is how many checks sign out beside a session that is then looked at.
	trialSignOuts = 2
)

var errStopped = errors.New("the run has stopped")

// schedule decides when each check runs. First all that can run together do, the
// longest waits first. Then come those that end their user's sessions, a user each,
// those that move the clock, and those that need the provider to themselves. Repeats are last.
type schedule struct {
	env               *check.Environment
	config            *target.Config
	chosen, catalogue []check.Check
	workers           *workers
	record            *record
	notes             []string
	slow              bool
	selection         Selection
	// independent says that ending one of a user's sessions leaves the others alone.
	independent bool
	// disturbed says that checks were seen to spoil each other's results.
	disturbed bool

	ctx  context.Context
	halt context.CancelCauseFunc
	// upsets counts the checks that may have ended the first user's tokens.
	upsets atomic.Int64
	silent atomic.Int64

	mu      sync.Mutex
	stopped *reports.Stop
}

func (s *schedule) run(outer context.Context, queue []check.Check) {
	s.ctx, s.halt = context.WithCancelCause(outer)
	defer s.halt(nil)
	// The browser outlives a stop, so that checks can undo what they changed.
	if stop := s.env.Open(outer); stop == nil {
		s.runAll(queue)
	} else if outer.Err() == nil {
		s.stop(stop)
	}
	if outer.Err() != nil {
		s.stop(&reports.Stop{Reason: "The run was interrupted."})
	}
}

func (s *schedule) runAll(queue []check.Check) {
	var together, endingSessions, movingClock, alone []check.Check
	for _, c := range queue {
		switch {
		case c.NeedsProviderToItself(s.config):
			alone = append(alone, c)
		case c.MovesClock(s.config):
			movingClock = append(movingClock, c)
		case c.SignsOut(), c.EndsSessions && c.Waits == 0: // one that only replays after a wait must overlap the rest
			endingSessions = append(endingSessions, c)
		default:
			together = append(together, c)
		}
	}
	if endingSessions, s.independent = s.trySignOuts(endingSessions); s.independent {
		together, endingSessions = append(endingSessions, together...), nil
	}
	slices.SortStableFunc(together, func(a, b check.Check) int { return cmp.Compare(b.Waits, a.Waits) })
	for _, c := range together {
		s.start(c, turn{first: true, standsAside: true})
	}
	s.workers.settle()
	s.runWithAUserEach(endingSessions)
	for _, c := range append(s.runOnOneClock(movingClock), alone...) {
		<-s.start(c, turn{first: true, alone: true, upsets: s.mayUpset(c)})
	}
	s.repeat()
	s.workers.finish()
	s.repeat() // for the checks whose wait has ended meanwhile
	s.confirmBlocked()
}

func (s *schedule) mayUpset(c check.Check) bool {
	return c.Disturbs() || c.MayEndSessions() && !s.independent
}

// trySignOuts runs the first of the checks while the user has another session, and
// returns the rest, and whether that session came through.
func (s *schedule) trySignOuts(checks []check.Check) (rest []check.Check, independent bool) {
	if len(checks) <= 2*trialSignOuts {
		return checks, false
	}
	// A check that waits would hold the whole run up here.
	order := func(c check.Check) int {
		return slices.Index([]bool{c.Waits == 0 && c.SignsOut(), c.Waits == 0, true}, true)
	}
	slices.SortStableFunc(checks, func(a, b check.Check) int { return order(a) - order(b) })
	passed := 0
	survived := s.env.SessionSurvives(s.ctx, func() {
		for ; len(checks) > 0 && checks[0].Waits == 0 && passed < trialSignOuts; checks = checks[1:] {
			<-s.start(checks[0], turn{first: true, alone: true})
			if result, _ := s.record.result(checks[0].ID); result.Outcome == reports.Pass {
				passed++
			}
		}
	})
	return checks, survived && passed > 0
}

// runWithAUserEach runs as many checks at once as there are users. With one user
// apiece a check may lack something, and then it runs again alone with them all.
func (s *schedule) runWithAUserEach(checks []check.Check) {
	users := s.config.Users[:min(len(s.config.Users), s.workers.count)]
	if len(users) == 1 || len(checks) <= trialSignOuts {
		for _, c := range checks {
			<-s.start(c, turn{first: true, alone: true, upsets: true})
		}
		return
	}
	idle := make(chan *target.User, len(users))
	for i := range users {
		idle <- &users[i]
	}
	for _, c := range checks {
		user := <-idle
		done := s.start(c, turn{first: true, user: user, upsets: user == &users[0]})
		go func() { <-done; idle <- user }()
	}
	s.workers.settle()
	for _, c := range checks {
		if result, _ := s.record.result(c.ID); result.Outcome != reports.Pass && !check.IsFinding(result) {
			crashed := slices.ContainsFunc(s.record.history(c.ID), func(t check.Try) bool { return t.Crashed() })
			<-s.start(c, turn{alone: true, upsets: true, replaces: !crashed})
		}
	}
}

// turn says how one try of a check runs.
type turn struct {
	// first is a try that the progress counts, and repeats one that may wait as long as that did.
	first, repeats     bool
	alone, standsAside bool
	// upsets says that it may end the first user's tokens.
	upsets bool
	// replaces says that the check's earlier tries no longer count.
	replaces bool
	user     *target.User
	clock    *sharedClock
}

func (s *schedule) start(c check.Check, t turn) (done <-chan struct{}) {
	return s.workers.start(t.alone, func(j *job) {
		if s.ctx.Err() != nil {
			return
		}
		shared := check.Turn{OnlyUser: t.user, Repeats: t.repeats}
		if t.standsAside {
			shared.StandAside = j.standAside
		}
		if t.clock != nil {
			shared.AwaitClock = func(d time.Duration) error { return t.clock.await(j, d) }
		}
		upsets := s.upsets.Load()
		attempt := s.env.RunIn(s.ctx, c, shared)
		if s.ctx.Err() != nil && !check.IsFinding(attempt.Result) {
			return
		}
		if t.standsAside && s.upsets.Load() != upsets && attempt.Result.Outcome == reports.Pass {
			attempt.Result = upsetWait(c)
		}
		if t.upsets && len(attempt.Result.Evidence.Exchanges) > 0 {
			s.upsets.Add(1)
		}
		if t.replaces {
			s.record.drop(c.ID)
		}
		s.record.add(check.Try{Attempt: attempt, InCompany: j.inCompany()})
		if t.first {
			s.record.progress.Add(attempt.Result)
		}
		s.stop(s.reasonToStop(attempt))
	})
}

// upsetWait replaces a pass whose refusal may not have come from the time that passed.
func upsetWait(c check.Check) reports.Result {
	return c.Skipped(reports.NotConfigured, "Other checks may have ended what this one was waiting to see expire.", "Run with --slow.")
}

func (s *schedule) reasonToStop(attempt check.Attempt) *reports.Stop {
	switch {
	case attempt.Stop != nil:
		return attempt.Stop
	case !attempt.Unanswered:
		if attempt.Result.Outcome != reports.Skip {
			s.silent.Store(0)
		}
		return nil
	case s.silent.Add(1) < silenceLimit && s.env.Answers(s.ctx), s.ctx.Err() != nil:
		return nil
	}
	return &reports.Stop{
		Reason: fmt.Sprintf("The provider stopped answering during %s. %s", attempt.Result.ID, attempt.Result.Reason),
		Remedy: "Look at the provider's log. If it is only slow, raise limits.request_timeout in the target file or lower --parallel.",
	}
}

// stop ends the run for the first reason given. Nil is no reason.
func (s *schedule) stop(reason *reports.Stop) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if reason != nil && s.stopped == nil {
		s.stopped = reason
		s.halt(errStopped)
	}
}
