package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// silenceLimit is how many checks in a row may go unanswered before the run is
// given up, though discovery still answers.
const silenceLimit = 12

var errStopped = errors.New("the run has stopped")

// coordinator hands out turns in three rounds. First all workers share the
// checks that can run together. Then one worker, by itself, repeats those with a
// finding, which may have come from the company, and last it runs the checks that
// disturb others.
type coordinator struct {
	Runner
	scratch         string
	workers         int
	together, alone []check.Check
	progress        *reports.Progress
	receipts        target.Receipts
	halt            context.CancelCauseFunc

	mu        sync.Mutex
	taken     int // of together
	results   map[string]reports.Result
	doubted   map[string]bool
	counted   map[string]bool // in the progress
	silent    int
	onlyAlone int // findings that went away when they were repeated
	browser   string
	stopped   *reports.Stop
	notices   []string
}

func (c *coordinator) run(outer context.Context) {
	ctx, halt := context.WithCancelCause(outer)
	defer halt(nil)
	c.halt = halt
	finished := false
	defer func() {
		if outer.Err() != nil && !finished {
			c.stop(&reports.Stop{Reason: "The run was interrupted."})
		}
	}()

	// One worker signs in before the others start, so a wrong password is sent once.
	p, stop := c.open(ctx)
	if p == nil {
		c.stop(stop)
		return
	}
	c.runTogether(ctx, p)
	c.repeat(ctx, p, func(id string) bool { return c.doubted[id] })
	if c.onlyAlone > 0 && ctx.Err() == nil {
		// The company did harm. It may also have caused a refusal that passed a check, or
		// hidden a feature from the workers, so a new one repeats the other checks too.
		p.stop()
		if p, stop = c.open(ctx); p == nil {
			c.stop(stop)
			return
		}
		c.repeat(ctx, p, func(id string) bool { return !c.doubted[id] || c.results[id].Outcome == reports.Skip })
	}
	defer p.stop()
	for i, disturbing := range c.alone {
		c.take(ctx, p, 2*len(c.together)+i, disturbing)
	}
	finished = ctx.Err() == nil
}

func (c *coordinator) repeat(ctx context.Context, p *process, chosen func(id string) bool) {
	for i, repeated := range c.together {
		if chosen(repeated.ID) {
			c.take(ctx, p, len(c.together)+i, repeated)
		}
	}
}

func (c *coordinator) runTogether(ctx context.Context, first *process) {
	opening, enough := context.WithCancel(ctx)
	defer enough()
	var others sync.WaitGroup
	for range c.workers - 1 {
		others.Go(func() {
			p, stop := c.open(opening)
			if p == nil {
				c.goOnWithout(stop)
				return
			}
			defer p.stop()
			c.share(ctx, p)
		})
	}
	c.share(ctx, first)
	enough()
	others.Wait()
}

// open starts a worker. Without one, it returns why, unless ctx has ended.
func (c *coordinator) open(ctx context.Context) (*process, *reports.Stop) {
	config := *c.Config
	config.Limits.RequestsPerSecond /= float64(c.workers)
	ids := IDs(c.together)
	p, err := startProcess(c.Worker, c.scratch, job{&config, c.Options, c.Features, slices.Concat(ids, ids, IDs(c.alone))}, &c.receipts)
	if err != nil {
		return nil, &reports.Stop{Reason: check.Sentence(err.Error())}
	}
	m, err := p.await(ctx, c.patience(check.Check{}))
	if err == nil {
		c.mu.Lock()
		c.browser = cmp.Or(c.browser, m.Opened.Browser)
		c.mu.Unlock()
		if m.Opened.Stop == nil {
			return p, nil
		}
	}
	p.stop()
	switch {
	case ctx.Err() != nil:
		return nil, nil
	case err != nil:
		return nil, &reports.Stop{Reason: check.Sentence(err.Error())}
	default:
		return nil, m.Opened.Stop
	}
}

// goOnWithout notes the loss of a worker that had no check yet. Its reason is
// not shown, since nothing has been masked at this point.
func (c *coordinator) goOnWithout(stop *reports.Stop) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if stop != nil {
		c.notices = []string{"Note: not every worker could start and sign in, so fewer checks ran at once. --parallel 1 starts only one."}
	}
}

