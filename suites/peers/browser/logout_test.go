package browser

import (
	"encoding/json"
	"net/url"
	"testing"

	"github.com/go-rod/rod"
)

// checkSession posts text to the mock's check-session frame, and returns its answer.
func (a *app) checkSession(t *testing.T, page *rod.Page, text string) string {
	t.Helper()
	reply := evaluate[message](t, page, `(src, text) => checkSession(src, text)`, a.op.CheckSession, text)
	expect(t, "the answer's origin", reply.Origin, a.op.origin())
	var status string
	must(t, json.Unmarshal(reply.Data, &status))
	return status
}

func (a *app) signOut(browser *rod.Browser, login session) {
	query := url.Values{
		"id_token_hint":            {login.idToken},
		"post_logout_redirect_uri": {a.origin + "/signed-out"},
		"state":                    {state},
	}
	browser.MustPage().MustNavigate(a.op.EndSession + "?" + query.Encode())
}

func TestCheckSession(t *testing.T) {
	eachSite(t, func(t *testing.T, host string) {
		op := startMock(t, "standard")
		app, stranger := startApp(t, op, host), startApp(t, op, host)
		browser := startChromium(t)
		login := app.signIn(t, browser)
		page := app.open(browser)
		question := "dev " + login.state

		expect(t, "the status while signed in", app.checkSession(t, page, question), "unchanged")
		expect(t, "the status of a malformed message", app.checkSession(t, page, "dev"), "error")
		expect(t, "the status for another client", app.checkSession(t, page, "web "+login.state), "changed")
		expect(t, "the status for another origin", stranger.checkSession(t, stranger.open(browser), question), "error")

		app.signOut(browser, login)
		app.await(t, "/signed-out")

		// The browser tells the frame's process of the new cookies a moment later, and apps poll.
		for app.checkSession(t, page, question) == "unchanged" {
		}
		expect(t, "the status after logout", app.checkSession(t, page, question), "changed")
	})
}

func TestFrontChannelLogout(t *testing.T) {
	op := startMock(t, "standard")
	first, second, unused := startApp(t, op, "localhost"), startApp(t, op, "127.0.0.1"), startApp(t, op, "localhost")
	for _, app := range []*app{first, second, unused} {
		app.register(t)
	}
	browser := startChromium(t)
	sessions := map[*app]session{first: first.signIn(t, browser)}
	press(browser.MustPage().MustNavigate(second.authorizationURL()), "allow")
	sessions[second] = second.redeem(t, second.await(t, "/callback").query)

	first.signOut(browser, sessions[first])

	for app, login := range sessions {
		frame := app.await(t, "/front-channel")
		expect(t, "the destination", frame.destination, "iframe")
		want := url.Values{"kept": {"1"}, "iss": {op.Issuer}, "sid": {login.sid}}
		expect(t, "the query", frame.query.Encode(), want.Encode())
	}
	expect(t, "the state after logout", first.await(t, "/signed-out").query.Get("state"), state)
	expect(t, "the number of requests to an app that was not signed in", len(unused.arrivals), 0)

	browser.MustPage().MustNavigate(second.authorizationURL(silently))
	expectRefusal(t, second.await(t, "/callback").query, "login_required")
}
