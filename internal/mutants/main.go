// Command mutants proves that every check can fail, and that every defect of the
// mock is noticed. It runs the catalogue against the mock once for each fault,
// in this process, and exits 1 on a survivor of either kind or on a false alarm.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/runner"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites"
)

// gcPercent trades memory for time: the live heap is small and the churn large.
const gcPercent = 800

func main() {
	faults := flag.String("faults", "*", "comma-separated globs of the faults to try")
	checks := flag.String("checks", "*", "comma-separated globs of the checks to run")
	verbose := flag.Bool("v", false, "show the reason of each finding")
	quick := flag.Bool("quick", false, "stop trying a defect once it is noticed, so counts are incomplete")
	flag.Parse()
	debug.SetGCPercent(gcPercent)

	problems, err := prove(strings.Split(*faults, ","), strings.Split(*checks, ","), *quick, *verbose)
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(2)
	}
	if problems > 0 {
		os.Exit(1)
	}
}

func prove(faultGlobs, checkGlobs []string, quick, verbose bool) (problems int, err error) {
	catalogue, err := suites.Catalogue()
	if err != nil {
		return 0, err
	}
	catalogue = slices.DeleteFunc(catalogue, func(c check.Check) bool { return !runner.Matches(checkGlobs, c.ID) })
	faults := slices.DeleteFunc(mockop.Faults(), func(f mockop.Fault) bool { return !runner.Matches(faultGlobs, f.Name) })
	if len(catalogue) == 0 || len(faults) == 0 {
		return 0, fmt.Errorf("the globs select %d checks and %d faults", len(catalogue), len(faults))
	}
	stages, cleanUp, err := allStages()
	if err != nil {
		return 0, err
	}
	defer cleanUp()

	p := newProof(catalogue, faults, quick)
	for _, s := range stages {
		if err := p.perform(s); err != nil {
			return 0, fmt.Errorf("%s: %w", s, err)
		}
	}
	return p.report(os.Stdout, verbose), nil
}
