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
func (p *proof) report(w io.Writer, verbose bool) int {
	problems := slices.Clone(p.unclean)
	for i := range problems {
		problems[i] = "NOT CLEAN    " + problems[i]
	}
	for _, e := range p.effects {
		e.print(w, verbose)
		if problem := e.problem(); problem != "" {
			problems = append(problems, problem)
		}
	}
	proven := 0
	for _, c := range p.catalogue {
		switch {
		case p.tripped[c.ID]:
			proven++
		case p.passes[c.ID]:
			problems = append(problems, "SURVIVOR     "+c.ID+": no fault makes it fail or warn")
		default:
			problems = append(problems, "NEVER PASSES "+c.ID+": it passes on no faultless mock")
		}
	}
	p.printSpread(w)
	fmt.Fprintf(w, "\n%s\n", strings.Join(problems, "\n"))
	fmt.Fprintf(w, "%d faults, %d of %d checks proven able to fail, %d problems\n", len(p.effects), proven, len(p.catalogue), len(problems))
	return len(problems)
}

// printSpread says how many checks a defect trips, and names the defects whose
// cause a reader would have to search for.
func (p *proof) printSpread(w io.Writer) {
	var counts []int
	for _, e := range p.effects {
		if e.Kind != defect {
			continue
		}
		counts = append(counts, len(ids(e.findings)))
		if e.cascades() {
			fmt.Fprintln(w, e.cascadeNote())
		}
	}
	if slices.Sort(counts); len(counts) > 0 && !p.quick {
		fmt.Fprintf(w, "\nChecks tripped by a defect: median %d, nine in ten at most %d, most %d\n",
			counts[len(counts)/2], counts[len(counts)*9/10], counts[len(counts)-1])
	}
}

func (e *effect) cascades() bool { return len(ids(slices.Concat(e.findings, e.errors))) > cascade }

func (e *effect) cascadeNote() string {
	return fmt.Sprintf("CASCADE      %s trips %d checks and blocks %d", e.Name, len(ids(e.findings)), len(ids(e.errors)))
}

func (e *effect) print(w io.Writer, verbose bool) {
	line := fmt.Sprintf("%-48s %-6s %2d", e.Name, e.Kind, len(ids(e.findings)))
	if len(e.findings) > 0 {
		line += "  " + strings.Join(ids(e.findings), " ")
	}
	if len(e.errors) > 0 {
		line += fmt.Sprintf("  (could not judge: %s)", strings.Join(ids(e.errors), " "))
	}
	fmt.Fprintln(w, line)
	if verbose {
		for _, result := range slices.Concat(e.findings, e.errors) {
			fmt.Fprintf(w, "    %s %s: %s\n", result.Outcome, result.ID, result.Reason)
		}
	}
}

func (e *effect) problem() string {
	upset := slices.Concat(e.findings, e.errors)
	switch {
	case e.Kind == outage:
		return ""
	case e.stop != nil:
		return fmt.Sprintf("STOPS THE RUN %s: %v", e.Name, e.stop)
	case e.Kind == legal && len(upset) > 0:
		return fmt.Sprintf("FALSE ALARM  %s is legal, but upsets %s: %s", e.Name, strings.Join(ids(upset), " "), upset[0].Reason)
	case e.Kind == defect && len(e.findings) == 0:
		return "UNNOTICED    " + e.Name + ": no check fails or warns"
	}
	return ""
}

func ids(results []reports.Result) []string {
	var all []string
	for _, result := range results {
		all = append(all, result.ID)
	}
	slices.Sort(all)
	return slices.Compact(all)
}
