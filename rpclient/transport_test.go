package rpclient

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func transportCall(ctx context.Context, t *testing.T, transport *Transport, method, address string, kind ExchangeKind) (*Exchange, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, strings.NewReader("code=once"))
	if err != nil {
		t.Fatal(err)
	}
	return transport.send(request, kind)
}

func TestTransportRepeatsOnlyWhatIsSafeAfter429(t *testing.T) {
	for _, c := range []struct {
		method     string
		kind       ExchangeKind
		retryAfter string
		refusals   int32
		wantCalls  int32
		wantErr    error
	}{
		{http.MethodGet, Direct, "0", 2, 3, nil},
		{http.MethodGet, Direct, "0", 100, maxResends + 1, errRateLimited},
		{http.MethodPost, Direct, "0", 1, 1, errRateLimited},
		{http.MethodGet, Navigation, "0", 1, 1, errRateLimited},
		{http.MethodGet, Direct, "3600", 1, 1, errRateLimited},
		{http.MethodGet, Direct, "99999999999999", 1, 1, errRateLimited},
	} {
		site := newFixtureSite(t)
		var calls atomic.Int32
		site.HandleFunc("/busy", func(w http.ResponseWriter, _ *http.Request) {
			if calls.Add(1) <= c.refusals {
				w.Header().Set("Retry-After", c.retryAfter)
				w.WriteHeader(http.StatusTooManyRequests)
			}
		})
		var transcript Transcript
		_, err := transportCall(WithTranscript(t.Context(), &transcript), t, siteTransport(t, Network{}), c.method, site.URL+"/busy", c.kind)
		if !errors.Is(err, c.wantErr) || calls.Load() != c.wantCalls || len(transcript.Exchanges()) != int(c.wantCalls) {
			t.Errorf("%+v: %d calls, %d recorded, error %v", c, calls.Load(), len(transcript.Exchanges()), err)
		}
	}
}

func TestTransportPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pace := newTransportPace(2)
		expect := func(requests int, want time.Duration) {
			t.Helper()
			started := time.Now()
			for range requests {
				if err := pace.await(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			if got := time.Since(started); got != want {
				t.Errorf("%d requests took %s, want %s", requests, got, want)
			}
		}
		expect(5, 2*time.Second)
		for _, retryAfter := range []string{"7", time.Now().Add(14 * time.Second).UTC().Format(http.TimeFormat)} {
			_ = pace.slowDown(time.Now(), http.Header{"Retry-After": {retryAfter}}, 0)
			expect(1, 7*time.Second)
		}
	})
}

func TestTransportNamesTheCauseButNotTheQuery(t *testing.T) {
	site := newFixtureSite(t)
	site.HandleFunc("/drip", func(w http.ResponseWriter, r *http.Request) {
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	site.HandleFunc("/bomb", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		_, _ = packed.Write(make([]byte, 2*maxResponseBytes))
		_ = packed.Close()
	})
	for _, c := range []struct {
		path, cause string
		timeout     time.Duration
	}{{"/drip", "no complete answer within 50ms", 50 * time.Millisecond}, {"/bomb", "larger than 4 MiB", siteTimeout}} {
		exchange, err := transportCall(t.Context(), t, siteTransport(t, Network{Timeout: c.timeout}), http.MethodGet, site.URL+c.path+"?token=secret", Direct)
		var failure *NetworkError
		if !errors.As(err, &failure) || !strings.Contains(err.Error(), c.cause) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", c.path, err)
		}
		if !strings.Contains(exchange.Note, c.cause) {
			t.Errorf("%s is noted as %q", c.path, exchange.Note)
		}
	}
}

func TestTransportRefusesACAThatIsNotPEM(t *testing.T) {
	if _, err := NewTransport(Network{CA: []byte("not a certificate")}); err == nil {
		t.Error("it was accepted")
	}
}

// Go reads the proxy variables once, so the agents run in a process of their own.
func TestTransportUsesTheProxy(t *testing.T) {
	const inChild = "OPVET_TEST_PROXIED_HOST"
	if os.Getenv(inChild) != "" {
		withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
			// Loopback for the browser's guard, but not the bare "localhost" that Go never proxies.
			_, err := tryVisit(t, siteAgent(t, driver), Visit{URL: "https://" + os.Getenv(inChild)})
			if err == nil || !strings.Contains(err.Error(), http.StatusText(http.StatusTeapot)) {
				t.Errorf("the proxy's refusal is missing from %v", err)
			}
		})
		return
	}
	proxy := newUnstartedFixtureSite(t)
	provider := strings.Replace(proxy.Listener.Addr().String(), "127.0.0.1", "op.localhost", 1)
	proxy.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodConnect && r.Host == provider {
			w.WriteHeader(http.StatusTeapot)
		}
		_, _ = io.WriteString(w, "refused")
	})
	proxy.Start()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), inChild+"="+provider, "HTTPS_PROXY="+proxy.URL, "NO_PROXY=", "no_proxy=")
	if output, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
