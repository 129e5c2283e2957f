package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

type options struct {
	faults, checks globs
	quick, verbose bool
}

// trial is a run of some checks against one mock.
type trial struct {
	stage stage
	// fault has no name in a control, which shows what the checks make of a faultless mock.
	fault  mockop.Fault
	checks []check.Check
	// declared are those of the checks that must give a finding.
	declared []pair

	results []reports.Result
	// blamed are the results of checks that ran only because a skip named them.
	blamed []reports.Result
	stop   error
}

func (t *trial) add(checks ...check.Check) {
	for _, c := range checks {
		if !slices.ContainsFunc(t.checks, func(other check.Check) bool { return other.ID == c.ID }) {
			t.checks = append(t.checks, c)
		}
	}
}

func (t *trial) result(id string) reports.Result {
	for _, results := range [][]reports.Result{t.results, t.blamed} {
		if i := slices.IndexFunc(results, func(r reports.Result) bool { return r.ID == id }); i >= 0 {
			return results[i]
		}
	}
	return reports.Result{}
}

type proof struct {
	catalogue
	options  options
	run      runFunc
	controls []*trial
	trials   []*trial // in the order of their faults
	problems []problem
	proven   int // pairs
}

// prove runs the controls, then the trials, and judges both.
func prove(c catalogue, o options, run runFunc) (*proof, error) {
	if err := errors.Join(o.faults.validate("-faults", c.faultNames()), o.checks.validate("-checks", c.checkIDs())); err != nil {
		return nil, err
	}
	p := &proof{catalogue: c, options: o, run: run}
	p.plan()
	if len(p.trials) == 0 && len(p.problems) == 0 {
		return nil, errors.New("the globs select no pair and no legal fault; without -quick, a defect meets every selected check")
	}
	if err := p.perform(p.controls); err != nil {
		return nil, err
	}
	for _, control := range p.controls {
		if control.stop != nil {
			return nil, fmt.Errorf("on the faultless %s, %w", control.stage, control.stop)
		}
		p.judgeControl(control)
	}
	for _, t := range p.trials {
		// What a faultless mock upsets says nothing of a fault.
		control := p.control(t.stage)
		t.checks = slices.DeleteFunc(t.checks, func(c check.Check) bool {
			outcome := control.result(c.ID).Outcome
			return outcome != reports.Pass && outcome != reports.Skip
		})
	}
	if err := p.perform(p.trials); err != nil {
		return nil, err
	}
	for _, t := range p.trials {
		p.judge(t)
	}
	return p, nil
}

func (p *proof) plan() {
	var pairs map[string][]pair
	pairs, p.problems = p.pairs(p.options.faults, p.options.checks)
	for _, fault := range p.faults {
		if !p.options.faults.match(fault.Name) {
			continue
		}
		if fault.Kind == legal || fault.Kind == defect && !p.options.quick {
			p.planSweep(fault)
		}
		for _, pair := range pairs[fault.Name] {
			t := p.trial(fault, pair.stage)
			t.add(pair.check)
			t.declared = append(t.declared, pair)
		}
	}
	if p.options.faults.all() {
		for _, dialect := range p.dialects {
			p.control(stage{dialect: dialect}).checks = p.selected(stage{dialect: dialect})
		}
	}
	for _, t := range p.trials {
		p.control(t.stage).add(t.checks...)
	}
}

// planSweep lets a fault meet every selected check. A profile's checks meet a
// fault of any provider only when -checks asks for them.
func (p *proof) planSweep(fault mockop.Fault) {
	for _, dialect := range p.dialects {
		s := stage{dialect: dialect}
		checks := p.selected(s)
		if s != homeOf(fault) {
			asked := fault.Dialect == "" && !p.options.checks.all()
			checks = slices.DeleteFunc(checks, func(c check.Check) bool { return !asked || c.Profile == "" })
		}
		if len(checks) > 0 {
			p.trial(fault, s).checks = checks
		}
	}
}

// selected lists the checks that the globs select and the stage's profile has.
func (p *proof) selected(s stage) []check.Check {
	return slices.DeleteFunc(slices.Clone(p.checks), func(c check.Check) bool {
		return !c.AppliesTo(s.dialect) || !p.options.checks.match(c.ID)
	})
}

func (p *proof) trial(fault mockop.Fault, s stage) *trial { return findOrAdd(&p.trials, fault, s) }

func (p *proof) control(s stage) *trial { return findOrAdd(&p.controls, mockop.Fault{}, s) }

func findOrAdd(trials *[]*trial, fault mockop.Fault, s stage) *trial {
	i := slices.IndexFunc(*trials, func(t *trial) bool { return t.fault.Name == fault.Name && t.stage == s })
	if i < 0 {
		i, *trials = len(*trials), append(*trials, &trial{stage: s, fault: fault})
	}
	return (*trials)[i]
}

func (p *proof) perform(trials []*trial) error {
	var group errgroup.Group
	group.SetLimit(2 * runtime.NumCPU())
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
	if t.results, err = p.run(t.stage, t.fault.Name, t.checks); err != nil {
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
		t.blamed, err = p.run(t.stage, t.fault.Name, blamed.checks)
	}
	return err
}
