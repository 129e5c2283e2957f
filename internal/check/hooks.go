package check

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/opvet/opvet/suites/target"
)

const (
	// patience is the longest that a check waits in real time without --slow.
	patience     = 15 * time.Second
	slowPatience = 2 * time.Hour
)

// Now is the time on the provider's clock, as far as the harness has moved it.
func (op *Session) Now() time.Time { return time.Now().Add(op.moved) }

// Wait lets time pass for the provider: by the clock hook if there is one, and
// otherwise for real, while other checks run. If the run ends first, the check is
// skipped, and its findings so far stand. The check must declare Waits.
func (op *Session) Wait(d time.Duration) {
	op.Need(Waiting(d))
	op.WaitInAnyRun(d)
}

// WaitInAnyRun is a Wait for which a run without --slow goes on longer.
func (op *Session) WaitInAnyRun(d time.Duration) {
	if op.check.Waits == 0 {
		op.Abort("a defect in opvet: the check waits without declaring it")
	}
	if op.Provider.Config.Hooks.AdvanceClock != nil {
		op.advanceClock(time.Duration(math.Ceil(d.Seconds())) * time.Second)
		return
	}
	op.keepPace(d)
}

// Waiting needs a chance that d can pass. It saves the set-up for a Wait that no run of this kind outlasts.
func Waiting(d time.Duration) Need {
	return Need{Test: func(op *Session) *Lack {
		reason := fmt.Sprintf("The check has to wait %s.", d)
		switch {
		case op.Provider.Config.Hooks.AdvanceClock != nil, d <= patience, op.env.options.Slow && d <= slowPatience:
			return nil
		case d > slowPatience:
			return NotConfigured(reason, "Add hooks.advance_clock to the target file.")
		default:
			return NotConfigured(reason, "Add hooks.advance_clock to the target file, or run with --slow.")
		}
	}}
}

func (op *Session) advanceClock(d time.Duration) {
	move := func(d time.Duration) {
		op.call(op.Provider.Config.Hooks.AdvanceClock, map[string]string{"seconds": strconv.FormatInt(int64(d/time.Second), 10)})
		op.moved += d
	}
	first := op.moved == 0
	move(d)
	if first {
		op.CleanUp(func() {
			move(-op.moved)
			if op.env.sharedMoved {
				// Its session may have expired, or have begun in the future.
				op.env.sharedMoved = false
				op.Require(op.env.shared.Forget(op.ctx))
			}
		})
	}
}

// RotateKeys makes the provider sign with a new key. It needs KeyRotation.
func (op *Session) RotateKeys() {
	op.call(op.Provider.Config.Hooks.RotateKeys, nil)
}

// SuspendMembership suspends an active membership until the check ends. It
// needs MembershipChange.
func (op *Session) SuspendMembership(user target.User, organization string) {
	set := func(status string) {
		op.call(op.Provider.Config.Hooks.SetMembership, map[string]string{"user": user.Username, "organization": organization, "status": status})
	}
	op.CleanUp(func() { set("active") })
	set("suspended")
}

func (op *Session) call(hook *target.Hook, values map[string]string) {
	op.Require(op.Provider.Call(op.ctx, hook, values))
}

// deadline ends a check that takes too long, not counting its declared waits.
type deadline struct {
	timer *time.Timer
	end   time.Time
}

func withDeadline(ctx context.Context, limit time.Duration) (context.Context, *deadline, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	timer := time.AfterFunc(limit, func() {
		cancel(fmt.Errorf("the check took longer than %s (limits.check_timeout in the target file)", limit))
	})
	return ctx, &deadline{timer, time.Now().Add(limit)}, func() {
		timer.Stop()
		cancel(nil)
	}
}

func (d *deadline) extend(by time.Duration) {
	d.end = d.end.Add(by)
	d.timer.Reset(time.Until(d.end))
}
