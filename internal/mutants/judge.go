package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports"
)

func (p *proof) complain(kind problemKind, subject, format string, args ...any) {
	if found := (problem{kind, subject, fmt.Sprintf(format, args...)}); !slices.Contains(p.problems, found) {
		p.problems = append(p.problems, found)
	}
}

func (p *proof) judgeControl(control *trial) {
	for _, result := range control.upset() {
		p.complain(notClean, result.ID, "on the faultless %s it gives %s", control.stage, describe(result))
	}
	p.judgeSkips(control)
	p.judgePanics(control)
}

func (p *proof) judgePanics(t *trial) {
	for _, text := range t.panics {
		p.complain(panics, t.name(), "on %s the mock panics: %s", t.stage, text)
	}
}

// judgeIdle finds the legal faults that acted on no stage: that no check objects to them says nothing.
func (p *proof) judgeIdle() {
	acted := map[string]bool{}
	for _, t := range p.trials {
		for _, name := range t.faults {
			if t.kind == legal {
				acted[name] = acted[name] || len(t.checks) > 0 && !slices.Contains(t.idle, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(acted)) {
		if !acted[name] {
			p.complain(idle, name, "it is legal, but no request of any check makes it act")
		}
	}
}

func (p *proof) judge(t *trial) {
	p.judgePanics(t)
	if t.stop != nil {
		p.complain(stopsTheRun, t.name(), "on %s, %v", t.stage, t.stop)
		return
	}
	if t.kind == legal {
		for _, result := range t.upset() {
			p.complain(falseAlarm, t.name(), "it is legal, but on %s %s gives %s", t.stage, result.ID, describe(result))
		}
	}
	for _, declared := range t.declared {
		p.judgePair(t, declared)
	}
	p.judgeSkips(t)
}

func (p *proof) judgePair(t *trial, declared pair) {
	c := declared.check
	control, result := p.control(t.stage).result(c.ID), t.result(c.ID)
	switch {
	case control.Outcome == reports.Skip || control.Outcome == reports.Known:
		p.complain(neverPasses, c.ID, "on the faultless %s it gives %s Its pairs need a stage where it passes: @browser, @tls, or @ and a dialect.",
			t.stage, describe(control))
	case control.Outcome != reports.Pass: // judgeControl has reported it
	case result.Outcome != declared.finding:
		p.complain(unnoticed, t.name(), "on %s %s should %s, but gives %s", t.stage, c.ID, declared.finding, describe(result))
	default:
		p.proven++
	}
}

// judgeSkips holds a skip to its word: the check that it blames must have a finding.
func (p *proof) judgeSkips(t *trial) {
	for _, skip := range t.blocked() {
		blamed := t.result(skip.Skipped.BlockedBy)
		if !slices.Contains([]reports.Outcome{reports.Fail, reports.Warn, reports.Known}, blamed.Outcome) {
			p.complain(untrueSkip, skip.ID, "under %s on %s it is blocked by %s, which gives %s",
				t.name(), t.stage, skip.Skipped.BlockedBy, cmp.Or(describe(blamed), "no result"))
		}
	}
}

func describe(result reports.Result) string {
	return strings.TrimSuffix(fmt.Sprintf("%s: %s", result.Outcome, result.Reason), ": ")
}
