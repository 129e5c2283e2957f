package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	defaultCheckTimeout = 2 * time.Minute
	cleanUpTimeout      = 10 * time.Second
)

// Options say how checks are run.
type Options struct {
	// Browser is the browser's executable, or "" for the http agent.
	Browser string
	Headed  bool
	// LoopbackOnly keeps the browser from resolving any other host.
	LoopbackOnly bool
	Slow         bool
}

// Environment runs checks against one provider, one at a time, and keeps what
// they can share: clients, a signed-in browser, and facts about the provider.
type Environment struct {
	// Registered, if set before Open, is told of each dynamic registration.
	// Otherwise Close deletes them.
	Registered func(target.Receipt)

	config    *target.Config
	options   Options
	transport *rpclient.Transport
	provider  *target.Provider
	receipts  target.Receipts
	facts     map[string]any

	driver      rpclient.Driver
	shared      rpclient.UserAgent
	sharedMoved bool // it was used while the provider's clock was ahead
	spares      []rpclient.UserAgent

	loginCookies int // in bytes
}

// NewEnvironment returns an environment that is not open yet.
func NewEnvironment(config *target.Config, options Options) *Environment {
	return &Environment{config: config, options: options, facts: map[string]any{}}
}

// Browser is the browser's product and version, or "".
func (e *Environment) Browser() string {
	if e.driver == nil {
		return ""
	}
	return e.driver.Browser()
}

// Close ends the browser and the listener, and deletes registered clients.
func (e *Environment) Close() error {
	var problems []error
	if e.driver != nil {
		problems = append(problems, e.driver.Close())
	}
	if e.provider != nil {
		e.provider.Close()
		problems = append(problems, e.receipts.Delete(e.config))
	}
	if e.transport != nil {
		e.transport.Close()
	}
	return errors.Join(problems...)
}

// Attempt is a check's result, with what a runner needs to decide on the next.
type Attempt struct {
	Result reports.Result
	// Unanswered says that the provider did not answer some request.
	Unanswered bool
	// BrowserGone says that this environment can run no more checks.
	BrowserGone bool
}

// Run tests the check's needs and runs it.
func (e *Environment) Run(ctx context.Context, c Check) Attempt {
	started := time.Now()
	op := e.inSession(ctx, c, func(op *Session) {
		op.CleanUp(func() { e.shedCookies(op) })
		op.Need(c.Needs...)
		c.Run(op)
	})
	var network *rpclient.NetworkError
	attempt := Attempt{
		Result:     op.result(),
		Unanswered: errors.As(op.aborted, &network), BrowserGone: errors.Is(op.aborted, rpclient.ErrBrowserGone),
	}
	attempt.Result.DurationMS = time.Since(started).Milliseconds()
	return attempt
}

func (e *Environment) inSession(ctx context.Context, c Check, run func(*Session)) *Session {
	op := &Session{
		Provider: e.provider, env: e, check: c, rule: c.Rule, transcript: new(rpclient.Transcript),
		browser: &Browser{User: e.config.Users[0], agent: e.shared}, deciding: map[*rpclient.Exchange]bool{},
	}
	ctx = rpclient.WithTranscript(ctx, op.transcript)
	var stop func()
	op.ctx, op.deadline, stop = withDeadline(ctx, CheckTimeout(e.config))
	op.Try(func() { run(op) })
	stop()

	// What a check changed is undone even after a timeout or Ctrl-C.
	op.ctx, stop = context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
	defer stop()
	for _, undo := range slices.Backward(op.cleanUps) {
		op.Case("cleaning up", undo)
	}
	return op
}

// CheckTimeout is how long one check may take, apart from its declared waits.
func CheckTimeout(config *target.Config) time.Duration {
	return cmp.Or(config.Limits.CheckTimeout, defaultCheckTimeout)
}
