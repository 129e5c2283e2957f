// Command mutants proves that every check can fail, and that every defect of the
// mock is noticed. It runs the declared pairs of a defect and a check, and the
// catalogue under each legal fault, in this process. It exits 1 on any problem.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites"
)

// gcPercent trades memory for time: the live heap is small and the churn large.
const gcPercent = 800

func main() {
	faults := flag.String("faults", everything, "comma-separated globs of the faults to try")
	checks := flag.String("checks", everything, "comma-separated globs of the checks to run")
	folder := flag.String("pairs", "internal/mutants/pairs", "the folder of the pairs files")
	var o options
	flag.BoolVar(&o.verbose, "v", false, "show the reason of each finding")
	flag.BoolVar(&o.quick, "quick", false, "run only the declared checks under a defect, and legal faults several at a time")
	flag.BoolVar(&o.browser, "browser", false, "try legal faults in the browser even in a quick run with globs")
	flag.Parse()
	o.faults, o.checks = parseGlobs(*faults), parseGlobs(*checks)
	o.browser = o.browser || !o.quick || o.faults.all() && o.checks.all()
	debug.SetGCPercent(gcPercent)

	problems, err := proveCatalogue(os.Stdout, *folder, o)
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(2)
	}
	if problems > 0 {
		os.Exit(1)
	}
}

func proveCatalogue(w io.Writer, folder string, o options) (problems int, err error) {
	c, err := loadCatalogue(folder)
	if err != nil {
		return 0, err
	}
	mocks := newMocks()
	defer mocks.close()
	p, err := prove(c, o, mocks.run)
	if err != nil {
		return 0, err
	}
	return p.report(w), nil
}

func loadCatalogue(folder string) (catalogue, error) {
	checks, err := suites.Catalogue()
	if err != nil {
		return catalogue{}, err
	}
	declared, err := readPairs(folder)
	return catalogue{checks: checks, faults: mockop.Faults(), dialects: mockop.Dialects(), declared: declared}, err
}
