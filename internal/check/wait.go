package check

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/opvet/opvet/internal/outage"
)

const (
	// momentary is a wait too short to stand aside for.
	momentary = 3 * time.Second
	// patience is the longest wait for which a run without --slow goes on longer.
	patience = 15 * time.Second
	// longestRun is the longest wait that such a run might outlast anyway.
	longestRun   = 30 * time.Minute
	slowPatience = 2 * time.Hour
)

// Wait lets time pass for the provider: by the clock hook if there is one, and
// otherwise for real, while other checks run. If the run ends first, the check is
// skipped, and its findings so far stand. The check must declare Waits.
func (op *Session) Wait(d time.Duration) {
	op.Need(Waiting(d))
	op.wait(d, d <= patience || op.env.options.Slow || op.turn.Repeats)
}

// WaitInAnyRun is a Wait for which a run without --slow goes on longer.
func (op *Session) WaitInAnyRun(d time.Duration) { op.wait(d, true) }

func (op *Session) wait(d time.Duration, needed bool) {
	switch {
	case op.check.Waits == 0:
		op.Abort("a defect in opvet: the check waits without declaring it")
	case op.Provider.Config.Hooks.AdvanceClock != nil:
		op.advanceClock(d)
	case op.turn.StandAside == nil || d <= momentary:
		op.waited += d
		op.keepPace(d)
	default:
		op.waited += d
		defer op.deadline.pause()()
		if !op.turn.StandAside(op.ctx, d, needed) {
			op.Require(context.Cause(op.ctx))
			op.Skip(noTimeFor(d))
		}
	}
}

// Waiting needs a chance that d can pass. It saves the set-up for a Wait that no run of this kind outlasts.
func Waiting(d time.Duration) Need {
	return Need{Test: func(op *Session) *Lack {
		switch {
		case op.Provider.Config.Hooks.AdvanceClock != nil, d <= patience, op.turn.Repeats && d <= longestRepeatedWait,
			op.env.options.Slow && d <= slowPatience, op.turn.StandAside != nil && d <= longestRun:
			return nil
		}
		return noTimeFor(d)
	}}
}

func noTimeFor(d time.Duration) *Lack {
	const shorten = "shorten the lifetime at the provider and give it under lifetimes in the target file, or add hooks.advance_clock."
	reason := fmt.Sprintf("The check has to wait %s, which is longer than the run.", d.Round(time.Second))
	if d > slowPatience {
		return NotConfigured(reason, Sentence(shorten))
	}
	return NotConfigured(reason, "Run with --slow, "+shorten)
}

// keepPace waits in real time, which does not count against the check's time limit.
func (op *Session) keepPace(d time.Duration) {
	op.deadline.extend(d)
	op.Require(outage.Sleep(op.ctx, d))
}

// deadline ends a check that takes too long, not counting its waits.
type deadline struct {
	mu     sync.Mutex
	timer  *time.Timer
	end    time.Time
	paused bool
}

func withDeadline(ctx context.Context, limit time.Duration) (context.Context, *deadline, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	timer := time.AfterFunc(limit, func() {
		cancel(fmt.Errorf("the check took longer than %s (limits.check_timeout in the target file)", limit))
	})
	return ctx, &deadline{timer: timer, end: time.Now().Add(limit)}, func() {
		timer.Stop()
		cancel(nil)
	}
}

func (d *deadline) extend(by time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.end = d.end.Add(by); !d.paused {
		d.timer.Reset(time.Until(d.end))
	}
}

// pause stops the clock until resume is called.
func (d *deadline) pause() (resume func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.paused = true
	d.timer.Stop()
	since := time.Now()
	return func() {
		d.mu.Lock()
		d.paused = false
		d.mu.Unlock()
		d.extend(time.Since(since))
	}
}
