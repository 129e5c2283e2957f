package runner

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

// guest counts what a run keeps at the provider.
type guest struct {
	mu                              sync.Mutex
	codes                           map[string]bool
	clients, mostClients, mostCodes int
	nameless                        string
}

func (g *guest) note(r *http.Request, form string, answer http.Header, status int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	sent, _ := url.ParseQuery(form)
	location, _ := url.Parse(strings.Replace(answer.Get("Location"), "#", "?", 1))
	switch {
	case r.URL.Path == "/register" && status == http.StatusCreated:
		g.clients++
	case r.Method == http.MethodDelete && status == http.StatusNoContent:
		g.clients--
	case location != nil && location.Query().Has("code"):
		g.codes[location.Query().Get("code")] = true
	case status == http.StatusOK:
		delete(g.codes, sent.Get("code"))
	}
	g.mostClients, g.mostCodes = max(g.mostClients, g.clients), max(g.mostCodes, len(g.codes))
	if !strings.Contains(r.UserAgent(), "opvet") {
		g.nameless = r.URL.Path
	}
}

func TestARoughDayGivesTheSameVerdictsAndOpvetIsALightGuest(t *testing.T) {
	t.Parallel()
	g := guest{codes: map[string]bool{}}
	clean := trial{parallel: 8, prepare: registering, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		form := formOf(r)
		answer := answerOf(mock, r)
		g.note(r, form, answer.Header(), answer.Code)
		send(w, answer)
	}}.run(t).expect(0)
	if g.mostClients > 40 || g.clients != 0 || g.mostCodes > 50 || g.nameless != "" {
		t.Errorf("at most %d clients and %d codes, %d clients left, no User-Agent at %q", g.mostClients, g.mostCodes, g.clients, g.nameless)
	}

	var mu sync.Mutex
	random, first := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	rough := trial{parallel: 8, prepare: func(c *target.Config) {
		registering(c)
		control(t, c, http.MethodPost, "clock", `{"advance": "90s"}`)
	}, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		mu.Lock()
		luck := random.IntN(200)
		// Discovery and each step of the first login fail once.
		if step := r.Method + r.URL.Path; !first[step] && len(first) < 6 {
			first[step], luck = true, 0
		}
		mu.Unlock()
		if luck == 1 || luck == 3 {
			answerOf(mock, r) // carried out, and the answer lost
		}
		switch luck {
		case 0, 1:
			http.Error(w, "upstream unavailable", http.StatusBadGateway+luck)
		case 2, 3:
			panic(http.ErrAbortHandler)
		default:
			mock.ServeHTTP(w, r)
		}
	}}.run(t).expect(0, "after a 502, 503 or 504", "after a dropped connection", "s ahead of this machine's")
	rough.expectTheOutcomesOf(clean)
}

func TestARateLimitSlowsEveryWorkerDown(t *testing.T) {
	t.Parallel()
	const area = "pkce.* refresh.*"
	clean := trial{only: area}.run(t)
	for _, retryAfter := range []string{"1", ""} {
		t.Run("Retry-After "+retryAfter, func(t *testing.T) {
			t.Parallel()
			limit := rate.NewLimiter(60, 10)
			var all atomic.Int32
			run := trial{only: area, pause: 50 * time.Millisecond, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
				if all.Add(1); limit.Allow() {
					mock.ServeHTTP(w, r)
					return
				}
				w.Header().Set("Retry-After", retryAfter)
				w.WriteHeader(http.StatusTooManyRequests)
			}}.run(t).expectTheOutcomesOf(clean)
			if limited := run.Retries.RateLimited; limited > int(all.Load())/10 {
				t.Errorf("%d of %d requests were limited", limited, all.Load())
			}
		})
	}
}

func TestOneUnansweredProbeHidesNothing(t *testing.T) {
	t.Parallel()
	clean := trial{only: "refresh.*"}.run(t)
	for _, failures := range []int32{1, 6} {
		var seen atomic.Int32
		trial{only: "refresh.*", parallel: 1, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if strings.Contains(formOf(r), "grant_type=refresh_token") && seen.Add(1) <= failures {
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			}
			mock.ServeHTTP(w, r)
		}}.run(t).expect(0).expectTheOutcomesOf(clean)
	}
}

