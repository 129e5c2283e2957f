package rpclient

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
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

func TestBrowserForgetsStorageHoweverItIsReached(t *testing.T) {
	agent := siteAgent(t, siteBrowser(t, Network{}, Login{}))
	for name, script := range map[string]string{
		"local":   `const store = window['local' + 'Storage']; show(store.seen); store.seen = 1`,
		"session": `const store = window['session' + 'Storage']; show(store.seen); store.seen = 1`,
		"indexed": `const open = window['indexed' + 'DB'].open('a'); let seen = 1; open.onupgradeneeded = () => seen = 0; open.onsuccess = () => show(seen)`,
		"cookie":  `show(document.cookie); document.cookie = 'seen=1'`,
	} {
		site := newFixtureSite(t)
		site.HandleFunc("/store.js", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Cache-Control", "max-age=3600")
			fmt.Fprint(w, `const show = (seen) => setTimeout(() => location = '/submit?seen=' + !!seen);`, script)
		})
		site.HandleFunc("/store", func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `<!doctype html><script src="/store.js"></script>`)
		})
		for _, visits := range []int{2, 1, 1} {
			if err := agent.Forget(t.Context()); err != nil {
				t.Fatal(err)
			}
			for range visits {
				mustVisit(t, agent, Visit{URL: site.URL + "/store"})
			}
		}
		if got, want := fmt.Sprint(site.submitted()), "[seen=false seen=true seen=false seen=false]"; got != want {
			t.Errorf("%s storage: %s, want %s", name, got, want)
		}
	}
}

func TestBrowserCachesAssetsAcrossAgents(t *testing.T) {
	const visits = 4
	want := map[string]int32{"max-age=3600": 1, "no-cache": 2, "no-store": visits, "changing": visits}
	site, driver := newFixtureSite(t), siteBrowser(t, Network{}, Login{})
	asked, page := map[string]*atomic.Int32{}, `<!doctype html>`
	for directive := range want {
		asked[directive] = new(atomic.Int32)
		page += `<script src="/asset/` + directive + `"></script>`
	}
	site.HandleFunc("/asset/{directive}", func(w http.ResponseWriter, r *http.Request) {
		directive := r.PathValue("directive")
		w.Header().Set("Cache-Control", directive)
		if count := asked[directive].Add(1); directive == "changing" {
			fmt.Fprint(w, count)
		}
	})
	site.HandleFunc("/assets", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, page, `<form action="/submit"><button>Allow</button></form>`)
	})
	agents := []UserAgent{siteAgent(t, driver), siteAgent(t, driver)}
	for n := range visits {
		mustVisit(t, agents[n/2], Visit{URL: site.URL + "/assets", User: siteUser})
	}
	for directive, count := range asked {
		if count.Load() != want[directive] {
			t.Errorf("the %s script was fetched %d times, want %d", directive, count.Load(), want[directive])
		}
	}
}

func TestBrowserFollowsRedirectsWithoutATab(t *testing.T) {
	site, driver := newFixtureSite(t), siteBrowser(t, Network{}, Login{})
	site.serveSession()
	set := Visit{URL: site.URL + "/set?sid=1", StopAt: []string{siteCallback}}
	byTab := mustVisit(t, siteAgent(t, driver), set).Exchanges[0].RequestHeader
	agent := siteAgent(t, driver)
	if header := mustVisit(t, agent, set).Exchanges[0].RequestHeader; !reflect.DeepEqual(header, byTab) {
		t.Errorf("the headers are %v, and from a tab %v", header, byTab)
	}
	if agent.(*browserAgent).profile.HasTab() {
		t.Error("a redirect opened a tab")
	}
	site.Handle("/hop", redirectingTo("/login", http.StatusFound))
	landing := mustVisit(t, agent, Visit{URL: site.URL + "/hop", User: siteUser})
	if len(landing.Exchanges) != 4 || landing.Pages[0].URL != site.URL+"/login" || landing.Exchanges[2].RequestHeader.Get("Cookie") != "sid=1" {
		t.Errorf("the tab did not go on from the redirects: %+v", landing)
	}
}

func TestBrowserAgentsComeAndGoSideBySide(t *testing.T) {
	site, driver := newFixtureSite(t), siteBrowser(t, Network{}, Login{}).(*browserDriver)
	site.serveSession()
	var running sync.WaitGroup
	for n := range 8 {
		running.Go(func() {
			t.Run(fmt.Sprint(n), func(t *testing.T) {
				want := fmt.Sprintf("sid=%d", n)
				for range 2 {
					agent := siteAgent(t, driver)
					mustVisit(t, agent, Visit{URL: site.URL + "/set?" + want})
					mustVisit(t, agent, Visit{URL: site.URL + "/login", User: siteUser, StopAt: []string{siteCallback}})
					if got := mustVisit(t, agent, Visit{URL: site.URL + "/get"}).Callback.URL.RawQuery; got != want {
						t.Errorf("sent %q, want %q", got, want)
					}
					if err := errors.Join(agent.Forget(t.Context()), agent.(io.Closer).Close()); err != nil {
						t.Error(err)
					}
				}
			})
		})
	}
	running.Wait()
}

func TestBrowserStartsAgainAfterACrash(t *testing.T) {
	site, driver := newFixtureSite(t), siteBrowser(t, Network{}, Login{}).(*browserDriver)
	login, old := Visit{URL: site.URL + "/login", User: siteUser}, siteAgent(t, driver)
	mustVisit(t, old, login)
	_ = driver.running().Close()
	if _, err := tryVisit(t, old, login); !errors.Is(err, ErrBrowserGone) {
		t.Errorf("a visit after the crash gave %v", err)
	}
	agents := []UserAgent{old, nil, nil}
	var starting errgroup.Group
	starting.Go(func() error { return old.Forget(t.Context()) })
	for n := 1; n < len(agents); n++ {
		starting.Go(func() (err error) {
			agents[n], err = driver.NewAgent(t.Context())
			return err
		})
	}
	if err := starting.Wait(); err != nil {
		t.Fatal(err)
	}
	for _, agent := range agents {
		if landing := mustVisit(t, agent, login); landing.Callback == nil {
			t.Errorf("no callback: %+v", landing)
		}
	}
	_ = driver.Close()
	if _, err := driver.NewAgent(t.Context()); !errors.Is(err, ErrBrowserGone) {
		t.Errorf("a closed driver gave %v", err)
	}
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

func TestBrowserReusesOnlyTheScreenshotOfALikePage(t *testing.T) {
	site, agent := newFixtureSite(t), siteAgent(t, siteBrowser(t, Network{}, Login{}))
	site.HandleFunc("/refusal", func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `<!doctype html><p style="color: %s">Bad %s</p><a href="/?%s">Help</a>`, r.FormValue("color"), r.FormValue("text"), r.FormValue("id"))
	})
	photograph := func(query string) []byte {
		return mustVisit(t, agent, Visit{URL: site.URL + "/refusal?" + query}).Exchanges[0].Screenshot
	}
	first := photograph("id=1")
	if again := photograph("id=2"); &again[0] != &first[0] {
		t.Error("a page that differs only in a link's address was drawn again")
	}
	for _, query := range []string{"text=scope", "color=red"} {
		if bytes.Equal(photograph(query), first) {
			t.Errorf("the page with %s has the screenshot of another", query)
		}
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
