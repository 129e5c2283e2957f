package peers

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

var update = flag.Bool("update", false, "rewrite each peer's baseline and list of skips from its run")

func TestMain(m *testing.M) { peer.Main(m) }

// A new finding and a stale baseline entry both make opvet exit 1, so exit 0
// means that the findings are exactly the confirmed ones.
func TestOpvetFindsExactlyTheBaseline(t *testing.T) {
	t.Parallel()
	for _, row := range []struct {
		name  peer.Name
		agent string
	}{
		{peer.Keycloak, "browser"},
		{peer.OIDCProvider, "browser"},
		{peer.Zitadel, "browser"},
		{peer.MockOIDC, "browser"},
		{peer.OAuth2MockServer, "browser"},
		{peer.Spring, "http"},
		{peer.Django, "http"},
	} {
		name := row.name
		t.Run(string(name), func(t *testing.T) {
			t.Parallel() // most runs wait a minute for a token to stop working
			provider := peer.Start(t, name.Command(t))
			skips := peer.Path("skips", string(name)+".txt")
			args := []string{"--target", name.Target(), "--fail-on", "should"}

			if name == peer.Django || name == peer.Spring {
				// Both mix up one user's sessions, so which checks would meet that depends on luck.
				args = append(args, "--parallel", "1")
			}

			if *update {
				results := vet(t, string(name), row.agent, provider.Env, args...)
				updateBaseline(t, name.Baseline(), results)
				writeSkips(t, skips, results)
				results.requireJudged(t)
				return
			}
			results := vet(t, string(name), row.agent, provider.Env, append(args, "--baseline", name.Baseline())...)
			results.requirePassed(t)
			requireOwnReasons(t, results)
			requireSkips(t, skips, results)
		})
	}
}

func TestOpvetNeedsOnlyAnIssuerAndAUser(t *testing.T) {
	t.Parallel()
	provider := peer.Start(t, peer.OIDCProvider.Command(t))

	vet(t, "issuer-only", "http", nil, "--issuer", provider.Issuer, "--user", "alice", "--password", "password",
		"--baseline", peer.OIDCProvider.Baseline()).requirePassed(t)
}

// updateBaseline uses opvet's own command, which keeps the reasons that are there.
func updateBaseline(t *testing.T, path string, results report) {
	t.Helper()
	command := exec.Command(opvet(t), "report", "baseline", results.folder, "--out", path)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("opvet report baseline: %v\n%s", err, output)
	}
	_ = os.Remove(path + ".bak") // There may be none, and git has the old file.
	t.Logf("read the changes to %s beside %s", path, filepath.Join(results.folder, "report.html"))
}

// A generated entry has the finding's sentence as its reason, which shows that nobody has read it.
func requireOwnReasons(t *testing.T, results report) {
	t.Helper()
	for _, result := range results.Results {
		if result.Known != nil && sameStart(result.Known.Reason, result.Reason) {
			t.Errorf("%s: read this finding against the standard, and write its reason into the baseline: %s", result.ID, result.Reason)
		}
	}
}

// sameStart allows for a generated reason being shortened.
func sameStart(a, b string) bool {
	const compared = 100
	return a[:min(len(a), compared)] == b[:min(len(b), compared)]
}
