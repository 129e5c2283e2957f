package main

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/rpclient"
)

// Each encoding spells this password differently.
const awkwardPassword = `Tr0ub4dor &<"3">+/é%41`

// tattler stands before the mock. It notes every secret that is issued, without
// any help from the masking code, and echoes each request and the user's password
// as a careless provider might.
type tattler struct {
	provider http.Handler
	mu       sync.Mutex
	issued   map[string]string // the kind of each value
}

var issuedField = regexp.MustCompile(
	`\b(code|access_token|refresh_token|id_token|device_code|user_code|client_secret|registration_access_token)(?:=|":\s*"|" value=")([\w.~-]+)`)

func (p *tattler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	sent, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(sent))
	if form, err := url.ParseQuery(string(sent)); err == nil && form.Get("password") == awkwardPassword {
		form.Set("password", "password")
		r.Body = io.NopCloser(strings.NewReader(form.Encode()))
	}
	reply := httptest.NewRecorder()
	p.provider.ServeHTTP(reply, r)

	p.mu.Lock()
	for _, match := range issuedField.FindAllStringSubmatch(reply.Header().Get("Location")+"\n"+reply.Body.String(), -1) {
		signature := match[2][strings.LastIndex(match[2], ".")+1:]
		p.issued[signature] = match[1]
	}
	for _, line := range reply.Header().Values("Set-Cookie") {
		if cookie, err := http.ParseSetCookie(line); err == nil {
			p.issued[cookie.Value] = "cookie"
		}
	}
	if credentials, basic := strings.CutPrefix(r.Header.Get("Authorization"), "Basic "); basic && reply.Code == http.StatusOK {
		p.issued[credentials] = "basic"
	}
	p.mu.Unlock()

	maps.Copy(w.Header(), reply.Header())
	w.Header().Set("X-Echo", url.QueryEscape(r.Header.Get("Authorization")+" "+r.Header.Get("X-Gate")+" "+string(sent)))
	w.Header().Set("X-Debug", url.PathEscape(awkwardPassword))
	w.WriteHeader(reply.Code)
	_, _ = w.Write(reply.Body.Bytes())
}

// leakedBy runs opvet against a faulty mock, and returns an excerpt for each kind
// of secret that any output holds.
func leakedBy(t *testing.T, args ...string) map[string]string {
	front := &tattler{issued: map[string]string{}}
	server := httptest.NewUnstartedServer(front)
	defer server.Close()
	provider, err := mockop.New(mockop.Config{
		Issuer: "http://" + server.Listener.Addr().String(),
		Faults: []string{"pkce-verifier-unchecked", "code-reusable", "refresh-narrowing-shrinks-grant"},
	})
	if err != nil {
		t.Fatal(err)
	}
	front.provider = provider
	server.Start()

	const gate, totp = "gate-7Hq2xLw9", "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
	dir := t.TempDir()
	target := fmt.Sprintf(`
issuer: %s
users:
  - {username: alice, password: %q}
  - {username: carol, password: %[2]q, totp_secret: %s}
clients:
  - {id: web, secret: web-secret, redirect_uri: "http://localhost:3000/callback"}
network:
  headers: {X-Gate: %s}
`, provider.Issuer(), awkwardPassword, totp, gate)
	if err := os.WriteFile(filepath.Join(dir, "target.yaml"), []byte(target), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := program(t, dir, append([]string{"run", "--target", "target.yaml", "--out", "out"}, args...)...)
	console, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 1 {
		t.Fatalf("the run should find the faults and exit 1:\n%s", console)
	}
	server.Close()

	secrets := front.issued
	inJSON, _ := json.Marshal(awkwardPassword)
	for _, form := range []string{
		awkwardPassword, url.QueryEscape(awkwardPassword), url.PathEscape(awkwardPassword), html.EscapeString(awkwardPassword),
		string(inJSON[1 : len(inJSON)-1]), base64.RawStdEncoding.EncodeToString([]byte(awkwardPassword)), "Tr0ub4dor",
	} {
		secrets[form] = "password"
	}
	secrets["web-secret"], secrets[gate], secrets[totp] = "client_secret", "header", "totp"
	return findSecrets(string(console)+everyOutput(t, filepath.Join(dir, "out")), secrets)
}

// everyOutput is the text of every file in dir, and of what the page holds compressed.
func everyOutput(t *testing.T, dir string) string {
	var text bytes.Buffer
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		text.Write(data)
	}
	packs := regexp.MustCompile(`data-packed="([^"]+)"`).FindAllStringSubmatch(text.String(), -1)
	if len(files) != 4 || len(packs) == 0 {
		t.Fatalf("found %v, and %d packed parts", files, len(packs))
	}
	for _, pack := range packs {
		unpacked, err := gzip.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(pack[1])))
		if err == nil {
			_, err = text.ReadFrom(unpacked)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return text.String()
}

// findSecrets makes one pass, as there are thousands of secrets and megabytes of text.
func findSecrets(text string, kinds map[string]string) map[string]string {
	const shortest = 8
	byStart := map[string][]string{}
	for secret := range kinds {
		if len(secret) >= shortest {
			byStart[secret[:shortest]] = append(byStart[secret[:shortest]], secret)
		}
	}
	found := map[string]string{}
	for at := range len(text) - shortest {
		for _, secret := range byStart[text[at:at+shortest]] {
			if strings.HasPrefix(text[at:], secret) {
				found[kinds[secret]] = text[max(0, at-120) : at+len(secret)]
			}
		}
	}
	return found
}

func TestNoOutputOfARealRunHoldsASecret(t *testing.T) {
	t.Parallel()
	expectNone := func(t *testing.T, leaks map[string]string) {
		for kind, excerpt := range leaks {
			t.Errorf("leaked %s: …%s", kind, excerpt)
		}
	}
	t.Run("every check", func(t *testing.T) {
		t.Parallel()
		expectNone(t, leakedBy(t, "--agent", "http"))
	})
	t.Run("in the browser", func(t *testing.T) {
		if _, err := rpclient.FindBrowser(false); err != nil {
			t.Skip(err)
		}
		expectNone(t, leakedBy(t, "--agent", "browser", "--only", "pkce.*"))
	})
	t.Run("the search finds what --show-secrets shows", func(t *testing.T) {
		leaks := leakedBy(t, "--agent", "http", "--only", "pkce.*", "--show-secrets")
		for _, kind := range []string{"password", "basic", "cookie", "code", "access_token", "id_token"} {
			if leaks[kind] == "" {
				t.Errorf("found no %s", kind)
			}
		}
	})
}
