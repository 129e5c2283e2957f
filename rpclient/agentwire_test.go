package rpclient

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/opvet/opvet/mockop"
)

func redirectingTo(location string, status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", location)
		w.WriteHeader(status)
	}
}

// serveSession adds /set, which sets a cookie on the way to the client, and /get, which shows it.
func (s *fixtureSite) serveSession() {
	s.HandleFunc("/set", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Add("Set-Cookie", "sid="+r.FormValue("sid")+"; Path=/; HttpOnly; SameSite=Lax")
		redirectingTo(siteCallback+"?a=%7e", http.StatusFound)(w, r)
	})
	s.HandleFunc("/get", func(w http.ResponseWriter, r *http.Request) {
		redirectingTo(siteCallback+"?"+r.Header.Get("Cookie"), http.StatusFound)(w, r)
	})
}

func TestAgentsInterceptCallbacks(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		site, agent := newFixtureSite(t), siteAgent(t, driver)
		site.forbid(t, "/client/")
		client := site.URL + "/client/callback"
		for _, address := range []string{
			client + "?code=1&state=a%2Bb+c", client + "#code=1&state=a%26b", "https://elsewhere.invalid/x?code=1",
			"com.example.app:/callback?code=1", "myapp://callback#code=1",
		} {
			// A redirect is followed differently once a page has been shown.
			for _, page := range []string{"/submit", "/relay"} {
				site := newFixtureSite(t)
				site.HandleFunc("/relay", func(w http.ResponseWriter, r *http.Request) {
					w.Header().Set("Refresh", "0; url=/submit?"+r.URL.RawQuery)
				})
				landing := mustVisit(t, agent, Visit{URL: site.URL + page + "?next=" + url.QueryEscape(address), StopAt: []string{client}})
				if c := landing.Callback; c == nil || c.URL.String() != address || c.Method != http.MethodGet {
					t.Errorf("%s to %s gave %+v", page, address, c)
				}
			}
		}
		if c := mustVisit(t, agent, Visit{URL: site.URL + "/script-custom-scheme"}).Callback; c == nil || c.URL.RawQuery != "code=1" {
			t.Errorf("a script's custom scheme gave %+v", c)
		}
		if c := mustVisit(t, agent, Visit{URL: site.URL + "/form-post"}).Callback; c == nil || c.Method != http.MethodPost || c.Form.Get("state") != "å & +" {
			t.Errorf("form_post gave %+v", c)
		}
		site.Handle("/first", redirectingTo("/second", http.StatusTemporaryRedirect))
		site.Handle("/second", redirectingTo(siteCallback, http.StatusTemporaryRedirect))
		if c := mustVisit(t, agent, Visit{URL: site.URL + "/first", Form: url.Values{"a": {"1"}}}).Callback; c == nil || c.Form.Get("a") != "1" {
			t.Errorf("a 307 did not carry the body on: %+v", c)
		}
	})
}

func TestAgentsRecordEveryHop(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		site, loginApp := newFixtureSite(t), newFixtureSite(t)
		site.serveSession()
		otherOrigin := strings.Replace(loginApp.URL, "127.0.0.1", "localhost", 1)
		site.Handle("/authorize", redirectingTo(otherOrigin+"/form", http.StatusFound))
		loginApp.HandleFunc("/form", func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `<!doctype html><form method="post" action="%s/set?sid=1"><input name="a"><input name="p" type="password"></form>`, site.URL)
		})
		var transcript Transcript
		landing, err := siteAgent(t, driver).Visit(WithTranscript(t.Context(), &transcript), Visit{URL: site.URL + "/authorize", User: siteUser})
		if err != nil {
			t.Fatal(err)
		}
		var hops []string
		for _, e := range landing.Exchanges {
			hops = append(hops, fmt.Sprintf("%s %s %d %s", e.Kind, e.Method, e.Status, e.RequestBody))
		}
		want := []string{"navigation GET 302 ", "navigation GET 200 ", "navigation POST 302 a=alice&p=pw", "callback GET 0 "}
		if !slices.Equal(hops, want) || !slices.Equal(transcript.Exchanges(), landing.Exchanges) {
			t.Fatalf("hops are %q, want %q in both landing and transcript", hops, want)
		}
		post := landing.Exchanges[2]
		if post.Header.Get("Location") != siteCallback+"?a=%7e" || post.Header.Get("Set-Cookie") != "sid=1; Path=/; HttpOnly; SameSite=Lax" {
			t.Errorf("the headers are not the wire's: %v", post.Header)
		}
		if post.RequestHeader.Get("Origin") != otherOrigin || !strings.Contains(string(landing.Exchanges[1].Body), "<form") {
			t.Errorf("the POST had %v, after the page %q", post.RequestHeader, landing.Exchanges[1].Body)
		}
	})
}

