//go:build unix

package peers

import (
	"bytes"
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/suites/peers/internal/jdk"
	"github.com/opvet/opvet/suites/peers/internal/launcher"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

var shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```$")

// Each of these checks rests on one step of the page.
var checksOfThePage = []string{
	"id-token.signature",
	"subject.differs-between-users",
	"introspection.live-token-active",
}

// The page says that the first run exits with status 1, and this check makes it so.
const keycloakFails = "client-auth.basic-challenge"

func TestThePageOnKeycloakLeadsToAReport(t *testing.T) {
	t.Parallel()
	java, err := jdk.Java()
	if err != nil {
		t.Fatal(err)
	}
	workspace := launcher.Workspace{Dir: t.TempDir()}
	options, err := workspace.JavaOptions()
	if err != nil {
		t.Fatal(err)
	}
	var console bytes.Buffer
	shell := exec.Command("sh", "-ec", commandsOfThePage(t))
	shell.Dir, shell.Stdout, shell.Stderr = workspace.Dir, &console, &console
	shell.Env = append(os.Environ(),
		"PATH="+filepath.Dir(opvet(t))+":"+os.Getenv("PATH"),
		"OPVET_ONLY="+strings.Join(append(checksOfThePage, keycloakFails), ","),
		"JAVA="+java,
		"JAVA_OPTS="+strings.Join(options, " "),
		"KC_OPTS=-XX:TieredStopAtLevel=1 -Duser.home="+workspace.Dir, // kcadm.sh keeps its session there.
	)
	ctx, cancel := context.WithTimeout(t.Context(), runTimeout)
	defer cancel()

	exit := launcher.RunTied(ctx, shell)

	results := readReport(t, workspace.Path("opvet-report"), console.Bytes(), exit)
	results.requirePassed(t)
	for _, id := range checksOfThePage {
		if !slices.ContainsFunc(results.Results, func(r result) bool { return r.ID == id && r.Outcome == "pass" }) {
			t.Errorf("%s did not pass:\n%s", id, &console)
		}
	}
}

// commandsOfThePage changes the port, and requires status 1 of the first run.
func commandsOfThePage(t *testing.T) string {
	page, err := os.ReadFile(peer.Path("../../docs/keycloak.md"))
	if err != nil {
		t.Fatal(err)
	}
	var script strings.Builder
	for _, block := range shellBlock.FindAllSubmatch(page, -1) {
		script.Write(block[1])
	}
	const firstRun = "opvet run --target keycloak.yaml"
	return strings.NewReplacer("8080", freePort(t), firstRun+"\n", firstRun+" && exit 1; test $? = 1\n").Replace(script.String())
}

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	_, port, _ := strings.Cut(listener.Addr().String(), ":")
	return port
}
