package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// The kinds of fault.
const (
	defect = "defect"
	legal  = "legal"
	outage = "outage"
)

// effect is what one fault did to checks that pass without it.
type effect struct {
	mockop.Fault
	findings, errors []reports.Result
	stop             error
	tried            map[string]bool // check IDs, alone and after the stage
}

type proof struct {
	catalogue []check.Check
	effects   []*effect
	quick     bool

	mu      sync.Mutex
	passes  map[string]bool // checks that pass on some faultless mock
	tripped map[string]bool
	unclean []string // findings on a faultless mock
}

func newProof(catalogue []check.Check, faults []mockop.Fault, quick bool) *proof {
	p := &proof{catalogue: catalogue, quick: quick, passes: map[string]bool{}, tripped: map[string]bool{}}
	for _, fault := range faults {
		fault.Dialect = cmp.Or(fault.Dialect, standard)
		p.effects = append(p.effects, &effect{Fault: fault, tried: map[string]bool{}})
	}
	return p
}

// perform tries the faults on one stage. The first round is for the faults of
// its dialect, and gives their counts. The others run what is still unproven.
func (p *proof) perform(s stage) error {
	started := time.Now()
	passing, err := p.passingOn(s)
	if err != nil {
		return err
	}
	for _, choose := range []chooser{p.atHome, p.likelyUnproven, p.remaining} {
		// A fault that nothing has noticed yet is the likeliest to be meant for here.
		effects := slices.Clone(p.effects)
		slices.SortStableFunc(effects, func(a, b *effect) int { return cmp.Compare(b.promise(s), a.promise(s)) })

		var trials errgroup.Group
		trials.SetLimit(2 * runtime.NumCPU())
		for _, e := range effects {
			trials.Go(func() error { return p.try(s, e, choose, passing) })
		}
		err = errors.Join(err, trials.Wait())
	}
	fmt.Fprintf(os.Stderr, "%s: %d of %d checks proven so far (%s)\n", s, len(p.tripped), len(p.catalogue), time.Since(started).Round(time.Second))
	return err
}

func (e *effect) promise(s stage) int {
	score := 0
	if e.Dialect == s.mock.Dialect {
		score += 2
	}
	if len(e.findings) == 0 {
		score++
	}
	return score
}

// passingOn runs the faultless mock. A dear stage runs only the checks that no
// cheaper one could, and those still unproven.
func (p *proof) passingOn(s stage) ([]check.Check, error) {
	checks := slices.DeleteFunc(slices.Clone(p.catalogue), func(c check.Check) bool {
		return !c.AppliesTo(s.mock.Dialect) || !s.plain() && p.tripped[c.ID]
	})
	if len(checks) == 0 {
		return nil, nil
	}
	results, err := s.run(checks)
	if err != nil {
		return nil, err
	}
	profile, err := target.FindProfile(s.mock.Dialect)
	run := reports.Run{Results: results}
	run.Accept(profile.Deviations)
	passed := map[string]bool{}
	for _, result := range run.Results {
		switch result.Outcome {
		case reports.Pass:
			passed[result.ID], p.passes[result.ID] = true, true
		case reports.Fail, reports.Warn, reports.Error:
			p.unclean = append(p.unclean, fmt.Sprintf("%s on %s: %s", result.ID, s, result.Reason))
		}
	}
	return slices.DeleteFunc(checks, func(c check.Check) bool { return !passed[c.ID] }), err
}

func (p *proof) try(s stage, e *effect, choose chooser, passing []check.Check) error {
	if e.Kind == outage || e.stop != nil {
		return nil
	}
	p.mu.Lock()
	checks := choose(s, e, slices.DeleteFunc(slices.Clone(passing), func(c check.Check) bool { return e.tried[s.String()+c.ID] }))
	p.mu.Unlock()
	if len(checks) == 0 {
		return nil
	}
	results, err := s.run(checks, e.Name)
	p.mu.Lock()
	defer p.mu.Unlock()
	if errors.Is(err, errCannotJudge) {
		if e.Dialect == s.mock.Dialect {
			e.stop = err
		}
		return nil
	}
	for _, result := range results {
		e.tried[result.ID], e.tried[s.String()+result.ID] = true, true
		switch result.Outcome {
		case reports.Fail, reports.Warn:
			e.findings = append(e.findings, result)
			if e.Kind == defect {
				p.tripped[result.ID] = true
			}
		case reports.Error:
			if e.Dialect == s.mock.Dialect && s.plain() {
				e.errors = append(e.errors, result)
			}
		}
	}
	// The whole proof takes minutes, so what cannot get better is told at once.
	if problem := e.problem(); problem != "" && e.Kind == legal {
		fmt.Fprintln(os.Stderr, problem)
	}
	return err
}
