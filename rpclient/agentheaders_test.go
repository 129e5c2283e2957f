package rpclient

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
)

const (
	webApp      = "https://app.test"
	webProvider = "https://login.op.test"
	webSibling  = "https://www.op.test"
	webStranger = "https://other.test"
	webInsecure = "http://login.op.test"
	webLoopback = "http://op.localhost"
)

var webCookies = []string{
	"strict=1; SameSite=Strict", "lax=1; SameSite=Lax", "default=1", "odd=1; SameSite=Odd", "none=1; SameSite=None; Secure",
	"insecure-none=1; SameSite=None", "secure=1; Secure", "renewed=1; Secure", "renewed=2",
	"domain=1; Domain=op.test", "suffix=1; Domain=test", "alien=1; Domain=other.test", "deep=1; Path=/hop", "astray=1; Path=/ho",
	`json={"a": [1, "b\"c"], "d": null}; SameSite=Lax`, `quoted="a b"`, " spaced = 1 ; SameSite = Strict", "large=" + strings.Repeat("x", 4092),
	"__Host-good=1; Secure; Path=/", "__Host-bad=1; Secure; Path=/; Domain=op.test", "__Secure-bad=1",
	"lasting=1; Max-Age=600; HttpOnly; Version=1", "aged=1; Secure", "aged=; Max-Age=0",
	"dated=1", "dated=; Expires=Thu, 01-Jan-70 00:00:01 GMT", "gone=1", "gone=; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
	// These keep the browser from its shortcut, so they go to one step only.
	"text=å, ø; Path=/hop/3", "a[b]:c=1; Path=/hop/3", "nameless; Path=/hop/3",
}

// webStep is one answer on the way from the app to its callback.
type webStep struct {
	origin string
	// status is that of a redirect. Without it, page is HTML in which NEXT stands for the next address.
	status int
	page   string
	policy string
	// clears makes the answer ask for its site's cookies to be removed.
	clears bool
}

const (
	pageWithForm   = `<form method="post" action="NEXT"><button>Allow</button></form>`
	pageWithLink   = `<p>Allow access?</p><a class="button" role="button" href="NEXT" rel="noreferrer">Allow</a>`
	pageThatPosts  = `<body onload="document.forms[0].submit()"><form method="post" action="NEXT"></form>`
	pageThatLeaves = `<script>location.href = "NEXT"</script>`
)

type webRoute struct {
	typed, post bool
	steps       []webStep
}

func webRoutes() map[string]webRoute {
	redirect := func(origin string, status int) webStep { return webStep{origin: origin, status: status} }
	onward := func(origin string) webStep { return redirect(origin, http.StatusFound) }
	form := func(origin string) webStep { return webStep{origin: origin, page: pageWithForm} }
	framing := func(origins ...string) webStep {
		step := form(webProvider)
		for i, origin := range origins {
			step.page += fmt.Sprintf(`<iframe src="%s/frame/%d"></iframe>`, origin, i)
		}
		return step
	}
	routes := map[string]webRoute{
		"typed":              {typed: true, steps: []webStep{onward(webStranger), form(webProvider), onward(webProvider)}},
		"redirects":          {steps: []webStep{onward(webProvider), onward(webSibling), onward(webInsecure), onward(webProvider)}},
		"loopback redirects": {steps: []webStep{onward(webLoopback), onward(webLoopback)}},
		// Its name puts it after the routes that need the cookies.
		"~ clearing": {steps: []webStep{{origin: webSibling, status: 302, clears: true}, onward(webProvider), onward(webStranger)}},
		"post from the app": {post: true, steps: []webStep{
			redirect(webProvider, 307), redirect(webProvider, 307), redirect(webSibling, 303), onward(webProvider),
		}},
		"forms": {steps: []webStep{
			form(webProvider), form(webProvider), form(webSibling), form(webStranger), redirect(webProvider, 303), form(webProvider),
			redirect(webProvider, 307), onward(webStranger), onward(webProvider),
		}},
		"scripts and links": {steps: []webStep{
			{origin: webStranger, page: pageThatPosts}, {origin: webProvider, page: pageThatLeaves},
			{origin: webProvider, page: pageWithLink}, onward(webProvider),
		}},
		"without TLS":          {typed: true, steps: []webStep{form(webInsecure), form(webInsecure), onward(webProvider)}},
		"loopback":             {steps: []webStep{form(webLoopback), onward(webLoopback)}},
		"frames":               {steps: []webStep{framing(webProvider, webSibling, webStranger), onward(webProvider)}},
		"policy of a redirect": {steps: []webStep{form(webProvider), {origin: webProvider, status: 302, policy: "no-referrer"}, onward(webProvider)}},
		"policy in the page": {steps: []webStep{
			{origin: webProvider, policy: "unsafe-url", page: `<meta name="referrer" content="never">` + pageWithForm}, onward(webProvider),
		}},
	}
	for _, policy := range []string{"no-referrer", "same-origin", "origin", "strict-origin", "origin-when-cross-origin", "unsafe-url, unknown"} {
		page := webStep{origin: webProvider, page: pageWithForm, policy: policy}
		routes["policy "+policy] = webRoute{steps: []webStep{page, page, onward(webStranger), onward(webInsecure)}}
	}
	return routes
}

