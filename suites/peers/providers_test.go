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

const runTimeout = 8 * time.Minute

func TestMain(m *testing.M) { peer.Main(m) }

// report is what these tests read of results.json. It is declared again here so
// that a change to the published format breaks a test.
type report struct {
	Target  struct{ Agent string }
	Verdict string
	Results []struct{ ID, Outcome, Reason string }
}

// A new finding and a stale baseline entry both make opvet exit 1, so exit 0
// means that the findings are exactly the confirmed ones.
func TestOpvetFindsExactlyTheBaseline(t *testing.T) {
	for _, name := range []peer.Name{peer.OIDCProvider, peer.Zitadel, peer.MockOIDC, peer.OAuth2MockServer} {
		t.Run(string(name), func(t *testing.T) {
			provider := peer.Start(t, name.Command(t))
			t.Setenv("ISSUER", provider.Issuer)
			file := string(name) + ".yaml"

			vet(t, "--target", peer.Path("targets", file), "--baseline", peer.Path("baselines", file), "--fail-on", "should")
		})
	}
}

func TestOpvetNeedsOnlyAnIssuerAndAUser(t *testing.T) {
	provider := peer.Start(t, peer.OIDCProvider.Command(t))

	vet(t, "--issuer", provider.Issuer, "--user", "alice", "--password", "password")
}

// vet runs opvet in the browser, and requires a complete run that exits 0.
func vet(t *testing.T, args ...string) {
	t.Helper()
	opvet := peer.Build(t, "../../cmd/opvet")
	out := t.ArtifactDir()
	ctx, cancel := context.WithTimeout(t.Context(), runTimeout)
	defer cancel()

	run := exec.CommandContext(ctx, opvet, slices.Concat([]string{"run", "--agent", "browser", "--out", out}, args)...)
	run.Cancel = func() error { return run.Process.Signal(os.Interrupt) } // Lets it close its browsers.
	run.WaitDelay = time.Minute
	if output, err := run.CombinedOutput(); err != nil {
		t.Fatalf("opvet: %v\n%s", err, output)
	}
	requireComplete(t, readReport(t, filepath.Join(out, "results.json")))
}

func readReport(t *testing.T, path string) report {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var results report
	if err := json.Unmarshal(data, &results); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return results
}

func requireComplete(t *testing.T, results report) {
	t.Helper()
	if results.Target.Agent != "browser" || !strings.HasPrefix(results.Verdict, "passed") {
		t.Errorf("agent %q and verdict %q, want a pass in the browser", results.Target.Agent, results.Verdict)
	}
	outcomes := map[string]int{}
	signedIn := false
	for _, result := range results.Results {
		outcomes[result.Outcome]++
		signedIn = signedIn || result.Outcome == "pass" && strings.HasPrefix(result.ID, "id-token.")
		if result.Outcome == "fail" || result.Outcome == "error" {
			t.Errorf("%s: %s: %s", result.ID, result.Outcome, result.Reason)
		}
	}
	t.Logf("outcomes: %v", outcomes)

	if !signedIn {
		t.Error("no check of an ID token passed, so nothing shows that a login worked")
	}
}