func (c *coordinator) share(ctx context.Context, p *process) {
	for ctx.Err() == nil {
		c.mu.Lock()
		turn := c.taken
		c.taken++
		c.mu.Unlock()
		if turn >= len(c.together) {
			return
		}
		c.take(ctx, p, turn, c.together[turn])
	}
}

func (c *coordinator) take(ctx context.Context, p *process, turn int, taken check.Check) {
	if ctx.Err() != nil {
		return
	}
	p.send(assignment{turn})
	m, err := p.await(ctx, c.patience(taken))
	switch {
	case err == nil:
		c.record(*m.Attempt, turn < len(c.together))
		c.stop(c.reasonToStop(ctx, *m.Attempt))
	case ctx.Err() == nil:
		c.record(check.Attempt{Result: taken.Errored(check.Sentence(err.Error()))}, false)
		c.stop(&reports.Stop{Reason: fmt.Sprintf("A worker was lost during %s.", taken.ID), Remedy: "If the machine is short of memory, lower --parallel."})
	}
}

// patience is well beyond the limits that a working worker keeps by itself.
func (c *coordinator) patience(taken check.Check) time.Duration {
	limit := check.CheckTimeout(c.Config) + 2*time.Minute
	if taken.Waits > 0 && c.Options.Slow {
		limit += 24 * time.Hour
	}
	return limit
}

func (c *coordinator) record(attempt check.Attempt, inCompany bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	result := attempt.Result
	if earlier, repeated := c.results[result.ID]; repeated {
		result = c.reconcile(earlier, result)
	}
	c.results[result.ID] = result
	switch {
	case inCompany && c.workers > 1 && isFinding(result) && !attempt.Unanswered:
		c.doubted[result.ID] = true
	case !c.counted[result.ID]:
		c.counted[result.ID] = true
		c.progress.Add(result)
	}
}

// reconcile gives the result of a check that was repeated alone.
func (c *coordinator) reconcile(earlier, repeat reports.Result) reports.Result {
	switch {
	case !isFinding(earlier):
	case repeat.Outcome == reports.Error && earlier.Outcome != reports.Error:
		return earlier // a repeat that could not judge refutes nothing
	case repeat.Outcome == reports.Pass:
		repeat.Reason = "It passed when run alone, after this beside other checks: " + earlier.Reason
		c.onlyAlone++
	case repeat.Outcome == reports.Skip:
		c.onlyAlone++
	}
	return repeat
}

func isFinding(result reports.Result) bool {
	return result.Outcome != reports.Pass && result.Outcome != reports.Skip
}

func (c *coordinator) reasonToStop(ctx context.Context, attempt check.Attempt) *reports.Stop {
	if attempt.BrowserGone {
		return &reports.Stop{Reason: "The browser crashed.", Remedy: "If the machine is short of memory, lower --parallel or use --agent http."}
	}
	c.mu.Lock()
	if attempt.Unanswered {
		c.silent++
	} else if attempt.Result.Outcome != reports.Skip {
		c.silent = 0
	}
	silent := c.silent
	c.mu.Unlock()
	if !attempt.Unanswered || silent < silenceLimit && c.providerAnswers(ctx) || ctx.Err() != nil {
		return nil
	}
	return &reports.Stop{
		Reason: fmt.Sprintf("The provider stopped answering during %s. %s", attempt.Result.ID, attempt.Result.Reason),
		Remedy: "Look at the provider's log. If it is only slow, raise limits.request_timeout in the target file or lower --parallel.",
	}
}

func (c *coordinator) providerAnswers(ctx context.Context) bool {
	transport, err := c.Config.Transport()
	if err != nil {
		return false
	}
	defer transport.Close()
	_, err = transport.Send(ctx, target.DiscoveryRequest(c.Config.Issuer))
	return err == nil
}

// stop ends the run for the first reason given. Nil is no reason.
func (c *coordinator) stop(reason *reports.Stop) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if reason != nil && c.stopped == nil {
		c.stopped = reason
		c.halt(errStopped)
	}
}