// web answers for every host name, on two loopback ports, and notes what it is sent.
type web struct {
	plain, secure *httptest.Server

	mu    sync.Mutex
	route webRoute
	heard map[string]http.Header
}

func newWeb(t *testing.T) *web {
	w := &web{}
	w.plain, w.secure = httptest.NewServer(w), httptest.NewUnstartedServer(w)
	w.secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	w.secure.StartTLS()
	t.Cleanup(w.plain.Close)
	t.Cleanup(w.secure.Close)
	return w
}

func (r webRoute) address(step int) string {
	if step == len(r.steps) {
		return webApp + "/callback"
	}
	return fmt.Sprintf("%s/hop/%d?q=1", r.steps[step].origin, step)
}

func (w *web) ServeHTTP(reply http.ResponseWriter, r *http.Request) {
	w.mu.Lock()
	defer w.mu.Unlock()
	header := reply.Header()
	header.Set("Content-Type", "text/html")
	header.Set("Cache-Control", "no-store")
	var index int
	switch _, notHop := fmt.Sscanf(r.URL.Path, "/hop/%d", &index); {
	case r.URL.Path == "/cookies":
		header["Set-Cookie"] = r.URL.Query()["set"]
		http.Redirect(reply, r, r.FormValue("next"), http.StatusFound)
	case r.URL.Path == "/bounce":
		http.Redirect(reply, r, r.FormValue("next"), http.StatusFound)
	case r.URL.Path == "/" && w.route.post:
		fmt.Fprint(reply, strings.ReplaceAll(pageWithForm, "NEXT", w.route.address(0)))
	case r.URL.Path == "/":
		fmt.Fprintf(reply, `<a href="%s">Sign in</a>`, w.route.address(0))
	case strings.HasPrefix(r.URL.Path, "/frame/"):
		w.hear(r)
		header["Set-Cookie"] = []string{"framed-lax=1; Path=/; SameSite=Lax", "framed-none=1; Path=/; SameSite=None; Secure"}
		if r.Host == strings.TrimPrefix(webStranger, "https://") {
			fmt.Fprintf(reply, `<iframe src="%s/frame/inner" referrerpolicy="unsafe-url"></iframe>`, webProvider)
		}
	case notHop == nil:
		w.hear(r)
		step := w.route.steps[index]
		if step.policy != "" {
			header.Set("Referrer-Policy", step.policy)
		}
		if step.clears {
			header["Clear-Site-Data"], header["Set-Cookie"] = []string{`"cookies"`}, []string{"late=1; Domain=op.test"}
		}
		if step.status != 0 {
			http.Redirect(reply, r, w.route.address(index+1), step.status)
		} else {
			fmt.Fprint(reply, "<!doctype html>", strings.ReplaceAll(step.page, "NEXT", w.route.address(index+1)))
		}
	default:
		fmt.Fprint(reply, "<p>The app")
	}
}

