package rpclient

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

// pageCase is a walk through fixture pages, and all that it may send.
type pageCase struct {
	page  string
	visit Visit
	// met lists the kinds of page, followed by "callback" if the visit ends there.
	met string
	// sent is a pattern for the submissions, joined by spaces.
	sent string
	// scripted says that only a browser can do it, and styled that only a browser can see it.
	scripted, styled bool
	// serve adds pages of the case's own.
	serve func(*fixtureSite)
}

const sentLogin = "password=pw&username=alice"

var pageCases = map[string]pageCase{
	"one-page login":       {page: "login", met: "login callback", sent: `button=login&csrf=a\+b%26c&` + sentLogin},
	"crowded login":        {page: "login-crowded", met: "login callback", sent: "claims=%7B%7D&password=pw&realm=people&trap=&username=alice"},
	"unknown language":     {page: "login-unknown-language", met: "login callback", sent: "lykill=pw&notandi=alice"},
	"no button":            {page: "login-no-button", met: "login callback", sent: sentLogin},
	"choice of method":     {page: "methods", met: "login login callback", sent: sentLogin},
	"drawn by script":      {page: "drawn", met: "login login callback", sent: sentLogin, scripted: true},
	"shadow DOM":           {page: "shadow", met: "login callback", sent: sentLogin, scripted: true},
	"drawn again on input": {page: "redrawn", met: "login callback", sent: sentLogin, scripted: true},
	"hidden by a style":    {page: "styled-away", met: "login callback", sent: "password=pw&user_trap=&username=alice", styled: true},
	"password only once":   {page: "login-refused", met: "login login", sent: sentLogin},
	"never signs up":       {page: "sign-up", met: "sign-up"},
	"error page":           {page: "error", met: "other"},
	"prompt=none":          {page: "login?prompt=none", met: "login"},
	"prompt=none in a set": {page: "consent?prompt=consent+none", met: "consent"},
	"prompt=none by POST":  {page: "login", visit: Visit{Form: url.Values{"prompt": {"none"}}}, met: "login"},
	"prompt=none, drawn":   {page: "drawn?prompt=none", met: "login", scripted: true},
	"until":                {page: "password", visit: Visit{Until: ConsentPage}, met: "login consent", sent: sentLogin},
	"identifier first": {
		page: "identifier", met: "login login consent callback",
		sent: "action=default&username=alice " + sentLogin + " answer=y&scope=email",
	},

	"TOTP":           {page: "totp", met: "totp callback", sent: `code=\d{6}`},
	"TOTP in boxes":  {page: "totp-boxes", met: "totp callback", sent: `(d=\d&?){6}`},
	"TOTP no secret": {page: "totp", visit: Visit{User: &User{Username: "bob"}}, met: "totp"},

	"consent refused":    {page: "consent", visit: Visit{Deny: true}, met: "consent callback", sent: "answer=n"},
	"unreadable consent": {page: "consent-unknown-language", met: "other"},
	"device":             {page: "device", visit: Visit{UserCode: "WDJB-MJHT"}, met: "device device callback", sent: "code=WDJB-MJHT answer=y"},
	"device refused": {
		page: "device", visit: Visit{UserCode: "WDJB-MJHT", Deny: true},
		met: "device device callback", sent: "code=WDJB-MJHT answer=n",
	},
	"logout":         {page: "logout", met: "logout callback", sent: "answer=y"},
	"logout refused": {page: "logout", visit: Visit{Deny: true}, met: "logout callback", sent: "answer=n"},

	"self-submitting form":  {page: "form-post-listener?prompt=none", met: "callback", sent: "relayed=1"},
	"meta refresh":          {page: "refresh", met: "callback", sent: "refreshed=1"},
	"link followed on load": {page: "signed-out", met: "callback", sent: "returned=1"},
	"redirect by script":    {page: "script-redirect", met: "callback", sent: "scripted=1"},

	"steps, then own reading": {
		page: "tenant", visit: Visit{Script: []Step{{Fill: "#workspace", Value: "{username}-inc"}, {Click: "#go"}}},
		met: "other login callback", sent: "workspace=alice-inc " + sentLogin,
	},
	"a step that only fills": {
		page: "tenant", visit: Visit{Script: []Step{{Fill: "#workspace", Value: "acme"}}},
		met: "other login callback", sent: "workspace=acme " + sentLogin,
	},
	"a step overrides one field": {
		page: "login-no-button", visit: Visit{Script: []Step{{Fill: "[name=username]", Value: "bob"}}},
		met: "login callback", sent: "password=pw&username=bob",
	},
	"a step ticks a box": {
		page: "consent", visit: Visit{Script: []Step{{Click: "[name=remember]"}}},
		met: "consent callback", sent: "answer=y&remember=on&scope=email",
	},
	"a step cannot sign up": {
		page: "sign-up", visit: Visit{Script: []Step{{Fill: "#password", Value: "{password}"}, {Click: "button"}}}, met: "sign-up",
	},
}

