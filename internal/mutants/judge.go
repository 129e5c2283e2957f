package main

import (
	"cmp"
	"fmt"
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
}

func (p *proof) judge(t *trial) {
	if t.stop != nil {
		p.complain(stopsTheRun, t.fault.Name, "on %s, %v", t.stage, t.stop)
		return
	}
	if t.fault.Kind == legal {
		for _, result := range t.upset() {
			p.complain(falseAlarm, t.fault.Name, "it is legal, but on %s %s gives %s", t.stage, result.ID, describe(result))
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
		p.complain(unnoticed, t.fault.Name, "on %s %s should %s, but gives %s", t.stage, c.ID, declared.finding, describe(result))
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
				cmp.Or(t.fault.Name, "no fault"), t.stage, skip.Skipped.BlockedBy, cmp.Or(describe(blamed), "no result"))
		}
	}
}

func describe(result reports.Result) string {
	return strings.TrimSuffix(fmt.Sprintf("%s: %s", result.Outcome, result.Reason), ": ")
}

func (t *trial) with(outcomes ...reports.Outcome) []reports.Result {
	return slices.DeleteFunc(slices.Clone(t.results), func(r reports.Result) bool { return !slices.Contains(outcomes, r.Outcome) })
}

func (t *trial) upset() []reports.Result { return t.with(reports.Fail, reports.Warn, reports.Error) }

func (t *trial) blocked() []reports.Result {
	return slices.DeleteFunc(t.with(reports.Skip), func(r reports.Result) bool { return r.Skipped == nil || r.Skipped.BlockedBy == "" })
}
