package command_test

import (
	"bufio"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/opvet/opvet/mockop/command"
)

// run returns what a command prints, and its stderr as an error if it fails.
func run(t *testing.T, args ...string) (string, error) {
	var stdout, stderr strings.Builder
	if command.Run(t.Context(), args, &stdout, &stderr) != 0 {
		return stdout.String(), errors.New(stderr.String())
	}
	return stdout.String(), nil
}

// serve runs a server until the test ends, and returns its issuer and its stderr.
func serve(t *testing.T, args ...string) (string, *gbytes.Buffer) {
	g, stderr, status := NewWithT(t), gbytes.NewBuffer(), make(chan int, 1)
	ctx, stop := context.WithCancel(context.Background())
	stdout, pipe := io.Pipe()
	go func() {
		status <- command.Run(ctx, append(args, "--addr", "localhost:0"), pipe, stderr)
		pipe.Close()
	}()
	line, err := bufio.NewReader(stdout).ReadString('\n')
	t.Cleanup(func() {
		stop()
		g.Expect(<-status).To(BeZero())
	})
	g.Expect(err).NotTo(HaveOccurred(), "%s", stderr.Contents())
	return strings.TrimSpace(line[strings.LastIndex(line, " "):]), stderr
}

func claims(t *testing.T, args ...string) (decoded map[string]any) {
	g := NewWithT(t)
	token, err := run(t, append([]string{"token"}, args...)...)
	g.Expect(err).NotTo(HaveOccurred())
	payload, _ := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	g.Expect(json.Unmarshal(payload, &decoded)).To(Succeed())
	return decoded
}

func save(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "mockop.yaml")
	NewWithT(t).Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
	return path
}

func TestBareServerSaysWhatToPasteAndWhatItRefuses(t *testing.T) {
	g := NewWithT(t)
	issuer, stderr := serve(t)
	g.Expect(issuer).To(MatchRegexp(`^http://localhost:\d+$`))
	g.Expect(stderr).To(gbytes.Say(`(?s)Discovery +%s/\.well-known.*alice, bob, carol.*dev-secret.*/_mockop/\n\n`, issuer))

	g.Expect(http.Get(issuer + "/authorize?client_id=a%0Ab%1B[2J")).To(HaveHTTPStatus(400)) //nolint:bodyclose // The server ends it.

	g.Expect(stderr).To(gbytes.Say(`^[\d:]{8} 400 GET /authorize client=a\\nb\\x1b\[2J refused: invalid_client: .*expected "agt_demo, .*\n$`))
}

func TestToken(t *testing.T) {
	g := NewWithT(t)
	issuer, _ := serve(t, "--dialect", "authpi")
	t.Setenv("MOCKOP_ISSUER", strings.TrimSuffix(issuer, "/iss_demo"))

	g.Expect(claims(t)).To(And(HaveKeyWithValue("sub", "usr_alice"), HaveKeyWithValue("iss", issuer)))
	g.Expect(claims(t, "--client", "service")).To(HaveKeyWithValue("sub", "service"))
	g.Expect(claims(t, "--id-token", "--user", "bob", "--claim", `roles=["a","b"]`, "--claim", "zip=007")).To(And(
		HaveKeyWithValue("name", "Bob Example"), HaveKeyWithValue("roles", ConsistOf("a", "b")), HaveKeyWithValue("zip", "007")))
	g.Expect(run(t, "token", "--json", "--expires-in", "90")).To(ContainSubstring(`"expires_in": 90`))
	g.Expect(run(t, "token", "--user", "dave")).Error().To(MatchError(ContainSubstring("alice, bob, carol")))
	g.Expect(run(t, "token", "--id-token", "--scope", "email")).Error().To(MatchError(ContainSubstring("scope openid")))
}

func TestControlTokenAndOwnSecretsStayOutOfTheLog(t *testing.T) {
	g := NewWithT(t)
	file := save(t, "control: {token: own-token}\nusers: [{username: dana, password: own-password}]\nclients: [{id: shop, secret: own-secret}]")
	issuer, stderr := serve(t, "--config", file)

	g.Expect(run(t, "health", "--issuer", issuer)).To(Equal("ok " + issuer + "\n"))
	g.Expect(run(t, "token", "--issuer", issuer)).Error().To(MatchError(ContainSubstring("--control-token")))
	g.Expect(claims(t, "--issuer", issuer, "--config", file)).To(HaveKeyWithValue("sub", "usr_dana"))
	g.Expect(string(stderr.Contents())).To(And(ContainSubstring("401 GET /_mockop/users"), Not(ContainSubstring("own-"))))
}

func TestHealthFailsOnceTheServerIsGone(t *testing.T) {
	var issuer string
	t.Run("serving", func(t *testing.T) { issuer, _ = serve(t) })

	NewWithT(t).Expect(run(t, "health", "--issuer", issuer)).Error().To(HaveOccurred())
}

func TestFlagBeatsVariableBeatsFile(t *testing.T) {
	g := NewWithT(t)
	t.Setenv("MOCKOP_CONFIG", save(t, "auto_login: alice\nany_client: true\nfaults: [login-denied]"))
	g.Expect(run(t, "config")).To(ContainSubstring("\nauto_login: alice\n"))
	t.Setenv("MOCKOP_AUTO_LOGIN", "bob")
	g.Expect(run(t, "config")).To(ContainSubstring("\nauto_login: bob\n"))
	keys := filepath.Join(t.TempDir(), "keys.json")

	g.Expect(run(t, "config", "--auto-login", "carol", "--any-client=false", "--fault", "token-unavailable", "--keys", keys)).To(And(
		ContainSubstring("\nauto_login: carol\n"), ContainSubstring("\nany_client: false\n"),
		ContainSubstring("- name: login-denied\n  - name: token-unavailable\n")))
	g.Expect(keys).NotTo(BeAnExistingFile())
}

func TestMistakesAreExplained(t *testing.T) {
	taken, _ := serve(t)
	for want, args := range map[string][]string{
		"must be HOST:PORT":              {"--addr", "9400"},
		"choose another address":         {"--addr", strings.TrimPrefix(taken, "http://")},
		"choose one of standard":         {"--dialect", "x"},
		`did you mean "login-denied"`:    {"config", "--fault", "login-deny"},
		"must be an http or https URL":   {"--addr", "localhost:0", "--issuer", "localhost:9400"},
		"give both --tls-cert and --tls": {"--addr", "localhost:0", "--tls-key", "key.pem"},
		"no-such.yaml":                   {"--config", "no-such.yaml"},
		"must be NAME=VALUE":             {"token", "--issuer", taken, "--claim", "x"},
		"Did you mean this?":             {"tokn"},
	} {
		NewWithT(t).Expect(run(t, args...)).Error().To(MatchError(ContainSubstring(want)))
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	g := NewWithT(t)
	for _, name := range []string{"", "token", "health", "config", "faults", "ca"} {
		g.Expect(run(t, strings.Fields(name+" --help")...)).To(ContainSubstring("Examples:"), name)
	}
	g.Expect(run(t, "--version")).To(HavePrefix("mockop version "))
	g.Expect(run(t, "completion", "bash")).To(ContainSubstring("__start_mockop"))
	g.Expect(run(t, "__complete", "--fault", "")).To(ContainSubstring("login-denied\t"))
	g.Expect(run(t, "__complete", "--dialect", "")).To(ContainSubstring("authgear\n"))
	g.Expect(run(t, "faults", "--json")).To(MatchRegexp(`"name": "login-denied",\s+"summary": "\w`))
}
