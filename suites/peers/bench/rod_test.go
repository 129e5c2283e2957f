//go:build unix

package bench

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
	"golang.org/x/oauth2"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/rpclient"
)

// tabs is opvet's default --parallel.
const tabs = 4

// bareLoop returns the seconds that rod takes to start a browser and do the logins
// and redirects, with no consent page, token request, judging or report.
func bareLoop(t *testing.T, logins, redirects int) float64 {
	if logins == 0 || redirects <= 0 {
		t.Fatalf("the evidence shows %d logins and %d redirects, so the mock's pages or paths have changed", logins, redirects)
	}
	var codes atomic.Int64
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("code") {
			codes.Add(1)
		}
		_, _ = io.WriteString(w, "<!doctype html><link rel=icon href=data:,>")
	}))
	defer app.Close()
	config := fmt.Sprintf("clients: [{id: web, is_first_party: true, redirect_uris: ['%s']}]", app.URL)
	l := aliceAt(t, mockop.Start(t, mockop.Config{YAML: config}).Issuer())

	started := time.Now()
	browser := startChromium(t)
	var turns atomic.Int64
	total := logins + redirects
	contender{"rod", tabs, func() (func() error, func()) {
		page, signedIn := browser.MustIncognito().MustPage(), false
		return func() error {
			// The logins are spread evenly among the redirects.
			turn := int(turns.Add(1))
			afresh := !signedIn || turn*logins/total > (turn-1)*logins/total
			signedIn = true
			return rod.Try(func() { visit(page, l.authorizationURL(app.URL, oauth2.GenerateVerifier()), afresh) })
		}, func() {}
	}}.run(t, times(total))
	seconds := time.Since(started).Seconds()
	if int(codes.Load()) != total {
		t.Fatalf("%d of %d visits brought a code", codes.Load(), total)
	}
	return seconds
}

func visit(page *rod.Page, address string, afresh bool) {
	page = page.Timeout(patience)
	defer page.CancelTimeout()
	if !afresh {
		page.MustNavigate(address).MustWaitLoad()
		return
	}
	page.Browser().MustSetCookies()
	page.MustNavigate(address).MustWaitLoad()
	arrived := page.WaitEvent(&proto.PageLoadEventFired{})
	// rod's input helpers wait for animation frames, which would flatter opvet.
	page.MustEval(`() => {
		username.value = "alice"
		password.value = "password"
		setTimeout(() => document.forms[0].submit())
	}`)
	arrived()
}

func startChromium(t *testing.T) *rod.Browser {
	program, err := rpclient.FindBrowser(false)
	must(t, err)
	chromium := launcher.New().Bin(program).NoSandbox(os.Geteuid() == 0).
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1").
		Set("no-proxy-server").Set("disable-component-update")
	address, err := chromium.Launch()
	must(t, err)
	browser := rod.New().ControlURL(address)
	t.Cleanup(func() {
		if browser.Close() != nil {
			chromium.Kill()
		}
		chromium.Cleanup()
	})
	must(t, browser.Connect())
	return browser
}
