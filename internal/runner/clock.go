package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

// sharedClock lets checks that move the provider's clock run side by side. It moves
// only while all of them wait, so each sees just the time pass that it asked for.
type sharedClock struct {
	mu     sync.Mutex
	ahead  time.Duration
	alarms []alarm
}

type alarm struct {
	at   time.Duration
	ring chan error
}

func (c *sharedClock) await(j *job, d time.Duration) error {
	ring := make(chan error, 1)
	c.mu.Lock()
	c.alarms = append(c.alarms, alarm{c.ahead + d, ring})
	c.mu.Unlock()
	j.leave()
	defer j.enter()
	j.workers.owe(-1) // whoever rings takes that back
	return <-ring
}

// runOnOneClock runs the checks in groups as large as the workers, and returns those
// that cannot run beside others.
func (s *schedule) runOnOneClock(checks []check.Check) (rest []check.Check) {
	rest = slices.DeleteFunc(slices.Clone(checks), func(c check.Check) bool { return !s.mayUpset(c) })
	checks = slices.DeleteFunc(checks, s.mayUpset)
	slices.SortStableFunc(checks, func(a, b check.Check) int { return cmp.Compare(a.Waits, b.Waits) })
	for group := range slices.Chunk(checks, s.workers.count) {
		clock := new(sharedClock)
		for _, c := range group {
			s.start(c, turn{first: true, clock: clock})
		}
		for s.workers.settle(); len(clock.alarms) > 0; s.workers.settle() {
			s.ringNext(clock)
		}
		// It is put back even after Ctrl-C.
		if err := s.env.SetClockAhead(context.WithoutCancel(s.ctx), 0); err != nil {
			s.stop(&reports.Stop{
				Reason: fmt.Sprintf("The provider's clock could not be put back by %s: %v.", clock.ahead, err),
				Remedy: "Reset the clock, and see that hooks.advance_clock takes a negative number of seconds.",
			})
		}
	}
	return rest
}

// ringNext moves the clock to the earliest alarm. No check is at work meanwhile.
func (s *schedule) ringNext(clock *sharedClock) {
	clock.mu.Lock()
	defer clock.mu.Unlock()
	next := slices.MinFunc(clock.alarms, func(a, b alarm) int { return cmp.Compare(a.at, b.at) }).at
	err := s.env.SetClockAhead(s.ctx, next)
	if err == nil {
		clock.ahead = next
	}
	clock.alarms = slices.DeleteFunc(clock.alarms, func(a alarm) bool {
		if a.at == next {
			s.workers.owe(+1)
			a.ring <- err
		}
		return a.at == next
	})
}
