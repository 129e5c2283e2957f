package runner

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/opvet/opvet/internal/check"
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
	Config  *target.Config
	Options check.Options
	// Parallel replaces Config.Limits.Parallel as the number of checks at once.
	// That limit describes the provider, so checks read it and a flag leaves it alone.
	Parallel int
	// Repeat is how often each check runs at least. Zero means once.
	Repeat int
	// Console shows the progress.
	Console io.Writer
}

// Run returns a result for every check of the plan, however the run ends. The
// caller applies deviations and baseline, and masks.
func (r Runner) Run(ctx context.Context, plan Plan) *reports.Run {
	started := time.Now()
	chosen := slices.DeleteFunc(slices.Clone(plan.Checks), func(c check.Check) bool { return plan.LeftOut[c.ID] != "" })
	queue := slices.Repeat(chosen, max(r.Repeat, 1))
	env := check.NewEnvironment(r.Config, r.Options)
	s := &schedule{
		env: env, config: r.Config, chosen: chosen, catalogue: plan.catalogue, selection: plan.selection, slow: r.Options.Slow,
		record:  newRecord(reports.NewProgress(r.Console, len(queue))),
		workers: newWorkers(max(1, min(cmp.Or(r.Parallel, r.Config.Limits.Parallel, defaultParallel), len(queue)/checksPerWorker))),
	}
	s.run(ctx, queue)
	s.record.progress.Done()
	run := &reports.Run{
		Format: reports.Format, StartedAt: started.UTC().Truncate(time.Second), Stopped: s.stopped,
		Target: reports.Target{Issuer: r.Config.Issuer, Agent: check.BrowserAgent, Browser: env.Browser()},
	}
	if r.Options.Browser == "" {
		run.Target.Agent = check.HTTPAgent
	}
	if err := env.Close(); err != nil {
		s.notes = append(s.notes, fmt.Sprintf("The browser did not close cleanly: %v.", err))
	}
	run.Notes, run.Retries, run.DurationMS = append(s.notes, env.Notes()...), env.Retries(), time.Since(started).Milliseconds()
	for _, planned := range plan.Checks {
		result, ran := s.result(planned)
		if reason, left := plan.LeftOut[planned.ID]; left {
			result = planned.Skipped(reports.LeftOut, reason, "")
		} else if !ran {
			result = planned.Skipped(reports.NotReached, "The run stopped before this check.", "")
		}
		run.Results = append(run.Results, result)
	}
	return run
}
