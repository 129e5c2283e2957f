package rpclient

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestBrowserEmbeds(t *testing.T) {
	site, agent := newFixtureSite(t), siteAgent(t, siteBrowser(t, Network{}, Login{}))
	for page, want := range map[string]string{
		"/web-message":   `{"type":"authorization_response","response":{"code":"1"}}`,
		"/check-session": `"web </script> from https://app.invalid"`,
	} {
		visit := Visit{URL: site.URL + page, Embed: &Embedding{Origin: "https://app.invalid", Post: "web </script>"}}
		if message := mustVisit(t, agent, visit).Message; message == nil || message.Origin != site.URL || string(message.Data) != want {
			t.Errorf("%s posted %s, want %s", page, message, want)
		}
	}
	stranger := &Embedding{Origin: "https://stranger.invalid"}
	if landing := mustVisit(t, agent, Visit{URL: site.URL + "/web-message", Embed: stranger}); landing.Message != nil || len(landing.Pages) != 1 {
		t.Errorf("another origin got %+v", landing)
	}
	if landing := mustVisit(t, agent, Visit{URL: site.URL + "/submit", Embed: stranger}); landing.Callback == nil {
		t.Errorf("a redirect in the frame gave %+v", landing)
	}
	plain := siteAgent(t, NewHTTPDriver(siteTransport(t, Network{}), Login{}))
	if _, err := tryVisit(t, plain, Visit{URL: site.URL, Embed: stranger}); !errors.Is(err, errNeedsBrowser) {
		t.Errorf("the http agent gave %v", err)
	}
}

func TestBrowserForgetsStorage(t *testing.T) {
	site, agent := newFixtureSite(t), siteAgent(t, siteBrowser(t, Network{}, Login{}))
	expect := func(want string) {
		t.Helper()
		if got := finalPage(t, mustVisit(t, agent, Visit{URL: site.URL + "/storage"})).Text; got != want {
			t.Errorf("the page found %q, want %q", got, want)
		}
	}
	expect("local=no session=no")
	expect("local=yes session=yes")
	if err := agent.Forget(t.Context()); err != nil {
		t.Fatal(err)
	}
	expect("local=no session=no")
}

func TestBrowserDoesNotWaitForRemoteStyles(t *testing.T) {
	site, remote := newFixtureSite(t), newFixtureSite(t)
	var asked atomic.Int32
	remote.HandleFunc("/never/", func(_ http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		<-r.Context().Done()
	})
	site.HandleFunc("/styled", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><style>@import url(%[1]s/never/style); @font-face { font-family: f; src: url(%[1]s/never/font) }
			button { font-family: f }</style><form action="/submit"><button>Allow</button></form>`, remote.URL)
	})
	agent := siteAgent(t, siteBrowser(t, Network{Timeout: time.Hour}, Login{}))
	for range 2 {
		if landing := mustVisit(t, agent, Visit{URL: site.URL + "/styled", User: siteUser}); landing.Callback == nil {
			t.Errorf("no callback: %+v", landing)
		}
	}
	if asked.Load() > 1 {
		t.Errorf("the silent host was asked %d times", asked.Load())
	}
}

func TestBrowserReportsAPageWithoutItsScript(t *testing.T) {
	site := newFixtureSite(t)
	site.HandleFunc("/drawn.js", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	_, err := tryVisit(t, siteAgent(t, siteBrowser(t, Network{}, Login{})), Visit{URL: site.URL + "/drawn", User: siteUser})
	if err == nil || !strings.Contains(err.Error(), "/drawn.js") {
		t.Errorf("got %v", err)
	}
}

func TestBrowserSurvivesAStuckPage(t *testing.T) {
	driver := siteBrowser(t, Network{}, Login{}).(*browserDriver)
	site, agent := newFixtureSite(t), siteAgent(t, driver)
	driver.patience = time.Second
	if _, err := tryVisit(t, agent, Visit{URL: site.URL + "/stuck"}); err == nil || !strings.Contains(err.Error(), "stuck") {
		t.Errorf("got %v", err)
	}
	driver.patience = siteTimeout
	if landing := mustVisit(t, agent, Visit{URL: site.URL + "/login", User: siteUser}); landing.Callback == nil {
		t.Errorf("the next visit gave %+v", landing)
	}
}

func TestBrowserEvidenceHidesWhatWasTyped(t *testing.T) {
	site, agent := newFixtureSite(t), siteAgent(t, siteBrowser(t, Network{}, Login{}))
	site.HandleFunc("/revealing", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!doctype html><style>* { caret-color: transparent }</style><p role="alert">Try again.</p>
			<input name="username"><input type="password" oninput="this.type = 'text'; this.setAttribute('value', this.value)"><button>Log in</button>`)
	})
	photograph := func(password string) []byte {
		landing := mustVisit(t, agent, Visit{URL: site.URL + "/revealing", User: &User{Username: "alice", Password: password}})
		if html := finalPage(t, landing).HTML; strings.Contains(html, password) {
			t.Errorf("the page's HTML holds the password: %s", html)
		}
		return landing.Exchanges[0].Screenshot
	}
	if one, other := photograph("WWWWWW"), photograph("iiiiii"); len(one) == 0 || !bytes.Equal(one, other) {
		t.Error("the screenshot depends on the password")
	}
}

func TestBrowserGoneIsReported(t *testing.T) {
	site, driver := newFixtureSite(t), siteBrowser(t, Network{}, Login{})
	site.HandleFunc("/last", func(_ http.ResponseWriter, r *http.Request) {
		_ = driver.Close()
		<-r.Context().Done()
	})
	agent := siteAgent(t, driver)
	for _, page := range []string{"/last", "/login"} {
		if _, err := tryVisit(t, agent, Visit{URL: site.URL + page}); !errors.Is(err, ErrBrowserGone) {
			t.Errorf("%s gave %v", page, err)
		}
	}
}

func BenchmarkAgents(b *testing.B) {
	site := newFixtureSite(b)
	drivers := map[string]Driver{"http": NewHTTPDriver(siteTransport(b, Network{}), Login{}), "browser": siteBrowser(b, Network{}, Login{})}
	for name, driver := range drivers {
		agent := siteAgent(b, driver)
		for work, page := range map[string]string{"redirect": "/submit", "login": "/login", "form-post": "/form-post", "error-page": "/error"} {
			b.Run(name+"/"+work, func(b *testing.B) {
				for b.Loop() {
					mustVisit(b, agent, Visit{URL: site.URL + page, User: siteUser})
				}
			})
		}
	}
}

func TestBrowserWorksUnderStrictPolicies(t *testing.T) {
	agent := siteAgent(t, siteBrowser(t, Network{}, Login{}))
	for policy, arrives := range map[string]bool{
		"default-src 'none'; require-trusted-types-for 'script'": true,
		"sandbox allow-forms allow-same-origin":                  true,
		"form-action 'self'":                                     false, // as for any user: the redirect to the client is blocked
	} {
		site := newFixtureSite(t)
		site.HandleFunc("/strict", func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", policy)
			w.Header().Set("Cross-Origin-Opener-Policy", "same-origin")
			http.ServeFile(w, r, "testdata/pages/login.html")
		})
		landing, err := tryVisit(t, agent, Visit{URL: site.URL + "/strict", User: siteUser})
		if (landing.Callback != nil) != arrives || err != nil || len(site.submitted()) != 1 {
			t.Errorf("under %q: callback %v, error %v, sent %q", policy, landing.Callback, err, site.submitted())
		}
	}
}
