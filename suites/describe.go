package suites

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/onsi/ginkgo/v2"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// Describe mounts every check as a spec of the caller's Ginkgo suite:
//
//	var _ = suites.Describe("opvet.yaml")
//
// The target file is read when the first spec runs, so a BeforeSuite can start
// the provider and set the variables that the file uses. Each spec is labelled
// with its check's ID and level. A broken MUST or an error fails it; a warning
// or a known deviation becomes a report entry. OPVET_AGENT and OPVET_BROWSER
// choose the user agent as they do for opvet run.
func Describe(targetFile string) bool {
	return ginkgo.Describe("OpenID Connect conformance", ginkgo.Ordered, ginkgo.Serial, ginkgo.ContinueOnFailure, func() {
		var m mount
		ginkgo.BeforeAll(func() { m.open(targetFile) })
		checks, err := Catalogue()
		if err != nil {
			panic(err) // the built-in catalogue is held by tests
		}
		for _, c := range checks {
			labels := ginkgo.Label(c.ID, string(c.Rule.Level))
			ginkgo.It(c.ID+": "+c.Title, labels, func(ctx ginkgo.SpecContext) { m.judge(ctx, c) })
		}
	})
}

type mount struct {
	config  *target.Config
	profile target.Profile
	env     *check.Environment
}

func (m *mount) open(targetFile string) {
	var err error
	m.config, err = target.Load(targetFile)
	failOn(err)
	failOn(m.config.Complete())
	m.profile, err = target.FindProfile(m.config.Profile)
	failOn(err)
	browser, err := check.ChooseBrowser(cmp.Or(os.Getenv("OPVET_AGENT"), check.AutoAgent), false, ginkgo.GinkgoWriter)
	failOn(err)

	m.env = check.NewEnvironment(m.config, check.Options{Browser: browser, LoopbackOnly: check.LoopbackOnly()})
	ginkgo.DeferCleanup(func() {
		if err := m.env.Close(); err != nil {
			ginkgo.AddReportEntry("Cleaning up", err.Error())
		}
		for _, note := range m.env.Notes() {
			ginkgo.AddReportEntry("Note", note)
		}
	})
	if stop := m.env.Open(context.Background()); stop != nil {
		run := reports.Run{Stopped: stop}
		run.Mask(m.config.Secrets())
		text := run.Stopped.Reason + " " + run.Stopped.Remedy
		if login := run.Stopped.Login; login != nil {
			text += fmt.Sprintf("\n%s\nThe page at %s says: %s", login.YAML, login.URL, login.Excerpt())
		}
		ginkgo.Fail(text)
	}
}

func (m *mount) judge(ctx context.Context, c check.Check) {
	if !c.AppliesTo(m.profile.Name) {
		ginkgo.Skip("It belongs to the profile " + c.Profile + ".")
	}
	run := reports.Run{Results: []reports.Result{m.env.Run(ctx, c).Result}}
	run.Accept(m.profile.Deviations)
	run.Mask(m.config.Secrets())
	result := run.Results[0]
	lines := []string{result.Reason}
	for _, mismatch := range result.Mismatches[min(1, len(result.Mismatches)):] {
		lines = append(lines, fmt.Sprintf("For %s, expected %s but got %s.", mismatch.Subject, mismatch.Expected, mismatch.Actual))
	}
	switch text := strings.Join(lines, "\n"); result.Outcome {
	case reports.Skip:
		ginkgo.Skip(strings.TrimSpace(text + " " + result.Skipped.Unlock))
	case reports.Fail, reports.Error:
		ginkgo.Fail(text)
	case reports.Warn, reports.Known:
		ginkgo.AddReportEntry(string(result.Outcome), text)
	}
}

func failOn(err error) {
	if err != nil {
		ginkgo.Fail(err.Error(), 1)
	}
}
