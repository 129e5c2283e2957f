package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

// world is a made-up catalogue, and what its checks do.
type world struct {
	catalogue
	options
	// outcomes are by "faults check" or "faults check stage", where faults are none or several, joined by
	// a plus. The rest pass. A value is an outcome, "blocked by" a check, or for the check "*" stop, panic or idle.
	outcomes map[string]string

	mu   sync.Mutex
	runs []string
}

// soundWorld has no problem.
func soundWorld() *world {
	return &world{
		catalogue: catalogue{
			dialects: []string{standard, "vendor"},
			checks: []check.Check{
				{ID: "must", Rule: check.Rule{Level: reports.Must}},
				{ID: "page", Rule: check.Rule{Level: reports.Should}},
				{ID: "promise", Rule: check.Rule{Level: reports.Must}, Profile: "vendor"},
			},
			faults: []mockop.Fault{
				{Name: "bug", Kind: defect}, {Name: "slip", Kind: defect}, {Name: "down", Kind: "outage"},
				{Name: "odd", Kind: legal}, {Name: "rare", Kind: legal},
			},
			declared: []declaration{{"a.yaml", "bug", []string{"must", "promise"}}, {"a.yaml", "slip", []string{"page"}}},
		},
		options:  options{faults: globs{everything}, checks: globs{everything}, quick: true, browser: true},
		outcomes: map[string]string{"bug must": "fail", "bug promise vendor": "fail", "slip page": "warn"},
	}
}

func (w *world) outcome(s stage, faults []string, id string) string {
	for _, fault := range slices.Concat([]string{strings.Join(faults, "+")}, faults, []string{"none"}) {
		for _, key := range []string{fmt.Sprint(fault, " ", id, " ", s), fault + " " + id} {
			if outcome, found := w.outcomes[key]; found {
				return outcome
			}
		}
	}
	return "pass"
}

func (w *world) run(s stage, faults []string, checks []check.Check) (seen observed, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.runs = append(w.runs, fmt.Sprint(s, faults, catalogue{checks: checks}.checkIDs()))
	switch w.outcome(s, faults, "*") {
	case "stop":
		return seen, errCannotJudge
	case "panic":
		seen.panics = []string{"nil map"}
	}
	seen.metPage = []string{"page"}
	seen.idle = keep(faults, func(name string) bool { return w.outcomes[name+" *"] == "idle" })
	for _, c := range checks {
		result := reports.Result{ID: c.ID, Outcome: reports.Outcome(w.outcome(s, faults, c.ID))}
		if blamed, found := strings.CutPrefix(string(result.Outcome), "blocked by "); found {
			result.Outcome, result.Skipped = reports.Skip, &reports.Skipped{BlockedBy: blamed}
		}
		seen.results = append(seen.results, result)
	}
	return seen, nil
}

// prove returns the kind and subject of each problem, and the report.
func (w *world) prove(t *testing.T) (problems []string, report string) {
	p, err := prove(w.catalogue, w.options, w.run)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if count := p.report(&text); count != len(p.problems) {
		t.Errorf("the report counts %d of %d problems", count, len(p.problems))
	}
	for _, found := range p.problems {
		problems = append(problems, string(found.kind)+" "+found.subject)
	}
	return slices.Compact(problems), text.String()
}

func gives(pairs ...string) func(*world) {
	return func(w *world) {
		for pair := range slices.Chunk(pairs, 2) {
			w.outcomes[pair[0]] = pair[1]
		}
	}
}

func declares(fault string, checks ...string) func(*world) {
	return func(w *world) { w.declared = append(w.declared, declaration{"b.yaml", fault, checks}) }
}

func full(w *world) { w.quick = false }

