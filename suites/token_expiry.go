package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
)

const (
	// expiryRounding covers a provider that counts whole seconds.
	expiryRounding = 2 * time.Second
	// expiryLeeway covers one that allows for a minute of clock skew among its servers.
	expiryLeeway = time.Minute + expiryRounding

	longestBelievableLife = 366 * 24 * time.Hour
)

// expiryTrial gets a new code or token, and returns what presents it.
type expiryTrial func() (present func() *Reply)

// presentExpired returns the answer to a code or token whose lifetime has passed. One
// that is short-lived is tried at once, and a second one after a leeway if that worked.
func presentExpired(op *Session, lifetime time.Duration, trial expiryTrial) *Reply {
	ownSessionForWait(op)
	present := trial()
	if lifetime > expiryLeeway {
		op.Wait(lifetime + expiryLeeway)
		return present()
	}
	op.Wait(lifetime + expiryRounding)
	if reply := present(); !stillHonoured(reply) {
		return reply
	}
	present = trial()
	op.WaitInAnyRun(lifetime + expiryLeeway)
	reply := present()
	if !stillHonoured(reply) {
		op.Note("The provider allows a leeway of up to a minute beyond the lifetime of %s", lifetime)
	}
	return reply
}

func stillHonoured(reply *Reply) bool { return reply.Grants() || reply.JSON.Bool("active") }

// believableLifetime takes a number of seconds that is neither a date nor "for ever".
func believableLifetime(seconds int64, given bool) (time.Duration, bool) {
	return time.Duration(seconds) * time.Second, given && seconds > 0 && seconds <= int64(longestBelievableLife/time.Second)
}

// ownSessionForWait leaves the shared browser. A replay by another check in that session
// could revoke what this one holds, and the refusal would be put down to time.
func ownSessionForWait(op *Session) {
	if op.Provider.Config.Hooks.AdvanceClock == nil {
		op.FreshBrowser()
	}
}
