package browser

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

// state breaks any page that does not escape it, in HTML or in a script.
const state = `"'><\/script></script><b>&amp;+ ${x}`

// mock is a running mockop, on localhost.
type mock struct {
	*oidc.Provider
	Issuer       string `json:"issuer"`
	Registration string `json:"registration_endpoint"`
	EndSession   string `json:"end_session_endpoint"`
	CheckSession string `json:"check_session_iframe"`
}

func startMock(t *testing.T, dialect string) *mock {
	t.Helper()
	provider, err := oidc.NewProvider(t.Context(), peer.Start(t, peer.Mockop(t, "--dialect", dialect)).Issuer)
	must(t, err)
	op := &mock{Provider: provider}
	must(t, provider.Claims(op))
	return op
}

func (m *mock) origin() string {
	host, _, _ := strings.Cut(strings.TrimPrefix(m.Issuer, "http://"), "/")
	return "http://" + host
}

// arrival is a request that the browser made to the app.
type arrival struct {
	method, path string
	destination  string // Sec-Fetch-Dest: "document" or "iframe"
	query, form  url.Values
}

// app is a relying party with real pages.
type app struct {
	origin   string
	op       *mock
	config   oauth2.Config
	verifier string
	arrivals chan arrival
}

// eachSite runs a test with the app on the mock's site, and on another, where
// the browser withholds cookies that are not SameSite=None.
func eachSite(t *testing.T, test func(t *testing.T, host string)) {
	t.Run("same site", func(t *testing.T) { test(t, "localhost") })
	t.Run("cross site", func(t *testing.T) { test(t, "127.0.0.1") })
}

// startApp serves an app that uses the built-in client "dev".
func startApp(t *testing.T, op *mock, host string) *app {
	t.Helper()
	a := &app{op: op, verifier: oauth2.GenerateVerifier(), arrivals: make(chan arrival, 64)}
	server := httptest.NewServer(a)
	t.Cleanup(server.Close)
	a.origin = strings.Replace(server.URL, "127.0.0.1", host, 1)
	a.config = oauth2.Config{
		ClientID: "dev", ClientSecret: "dev-secret", RedirectURL: a.origin + "/callback",
		Endpoint: op.Endpoint(), Scopes: []string{oidc.ScopeOpenID},
	}
	return a
}

func (a *app) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := r.ParseForm(); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if r.URL.Path != "/" && r.URL.Path != "/marker" {
		a.arrivals <- arrival{r.Method, r.URL.Path, r.Header.Get("Sec-Fetch-Dest"), r.URL.Query(), r.PostForm}
	}
	w.Header().Set("Cache-Control", "no-store")
	http.ServeFile(w, r, "testdata/app.html")
}

// register gives the app a client of its own, with front-channel logout.
func (a *app) register(t *testing.T) {
	t.Helper()
	metadata, err := json.Marshal(map[string]any{
		"redirect_uris":                        []string{a.config.RedirectURL},
		"post_logout_redirect_uris":            []string{a.origin + "/signed-out"},
		"frontchannel_logout_uri":              a.origin + "/front-channel?kept=1",
		"frontchannel_logout_session_required": true,
	})
	must(t, err)
	response, err := http.Post(a.op.Registration, "application/json", bytes.NewReader(metadata))
	must(t, err)
	defer response.Body.Close()
	expect(t, "the registration's status", response.StatusCode, http.StatusCreated)

	var client struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
	}
	must(t, json.NewDecoder(response.Body).Decode(&client))
	a.config.ClientID, a.config.ClientSecret = client.ID, client.Secret
}

func (a *app) authorizationURL(options ...oauth2.AuthCodeOption) string {
	return a.config.AuthCodeURL(state, append(options, oauth2.S256ChallengeOption(a.verifier))...)
}

// await returns the next request to the app, which must be for path.
func (a *app) await(t *testing.T, path string) arrival {
	t.Helper()
	select {
	case next := <-a.arrivals:
		expect(t, "the path requested", next.path, path)
		return next
	case <-time.After(patience):
		t.Fatalf("the browser never requested %s", path)
		return arrival{}
	}
}

// session is what the app knows after a login.
type session struct {
	idToken, sid, state string
}

// redeem checks a successful response all the way to Alice's verified ID token.
func (a *app) redeem(t *testing.T, response url.Values) session {
	t.Helper()
	expect(t, "the error", response.Get("error"), "")
	expect(t, "the state", response.Get("state"), state)
	tokens, err := a.config.Exchange(t.Context(), response.Get("code"), oauth2.VerifierOption(a.verifier))
	must(t, err)

	raw, _ := tokens.Extra("id_token").(string)
	id, err := a.op.Verifier(&oidc.Config{ClientID: a.config.ClientID}).Verify(t.Context(), raw)
	must(t, err)
	expect(t, "the subject", id.Subject, "usr_alice")
	var claims struct{ SID string }
	must(t, id.Claims(&claims))
	return session{idToken: raw, sid: claims.SID, state: response.Get("session_state")}
}

func expectRefusal(t *testing.T, response url.Values, code string) {
	t.Helper()
	expect(t, "the error", response.Get("error"), code)
	expect(t, "the state", response.Get("state"), state)
	expect(t, "the code", response.Get("code"), "")
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s is %#v, want %#v", what, got, want)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
