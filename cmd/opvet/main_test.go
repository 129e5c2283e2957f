package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

const asProgram = "TEST_BINARY_IS_OPVET"

// TestMain lets the test binary stand in for opvet.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

// program is opvet, to be run in dir, with a temporary folder of its own.
func program(t *testing.T, dir string, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// Chromium keeps a socket there, whose path must be short.
	scratch, err := os.MkdirTemp("", "t")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if left, _ := os.ReadDir(scratch); len(left) > 0 {
			t.Errorf("opvet left %v in the temporary folder", left)
		}
		_ = os.RemoveAll(scratch)
	})
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), asProgram+"=1", "OPVET_LOOPBACK_ONLY=1", "TMPDIR="+scratch)
	return cmd
}

// ending is what a finished opvet left.
type ending struct {
	t       *testing.T
	dir     string
	status  int
	console string
}

func finish(t *testing.T, cmd *exec.Cmd) ending {
	t.Helper()
	console, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return ending{t, cmd.Dir, cmd.ProcessState.ExitCode(), string(console)}
}

func opvet(t *testing.T, args ...string) ending {
	t.Helper()
	return finish(t, program(t, t.TempDir(), args...))
}

func (e ending) expect(status int, texts ...string) ending {
	e.t.Helper()
	if e.status != status {
		e.t.Fatalf("exit status %d, want %d:\n%s", e.status, status, e.console)
	}
	for _, text := range texts {
		if !strings.Contains(e.console, text) {
			e.t.Errorf("the output lacks %q:\n%s", text, e.console)
		}
	}
	return e
}

func (e ending) results() *reports.Run {
	e.t.Helper()
	run, err := reports.Load(filepath.Join(e.dir, "opvet-report"))
	if err != nil {
		e.t.Fatalf("%v\n%s", err, e.console)
	}
	return run
}

func (e ending) result(id string) reports.Result {
	e.t.Helper()
	for _, result := range e.results().Results {
		if result.ID == id {
			return result
		}
	}
	e.t.Fatalf("no result for %s", id)
	return reports.Result{}
}

func (e ending) outcomes() map[string]reports.Outcome {
	outcomes := map[string]reports.Outcome{}
	for _, result := range e.results().Results {
		outcomes[result.ID] = result.Outcome
	}
	return outcomes
}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// gate decides what happens to a request on its way to the mock.
type gate func(w http.ResponseWriter, r *http.Request, mock http.Handler)

// behind serves a mock through a gate. The path is the issuer's.
func behind(t *testing.T, secure bool, path string, g gate) (*mockop.Provider, *httptest.Server) {
	t.Helper()
	server := httptest.NewUnstartedServer(nil)
	scheme := map[bool]string{false: "http://", true: "https://"}[secure]
	provider, err := mockop.New(mockop.Config{Issuer: scheme + server.Listener.Addr().String() + path})
	if err != nil {
		t.Fatal(err)
	}
	server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { g(w, r, provider) })
	if secure {
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(server.Close)
	return provider, server
}

func asAlice(issuer string, more ...string) []string {
	return append([]string{"run", "--issuer", issuer, "--user", "alice", "--password", "password"}, more...)
}