func TestAgentsKeepTheirOwnCookies(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		site := newFixtureSite(t)
		site.serveSession()
		var running sync.WaitGroup
		for n := range 3 {
			running.Go(func() {
				t.Run(fmt.Sprint(n), func(t *testing.T) {
					agent, want := siteAgent(t, driver), fmt.Sprintf("sid=%d", n)
					mustVisit(t, agent, Visit{URL: site.URL + "/set?" + want})
					if got := mustVisit(t, agent, Visit{URL: site.URL + "/get"}).Callback.URL.RawQuery; got != want {
						t.Errorf("sent %q, want %q", got, want)
					}
					if cookies, err := agent.Cookies(t.Context(), site.URL); err != nil || len(cookies) != 1 || cookies[0].Value != fmt.Sprint(n) {
						t.Errorf("Cookies gave %v, %v", cookies, err)
					}
					if err := agent.Forget(t.Context()); err != nil {
						t.Fatal(err)
					}
					if got := mustVisit(t, agent, Visit{URL: site.URL + "/get"}).Callback.URL.RawQuery; got != "" {
						t.Errorf("sent %q after Forget", got)
					}
				})
			})
		}
		running.Wait()
	})
}

func TestAgentsWatchFrames(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		site := newFixtureSite(t)
		site.forbid(t, "/client/")
		watched := []string{"https://one.invalid/logout", site.URL + "/client/logout"}
		var queries []string
		for _, frame := range mustVisit(t, siteAgent(t, driver), Visit{URL: site.URL + "/frames", Watch: watched}).Frames {
			queries = append(queries, frame.RawQuery)
		}
		if slices.Sort(queries); !slices.Equal(queries, []string{"sid=1", "sid=2"}) {
			t.Errorf("frames: %q", queries)
		}
	})
}

func TestAgentsShowWhatIsNotAPage(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for _, answer := range []struct {
			status      int
			media, body string
		}{
			{400, "application/json", `{"error":"<form>"}`}, {404, "text/html", ""}, {204, "", ""},
			{302, "text/plain", "no Location"}, {200, "application/octet-stream", "a download"}, {599, "text/plain", "odd"},
		} {
			site := newFixtureSite(t)
			site.HandleFunc("/answer", func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", answer.media)
				w.WriteHeader(answer.status)
				_, _ = io.WriteString(w, answer.body)
			})
			page := finalPage(t, mustVisit(t, agent, Visit{URL: site.URL + "/answer", User: siteUser}))
			if page.Kind != OtherPage || page.Status != answer.status || page.Text != answer.body {
				t.Errorf("%v gave %s, %d, %q", answer, page.Kind, page.Status, page.Text)
			}
		}
	})
}