// formats matches what Accept says of the formats that a build of Chromium can decode.
var formats = regexp.MustCompile(`,(image/\w+|application/signed-exchange[^,]*)`)

// hear keeps every header but those that name the product or belong to the connection.
func (w *web) hear(r *http.Request) {
	header := r.Header.Clone()
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		return strings.HasPrefix(name, "Sec-Ch-Ua") || slices.Contains([]string{"User-Agent", "Accept-Encoding", "Connection"}, name)
	})
	header.Set("Accept", formats.ReplaceAllString(header.Get("Accept"), ""))
	language, _, _ := strings.Cut(header.Get("Accept-Language"), ",") // builds weigh the others differently
	header.Set("Accept-Language", language)
	// Frames load side by side, so which of them sees the cookies of another is chance.
	cookies := slices.DeleteFunc(strings.Split(header.Get("Cookie"), "; "), func(pair string) bool {
		return strings.HasPrefix(pair, "framed-") && strings.HasPrefix(r.URL.Path, "/frame/")
	})
	slices.Sort(cookies) // frames make the order a matter of chance too
	header.Set("Cookie", strings.Join(cookies, "; "))
	w.heard[r.Method+" "+r.Host+r.URL.Path] = header
}

// record returns what the web hears while travel follows a route.
func (w *web) record(route webRoute, travel func()) map[string]http.Header {
	heard := map[string]http.Header{}
	w.mu.Lock()
	w.route, w.heard = route, heard
	w.mu.Unlock()
	travel()
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(heard)
}

func (w *web) connect(transport *Transport) {
	transport.base.Proxy = nil
	transport.base.TLSClientConfig = &tls.Config{RootCAs: w.secure.Client().Transport.(*http.Transport).TLSClientConfig.RootCAs, ServerName: "example.com"}
	transport.base.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		server := w.plain
		if strings.HasSuffix(address, ":443") {
			server = w.secure
		}
		return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
	}
}

// cookieVisits lists, for each host, addresses that set so many cookies at a time.
func cookieVisits(size int) (addresses []string) {
	for _, origin := range []string{webInsecure, webProvider, webStranger, webLoopback} {
		for lines := range slices.Chunk(webCookies, size) {
			addresses = append(addresses, origin+"/cookies?"+url.Values{"set": lines, "next": {webApp + "/callback"}}.Encode())
		}
	}
	return addresses
}

