package browser

import (
	"encoding/json"
	"net/url"
	"os"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

const patience = time.Minute

func TestMain(m *testing.M) { peer.Main(m) }

// startChromium returns a browser with a new profile, whose Must methods fail the test.
func startChromium(t *testing.T) *rod.Browser {
	t.Helper()
	program, err := rpclient.FindBrowser(false)
	must(t, err)
	chromium := launcher.New().Bin(program).NoSandbox(os.Geteuid() == 0).
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1").
		Set("no-proxy-server").
		Set("disable-component-update")
	address, err := chromium.Launch()
	must(t, err)

	browser := rod.New().ControlURL(address)
	t.Cleanup(func() {
		if browser.Close() != nil {
			chromium.Kill()
		}
		chromium.Cleanup()
	})
	if err := browser.Connect(); err != nil {
		t.Fatal(err)
	}
	return browser.Timeout(patience).WithPanic(func(cause any) { t.Fatal(cause) })
}

// open shows the app's page in a new tab.
func (a *app) open(browser *rod.Browser) *rod.Page {
	return browser.MustPage().MustNavigate(a.origin).MustWaitLoad()
}

func enterPassword(page *rod.Page) {
	page.MustElement("#username").MustInput("alice")
	page.MustElement("#password").MustInput("password")
	page.MustElement("form:has(#password) button").MustClick()
}

// press clicks by script, since the page may be gone before a real click is acknowledged.
func press(page *rod.Page, value string) {
	page.MustElement("button[value=" + value + "]").MustEval(`() => { setTimeout(() => this.click()) }`)
}

// signIn logs Alice in and consents, in a tab of its own.
func (a *app) signIn(t *testing.T, browser *rod.Browser) session {
	t.Helper()
	page := browser.MustPage().MustNavigate(a.authorizationURL())
	enterPassword(page)
	press(page, "allow")
	return a.redeem(t, a.await(t, "/callback").query)
}

// message is a postMessage event that the app's page received.
type message struct {
	Origin string
	Data   json.RawMessage
}

// evaluate runs a function in the page, waits for its promise, and decodes the result.
func evaluate[T any](t *testing.T, page *rod.Page, function string, args ...any) T {
	t.Helper()
	var result T
	must(t, json.Unmarshal([]byte(page.MustEval(function, args...).JSON("", "")), &result))
	return result
}

// response unwraps a web_message, which must come from the mock.
func (m message) response(t *testing.T, from *mock) url.Values {
	t.Helper()
	expect(t, "the message's origin", m.Origin, from.origin())
	var data struct {
		Type     string
		Response map[string]string
	}
	must(t, json.Unmarshal(m.Data, &data))
	expect(t, "the message's type", data.Type, "authorization_response")

	response := url.Values{}
	for name, value := range data.Response {
		response.Set(name, value)
	}
	return response
}
