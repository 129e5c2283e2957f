// Package peer builds, starts and stops the programs that the interop tests and
// benchmarks run. It imports only the standard library.
package peer

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

// Name identifies a peer, and names its launcher, target file and baseline.
type Name string

// The providers that we did not write.
const (
	OIDCProvider     Name = "oidc-provider"
	Zitadel          Name = "zitadel"
	MockOIDC         Name = "mockoidc"
	OAuth2MockServer Name = "oauth2-mock-server"
	Keycloak         Name = "keycloak"
	Spring           Name = "spring"
	Django           Name = "django"
)

var binaries struct {
	sync.Mutex
	dir string
}

// Main is the TestMain of any package that builds or starts a program.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "opvet-peers-")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	defer os.RemoveAll(dir)
	binaries.dir = dir
	m.Run()
}

// Path locates a file given relative to suites/peers.
func Path(elements ...string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(source), "..", "..", filepath.Join(elements...))
}

// Build compiles, once, the main package in a folder given relative to
// suites/peers, such as "../../cmd/opvet", and returns the program's path.
func Build(tb testing.TB, folder string) string {
	tb.Helper()
	binaries.Lock()
	defer binaries.Unlock()
	if binaries.dir == "" {
		tb.Fatal("call peer.Main from TestMain")
	}

	program := filepath.Join(binaries.dir, filepath.Base(folder))
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if _, err := os.Stat(program); err == nil {
		return program
	}
	build := exec.Command("go", "build", "-o", program, ".")
	build.Dir = Path(folder)
	if output, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("building %s: %v\n%s", folder, err, output)
	}
	return program
}

// Node returns the command that runs a script given relative to suites/peers.
func Node(tb testing.TB, script string, args ...string) *exec.Cmd {
	tb.Helper()
	if _, err := os.Stat(Path("node_modules")); err != nil {
		tb.Fatalf("run `npm ci` in %s first: %v", Path(), err)
	}
	return exec.Command("node", append([]string{Path(script)}, args...)...)
}

// Command returns the peer's launcher, built and not yet started.
// Every launcher takes --port, and OIDCProvider, Zitadel and OAuth2MockServer take --alg ES256.
func (n Name) Command(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	folder := filepath.Join("launchers", string(n))
	if n == OIDCProvider || n == OAuth2MockServer {
		return Node(tb, filepath.Join(folder, "main.js"), args...)
	}
	return exec.Command(Build(tb, folder), args...)
}

// Target returns the path of the peer's target file, which needs Process.Env.
func (n Name) Target() string { return Path("targets", string(n)+".yaml") }

// Baseline returns the path of the file that lists the peer's findings.
func (n Name) Baseline() string { return Path("baselines", string(n)+".yaml") }

// Mockop returns the command for our own mock on a free port of localhost.
func Mockop(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	return exec.Command(Build(tb, "../../cmd/mockop"), append([]string{"--addr", "localhost:0"}, args...)...)
}
