package browser

import (
	"net/http"
	"testing"

	"golang.org/x/oauth2"
)

var (
	formPost   = oauth2.SetAuthURLParam("response_mode", "form_post")
	webMessage = oauth2.SetAuthURLParam("response_mode", "web_message")
	silently   = oauth2.SetAuthURLParam("prompt", "none")
)

func TestFormPost(t *testing.T) {
	app := startApp(t, startMock(t, "standard"), "127.0.0.1")
	browser := startChromium(t)

	browser.MustPage().MustNavigate(app.authorizationURL(formPost, silently))
	expectRefusal(t, app.await(t, "/callback").form, "login_required")

	page := browser.MustPage().MustNavigate(app.authorizationURL(formPost))
	enterPassword(page)
	press(page, "allow")

	callback := app.await(t, "/callback")
	expect(t, "the method", callback.method, http.MethodPost)
	expect(t, "the query", callback.query.Encode(), "")
	expect(t, "iss", callback.form.Get("iss"), app.op.Issuer)
	app.redeem(t, callback.form)
}

func TestWebMessageFromAPopup(t *testing.T) {
	for _, dialect := range []string{"standard", "authorizer"} {
		t.Run(dialect, func(t *testing.T) {
			app := startApp(t, startMock(t, dialect), "127.0.0.1")
			page := app.open(startChromium(t))

			opened := page.MustWaitOpen()
			page.MustEval(`url => { window.answer = nextMessage(); open(url) }`, app.authorizationURL(webMessage))
			popup := opened()
			enterPassword(popup)
			press(popup, "allow")

			app.redeem(t, evaluate[message](t, page, `() => answer`).response(t, app.op))
		})
	}
}

func TestWebMessageReachesOnlyTheRedirectOrigin(t *testing.T) {
	op := startMock(t, "standard")
	app, stranger := startApp(t, op, "localhost"), startApp(t, op, "localhost")
	browser := startChromium(t)
	app.signIn(t, browser)
	const listen = `url => messagesBeforeMarker(url)`
	request := app.authorizationURL(webMessage, silently)

	own := evaluate[[]message](t, app.open(browser), listen, request)
	overheard := evaluate[[]message](t, stranger.open(browser), listen, request)

	expect(t, "the number of messages for the app", len(own), 1)
	expect(t, "the number of messages for another origin", len(overheard), 0)
}

func TestSilentAuthenticationInAFrame(t *testing.T) {
	eachSite(t, func(t *testing.T, host string) {
		app := startApp(t, startMock(t, "standard"), host)
		browser := startChromium(t)
		page := app.open(browser)
		inFrame := func(options ...oauth2.AuthCodeOption) arrival {
			page.MustEval(`url => { openFrame(url) }`, app.authorizationURL(append(options, silently)...))
			callback := app.await(t, "/callback")
			expect(t, "the destination", callback.destination, "iframe")
			return callback
		}
		byMessage := func() message {
			return evaluate[message](t, page, `url => messageFromFrame(url)`, app.authorizationURL(webMessage, silently))
		}

		expectRefusal(t, inFrame().query, "login_required")
		expectRefusal(t, inFrame(formPost).form, "login_required")
		expectRefusal(t, byMessage().response(t, app.op), "login_required")

		login := app.signIn(t, browser)

		expect(t, "sid by redirect", app.redeem(t, inFrame().query).sid, login.sid)
		expect(t, "sid by form_post", app.redeem(t, inFrame(formPost).form).sid, login.sid)
		expect(t, "sid by web_message", app.redeem(t, byMessage().response(t, app.op)).sid, login.sid)
	})
}
