package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
)

type options struct {
	faults, checks globs
	quick, verbose bool
	// browser tries the legal faults in the browser too.
	browser bool
}

type proof struct {
	catalogue
	options  options
	run      runFunc
	selected map[string][]check.Check // by dialect
	controls []*trial
	trials   []*trial
	problems []problem
	proven   int // pairs
}

// prove runs the controls, then the trials, and judges both.
func prove(c catalogue, o options, run runFunc) (*proof, error) {
	if err := errors.Join(o.faults.validate("-faults", c.faultNames()), o.checks.validate("-checks", c.checkIDs())); err != nil {
		return nil, err
	}
	p := &proof{catalogue: c, options: o, run: run, selected: map[string][]check.Check{}}
	if p.plan(); len(p.trials) == 0 && len(p.problems) == 0 {
		return nil, errors.New("the globs select no pair and no legal fault; without -quick, a defect meets every selected check")
	}
	if err := p.performControls(stage.plain); err != nil {
		return nil, err
	}
	p.planDearStages()
	if err := p.performControls(func(s stage) bool { return !s.plain() }); err != nil {
		return nil, err
	}
	if err := p.performTrials(); err != nil {
		return nil, err
	}
	for _, t := range p.trials {
		p.judge(t)
	}
	if o.checks.all() && o.browser {
		p.judgeIdle()
	}
	return p, nil
}

func (p *proof) performControls(on func(stage) bool) error {
	controls := keep(p.controls, func(t *trial) bool { return on(t.stage) })
	if err := p.perform(controls); err != nil {
		return err
	}
	for _, control := range controls {
		if control.stop != nil {
			return fmt.Errorf("on the faultless %s, %w", control.stage, control.stop)
		}
		p.judgeControl(control)
	}
	return nil
}

func (p *proof) performTrials() error {
	for _, t := range p.trials {
		// What a faultless mock upsets says nothing of a fault. What it skips may run under one.
		control := p.control(t.stage)
		t.checks = keep(t.checks, func(c check.Check) bool {
			outcome := control.result(c.ID).Outcome
			return outcome == reports.Pass || outcome == reports.Skip && t.sweep
		})
	}
	for round := slices.Clone(p.trials); len(round) > 0; {
		if err := p.perform(round); err != nil {
			return err
		}
		var next []*trial
		for _, t := range round {
			parts, replaced := p.split(t)
			next = append(next, parts...)
			p.trials = slices.DeleteFunc(p.trials, func(other *trial) bool { return replaced && other == t })
		}
		round, p.trials = next, append(p.trials, next...)
	}
	return nil
}

func (p *proof) perform(trials []*trial) error {
	var group errgroup.Group
	group.SetLimit(2 * runtime.NumCPU()) // some checks wait
	for _, t := range trials {
		if len(t.checks) == 0 {
			continue
		}
		group.Go(func() error {
			err := p.performOne(t)
			if errors.Is(err, errCannotJudge) {
				t.stop, err = err, nil
			}
			return err
		})
	}
	return group.Wait()
}

// performOne runs a trial's checks, and then any other check that a skip blames.
func (p *proof) performOne(t *trial) (err error) {
	if t.observed, err = p.run(t.stage, t.faults, t.checks); err != nil {
		return err
	}
	var blamed trial
	for _, skip := range t.blocked() {
		c, found := p.check(skip.Skipped.BlockedBy)
		if found && c.AppliesTo(t.stage.dialect) && t.result(c.ID).Outcome == "" {
			blamed.add(c)
		}
	}
	if len(blamed.checks) > 0 {
		blamed.observed, err = p.run(t.stage, t.faults, blamed.checks)
		t.blamed = blamed.results
	}
	return err
}