func TestAgentsReportBrokenProviders(t *testing.T) {
	broken := map[string]http.HandlerFunc{
		"redirects without end": redirectingTo("/broken", http.StatusFound),
		"not a URL":             redirectingTo("http://[", http.StatusFound),
		"EOF":                   func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"limiting requests": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		},
		"larger than": func(w http.ResponseWriter, _ *http.Request) {
			for err := error(nil); err == nil; {
				_, err = w.Write(make([]byte, 1<<16))
			}
		},
		"still asking": func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, `<!doctype html><form method="post"><button>Allow</button></form>`)
		},
	}
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for cause, handler := range broken {
			site := newFixtureSite(t)
			site.Handle("/broken", handler)
			landing, err := tryVisit(t, agent, Visit{URL: site.URL + "/broken", User: siteUser})
			if err == nil || !strings.Contains(err.Error(), cause) || len(landing.Exchanges) == 0 {
				t.Errorf("want %q and the exchanges, got %v and %d", cause, err, len(landing.Exchanges))
			}
		}
		site := newFixtureSite(t)
		ctx, cancel := context.WithCancel(t.Context())
		site.HandleFunc("/hang", func(_ http.ResponseWriter, r *http.Request) {
			cancel()
			<-r.Context().Done()
		})
		if _, err := agent.Visit(ctx, Visit{URL: site.URL + "/hang"}); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled visit gave %v", err)
		}
		pageCases["no button"].check(t, driver, agent)
	})
}

func TestAgentsTimeOut(t *testing.T) {
	withBothDrivers(t, Network{Timeout: 100 * time.Millisecond}, Login{}, func(t *testing.T, driver Driver) {
		site := newFixtureSite(t)
		site.HandleFunc("/hang", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
		if _, err := tryVisit(t, siteAgent(t, driver), Visit{URL: site.URL + "/hang"}); err == nil || !strings.Contains(err.Error(), "within 100ms") {
			t.Errorf("a hanging page gave %v", err)
		}
	})
}

func TestAgentsObeyTheNetwork(t *testing.T) {
	site, other := newUnstartedFixtureSite(t), newFixtureSite(t)
	site.Config.ErrorLog = log.New(io.Discard, "", 0)
	site.StartTLS()
	for server, want := range map[*fixtureSite]string{site: "secret", other: ""} {
		server.HandleFunc("/gate", func(w http.ResponseWriter, r *http.Request) {
			if got := r.Header.Get("X-Gate"); got != want {
				t.Errorf("%s got the header %q, want %q", r.Host, got, want)
			}
			redirectingTo(r.FormValue("next"), http.StatusFound)(w, r)
		})
	}
	visit := Visit{URL: site.URL + "/gate?next=" + url.QueryEscape(other.URL+"/gate?next="+site.URL+"/login"), User: siteUser}
	network := Network{
		CA:     pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: site.Certificate().Raw}),
		Header: http.Header{"X-Gate": {"secret"}}, HeaderHosts: []string{site.Listener.Addr().String()},
	}
	withBothDrivers(t, network, Login{}, func(t *testing.T, driver Driver) {
		if landing := mustVisit(t, siteAgent(t, driver), visit); landing.Callback == nil {
			t.Errorf("no callback: %+v", landing)
		}
	})
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		if _, err := tryVisit(t, siteAgent(t, driver), visit); err == nil || !strings.Contains(err.Error(), "certificate") {
			t.Errorf("without the CA: %v", err)
		}
	})
}

func TestAgentsSignInBehindCrossOriginProtection(t *testing.T) {
	const callback = "http://localhost:3000/callback"
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		front := httptest.NewUnstartedServer(nil)
		issuer := "http://" + front.Listener.Addr().String()
		provider, err := mockop.New(mockop.Config{Issuer: issuer})
		if err != nil {
			t.Fatal(err)
		}
		front.Config.Handler = http.NewCrossOriginProtection().Handler(provider)
		front.Start()
		defer front.Close()
		request := url.Values{"client_id": {"web"}, "response_type": {"code"}, "scope": {"openid"}, "redirect_uri": {callback}}
		visit := Visit{URL: issuer + "/authorize?" + request.Encode(), StopAt: []string{callback}, User: &User{Username: "alice", Password: "password"}}
		agent := siteAgent(t, driver)
		if landing := mustVisit(t, agent, visit); !landing.Met(LoginPage) || landing.Callback == nil || !landing.Callback.URL.Query().Has("code") {
			t.Errorf("the login gave %+v", landing)
		}
		visit.URL, visit.Form = issuer+"/authorize", request
		if page := finalPage(t, mustVisit(t, agent, visit)); page.Status != http.StatusForbidden {
			t.Errorf("the app's POST was not taken for a cross-site one: status %d", page.Status)
		}
	})
}
