package check

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/internal/outage"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	defaultCheckTimeout = 2 * time.Minute
	defaultPause        = 250 * time.Millisecond
	cleanUpTimeout      = 15 * time.Second
)

// Options say how checks are run.
type Options struct {
	// Browser is the browser's executable, or "" for the http agent.
	Browser string
	Headed  bool
	// LoopbackOnly keeps the browser from resolving any other host.
	LoopbackOnly bool
	Slow         bool
	// Pause is the first and shortest wait before anything is tried again. Zero means 250 ms.
	Pause time.Duration
}

// Environment runs checks against one provider, and keeps what they can share:
// clients, signed-in browsers, and facts about the provider. Once it is open, it can
// run several checks at once.
type Environment struct {
	config  *target.Config
	options Options

	// Open sets these.
	transport    *rpclient.Transport
	provider     *target.Provider
	driver       rpclient.Driver
	skew         time.Duration // how far the provider's clock is ahead of ours
	loginCookies int           // in bytes

	facts    facts
	browsers browserPool
	clients  clientPool
	logins   loginGuard
	outages  outage.Log
	reruns   atomic.Int64
	moved    atomic.Int64 // how far the clock hook has moved the provider, as a time.Duration
	// resumesVisits says that the provider was seen to send later visits back to an abandoned page.
	resumesVisits atomic.Bool
}

// NewEnvironment returns an environment that is not open yet.
func NewEnvironment(config *target.Config, options Options) *Environment {
	options.Pause = cmp.Or(options.Pause, defaultPause)
	return &Environment{config: config, options: options}
}

// Browser is the browser's product and version, or "".
func (e *Environment) Browser() string {
	if e.driver == nil {
		return ""
	}
	return e.driver.Browser()
}

// Retries counts what has been done again because no answer came.
func (e *Environment) Retries() reports.Retries {
	resent := e.outages.Resent()
	return reports.Retries{
		RateLimited: resent[outage.RateLimit], Gateway: resent[outage.Gateway], Dropped: resent[outage.Drop],
		Checks: int(e.reruns.Load()),
	}
}

// Notes are sentences on the provider's clock and, after Close, on what the run left behind.
func (e *Environment) Notes() []string {
	return slices.Concat(e.skewNote(), e.clients.leftBehind())
}

// Close ends the browser and the listener, and deletes registered clients.
func (e *Environment) Close() (err error) {
	if e.driver != nil {
		err = e.driver.Close()
	}
	if e.provider != nil {
		e.provider.Close()
		e.deleteAllClients()
	}
	if e.transport != nil {
		e.transport.Close()
	}
	return err
}

// Turn says how a check shares the provider with others. The zero value suits a
// check that has it to itself.
type Turn struct {
	// OnlyUser, if set, is the one user that the check gets.
	OnlyUser *target.User
	// StandAside, if set, lets other checks run until d has passed. Unless the wait is
	// needed, it may give up when the run ends, and then returns false.
	StandAside func(ctx context.Context, d time.Duration, needed bool) bool
	// Repeats says that the check has run before, and may wait as long as it did then.
	Repeats bool
	// AwaitClock, if set, returns once the runner has moved the provider's clock by d.
	AwaitClock func(d time.Duration) error

	trusting bool // it judges nothing, so a repeated request's answer will do
	opening  bool // it is the first login, which nothing may skip
	clean    bool // it must start in an empty browser
	judges   func(endpoint string) bool
}

func (e *Environment) inSession(ctx context.Context, c Check, turn Turn, run func(*Session)) *Session {
	op := &Session{
		env: e, check: c, turn: turn, rule: c.Rule,
		transcript: new(rpclient.Transcript), deciding: map[*rpclient.Exchange]bool{},
	}
	user := e.config.Users[0]
	if op.Provider = e.provider; turn.OnlyUser != nil {
		provider, config := *e.provider, *e.config
		user = *turn.OnlyUser
		config.Users, provider.Config = []target.User{user}, &config
		op.Provider = &provider
	}
	op.shared = e.browsers.takeShared(user, turn.clean)
	op.browser = op.shared

	stop := op.begin(ctx, CheckTimeout(e.config), op.transcript)
	op.Try(func() { run(op) })
	stop()

	// What a check changed is undone even after a timeout or Ctrl-C.
	op.leaving = true
	stop = op.begin(context.WithoutCancel(ctx), cleanUpTimeout, op.transcript)
	defer stop()
	for _, undo := range slices.Backward(op.cleanUps) {
		op.Case("cleaning up", undo)
	}
	op.noteRegistrations()
	op.returnBrowsers()
	if ctx.Err() == nil {
		op.redeemCodes()
	}
	op.returnClients(ctx)
	return op
}

// begin gives the session a context with a time limit, under which requests are
// recorded, and repeated when no answer comes.
func (op *Session) begin(ctx context.Context, limit time.Duration, transcript *rpclient.Transcript) (stop func()) {
	ctx, op.deadline, stop = withDeadline(rpclient.WithTranscript(ctx, transcript), limit)
	watch := op.env.watch()
	watch.Waiting = op.deadline.extend
	watch.Failed = op.failed
	watch.IsAnswer = op.namesClientLimit
	if op.turn.judges != nil {
		watch.Judges = op.turn.judges
	}
	op.ctx = outage.With(ctx, watch)
	return stop
}

// failed ends the try, unless an answer came in the end and starting again is not worth
// it. A limited request is hardly ever carried out, and a long wait is dear.
func (op *Session) failed(failure *outage.Error) (fatal bool) {
	if !failure.Lasting && (op.turn.trusting || failure.Kind == outage.RateLimit && op.waited > patience) {
		return false
	}
	op.unanswered.CompareAndSwap(nil, failure)
	return true
}

// watch is for requests whose failure spoils no check.
func (e *Environment) watch() *outage.Watch {
	return &outage.Watch{
		Log: &e.outages, Pause: e.options.Pause,
		Judges: func(string) bool { return false }, Waiting: func(time.Duration) {}, Failed: func(*outage.Error) bool { return true },
	}
}

// aside returns a context for tidying up, which is no part of the check's evidence.
func (op *Session) aside() context.Context {
	watch := op.env.watch()
	watch.Waiting = op.deadline.extend
	return outage.With(rpclient.WithTranscript(op.ctx, new(rpclient.Transcript)), watch)
}

// CheckTimeout is how long one check may take, apart from its waits.
func CheckTimeout(config *target.Config) time.Duration {
	return cmp.Or(config.Limits.CheckTimeout, defaultCheckTimeout)
}
