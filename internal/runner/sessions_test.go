package runner

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const sessionCookie = "mockop_session"

// sessions ends sessions that the mock would keep, by dropping their cookies.
type sessions struct {
	// onlyLatest keeps one for each user; otherwise a logout ends all of a user's.
	onlyLatest bool

	mu    sync.Mutex
	users map[string]string // by the cookie of a live session
}

func (s *sessions) serve(w http.ResponseWriter, r *http.Request, mock http.Handler) {
	form, _ := url.ParseQuery(formOf(r))
	user, cookies := "", r.Cookies()
	r.Header.Del("Cookie")
	s.mu.Lock()
	for _, cookie := range cookies {
		if !strings.HasPrefix(cookie.Name, sessionCookie) {
			r.AddCookie(cookie)
		} else if user = s.users[cookie.Value]; user != "" {
			r.AddCookie(cookie)
		}
	}
	s.mu.Unlock()
	answer := answerOf(mock, r)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, line := range answer.Header().Values("Set-Cookie") {
		cookie, _ := http.ParseSetCookie(line)
		if !strings.HasPrefix(cookie.Name, sessionCookie) {
			continue
		}
		if form.Has("username") {
			user = form.Get("username")
		}
		if ended := cookie.MaxAge < 0; ended != s.onlyLatest {
			for value, owner := range s.users {
				if owner == user {
					delete(s.users, value)
				}
			}
		}
		s.users[cookie.Value] = "carol" // whose second factor comes without her name
		if user != "" {
			s.users[cookie.Value] = user
		}
	}
	send(w, answer)
}

func TestSignOutsRunTogetherOnlyWhereThatHarmsNobody(t *testing.T) {
	t.Parallel()
	const area = "logout.* journey.sign-out*"
	clean := trial{only: area, parallel: 1, prepare: registering}.run(t).expect(0)
	for name, behind := range map[string]gateway{
		"independent sessions": func(w http.ResponseWriter, r *http.Request, mock http.Handler) { mock.ServeHTTP(w, r) },
		"a user each":          (&sessions{users: map[string]string{}}).serve,
	} {
		var inside, overlaps atomic.Int32
		run := trial{only: area, prepare: registering, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if inside.Add(1) > 1 && r.Method == http.MethodGet {
				overlaps.Add(1)
			}
			defer inside.Add(-1)
			<-time.After(2 * time.Millisecond)
			behind(w, r, mock)
		}}.run(t).expect(0).expectTheOutcomesOf(clean)
		if overlaps.Load() == 0 || strings.Contains(run.console(), "UNSTABLE") {
			t.Errorf("%s: %d requests overlapped:\n%s", name, overlaps.Load(), run.console())
		}
	}
}

func TestOneSessionForEachUserRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	const area = "prompt.* max-age.* auth-time.* id-token-hint.* id-token.* logout.* backchannel.* consent.* acr.* journey.*"
	one := &sessions{onlyLatest: true, users: map[string]string{}}
	trial{only: area, prepare: registering, gateway: one.serve}.run(t).expect(0)
}
