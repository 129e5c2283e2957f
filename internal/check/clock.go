package check

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/opvet/opvet/rpclient"
)

// smallestSkew is the least that whole seconds and the network's delay cannot explain.
const smallestSkew = 3 * time.Second

// Now is the time on the provider's clock.
func (op *Session) Now() time.Time { return time.Now().Add(op.clockAhead()) }

func (op *Session) clockAhead() time.Duration {
	return op.env.skew + time.Duration(op.env.moved.Load())
}

// measureSkew reads the provider's clock from an answer, at best the first exchange's. A
// gateway may write the Date header, so the ID token has the last word, unless it is
// so far from both clocks that a check has to report it.
func (e *Environment) measureSkew(reply *Reply) {
	now := time.Now()
	ahead := func(at time.Time) time.Duration {
		// The provider read its clock during the request, and dropped the fraction.
		if skew := at.Sub(now) + (time.Second+reply.Duration)/2; skew.Abs() >= smallestSkew+reply.Duration/2 {
			return skew.Round(time.Second)
		}
		return 0
	}
	e.skew = 0
	if date, err := http.ParseTime(reply.Header.Get("Date")); err == nil {
		e.skew = ahead(date)
	}
	token, err := rpclient.ParseJWT(reply.JSON.String("id_token"))
	if err != nil {
		return
	}
	issued, found := token.Claims.Int("iat")
	byToken := ahead(time.Unix(issued, 0))
	// Some providers backdate iat on purpose. The login was moments ago, and is not backdated.
	signedIn, _ := token.Claims.Int("auth_time")
	confirmed := byToken >= min(e.skew, 0) || signedIn > 0 && signedIn <= issued
	if found && confirmed && (byToken.Abs() < ClockSkew || (byToken-e.skew).Abs() < ClockSkew) {
		e.skew = byToken
	}
}

func (e *Environment) skewNote() []string {
	if e.skew == 0 {
		return nil
	}
	direction := "ahead of"
	if e.skew < 0 {
		direction = "behind"
	}
	return []string{fmt.Sprintf("The provider's clock is about %.0f s %s this machine's. opvet allowed for that; other clients may not.", e.skew.Abs().Seconds(), direction)}
}

func (op *Session) advanceClock(d time.Duration) {
	d = time.Duration(math.Ceil(d.Seconds())) * time.Second
	if op.turn.AwaitClock != nil {
		defer op.deadline.pause()()
		op.Require(op.turn.AwaitClock(d))
		return
	}
	first := op.env.moved.Load() == 0
	op.moveClock(d)
	if first {
		op.CleanUp(func() { op.moveClock(-time.Duration(op.env.moved.Load())) })
	}
}

func (op *Session) moveClock(d time.Duration) {
	op.call(op.Provider.Config.Hooks.AdvanceClock, map[string]string{"seconds": strconv.FormatInt(int64(d/time.Second), 10)})
	op.env.moved.Add(int64(d))
}

// SetClockAhead calls the clock hook, so that the provider is d ahead of where it began.
func (e *Environment) SetClockAhead(ctx context.Context, d time.Duration) error {
	if d -= time.Duration(e.moved.Load()); d == 0 {
		return nil
	}
	return e.inSession(ctx, Check{}, Turn{}, func(op *Session) { op.moveClock(d) }).aborted
}
