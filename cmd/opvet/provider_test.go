package main

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/reports"
)

func TestRegisteredClientsAreDeleted(t *testing.T) {
	t.Parallel()
	provider := mockop.Start(t, mockop.Config{})
	opvet(t, asAlice(provider.Issuer(), "--agent", "http", "--only", "pkce.*")...).expect(0)
	registered, deleted := len(provider.Requests("registration")), 0
	for _, request := range provider.Requests("client_configuration") {
		if request.Method == http.MethodDelete && request.Status == http.StatusNoContent {
			deleted++
		}
	}
	if registered == 0 || deleted != registered {
		t.Errorf("registered %d clients and deleted %d", registered, deleted)
	}
}

func TestOneStaticClientAndOneUserGiveAUsefulRun(t *testing.T) {
	t.Parallel()
	provider := mockop.Start(t, mockop.Config{Dialect: "authrim"})
	run := opvet(t, asAlice(provider.Issuer(), "--agent", "http",
		"--client-id", "web", "--client-secret", "web-secret", "--redirect-uri", "http://localhost:3000/callback")...).expect(0)
	counts := map[reports.Outcome]int{}
	for _, result := range run.results().Results {
		counts[result.Outcome]++
		if result.Outcome == reports.Skip && result.Skipped.Cause == reports.NotConfigured && result.Skipped.Unlock == "" {
			t.Errorf("%s does not say what to add", result.ID)
		}
	}
	if counts[reports.Pass] < 100 || counts[reports.Warn] > 0 {
		t.Errorf("outcomes: %v", counts)
	}
}

func TestAFailedFirstLoginSendsThePasswordOnce(t *testing.T) {
	t.Parallel()
	var sent atomic.Int32
	provider, _ := behind(t, false, "", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.Method == http.MethodPost && !strings.Contains(r.Header.Get("Content-Type"), "json") {
			sent.Add(1)
		}
		mock.ServeHTTP(w, r)
	})
	run := opvet(t, "run", "--issuer", provider.Issuer(), "--user", "alice", "--password", "not-the-one", "--agent", "browser").
		expect(2, "The first login failed", "name or password", "password: ${OPVET_PASSWORD}", "login-failure.jpg").results()
	exchanges := run.Stopped.Evidence.Exchanges
	if sent.Load() != 1 || run.Verdict != reports.Incomplete || exchanges[len(exchanges)-1].Screenshot == nil {
		t.Errorf("%d forms sent, verdict %s, last exchange %s", sent.Load(), run.Verdict, exchanges[len(exchanges)-1].URL)
	}
}

func TestAWrongClientSecretStopsTheRun(t *testing.T) {
	t.Parallel()
	provider := mockop.Start(t, mockop.Config{})
	opvet(t, asAlice(provider.Issuer(), "--agent", "http", "--client-id", "web", "--client-secret", "not-the-one",
		"--redirect-uri", "http://localhost:3000/callback")...).expect(2, "refused the credentials", "Check the client's secret")
}

func TestAPrivateCAHeadersAndAnIssuerWithASlash(t *testing.T) {
	t.Parallel()
	provider, server := behind(t, true, "/realm/", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.Header.Get("X-Gate") != "open sesame" {
			http.Error(w, "closed", http.StatusForbidden)
			return
		}
		mock.ServeHTTP(w, r)
	})
	dir := t.TempDir()
	write(t, dir, "op/ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	run := func(network string) ending {
		write(t, dir, "op/target.yaml", fmt.Sprintf("issuer: %s\nusers: [{username: alice, password: password}]\nnetwork: {%s}\n", provider.Issuer(), network))
		return finish(t, program(t, dir, "run", "--target", "op/target.yaml", "--agent", "browser", "--only", "pkce.wrong-verifier,discovery.*"))
	}
	run("headers: {X-Gate: open sesame}").expect(2, "certificate", "network.ca_file")
	run("ca_file: ca.pem").expect(2, "answers 403", "network.headers")
	run("ca_file: ca.pem, headers: {X-Gate: open sesame}").expect(0)
}

func TestInitWritesAFileThatRuns(t *testing.T) {
	t.Parallel()
	for dialect, variables := range map[string][]string{
		"standard": nil,
		"authrim":  {"OP_CLIENT_ID=web", "OP_CLIENT_SECRET=web-secret", "OPVET_REDIRECT_URI=http://localhost:3000/callback"},
	} {
		provider, dir := mockop.Start(t, mockop.Config{Dialect: dialect}), t.TempDir()
		finish(t, program(t, dir, "init", "--issuer", provider.Issuer()+"/")).expect(0, "opvet run --target opvet.yaml")
		written, _ := os.ReadFile(filepath.Join(dir, "opvet.yaml"))
		finish(t, program(t, dir, "init", "--issuer", provider.Issuer())).expect(2, "exists already")
		if again, _ := os.ReadFile(filepath.Join(dir, "opvet.yaml")); string(again) != string(written) {
			t.Error("the second init changed the file")
		}
		args := []string{"run", "--target", "opvet.yaml", "--agent", "http", "--only", "discovery.*,pkce.wrong-verifier"}
		finish(t, program(t, dir, args...)).expect(2, "opvet.yaml:", "OP_USERNAME", "OP_PASSWORD")
		cmd := program(t, dir, args...)
		cmd.Env = append(append(cmd.Env, "OP_USERNAME=alice", "OP_PASSWORD=password"), variables...)
		finish(t, cmd).expect(0)
	}
}

// afterRequests calls then, once, when the provider has had that many requests.
func afterRequests(count int32, then func()) gate {
	var seen atomic.Int32
	once := sync.OnceFunc(then)
	return func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if seen.Add(1) >= count {
			once()
		}
		mock.ServeHTTP(w, r)
	}
}

func (e ending) expectIncomplete(reason string) {
	e.t.Helper()
	run := e.expect(2, reason).results()
	counts := map[reports.Outcome]int{}
	for _, result := range run.Results {
		counts[result.Outcome]++
	}
	if run.Verdict != reports.Incomplete || counts[reports.Pass] == 0 || counts[reports.Skip] == 0 || counts[reports.Fail] > 0 {
		e.t.Errorf("verdict %s with %v:\n%s", run.Verdict, counts, e.console)
	}
}

func TestAProviderThatDiesOrHangsLeavesAnIncompleteReport(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*http.Request){
		"dies":  func(*http.Request) { panic(http.ErrAbortHandler) },
		"hangs": func(r *http.Request) { _ = r.ParseForm(); <-r.Context().Done() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var gone atomic.Bool
			count := afterRequests(150, func() { gone.Store(true) })
			provider, _ := behind(t, false, "", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
				if gone.Load() {
					end(r)
					return
				}
				count(w, r, mock)
			})
			dir := t.TempDir()
			write(t, dir, "target.yaml", `
limits: {request_timeout: 3s}
registration: {disabled: true}
clients: [{id: web, secret: web-secret, redirect_uri: "http://localhost:3000/callback"}]`)
			finish(t, program(t, dir, asAlice(provider.Issuer(), "--target", "target.yaml", "--agent", "http")...)).expectIncomplete("stopped answering")
		})
	}
}
