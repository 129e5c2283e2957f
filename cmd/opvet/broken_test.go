package main

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

func answering(contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		_, _ = io.WriteString(w, body)
	}
}

// The tests of the suites break a provider once the run is under way. Here it is broken from the first request.
func TestAnEndpointThatNeverWorkedEndsTheRunWithItsCause(t *testing.T) {
	t.Parallel()
	for _, broken := range []struct {
		name, cause string
		answer      http.HandlerFunc
	}{
		{"hangs", "no complete answer within", func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
		}},
		{"stalls in the body", "no complete answer within", func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			_, _ = io.WriteString(w, "{")
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		}},
		{"resets", "EOF", func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			panic(http.ErrAbortHandler)
		}},
		{"loops", "302|redirects to", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path, http.StatusFound) }},
		{"streams without end", "larger than 4 MiB", func(w http.ResponseWriter, _ *http.Request) {
			for chunk, err := make([]byte, 1<<20), error(nil); err == nil; {
				_, err = w.Write(chunk)
			}
		}},
		{"sends HTML", "JSON", answering("text/html", "<h1>Welcome to the web server</h1>")},
		{"nests without end", "JSON", answering("application/json", strings.Repeat(`{"a":`, 500_000))},
	} {
		for _, endpoint := range []string{"openid-configuration", "token"} {
			t.Run(endpoint+" "+broken.name, func(t *testing.T) {
				t.Parallel()
				runBroken(t, endpoint, broken.answer).expectNoPass(broken.cause)
			})
		}
	}
}

func TestGarbageForTokensIsNoPass(t *testing.T) {
	t.Parallel()
	const garbage = `{"token_type": "Bearer", "access_token": "\u0000", "id_token": "a.b.c"}`
	runBroken(t, "token", answering("application/json", garbage)).expectNoPass("JWT")
}

func runBroken(t *testing.T, endpoint string, answer http.HandlerFunc) ending {
	t.Helper()
	provider, _ := behind(t, false, "", func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/"+endpoint) {
			mock = answer
		}
		mock.ServeHTTP(w, r)
	})
	dir := t.TempDir()
	write(t, dir, "target.yaml", "limits: {request_timeout: 3s, parallel: 1}")
	return finish(t, program(t, dir, asAlice(provider.Issuer(), "--target", "target.yaml", "--agent", "http", "--only", "id-token.signature")...))
}

func (e ending) expectNoPass(cause string) {
	e.t.Helper()
	if e.status != 1 && e.status != 2 || !regexp.MustCompile(cause).MatchString(e.console) || strings.Contains(e.console, "goroutine ") {
		e.t.Errorf("exit status %d, want 1 or 2 and the cause %q:\n%s", e.status, cause, e.console)
	}
}
