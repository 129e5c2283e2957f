package rpclient

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
)

// otherSite is the fixture's address under a name that makes it another site.
func (s *fixtureSite) otherSite() string { return strings.Replace(s.URL, "127.0.0.1", "localhost", 1) }

func TestAgentsSignInInsideAFrame(t *testing.T) {
	const fields = `<input name="username"><input name="password" type="password"><button>Sign in</button></form>`
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for name, c := range map[string]struct{ around, inner, met, sent string }{
			"to the window": {"", `<form method="post" action="/submit" target="_top">` + fields, "login callback", sentLogin},
			"in the frame": {
				`<h1>Sign in</h1><a href="/submit">Continue with Google</a>`, `<form method="post" action="/submit?next=/consent">` + fields,
				"login consent callback", sentLogin + " answer=y&scope=email",
			},
			"nested":  {"", `<iframe src="/login-no-button"></iframe>`, "login callback", sentLogin},
			"refused": {"", `<form method="post" action="/submit?next=/error">` + fields, "login other", sentLogin},
		} {
			for _, foreign := range []bool{false, true} {
				t.Run(name+map[bool]string{true: ", cross-origin"}[foreign], func(t *testing.T) {
					pageCase{page: "outer", met: c.met, sent: c.sent, serve: func(site *fixtureSite) {
						origin := map[bool]string{true: site.otherSite()}[foreign]
						site.serveMarkup("/outer", c.around+`<iframe title="Cookie notice" src="/consent"></iframe><iframe src="`+origin+`/inner"></iframe>`)
						site.serveMarkup("/inner", c.inner)
					}}.check(t, driver, agent)
				})
			}
		}
	})
}

func TestAgentsLeaveStrangersFramesAlone(t *testing.T) {
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for markup, want := range map[string]pageCase{
			`<h1>Signing out</h1><iframe src="STRANGER"></iframe>`:                 {met: "other"},
			`<p>Hello</p><iframe hidden src="STRANGER"></iframe>`:                  {met: "other"},
			`<iframe src="STRANGER"></iframe>FORM<input name="otp"><button>Verify`: {met: "totp callback", sent: `otp=\d{6}`},
		} {
			want.page, want.serve = "outer", func(site *fixtureSite) {
				site.serveMarkup("/outer", strings.Replace(markup, "STRANGER", site.otherSite()+"/stranger", 1))
				site.forbid(t, "/stranger")
			}
			want.check(t, driver, agent)
		}
	})
}

func TestTheBrowserWaitsForALatePasswordStep(t *testing.T) {
	const form = `<form method="post" action="/submit"><input type="hidden" name="username" value="alice">` +
		`<input name="password" type="password"><button>Sign in</button></form>`
	const late = `setTimeout(() => { document.body.innerHTML = '` + form + `' }, 4000)`
	const identifier = `<h1>Sign in</h1><input name="username">`
	t.Parallel()
	driver := siteBrowser(t, Network{}, Login{})
	for name, c := range map[string]markupCase{
		"on the same page": walks("login login callback", sentLogin, identifier+`<button id="b">Next</button><script>b.onclick = () => `+late+`</script>`),
		"on the next page": walks("login login callback", sentLogin, `<form action="/wait">`+identifier+`<button>Next</button></form>`),
		"from the start":   walks("login callback", sentLogin, `<h1>Sign in</h1><p>Loading…</p><a href="/submit">Continue with Google</a><script>`+late+`</script>`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.page, c.serve = "case", func(site *fixtureSite) {
				site.serveMarkup("/case", c.markup)
				site.serveMarkup("/wait", `<p>Hello, alice</p><script>`+late+`</script>`)
			}
			c.pageCase.check(t, driver, siteAgent(t, driver))
		})
	}
	// Were the agent to wait for the timer, it would be sent to the client.
	t.Run("not on a finished page", func(t *testing.T) {
		t.Parallel()
		walks("other", "", `<p>Goodbye.</p><script>setTimeout(() => { location = '/submit' }, 9500)</script>`).check(t, driver, siteAgent(t, driver))
	})
}

func TestAgentsTellWhyALoginWasRefused(t *testing.T) {
	const form = `<p>Your account will be locked after five wrong passwords.</p><form method="post" action="/answer"><input name="username"><input name="password" type="password"></form>`
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for markup, want := range map[string]LoginRefusal{
			`<p role="alert">Invalid username or password.</p>` + form:               {WrongCredentials, "Invalid username or password."},
			`<p>Das Passwort ist falsch</p>` + form:                                  {WrongCredentials, "Das Passwort ist falsch"},
			`<h1>Sorry</h1><p>Your account is locked.</p><a href="/case">Log in</a>`: {AccountLocked, "Your account is locked"},
			`<p class="error">Too many failed attempts</p>` + form:                   {AccountLocked, "Too many failed attempts"},
			`<p class="error">Invalid CSRF token for this user</p>` + form:           {PasswordAskedAgain, "Invalid CSRF token for this user"},
			`cross-origin request detected from Sec-Fetch-Site header`:               {},
		} {
			site := newFixtureSite(t)
			site.serveMarkup("/case", form)
			site.serveMarkup("/answer", markup)
			var got LoginRefusal
			if refusal := mustVisit(t, agent, Visit{URL: site.URL + "/case", User: siteUser}).Refusal; refusal != nil {
				got = *refusal
			}
			if got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestAgentsAskBeforeEveryPassword(t *testing.T) {
	t.Parallel()
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for _, script := range [][]Step{nil, {{Fill: "[name=password]", Value: "{password}"}}} {
			site := newFixtureSite(t)
			forbid := func(context.Context) error { return http.ErrAbortHandler }
			_, err := tryVisit(t, agent, Visit{URL: site.URL + "/login-no-button", User: siteUser, Script: script, BeforePassword: forbid})
			if !errors.Is(err, http.ErrAbortHandler) || len(site.submitted()) > 0 {
				t.Errorf("steps %v: got %v, and sent %q", script, err, site.submitted())
			}
		}
	})
}