// plainChromium returns a tab whose requests nothing intercepts.
func plainChromium(t *testing.T, w *web) *rod.Page {
	path, err := FindBrowser(false)
	if err != nil {
		t.Skip(err)
	}
	rules := fmt.Sprintf("MAP *:443 %s, MAP * %s", w.secure.Listener.Addr(), w.plain.Listener.Addr())
	process := launcher.New().Bin(path).Leakless(false).NoSandbox(true).Set("host-resolver-rules", rules).
		Set("no-proxy-server").Set("ignore-certificate-errors").Set("accept-lang", "en-US").
		Append("disable-features", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable")
	browser := rod.New().ControlURL(process.MustLaunch()).NoDefaultDevice().MustConnect()
	t.Cleanup(func() {
		process.Kill()
		process.Cleanup()
	})
	return browser.MustPage().Timeout(5 * siteTimeout)
}

func travelByHand(t *testing.T, tab *rod.Page, route webRoute) {
	until := func(address string, act func()) {
		loaded := tab.EachEvent(func(*proto.PageLoadEventFired) bool { return tab.MustInfo().URL == address })
		act()
		loaded()
	}
	// stops lists the pages that wait for a click, and then the callback.
	var stops []string
	for i, step := range route.steps {
		if strings.Contains(step.page, "Allow") {
			stops = append(stops, route.address(i))
		}
	}
	stops = append(stops, route.address(len(route.steps)))
	if route.typed {
		until(stops[0], func() { tab.MustNavigate(route.address(0)) })
		stops = stops[1:]
	} else {
		until(webApp+"/", func() { tab.MustNavigate(webApp + "/") })
	}
	for _, stop := range stops {
		until(stop, func() {
			if _, err := (proto.RuntimeEvaluate{Expression: `document.querySelector('a, button').click()`, UserGesture: true}).Call(tab); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestAgentsSendWhatPlainChromiumSends(t *testing.T) {
	w, routes := newWeb(t), webRoutes()
	names := slices.Sorted(maps.Keys(routes))
	tab := plainChromium(t, w)
	for _, address := range cookieVisits(len(webCookies)) {
		tab.MustNavigate(address).MustWaitLoad()
	}
	want := map[string]map[string]http.Header{}
	for _, name := range names {
		want[name] = w.record(routes[name], func() { travelByHand(t, tab, routes[name]) })
		if len(want[name]) < len(routes[name].steps) {
			t.Fatalf("%s: Chromium made only the requests %v", name, want[name])
		}
	}
	withBothDrivers(t, Network{}, Login{}, func(t *testing.T, driver Driver) {
		switch driver := driver.(type) {
		case *httpDriver:
			w.connect(driver.transport)
		case *browserDriver:
			w.connect(driver.transport)
			driver.loopbackOnly = false // the names are not loopback's, though every connection is
		}
		agent, callback := siteAgent(t, driver), []string{webApp + "/callback"}
		for _, address := range cookieVisits(1) { // one odd cookie would keep the browser's shortcut from storing the plain ones
			mustVisit(t, agent, Visit{URL: address, StopAt: callback})
		}
		for _, name := range names {
			route := routes[name]
			visit := Visit{URL: route.address(0), User: siteUser, StopAt: callback, Watch: callback}
			if route.typed {
				visit.StopAt = nil
			} else if route.post {
				visit.Form = url.Values{}
			}
			if name == "frames" { // an agent loads frames only from hosts that the user has been sent to
				visit.URL = webSibling + "/bounce?next=" + url.QueryEscape(webStranger+"/bounce?next="+url.QueryEscape(visit.URL))
			}
			expectSameRequests(t, name, w.record(route, func() { mustVisit(t, agent, visit) }), want[name])
			if t.Failed() {
				return // one difference would show on most routes
			}
		}
	})
}

func expectSameRequests(t *testing.T, route string, got, want map[string]http.Header) {
	t.Helper()
	requests := slices.Sorted(maps.Keys(want))
	if made := slices.Sorted(maps.Keys(got)); !slices.Equal(made, requests) {
		t.Errorf("%s: the agent made the requests %q, and Chromium %q", route, made, requests)
		return
	}
	for _, request := range requests {
		either := got[request].Clone()
		maps.Copy(either, want[request])
		for name := range either {
			if ours, theirs := got[request][name], want[request][name]; !slices.Equal(ours, theirs) {
				t.Errorf("%s: %s has %s %.400q, and from Chromium %.400q", route, request, name, ours, theirs)
			}
		}
	}
}

func TestBrowserFetchesAssetsAsPlainChromiumDoes(t *testing.T) {
	page := pageWithForm
	for _, origin := range []string{webProvider, webStranger} {
		page += strings.ReplaceAll(`<link rel="stylesheet" href="HOST/frame/style"><script src="HOST/frame/script"></script>
			<script src="HOST/frame/cors" crossorigin></script><img src="HOST/frame/image">
			<script>try { call = new XMLHttpRequest; call.open('POST', 'HOST/frame/data', false); call.send('a') } catch {}</script>`, "HOST", origin)
	}
	w, route := newWeb(t), webRoute{steps: []webStep{{origin: webProvider, page: page}}}
	tab := plainChromium(t, w)
	want := w.record(route, func() { travelByHand(t, tab, route) })
	driver := siteBrowser(t, Network{}, Login{}).(*browserDriver)
	w.connect(driver.transport)
	driver.loopbackOnly = false
	visit := Visit{URL: route.address(0), User: siteUser, StopAt: []string{webApp + "/callback"}}
	expectSameRequests(t, "assets", w.record(route, func() { mustVisit(t, siteAgent(t, driver), visit) }), want)
}
