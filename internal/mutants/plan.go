package main

import (
	"slices"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

// In a quick proof of all faults, this many legal ones share a mock.
const (
	plainGroup = 4
	dearGroup  = 16
)

// plan lists the trials of the defects, and those of the legal faults on the plain stages.
func (p *proof) plan() {
	var pairs map[string][]pair
	pairs, p.problems = p.pairs(p.options.faults, p.options.checks)
	for _, fault := range p.selectedFaults(defect) {
		if !p.options.quick {
			p.planSweeps(defect, []string{fault.Name}, homeOf(fault))
		}
		for _, pair := range pairs[fault.Name] {
			t := p.trial(defect, []string{fault.Name}, pair.stage)
			t.add(pair.check)
			t.declared = append(t.declared, pair)
		}
	}
	for _, dialect := range p.dialects {
		home := stage{dialect: dialect}
		for _, group := range p.legalGroups(home, plainGroup) {
			p.planSweeps(legal, group, home)
		}
		if p.options.faults.all() {
			p.control(home).add(p.selectedChecks(home)...)
		}
	}
	for _, t := range p.trials {
		p.control(t.stage).add(t.checks...)
	}
}

// planSweeps lets faults meet every selected check. A profile's checks meet the
// faults of any provider only when -checks asks for them.
func (p *proof) planSweeps(kind string, faults []string, home stage) {
	asked := home.dialect == standard && !p.options.checks.all()
	for _, dialect := range p.dialects {
		s := stage{dialect: dialect}
		if checks := keep(p.selectedChecks(s), func(c check.Check) bool { return s == home || asked && c.Profile != "" }); len(checks) > 0 {
			t := p.trial(kind, faults, s)
			t.checks, t.sweep = checks, true
		}
	}
}

// planDearStages lets the legal faults meet, over TLS and in the browser, the checks that the
// plain control skipped, and in the browser those too in which the agent was shown a page.
func (p *proof) planDearStages() {
	for _, dialect := range p.dialects {
		home := stage{dialect: dialect}
		control := p.control(home)
		for _, s := range []stage{{dialect: dialect, tls: true}, {dialect: dialect, browser: true}} {
			checks := keep(p.selectedChecks(home), func(c check.Check) bool {
				return control.result(c.ID).Outcome == reports.Skip || s.browser && slices.Contains(control.metPage, c.ID)
			})
			if len(checks) == 0 || s.browser && !p.options.browser {
				continue
			}
			for _, group := range p.legalGroups(home, dearGroup) {
				p.trial(legal, group, s).checks = checks
				p.control(s).add(checks...)
			}
		}
	}
}

// legalGroups deals the faults out in turn. Neighbours by name act on the same
// answers, and so would hide each other.
func (p *proof) legalGroups(home stage, size int) [][]string {
	if !p.options.quick || !p.options.faults.all() {
		size = 1
	}
	faults := keep(p.selectedFaults(legal), func(f mockop.Fault) bool { return homeOf(f) == home })
	groups := make([][]string, (len(faults)+size-1)/size)
	for i, fault := range faults {
		groups[i%len(groups)] = append(groups[i%len(groups)], fault.Name)
	}
	return groups
}

// split returns the trials that settle what a group of legal faults leaves open,
// and whether they take its place: only a fault on its own can be blamed.
func (p *proof) split(t *trial) (parts []*trial, replaced bool) {
	if len(t.faults) < 2 {
		return nil, false
	}
	part := func(faults []string, checks []check.Check) *trial {
		return &trial{stage: t.stage, faults: faults, kind: legal, checks: checks, sweep: t.sweep && len(checks) == len(t.checks)}
	}
	halves := func(checks []check.Check) []*trial {
		return []*trial{part(t.faults[:len(t.faults)/2], checks), part(t.faults[len(t.faults)/2:], checks)}
	}
	if t.stop != nil || len(t.upset())+len(t.blocked())+len(t.panics) > 0 {
		return halves(t.checks), true
	}
	if t.stage.browser {
		return nil, false // a browser is too dear to start for what one fault hides from another
	}
	control := p.control(t.stage)
	hidden := keep(t.checks, func(c check.Check) bool {
		return t.result(c.ID).Outcome == reports.Skip && control.result(c.ID).Outcome == reports.Pass
	})
	if len(hidden) > 0 {
		parts = halves(hidden)
	}
	if t.sweep && p.options.checks.all() {
		for _, name := range t.idle {
			parts = append(parts, part([]string{name}, t.checks))
		}
	}
	return parts, false
}

func (p *proof) selectedFaults(kind string) []mockop.Fault {
	return keep(p.faults, func(f mockop.Fault) bool { return f.Kind == kind && p.options.faults.match(f.Name) })
}

func (p *proof) selectedChecks(s stage) []check.Check {
	if _, known := p.selected[s.dialect]; !known {
		p.selected[s.dialect] = keep(p.checks, func(c check.Check) bool { return c.AppliesTo(s.dialect) && p.options.checks.match(c.ID) })
	}
	return p.selected[s.dialect]
}

func (p *proof) trial(kind string, faults []string, s stage) *trial {
	return findOrAdd(&p.trials, trial{stage: s, faults: faults, kind: kind})
}

func (p *proof) control(s stage) *trial { return findOrAdd(&p.controls, trial{stage: s}) }

func findOrAdd(trials *[]*trial, wanted trial) *trial {
	i := slices.IndexFunc(*trials, func(t *trial) bool { return t.stage == wanted.stage && slices.Equal(t.faults, wanted.faults) })
	if i < 0 {
		i, *trials = len(*trials), append(*trials, new(wanted))
	}
	return (*trials)[i]
}
