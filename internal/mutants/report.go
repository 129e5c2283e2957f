package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports"
)

// cascade is the most checks that one fault should upset, findings and errors
// together. Beyond it, a reader could not find the cause among them.
const cascade = 12

// report prints what each fault tripped and then the problems, which it counts.
func (p *proof) report(w io.Writer) int {
	declared, legalFaults := 0, map[string]bool{}
	for _, t := range p.trials {
		t.print(w, p.options.verbose)
		declared += len(t.declared)
		for _, name := range t.faults {
			if t.kind == legal {
				legalFaults[name] = true
			}
		}
	}
	if !p.options.quick {
		p.printSpread(w)
	}
	fmt.Fprintln(w)
	for _, problem := range p.problems {
		fmt.Fprintln(w, problem)
	}
	fmt.Fprintf(w, "Pairs proven: %d of %d. Legal faults tried: %d. Problems: %d.\n", p.proven, declared, len(legalFaults), len(p.problems))
	return len(p.problems)
}

// printSpread says how many checks a defect trips, and names the defects whose
// cause a reader would have to search for.
func (p *proof) printSpread(w io.Writer) {
	var counts []int
	for _, t := range p.trials {
		if t.kind != defect || !t.sweep {
			continue
		}
		findings, errors := len(t.with(reports.Fail, reports.Warn)), len(t.with(reports.Error))
		if counts = append(counts, findings); findings+errors > cascade {
			fmt.Fprintf(w, "%-15s %s: it trips %d checks and blocks %d\n", "CASCADE", t.name(), findings, errors)
		}
	}
	if slices.Sort(counts); len(counts) > 0 {
		fmt.Fprintf(w, "\nChecks tripped by a defect: median %d, nine in ten at most %d, most %d\n",
			counts[len(counts)/2], counts[len(counts)*9/10], counts[len(counts)-1])
	}
}

func (t *trial) print(w io.Writer, verbose bool) {
	line := fmt.Sprintf("%-46s %-6s %s, %d run:", t.name(), t.kind, t.stage, len(t.results))
	if findings := t.with(reports.Fail, reports.Warn); len(findings) > 0 {
		line += " " + ids(findings)
	} else {
		line += " no finding"
	}
	if errors := t.with(reports.Error); len(errors) > 0 {
		line += fmt.Sprintf(" (could not judge: %s)", ids(errors))
	}
	fmt.Fprintln(w, line)
	if verbose {
		for _, result := range t.upset() {
			fmt.Fprintf(w, "    %s %s\n", result.ID, describe(result))
		}
	}
}

func ids(results []reports.Result) string {
	var all []string
	for _, result := range results {
		all = append(all, result.ID)
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}
