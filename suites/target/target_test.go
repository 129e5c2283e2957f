package target

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/rpclient"
)

func load(t *testing.T, text string) (*Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "target.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func connect(t *testing.T, config *Config) *Provider {
	t.Helper()
	transport, _ := config.Transport()
	provider, err := Connect(t.Context(), config, transport)
	if err != nil {
		t.Fatal(err)
	}
	return provider
}

// The stored file has every setting of format 1, which each release must read.
func TestFormat1OpensWhole(t *testing.T) {
	t.Setenv("ALICE_PASSWORD", "from the environment")
	config, err := Load("testdata/format-1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	folder, _ := filepath.Abs("testdata")
	if config.Users[0].Password != "from the environment" || config.Users[1].Password != "007" ||
		config.Network.CAFile != filepath.Join(folder, "ca.pem") || config.Limits.CheckTimeout.Minutes() != 3 ||
		config.Hooks.RotateKeys.Command[1] != "--now" || config.Login.Steps[1].Click != "#go" || config.TrustedIssuer.KeyID != "one" {
		t.Errorf("%+v", config)
	}
}

func TestEveryProblemIsListedWithItsLine(t *testing.T) {
	_, err := load(t, `issuer: https://op.invalid
users:
  - {username: alice, totp_secret: "not base32!"}
clients:
  - {id: web, auth_method: private_key_jwt}
  - {id: spa, redirect_url: x}
hooks:
  rotate_keys: {}
login:
  steps: [{click: "a["}]
network: {public_url: "https://ci.invalid"}
`)
	for _, want := range []string{":3:", "not base32", ":5:", "private_key", ":6:", `"redirect_uri"`, ":8:", "url or command", ":10:", "CSS", ":11:", "needs listen"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in: %v", want, err)
		}
	}
}

func TestClientsComeFromTheFileBeforeRegistration(t *testing.T) {
	mock := mockop.Start(t, mockop.Config{})
	config := &Config{Issuer: mock.Issuer(), Clients: []Client{{ID: "web", Secret: "s", RedirectURI: "https://app.invalid"}}}
	public := Want{Name: "a public client", Metadata: rpclient.Object{"token_endpoint_auth_method": "none"}}

	provider := connect(t, config)
	if client, _ := provider.Client(t.Context(), Want{Name: "any"}); client.ID != "web" || client.AuthMethod != rpclient.SecretBasic {
		t.Errorf("got %+v", client)
	}
	first, _ := provider.Client(t.Context(), public)
	again, _ := provider.Client(t.Context(), public)
	if first.ID == "" || first.ID != again.ID || first.Secret != "" || provider.IsStatic(first) {
		t.Errorf("got %+v, then %+v", first, again)
	}

	config.Registration.Disabled = true
	var lack *Unavailable
	if _, err := connect(t, config).Client(t.Context(), public); !errors.As(err, &lack) || !strings.Contains(lack.Unlock, "Add a public client") {
		t.Errorf("got %v", err)
	}
}

func TestTheFileCanStandInForDiscovery(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	config := &Config{Issuer: server.URL}
	transport, _ := config.Transport()
	if _, err := Connect(t.Context(), config, transport); err == nil || !strings.Contains(err.Error(), "answers 404") {
		t.Errorf("got %v", err)
	}
	config.Metadata = map[string]any{
		"authorization_endpoint": server.URL + "/a", "token_endpoint": server.URL + "/t", "response_types_supported": []any{"id_token code"},
	}
	if provider := connect(t, config); !provider.Lists("response_types_supported", "code id_token") || !provider.Lists("response_modes_supported", "query") {
		t.Errorf("got %v", provider.Metadata)
	}
}

func TestHookValuesStayValues(t *testing.T) {
	values := map[string]string{"user": `a"b/c d;$(e)&{status}`, "status": "active"}
	var got string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if got = r.Method + " " + r.RequestURI + " " + string(body); r.Method == http.MethodDelete {
			http.Error(w, "no such thing", http.StatusNotFound)
		}
	}))
	defer server.Close()
	transport, _ := new(Config).Transport()
	provider := &Provider{Transport: transport}

	err := provider.Call(t.Context(), &Hook{URL: server.URL + "/{user}", Body: `{"user": "{user}"}`}, values)
	if want := `POST /a%22b%2Fc%20d%3B%24%28e%29%26%7Bstatus%7D {"user": "a\"b/c d;$(e)\u0026{status}"}`; err != nil || got != want {
		t.Errorf("sent %s (%v), want %s", got, err, want)
	}
	if err := provider.Call(t.Context(), &Hook{URL: server.URL, Method: http.MethodDelete}, nil); err == nil || !strings.Contains(err.Error(), "404: no such thing") {
		t.Errorf("got %v", err)
	}
	if runtime.GOOS != "windows" {
		if err := provider.Call(t.Context(), &Hook{Command: []string{"false"}}, values); err == nil {
			t.Error("a command that failed gave no error")
		}
		file := filepath.Join(t.TempDir(), "{status}; x")
		if err := provider.Call(t.Context(), &Hook{Command: []string{"touch", file}}, values); err != nil {
			t.Fatal(err)
		}
		if _, err := os.Stat(strings.Replace(file, "{status}", "active", 1)); err != nil {
			t.Error(err)
		}
	}
}

func TestNegativeLifetimesAndLimitsAreRefused(t *testing.T) {
	for _, text := range []string{"lifetimes: {code: -2s}", "limits: {logins_per_minute: -1}"} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), "negative") {
			t.Errorf("%s: %v", text, err)
		}
	}
}