func TestNoAnswerIsAFindingOnlyWhileItsControlSucceeds(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(http.ResponseWriter){
		"status 502":           func(w http.ResponseWriter) { w.WriteHeader(http.StatusBadGateway) },
		"a dropped connection": func(http.ResponseWriter) { panic(http.ErrAbortHandler) },
	} {
		trial{only: "pkce.wrong-verifier", gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if answer := answerOf(mock, r); r.URL.Path == "/token" && strings.Contains(answer.Body.String(), "verifier") {
				fail(w)
			} else {
				send(w, answer)
			}
		}}.run(t).expect(1, name)

		dead := trial{only: "bearer.token-required userinfo.subject-matches", gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if r.URL.Path == "/userinfo" {
				fail(w)
			} else {
				mock.ServeHTTP(w, r)
			}
		}}.run(t).expect(2)
		if got := dead.result("bearer.token-required").Outcome; got != reports.Error {
			t.Errorf("%s at every request counts as %s", name, got)
		}
	}
}

func TestALockedAccountStopsTheRun(t *testing.T) {
	t.Parallel()
	var passwords atomic.Int32
	const allowed, workers = 6, 4
	trial{parallel: workers, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if strings.Contains(formOf(r), "password=password") && passwords.Add(1) > allowed {
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprint(w, `<h1>Sign in</h1><p role="alert">Your account is locked after too many attempts.</p>`)
			return
		}
		mock.ServeHTTP(w, r)
	}}.run(t).expect(2, "Your account is locked", "limits.logins_per_minute")
	if refused := passwords.Load() - allowed; refused > 3+workers {
		t.Errorf("the password was refused %d times", refused)
	}
}

func TestAGatewayThatWantsHeaders(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusUnauthorized, http.StatusForbidden} {
		guarded := trial{only: "pkce.wrong-verifier", gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if r.Host != "op.staging.invalid" {
				w.WriteHeader(status)
				return
			}
			r.Host = r.Context().Value(http.LocalAddrContextKey).(fmt.Stringer).String()
			mock.ServeHTTP(w, r)
		}}
		if console := guarded.run(t).expect(2, "network.headers").console(); strings.Contains(console, "ca_file") {
			t.Error(console)
		}
		guarded.prepare = func(c *target.Config) { c.Network.Headers = map[string]string{"Host": "op.staging.invalid"} }
		guarded.run(t).expect(0)
	}
}

func TestTheRunSaysWhatItLeftBehind(t *testing.T) {
	t.Parallel()
	trial{only: "pkce.wrong-verifier", prepare: registering, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.Method == http.MethodDelete {
			w.WriteHeader(http.StatusMethodNotAllowed)
			return
		}
		mock.ServeHTTP(w, r)
	}}.run(t).expect(0, "could not remove", "answered 405")
}

func TestNoCheckInheritsASpoiltBrowser(t *testing.T) {
	t.Parallel()
	const area = "redirect-uri.* state.* pkce.*"
	clean := trial{only: area, parallel: 1}.run(t)
	for _, status := range []int{http.StatusOK, http.StatusBadRequest} {
		// A visit that ends on a page leaves a cookie that sends every later one there.
		trial{only: area, parallel: 1, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if _, absent := r.Cookie("resume"); absent == nil {
				http.Error(w, "Please finish what you began.", http.StatusOK)
				return
			}
			answer := answerOf(mock, r)
			if r.URL.Path == "/authorize" && answer.Code == http.StatusBadRequest {
				answer.Header().Add("Set-Cookie", "resume=1; Path=/")
				answer.Code = status
			}
			send(w, answer)
		}}.run(t).expectTheOutcomesOf(clean)
	}
}

func TestRacingRequestsLeaveTogetherUnderARateCap(t *testing.T) {
	t.Parallel()
	var inside atomic.Int32
	var overlapped atomic.Bool
	trial{only: "code.single-use-race", gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		defer inside.Add(-1)
		// Spread out by the cap, the requests would be 20 ms apart.
		if inside.Add(1) > 2 {
			overlapped.Store(true)
		}
		<-time.After(10 * time.Millisecond)
		mock.ServeHTTP(w, r)
	}, prepare: func(c *target.Config) { c.Limits.RequestsPerSecond = 50 }}.run(t).expect(0)
	if !overlapped.Load() {
		t.Error("requests_per_second spread the race out")
	}
}