func TestAgentsWalkPages(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for name, c := range pageCases {
			t.Run(name, func(t *testing.T) { c.check(t, driver, agent) })
		}
		for _, shape := range []string{"two-forms", "form-attribute", "onclick", "link", "radios", "japanese", "listener"} {
			for answer, deny := range map[string]bool{"answer=y": false, "answer=n": true} {
				c := pageCase{page: "consent-" + shape, visit: Visit{Deny: deny}, met: "consent callback", sent: answer, scripted: shape == "listener"}
				t.Run(c.page+" "+answer, func(t *testing.T) { c.check(t, driver, agent) })
			}
		}
	})
}

func TestAgentsUseSelectorsAndSteps(t *testing.T) {
	login := Login{
		Selectors: Selectors{Allow: "#b2", Deny: "#b1"},
		Steps:     []Step{{Click: "button[form=yes]"}},
	}
	withBothDrivers(t, Network{}, login, func(t *testing.T, driver Driver) {
		agent := siteAgent(t, driver)
		for _, page := range []string{"consent-unknown-language", "consent-form-attribute"} {
			pageCase{page: page, met: "consent callback", sent: "answer=y"}.check(t, driver, agent)
			pageCase{page: page, visit: Visit{Deny: true}, met: "consent callback", sent: "answer=n"}.check(t, driver, agent)
		}
		_, err := tryVisit(t, agent, Visit{URL: newFixtureSite(t).URL, Script: []Step{{Click: "button[["}}})
		if err == nil || !strings.Contains(err.Error(), "not valid CSS") {
			t.Errorf("a broken selector gave %v", err)
		}
	})
}

func (c pageCase) check(t *testing.T, driver Driver, agent UserAgent) {
	t.Helper()
	plain := driver.Browser() == ""
	if plain && c.styled {
		t.Skip("the http agent reads no style sheet")
	}
	site := newFixtureSite(t)
	if c.serve != nil {
		c.serve(site)
	}
	c.visit.URL = site.URL + "/" + c.page
	if c.visit.User == nil {
		c.visit.User = siteUser
	}
	landing, err := tryVisit(t, agent, c.visit)
	if plain && c.scripted {
		c.met, c.sent = "other", ""
		if errors.Is(err, errNeedsBrowser) {
			c.met, err = "consent", nil
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	var met, notes []string
	for _, page := range landing.Pages {
		met = append(met, string(page.Kind))
	}
	if landing.Callback != nil {
		met = append(met, "callback")
	}
	for _, exchange := range landing.Exchanges {
		notes = append(notes, fmt.Sprint(exchange.Method, " ", exchange.URL, " ", exchange.Note))
	}
	sent := strings.Join(site.submitted(), " ")
	if strings.Join(met, " ") != c.met || !regexp.MustCompile("^"+c.sent+"$").MatchString(sent) {
		t.Errorf("met %q and sent %q\nwant [%s] and %q\n%s", met, sent, c.met, c.sent, strings.Join(notes, "\n"))
	}
}

func TestAgentsDescribePages(t *testing.T) {
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		site, agent := newFixtureSite(t), siteAgent(t, driver)

		login := mustVisit(t, agent, Visit{URL: site.URL + "/login", User: &User{Username: "alice", Password: "hunter2"}}).Pages[0]
		if login.Username != "hinted" || login.Title != "Example ID" || login.Status != 200 || login.Header.Get("Last-Modified") == "" {
			t.Errorf("the login page is %+v", login)
		}
		if !strings.Contains(login.HTML, `name="csrf"`) || strings.Contains(login.HTML, "hunter2") {
			t.Errorf("the HTML is not the untouched page: %s", login.HTML)
		}

		landing := mustVisit(t, agent, Visit{URL: site.URL + "/error"})
		if page := finalPage(t, landing); page.Alert != "Unknown client." || !strings.HasPrefix(page.Text, "We are sorry Unknown client.") {
			t.Errorf("alert %q, text %q", page.Alert, page.Text)
		}
		isJPEG := strings.HasPrefix(string(landing.Exchanges[0].Screenshot), "\xff\xd8\xff")
		if isJPEG != (driver.Browser() != "") {
			t.Errorf("screenshot: %t, browser: %q", isJPEG, driver.Browser())
		}
	})
}