func TestEachProblemIsReported(t *testing.T) {
	type changes = []func(*world)
	newDefect := func(w *world) {
		w.catalogue.faults = append(w.catalogue.faults, mockop.Fault{Name: "new", Kind: defect})
	}
	newCheck := func(w *world) { w.catalogue.checks = append(w.catalogue.checks, check.Check{ID: "new"}) }
	for name, row := range map[string]struct {
		changes
		want string
	}{
		"a sound catalogue":            {nil, ""},
		"a sound catalogue in full":    {changes{full}, ""},
		"an unknown fault":             {changes{declares("bugs", "must")}, "BAD PAIR bugs"},
		"an unknown check":             {changes{declares("bug", "musts")}, "BAD PAIR bug"},
		"an unknown stage":             {changes{declares("bug", "must@moon")}, "BAD PAIR bug"},
		"another profile's check":      {changes{declares("bug", "promise@standard")}, "BAD PAIR bug"},
		"a pair of a legal fault":      {changes{declares("odd", "must")}, "BAD PAIR odd"},
		"a defect with an empty list":  {changes{newDefect, declares("new")}, "UNPAIRED DEFECT new"},
		"a check in no pair":           {changes{newCheck}, "UNPAIRED CHECK new"},
		"a pass under a defect":        {changes{gives("bug must", "pass")}, "UNNOTICED bug"},
		"an error under a defect":      {changes{gives("bug must", "error")}, "UNNOTICED bug"},
		"a skip under a defect":        {changes{gives("bug must", "skip")}, "UNNOTICED bug"},
		"a MUST that warns":            {changes{gives("bug must", "warn")}, "UNNOTICED bug"},
		"a SHOULD that fails":          {changes{gives("slip page", "fail")}, "UNNOTICED slip"},
		"a declared level":             {changes{declares("slip", "must@warn"), gives("slip must", "warn")}, ""},
		"a declared stage":             {changes{declares("slip", "must@tls@vendor"), gives("slip must vendor over TLS", "fail")}, ""},
		"a finding on another stage":   {changes{declares("slip", "must@browser"), gives("slip must standard", "fail")}, "UNNOTICED slip"},
		"a finding without a fault":    {changes{gives("none must", "fail")}, "NOT CLEAN must"},
		"a skip without a fault":       {changes{gives("none promise", "skip")}, "NEVER PASSES promise"},
		"a warning of a legal fault":   {changes{gives("odd page", "warn")}, "FALSE ALARM odd"},
		"an error of a legal fault":    {changes{gives("rare must", "error")}, "FALSE ALARM rare"},
		"one in the browser alone":     {changes{gives("odd page standard in the browser", "warn")}, "FALSE ALARM odd"},
		"one that another fault hides": {changes{gives("odd must", "skip", "rare must", "fail")}, "FALSE ALARM rare"},
		"two that only clash":          {changes{gives("odd+rare must", "fail")}, ""},
		"one that needs TLS": {changes{newCheck, declares("bug", "new@tls"), gives(
			"none new", "skip", "none new standard over TLS", "pass", "bug new", "warn", "odd new standard over TLS", "warn")}, "FALSE ALARM odd"},
		"a legal fault that never acts": {changes{gives("odd *", "idle")}, "IDLE odd"},
		"a panic":                       {changes{gives("slip *", "panic")}, "PANIC slip"},
		"no first login":                {changes{gives("rare *", "stop")}, "STOPS THE RUN rare"},
		"a true skip":                   {changes{full, gives("bug page", "blocked by must")}, ""},
		"a skip that blames a pass":     {changes{full, gives("slip must", "blocked by page", "slip page", "warn", "odd page", "blocked by must")}, "UNTRUE SKIP page"},
		"a skip that blames no check":   {changes{full, gives("bug page", "blocked by nothing")}, "UNTRUE SKIP page"},
	} {
		t.Run(name, func(t *testing.T) {
			w := soundWorld()
			for _, change := range row.changes {
				change(w)
			}
			problems, report := w.prove(t)
			NewWithT(t).Expect(strings.Join(problems, "; ")).To(Equal(row.want), report)
		})
	}
}

func TestABlamedCheckRunsThoughItIsNotSelected(t *testing.T) {
	w := soundWorld()
	w.options.faults, w.options.checks, w.quick = globs{"bug"}, globs{"page"}, false
	gives("bug page", "blocked by must")(w)

	problems, _ := w.prove(t)

	g := NewWithT(t)
	g.Expect(problems).To(BeEmpty())
	g.Expect(w.runs).To(ContainElement("standard [bug] [must]"))
}

func TestGlobsStartOnlyWhatTheyNeed(t *testing.T) {
	g, w := NewWithT(t), soundWorld()
	declares("bug", "gone")(w)
	w.options.faults, w.browser = globs{"sl*"}, false

	problems, _ := w.prove(t)

	g.Expect(problems).To(BeEmpty(), "another fault's bad pair is left out")
	g.Expect(w.runs).To(ConsistOf("standard [] [page]", "standard [slip] [page]"))

	w.options.faults, w.options.checks, w.runs = globs{"odd"}, globs{"must"}, nil
	w.prove(t)
	g.Expect(w.runs).To(ConsistOf("standard [] [must]", "standard [odd] [must]"))
}

func TestGlobsThatProveNothingAreRefused(t *testing.T) {
	g, w := NewWithT(t), soundWorld()
	for want, o := range map[string]options{
		`-faults "bugg" matches nothing; the nearest name is bug`: {faults: globs{"bug", "bugg"}, checks: globs{everything}},
		`-checks "[" matches nothing`:                             {faults: globs{everything}, checks: globs{"["}},
		"select no pair":                                          {faults: globs{"slip"}, checks: globs{"must"}, quick: true},
	} {
		g.Expect(prove(w.catalogue, o, w.run)).Error().To(MatchError(ContainSubstring(want)))
	}
}

func TestTheFullProofMarksACascade(t *testing.T) {
	w := soundWorld()
	for i := range cascade {
		id := fmt.Sprint("extra", i)
		w.catalogue.checks = append(w.catalogue.checks, check.Check{ID: id})
		declares("slip", id)(w)
		gives("slip "+id, "warn", "bug "+id, "error")(w)
	}
	w.outcomes["bug extra0"], w.quick = "pass", false

	problems, report := w.prove(t)

	g := NewWithT(t)
	g.Expect(problems).To(BeEmpty())
	g.Expect(report).To(MatchRegexp(`CASCADE +slip: it trips 13 checks and blocks 0`))
	g.Expect(report).NotTo(MatchRegexp(`CASCADE +bug`))
}

func TestRealPairsAreProvenAndRefuted(t *testing.T) {
	g, folder := NewWithT(t), t.TempDir()
	pairs := "pkce-verifier-unchecked: [pkce.wrong-verifier, id-token.issuer]\ntls-old-versions-accepted: [tls.old-versions-refused@tls]\n"
	g.Expect(os.WriteFile(filepath.Join(folder, "a.yaml"), []byte(pairs), 0o600)).To(Succeed())
	var report strings.Builder

	o := options{faults: globs{"pkce-verifier-unchecked", "tls-old-versions-accepted"}, checks: globs{everything}, quick: true}
	g.Expect(proveCatalogue(&report, folder, o)).To(Equal(1), report.String())

	g.Expect(report.String()).To(And(ContainSubstring("id-token.issuer should fail, but gives pass"), ContainSubstring("Pairs proven: 2 of 3.")))
}
