package peers

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

const runTimeout = 10 * time.Minute

// report is what these tests read of results.json. It is declared again here so
// that a change to the published format breaks a test.
type report struct {
	Target  struct{ Agent string }
	Verdict string
	Results []result

	folder  string
	console []byte
	exit    error
}

type result struct {
	ID, Outcome, Reason string
	Known               *struct{ Outcome, Reason string }
	Skipped             struct{ Cause, Unlock string }
}

func opvet(t *testing.T) string { return peer.Build(t, "../../cmd/opvet") }

// vet runs opvet, and leaves its report in opvet-report/peers/NAME at the repository's root.
func vet(t *testing.T, name, agent string, variables []string, args ...string) report {
	t.Helper()
	program, out := opvet(t), peer.Path("../../opvet-report/peers", name)
	if err := os.RemoveAll(out); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), runTimeout)
	defer cancel()

	run := exec.CommandContext(ctx, program, slices.Concat([]string{"run", "--agent", agent, "--out", out}, args)...)
	run.Cancel = func() error { return run.Process.Signal(os.Interrupt) } // Lets it close its browsers.
	run.WaitDelay, run.Env = time.Minute, append(os.Environ(), variables...)
	console, exit := run.CombinedOutput()

	results := readReport(t, out, console, exit)
	if results.Target.Agent != agent {
		t.Errorf("the agent was %q, want %q", results.Target.Agent, agent)
	}
	return results
}

func readReport(t *testing.T, folder string, console []byte, exit error) report {
	t.Helper()
	results := report{folder: folder, console: console, exit: exit}
	data, err := os.ReadFile(filepath.Join(folder, "results.json"))
	if err == nil {
		err = json.Unmarshal(data, &results)
	}
	if err != nil {
		t.Fatalf("no results: %v\nopvet: %v\n%s", err, exit, console)
	}
	return results
}

func (r report) requirePassed(t *testing.T) {
	t.Helper()
	if r.exit != nil || !strings.HasPrefix(r.Verdict, "passed") {
		t.Errorf("opvet gave the verdict %q and ended with %v:\n%s", r.Verdict, r.exit, r.console)
	}
	r.requireJudged(t)
}

// requireJudged requires that no check ended in error, not even one that a baseline accepts.
func (r report) requireJudged(t *testing.T) {
	t.Helper()
	outcomes := map[string]int{}
	signedIn := false
	for _, result := range r.Results {
		outcomes[result.Outcome]++
		signedIn = signedIn || result.Outcome == "pass" && strings.HasPrefix(result.ID, "id-token.")
		if result.Outcome == "error" || result.Known != nil && result.Known.Outcome == "error" {
			t.Errorf("%s could not be judged: %s", result.ID, result.Reason)
		}
	}
	t.Logf("outcomes: %v", outcomes)

	if !signedIn {
		t.Error("no check of an ID token passed, so nothing shows that a login worked")
	}
}
