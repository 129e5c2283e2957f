package runner

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

const (
	defaultParallel = 4
	// checksPerWorker is the fewest checks that repay a worker's browser and login.
	checksPerWorker = 4
)

// Runner runs a plan.
type Runner struct {
	Config   *target.Config
	Options  check.Options
	Features []string
	// Parallel replaces Config.Limits.Parallel as the number of checks at once.
	// That limit describes the provider, so checks read it and a flag leaves it alone.
	Parallel int
	// Worker is the command line of a process that calls Work.
	Worker []string
	// Console shows progress and notices.
	Console io.Writer
}

// Run returns a result for every check of the plan, however the run ends. The
// caller applies deviations and baseline, and masks.
func (r Runner) Run(ctx context.Context, plan Plan) (*reports.Run, error) {
	scratch, err := os.MkdirTemp("", "opvet-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary folder; set TMPDIR to a writable one: %w", err)
	}
	defer os.RemoveAll(scratch)

	started := time.Now()
	c := r.newCoordinator(plan, scratch)
	c.run(ctx)
	c.progress.Done()
	for _, notice := range c.notices {
		fmt.Fprintln(r.Console, notice)
	}
	if c.onlyAlone > 0 && c.stopped == nil {
		fmt.Fprintf(r.Console, "Note: %d of the findings went away when repeated alone, so all checks were repeated; results.json says what happened first. "+
			"--parallel 1 saves that time, and limits.parallel: 1 in the target file also skips the races.\n", c.onlyAlone)
	}
	if err := c.receipts.Delete(r.Config); err != nil {
		fmt.Fprintln(r.Console, "Note:", cli.Text(err.Error()))
	}

	run := &reports.Run{
		Format: reports.Format, StartedAt: started.UTC().Truncate(time.Second),
		DurationMS: time.Since(started).Milliseconds(), Stopped: c.stopped,
		Target: reports.Target{Issuer: r.Config.Issuer, Agent: check.BrowserAgent, Browser: c.browser},
	}
	if r.Options.Browser == "" {
		run.Target.Agent = check.HTTPAgent
	}
	for _, planned := range plan.Checks {
		result, ran := c.results[planned.ID]
		if reason, left := plan.LeftOut[planned.ID]; left {
			result = planned.Skipped(reports.LeftOut, reason, "")
		} else if !ran {
			result = planned.Skipped(reports.NotReached, "The run stopped before this check.", "")
		}
		run.Results = append(run.Results, result)
	}
	return run, nil
}

func (r Runner) newCoordinator(plan Plan, scratch string) *coordinator {
	c := &coordinator{Runner: r, scratch: scratch, results: map[string]reports.Result{}, doubted: map[string]bool{}, counted: map[string]bool{}}
	for _, planned := range plan.Checks {
		if _, left := plan.LeftOut[planned.ID]; left {
			continue
		}
		if planned.RunsAlone(r.Config) {
			c.alone = append(c.alone, planned)
		} else {
			c.together = append(c.together, planned)
		}
	}
	// The longest waits start first, so that the other checks fill them.
	slices.SortStableFunc(c.together, func(a, b check.Check) int { return cmp.Compare(b.Waits, a.Waits) })
	c.workers = max(1, min(cmp.Or(r.Parallel, r.Config.Limits.Parallel, defaultParallel), len(c.together)/checksPerWorker))
	c.progress = reports.NewProgress(r.Console, len(c.together)+len(c.alone))
	return c
}
