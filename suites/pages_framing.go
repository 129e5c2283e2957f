package suites

import (
	"bytes"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	pageMaxScripts   = 8
	pageMaxRedirects = 10
)

var (
	// pageScriptProse is a comment or a string, neither of which runs.
	pageScriptProse = regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*|<!--[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`)
	// pageFrameBuster asks whether the page is framed, and then leaves the frame or changes what is shown.
	pageFrameBuster = regexp.MustCompile(`(?s)(\b(self|window|location)(\.\w+)*\s*[!=]==?\s*(\w+\.)?(top|parent)\b|\b(top|parent)(\.\w+)*\s*[!=]==?\s*(self|window|location|document)\b)` +
		`.{0,300}?(\blocation(\.href)?\s*=[^=]|\blocation\.(replace|assign)\(|\.(display|visibility|innerHTML|hidden)\s*=[^=]|\.remove(Child)?\()`)
	// pageAnySite is a source in frame-ancestors that names no host.
	pageAnySite = regexp.MustCompile(`^(https?:|((https?|\*)://)?\*(:(\*|443|80))?/?)$`)
)

func pageFramingChecks() []Check {
	return []Check{{
		ID: "pages.framing-prevented", Title: "Another site cannot show the login page in a frame",
		Rule: Must(RFC9700, "4.16"), Needs: Needs(authorizeLoginPage),
		Sends:    "A request that leads to the login page, and if need be the same request as a foreign frame would send it.",
		Requires: "A header or a script keeps the page out of frames, or it does not load without its same-site cookies.",
		Why:      "A site that frames the page can lay its own over it, and steer the user's clicks and typing.",
		Mend:     "Send X-Frame-Options: DENY and a Content-Security-Policy with frame-ancestors.",
		Run: func(op *Session) {
			op.FreshBrowser()
			pageExpectUnframable(op, op.App().Until(rpclient.LoginPage).Authorize())
		},
	}, {
		ID: "pages.consent-framing-prevented", Title: "Another site cannot show the consent page in a frame",
		Rule: Must(RFC9700, "4.16"), Needs: Needs(consentPageShown),
		Sends:    "A request that leads to the consent page, and if need be the same request as a foreign frame would send it.",
		Requires: "A header or a script keeps the page out of frames, or it does not load without its same-site cookies.",
		Why:      "One click on an invisible frame gives a client access to the user's account.",
		Mend:     "Send X-Frame-Options: DENY and a Content-Security-Policy with frame-ancestors on the consent page too.",
		Run: func(op *Session) {
			pageExpectUnframable(op, pageConsent(op))
		},
	}, {
		ID: "pages.frame-ancestors", Title: "The provider's pages limit framing with a Content Security Policy",
		Rule: Should(RFC9700, "4.16"), Needs: Needs(authorizeLoginPage),
		Sends:    "Requests that lead to the login page, the consent page and an error page.",
		Requires: "Each has a Content-Security-Policy header whose frame-ancestors does not admit every site.",
		Why:      "It is the standard guard against clickjacking, and has to cover each page that the user answers.",
		Mend:     "Add frame-ancestors 'none', or a list of trusted origins, to every page.",
		Run: func(op *Session) {
			judge := func(response *Response) {
				page := response.Page()
				if strings.Contains(page.Header.Get("Content-Type"), "html") {
					limited := Where("a policy that limits frame-ancestors", func(string) bool { return pageLimitsAncestors(page.Header) })
					op.As(Given, func() {
						That(response, "header Content-Security-Policy", HeaderValue(page.Header, "Content-Security-Policy"), limited)
					})
				}
			}
			if op.Has(consentPageShown) {
				op.Case("the consent page", func() { judge(pageConsent(op)) })
			}
			op.FreshBrowser()
			app := op.App().Until(rpclient.LoginPage)
			op.Case("the login page", func() { judge(app.Authorize()) })
			op.Case("the error page", func() { judge(app.Authorize(Set("client_id", Random()))) })
		},
	}}
}

// pageConsent is set-up: a visit that has stopped on the consent page.
func pageConsent(op *Session) *Response {
	response := consentAsked(op, consentApp(op).Until(rpclient.ConsentPage).Authorize())
	if response.Page().Kind != rpclient.ConsentPage {
		op.Abort("a request for set-up led to no consent page, but to %s", response)
	}
	return response
}

func pageExpectUnframable(op *Session, response *Response) {
	page := response.Page()
	if page.Kind == "" {
		op.Abort("a request for set-up led to no page, but to %s", response)
	}
	prevented := pageForbidsFrames(page.Header) || pageBustsFrames(op, page)
	if !prevented && !pageLoadsInForeignFrame(op, response) {
		prevented = true
		op.Note("No header forbids framing, but the %s page does not load in another site's frame", page.Kind)
	}
	Expect(response).To(func(*Response) []Mismatch {
		return Unless(prevented, "the "+string(page.Kind)+" page", "X-Frame-Options, frame-ancestors or another guard against frames", "none")
	})
}

// pageForbidsFrames reads the headers as a browser does, for which frame-ancestors overrides X-Frame-Options.
func pageForbidsFrames(header http.Header) bool {
	if len(pageFrameAncestors(header)) > 0 {
		return pageLimitsAncestors(header)
	}
	options := strings.Split(strings.ToUpper(strings.Join(header.Values("X-Frame-Options"), ",")), ",")
	return slices.ContainsFunc(options, func(option string) bool {
		return slices.Contains([]string{"DENY", "SAMEORIGIN"}, strings.TrimSpace(option))
	})
}

// pageFrameAncestors returns the sources of each policy that has the directive.
func pageFrameAncestors(header http.Header) (lists [][]string) {
	for policy := range strings.SplitSeq(strings.ToLower(strings.Join(header.Values("Content-Security-Policy"), ",")), ",") {
		for directive := range strings.SplitSeq(policy, ";") {
			if words := strings.Fields(directive); len(words) > 0 && words[0] == "frame-ancestors" {
				lists = append(lists, words[1:])
				break // a repeated directive is ignored
			}
		}
	}
	return lists
}

func pageLimitsAncestors(header http.Header) bool {
	return slices.ContainsFunc(pageFrameAncestors(header), func(sources []string) bool { return !slices.ContainsFunc(sources, pageAnySite.MatchString) })
}

// pageBustsFrames looks in the page's own scripts, and in those that it loads from its origin.
func pageBustsFrames(op *Session, page rpclient.Page) bool {
	document, err := goquery.NewDocumentFromReader(strings.NewReader(page.HTML))
	op.Require(err)
	base, err := url.Parse(page.URL)
	op.Require(err)
	fetched := 0
	for _, script := range document.Find(`script:not([type]), script[type=""], script[type*=script], script[type=module]`).EachIter() {
		code := script.Text()
		if source, external := script.Attr("src"); external {
			address, err := base.Parse(source)
			if err != nil || Origin(address.String()) != Origin(page.URL) || fetched == pageMaxScripts {
				continue
			}
			fetched++
			code = ""
			_ = op.Attempt(func() { code = string(op.Get(address.String()).Body) }) // a script that does not load guards nothing
		}
		if pageScriptBustsFrames(code) {
			return true
		}
	}
	return false
}

func pageScriptBustsFrames(code string) bool {
	return pageFrameBuster.MatchString(pageScriptProse.ReplaceAllString(code, " "))
}

// pageLoadsInForeignFrame sends the request again as a frame in another site would,
// and reports whether that leads to the same form.
func pageLoadsInForeignFrame(op *Session, response *Response) bool {
	var origins []string
	var shown []byte
	for _, exchange := range response.Exchanges {
		origins = append(origins, Origin(exchange.URL))
		if exchange.Status == http.StatusOK && strings.Contains(exchange.Header.Get("Content-Type"), "html") {
			shown = exchange.Body
		}
	}
	address := rpclient.Request{Method: http.MethodGet, URL: op.Endpoint("authorization_endpoint"), Params: response.Sent}.Address()
	newCookies := map[string][]*http.Cookie{}
	for range pageMaxRedirects {
		origin := Origin(address)
		reply := op.Get(address, Header("Cookie", pageCrossSiteCookies(slices.Concat(op.Cookies(address), newCookies[origin]))),
			Header("Accept", "text/html"), Header("Sec-Fetch-Site", "cross-site"), Header("Sec-Fetch-Mode", "navigate"), Header("Sec-Fetch-Dest", "iframe"))
		newCookies[origin] = append(newCookies[origin], (&http.Response{Header: reply.Header}).Cookies()...)
		next := reply.Redirect()
		if next == nil {
			if reply.Crashed() {
				op.Abort("the request of a foreign frame gave %s", reply)
			}
			// A page with no controls may be a step that moves on by itself, so it clears nothing.
			controls := pageControls(op, reply.Body)
			return reply.OK() && !pageForbidsFrames(reply.Header) && (len(controls) == 0 || slices.Equal(controls, pageControls(op, shown)))
		}
		if address = next.String(); !slices.Contains(origins, Origin(address)) || strings.HasPrefix(address, response.Sent.Get("redirect_uri")) {
			return false
		}
	}
	return false
}

// pageCrossSiteCookies keeps those with no SameSite too, since only some browsers take them for Lax.
func pageCrossSiteCookies(cookies []*http.Cookie) string {
	pairs := map[string]string{}
	for _, cookie := range cookies {
		if cookie.SameSite != http.SameSiteLaxMode && cookie.SameSite != http.SameSiteStrictMode {
			pairs[cookie.Name] = cookie.Name + "=" + cookie.Value
		}
	}
	return strings.Join(slices.Sorted(maps.Values(pairs)), "; ")
}

// pageControls lists the kinds of field and button that a page has, which tell a login from a consent.
func pageControls(op *Session, html []byte) (controls []string) {
	document, err := goquery.NewDocumentFromReader(bytes.NewReader(html))
	op.Require(err)
	for _, control := range document.Find("input:not([type=hidden]), button, select").EachIter() {
		controls = append(controls, goquery.NodeName(control)+" "+control.AttrOr("type", ""))
	}
	slices.Sort(controls)
	return slices.Compact(controls)
}
