package features

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// read returns the checks in one file's content, or its problems.
func read(content string) ([]check.Check, []error) {
	r := newReader()
	r.own = true
	r.readFile("own.feature", "own.feature", []byte(content))
	return r.checks, r.problems
}

func mustRead(t *testing.T, content string) []check.Check {
	t.Helper()
	checks, problems := read(content)
	if problems != nil {
		t.Fatalf("the file was refused: %v", problems)
	}
	return checks
}

// scenarioOf wraps steps, one a line, in a feature.
func scenarioOf(steps string) string {
	return "Feature: Own\n  Scenario: Mine\n" + steps + "\n"
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// open starts a mock, and an environment for it with the http agent.
func open(t *testing.T, options mocktarget.Options, changes ...func(*target.Config)) *check.Environment {
	t.Helper()
	mock, err := mocktarget.Start(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(mock.Close)
	for _, change := range changes {
		change(mock.Config)
	}
	env := check.NewEnvironment(mock.Config, check.Options{})
	t.Cleanup(func() { _ = env.Close() })
	if stop := env.Open(t.Context()); stop != nil {
		t.Fatal(stop.Reason)
	}
	return env
}

func standardMock(faults ...string) mocktarget.Options {
	return mocktarget.Options{Dialect: "standard", Faults: faults}
}

func runOnly(t *testing.T, env *check.Environment, content string) reports.Result {
	t.Helper()
	return env.Run(t.Context(), mustRead(t, content)[0]).Result
}

func expectOutcome(t *testing.T, result reports.Result, outcome reports.Outcome, inReason string) {
	t.Helper()
	if result.Outcome != outcome || !strings.Contains(result.Reason, inReason) {
		t.Errorf("got %s (%s), want %s with %q", result.Outcome, result.Reason, outcome, inReason)
	}
}

func ownChecks(checks []check.Check) []check.Check {
	return slices.DeleteFunc(checks, func(c check.Check) bool { return !strings.HasPrefix(c.ID, "custom.") })
}
