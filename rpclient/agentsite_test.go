package rpclient

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
)

const (
	siteCallback = "https://app.invalid/callback"
	siteTimeout  = 2 * time.Minute
)

var siteUser = &User{Username: "alice", Password: "pw", TOTPSecret: "JBSWY3DPEHPK3PXP"}

// fixtureSite serves testdata/pages. Its /submit notes what it is sent and
// redirects to the page named by next, or else to the client.
type fixtureSite struct {
	*httptest.Server
	*http.ServeMux

	mu          sync.Mutex
	submissions []string
}

func newFixtureSite(t testing.TB) *fixtureSite {
	site := newUnstartedFixtureSite(t)
	site.Start()
	return site
}

func newUnstartedFixtureSite(t testing.TB) *fixtureSite {
	site := &fixtureSite{ServeMux: http.NewServeMux()}
	site.HandleFunc("/{name}", func(w http.ResponseWriter, r *http.Request) {
		name := r.PathValue("name")
		if path.Ext(name) == "" {
			name += ".html"
		}
		http.ServeFile(w, r, filepath.Join("testdata", "pages", name))
	})
	site.HandleFunc("/submit", func(w http.ResponseWriter, r *http.Request) {
		next := siteCallback
		if r.FormValue("next") != "" {
			next = r.FormValue("next")
		}
		site.note(r)
		http.Redirect(w, r, next, http.StatusSeeOther)
	})
	site.HandleFunc("/api", func(w http.ResponseWriter, r *http.Request) {
		site.note(r)
		_, _ = io.WriteString(w, siteCallback)
	})
	site.Server = httptest.NewUnstartedServer(site.ServeMux)
	t.Cleanup(site.Close)
	return site
}

func (s *fixtureSite) note(r *http.Request) {
	_ = r.ParseForm()
	r.Form.Del("next")
	s.mu.Lock()
	defer s.mu.Unlock()
	s.submissions = append(s.submissions, r.Form.Encode())
}

func (s *fixtureSite) submitted() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.submissions)
}

// forbid fails the test if a path is ever requested.
func (s *fixtureSite) forbid(t *testing.T, pattern string) {
	s.HandleFunc(pattern, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the agent requested %s", r.URL) })
}

func siteTransport(t testing.TB, network Network) *Transport {
	t.Helper()
	if network.Timeout == 0 {
		network.Timeout = siteTimeout
	}
	transport, err := NewTransport(network)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(transport.Close)
	return transport
}

func siteBrowser(t testing.TB, network Network, login Login) Driver {
	t.Helper()
	driver, err := NewBrowserDriver(t.Context(), siteTransport(t, network), login, BrowserOptions{LoopbackOnly: true})
	if errors.Is(err, ErrNoBrowser) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := driver.Close(); err != nil {
			t.Error(err)
		}
	})
	return driver
}

// withBothDrivers runs a test once with each kind of driver.
func withBothDrivers(t *testing.T, network Network, login Login, test func(*testing.T, Driver)) {
	t.Run("http", func(t *testing.T) { test(t, NewHTTPDriver(siteTransport(t, network), login)) })
	t.Run("browser", func(t *testing.T) { test(t, siteBrowser(t, network, login)) })
}

func siteAgent(t testing.TB, driver Driver) UserAgent {
	t.Helper()
	agent, err := driver.NewAgent(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return agent
}

func tryVisit(t testing.TB, agent UserAgent, visit Visit) (*Landing, error) {
	ctx, cancel := context.WithTimeout(t.Context(), siteTimeout)
	defer cancel()
	return agent.Visit(ctx, visit)
}

func mustVisit(t testing.TB, agent UserAgent, visit Visit) *Landing {
	t.Helper()
	landing, err := tryVisit(t, agent, visit)
	if err != nil {
		t.Fatalf("visiting %s: %v", visit.URL, err)
	}
	return landing
}

func finalPage(t testing.TB, landing *Landing) Page {
	t.Helper()
	if landing.Callback != nil || len(landing.Pages) == 0 {
		t.Fatalf("the visit did not end on a page: %+v", landing)
	}
	return landing.Pages[len(landing.Pages)-1]
}
