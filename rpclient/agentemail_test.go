package rpclient

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
)

// mailingSite sends a new code or link at each login, and takes only the newest.
type mailingSite struct {
	*fixtureSite
	mailLock sync.Mutex
	sent     int
	// reads counts those since the last message was sent. It arrives with the second.
	reads int
}

func newMailingSite(t *testing.T, waiting string) *mailingSite {
	site := &mailingSite{fixtureSite: newFixtureSite(t), reads: 1}
	site.serveMarkup("/start", `<h1>Sign in</h1><form method="post" action="/send"><input name="email"><input type="password" name="password">
		<button name="by" value="password">Sign in</button><button name="by" value="email">Email me a sign-in link</button></form>`)
	site.serveMarkup("/waiting", waiting)
	site.HandleFunc("/send", func(w http.ResponseWriter, r *http.Request) {
		site.mailLock.Lock()
		defer site.mailLock.Unlock()
		site.sent, site.reads = site.sent+1, 0
		http.Redirect(w, r, "/waiting", http.StatusSeeOther)
	})
	site.HandleFunc("/verify", func(w http.ResponseWriter, r *http.Request) {
		site.mailLock.Lock()
		defer site.mailLock.Unlock()
		_ = r.ParseForm()
		if got := strings.Join(r.Form["c"], ""); got != fmt.Sprint(480000+site.sent) {
			t.Errorf("the agent sent %q for message %d", got, site.sent)
		}
		http.Redirect(w, r, siteCallback, http.StatusSeeOther)
	})
	return site
}

func (s *mailingSite) mailbox(format string) *Mailbox {
	return &Mailbox{Read: func(context.Context) (string, error) {
		s.mailLock.Lock()
		defer s.mailLock.Unlock()
		newest := s.sent
		if s.reads++; s.reads == 1 {
			newest--
		}
		return strings.ReplaceAll(fmt.Sprintf(format, 480000+newest), "SITE", s.URL), nil
	}}
}

func TestAgentsSignInByEmail(t *testing.T) {
	const form, box = `<form method="post" action="/verify">`, `<input name="c" maxlength="1">`
	const codePage = `<h1>Verify your identity</h1><p>We sent a code to a***@example.com.</p>` + form + `<label>Code <input name="c"></label><button>Continue</button><button name="r">Resend</button></form>`
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		for name, c := range map[string]struct {
			waiting, message, password string
			kind                       PageKind
		}{
			"a code":          {codePage, "%d", "", LoginPage},
			"a second factor": {codePage, "Your code is %d.", "pw", TOTPPage},
			"boxes":           {`<h1>Check your email</h1>` + form + strings.Repeat(box, 6) + `<button>Verify</button></form>`, "%d", "", LoginPage},
			"a link":          {`<h1>Check your inbox</h1><p>Open the link to sign in.</p><a href="/send">Resend link</a>`, `<a href="SITE/verify?x=y&amp;c=%d">Sign in</a>`, "", LoginPage},
		} {
			t.Run(name, func(t *testing.T) {
				site := newMailingSite(t, c.waiting)
				user := &User{Username: name, Password: c.password, Mailbox: site.mailbox(c.message)}
				// Logins that overlapped would take each other's message.
				var logins sync.WaitGroup
				for range 2 {
					agent := siteAgent(t, driver)
					logins.Go(func() {
						landing, err := tryVisit(t, agent, Visit{URL: site.URL + "/start", User: user})
						if err != nil || landing.Callback == nil || landing.Pages[1].Kind != c.kind {
							t.Errorf("got %v and %+v", err, landing.Obstacle)
						}
					})
				}
				logins.Wait()
			})
		}
		site := newMailingSite(t, codePage)
		if landing := mustVisit(t, siteAgent(t, driver), Visit{URL: site.URL + "/start", User: siteUser}); landing.Obstacle.Need != NeedsEmail {
			t.Errorf("without a mailbox: %+v", landing.Obstacle)
		}
	})
}
