package suites

import (
	"bytes"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"
	"golang.org/x/net/publicsuffix"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// pageMarkup leaves an attribute or a script, and then does nothing.
const pageMarkup = `"'></script><opvet-mark>`

var pageFrameBuster = regexp.MustCompile(`\btop\.location\b|\b(self|window)\s*[!=]==?\s*(window\.)?top\b|\btop\s*[!=]==?\s*(self|window)\b`)

func pageChecks() []Check {
	return []Check{{
		ID: "pages.framing-prevented", Title: "Another site cannot show the login page in a frame",
		Rule: Must(RFC9700, "4.16"), Needs: Needs(authorizeLoginPage),
		Sends:    "A request that leads to the login page, and if need be that page again with only the cookies that a foreign frame would get.",
		Requires: "A header or a script keeps the page out of frames, or it does not load without its same-site cookies.",
		Why:      "A site that frames the page can lay its own over it, and steer the user's clicks and typing.",
		Mend:     "Send X-Frame-Options: DENY and a Content-Security-Policy with frame-ancestors.",
		Run: func(op *Session) {
			op.FreshBrowser()
			response := op.App().Until(rpclient.LoginPage).Authorize()
			page := response.Page()
			forbidden := slices.Contains([]string{"DENY", "SAMEORIGIN"}, pageFrameOption(page.Header)) || pageLimitsAncestors(page.Header)
			prevented := forbidden || pageFrameBuster.MatchString(page.HTML) || !pageLoadsInForeignFrame(op, response)
			Expect(response).To(func(*Response) []Mismatch {
				return Unless(prevented, "the login page", "X-Frame-Options, frame-ancestors or another guard against frames", "none")
			})
		},
	}, {
		ID: "pages.frame-ancestors", Title: "The provider's pages limit framing with a Content Security Policy",
		Rule: Should(RFC9700, "4.16"), Needs: Needs(authorizeLoginPage),
		Sends:    "Requests that lead to the login page, the consent page and an error page.",
		Requires: "Each has a Content-Security-Policy header whose frame-ancestors does not admit every site.",
		Why:      "It is the standard guard against clickjacking, and has to cover each page that the user answers.",
		Mend:     "Add frame-ancestors 'none', or a list of trusted origins, to every page.",
		Run: func(op *Session) {
			judge := func(label string, response *Response) {
				page := response.Page()
				if strings.Contains(page.Header.Get("Content-Type"), "html") {
					limited := Where("a policy that limits frame-ancestors", func(string) bool { return pageLimitsAncestors(page.Header) })
					That(response, "header Content-Security-Policy of "+label, HeaderValue(page.Header, "Content-Security-Policy"), limited)
				}
			}
			if op.Has(authorizeConsentPage) {
				judge("the consent page", op.App().Until(rpclient.ConsentPage).Authorize(Set("prompt", "consent")))
			}
			op.FreshBrowser()
			app := op.App().Until(rpclient.LoginPage)
			judge("the login page", app.Authorize())
			judge("the error page", app.Authorize(Set("client_id", Random())))
		},
	}, {
		ID: "pages.no-307", Title: "No redirect makes the browser post the user's form again",
		Rule:     Must(Core, "16.22"),
		Sends:    "A login with consent, and an authorization request by POST.",
		Requires: "No redirect to the app, and none that answers the user's password, has the status 307. Nor has one that answers a form the status 308.",
		Why:      "The browser would repeat the form at the new address, and so hand the password to the app.",
		Mend:     "Redirect with 303.",
		Run: func(op *Session) {
			op.FreshBrowser()
			for _, response := range []*Response{op.App().Code(), op.App().Code(), op.App().Authorize(ByPOST)} {
				for i, exchange := range response.Exchanges {
					leadsToApp := i+1 < len(response.Exchanges) && response.Exchanges[i+1].Kind == rpclient.Intercepted
					if leadsToApp || pageCarriesPassword(op, exchange) {
						// The text names only 307, but after a form 308 does the same harm.
						banned := Exactly(http.StatusTemporaryRedirect)
						if exchange.Method == http.MethodPost {
							banned = Or(banned, Exactly(http.StatusPermanentRedirect))
						}
						That(response, "the status of "+pageName(exchange), exchange.Status, Not(banned))
					}
				}
			}
		},
	}, {
		ID: "pages.303-after-password", Title: "The redirect that answers the login form has the status 303",
		Rule: Should(RFC9700, "4.12"), Needs: Needs(authorizeLoginPage, pagePostsPassword),
		Sends:    "A login, and a second one once consent is on record.",
		Requires: "If the form with the password is answered by a redirect, that is not 301 or 302.",
		Why:      "Only 303 obliges every browser to drop the form before it follows.",
		Mend:     "Use 303 See Other after each POST.",
		Run: func(op *Session) {
			for range 2 {
				op.ClearBrowser()
				response := op.App().Code()
				for _, exchange := range response.Exchanges {
					if pageCarriesPassword(op, exchange) {
						unambiguous := Where("303, or no redirect", func(status int) bool { return status != 301 && status != 302 })
						if !That(response, "the status of "+pageName(exchange), exchange.Status, unambiguous) {
							return
						}
					}
				}
			}
		},
	}, {
		ID: "pages.input-escaped", Title: "The provider's pages treat request parameters as text",
		Rule:     Must(RFC6749, "10.14"),
		Sends:    "Requests with quotes and a harmless made-up HTML tag in one parameter each, on the way to the login, consent and error pages.",
		Requires: "The tag becomes an element of no page.",
		Why:      "Otherwise a crafted link runs a script on the page where users type their password.",
		Mend:     "Write pages with a template that escapes by context.",
		Run: func(op *Session) {
			op.App().Code()
			app := authorizeUnattended(op.App())
			for _, bad := range []rpclient.Param{{Name: "state", Value: pageMarkup}, {Name: "scope", Value: "openid " + pageMarkup}} {
				op.Case("in "+bad.Name+", signed in", func() {
					Expect(app.Authorize(Set("prompt", "consent"), Set(bad.Name, bad.Value))).To(pageShowsNoMarkup)
				})
			}
			op.FreshBrowser()
			for _, bad := range []rpclient.Param{
				{Name: "login_hint", Value: pageMarkup}, {Name: "state", Value: pageMarkup}, {Name: "scope", Value: "openid " + pageMarkup},
				{Name: "client_id", Value: pageMarkup}, {Name: "redirect_uri", Value: authorizeForeignURI + "?" + pageMarkup},
				{Name: "response_type", Value: pageMarkup}, {Name: "ui_locales", Value: pageMarkup},
			} {
				op.Case("in "+bad.Name, func() { Expect(app.Authorize(Set(bad.Name, bad.Value))).To(pageShowsNoMarkup) })
			}
		},
	}, {
		ID: "pages.no-third-party-resources", Title: "The login page does not reveal the request to other sites",
		Rule: Should(RFC9700, "4.2.4"), Needs: Needs(authorizeLoginPage),
		Sends:    "A request that leads to the login page.",
		Requires: "The page loads no script, style, image or frame from another site, unless a referrer policy withholds its address.",
		Why:      "The Referer header can carry state and the rest of the request to that site.",
		Mend:     "Serve the page's resources yourself, and send Referrer-Policy: no-referrer.",
		Run: func(op *Session) {
			op.FreshBrowser()
			response := op.App().Until(rpclient.LoginPage).Authorize()
			sites := pageToldOfRequest(op, response.Page())
			Expect(response).To(func(*Response) []Mismatch {
				return Unless(len(sites) == 0, "the other sites that the login page loads from", "none", strings.Join(sites, ", "))
			})
		},
	}}
}

var pagePostsPassword = authorizeObserved("The login page sends the password by script, not as a form.", func(op *Session) (posts bool) {
	op.InFreshBrowser(func() {
		posts = slices.ContainsFunc(op.App().Code().Exchanges, func(e *rpclient.Exchange) bool { return pageCarriesPassword(op, e) })
	})
	return posts
})

func pageCarriesPassword(op *Session, exchange *rpclient.Exchange) bool {
	form, _ := url.ParseQuery(string(exchange.RequestBody))
	for _, values := range form {
		if exchange.Kind == rpclient.Navigation && slices.Contains(values, op.User().Password) {
			return true
		}
	}
	return false
}

func pageName(exchange *rpclient.Exchange) string {
	address, _, _ := strings.Cut(exchange.URL, "?")
	return exchange.Method + " " + address
}

// pageShowsNoMarkup reads the pages as they were sent, so that one which moves on by itself counts too.
func pageShowsNoMarkup(r *Response) []Mismatch {
	for _, exchange := range r.Exchanges {
		// A browser does not show the body of a redirect.
		if !strings.Contains(exchange.Header.Get("Content-Type"), "html") || exchange.Status/100 == 3 {
			continue
		}
		document, err := goquery.NewDocumentFromReader(bytes.NewReader(exchange.Body))
		if err == nil && document.Find("opvet-mark").Length() > 0 {
			return Unless(false, "the page of "+pageName(exchange), "the value as text", "an opvet-mark element")
		}
	}
	return nil
}

func pageFrameOption(header http.Header) string {
	first, _, _ := strings.Cut(header.Get("X-Frame-Options"), ",")
	return strings.ToUpper(strings.TrimSpace(first))
}

func pageLimitsAncestors(header http.Header) bool {
	policies := strings.ToLower(strings.Join(header.Values("Content-Security-Policy"), ";"))
	admitsAll := func(source string) bool { return slices.Contains([]string{"*", "https:", "https://*"}, source) }
	for directive := range strings.FieldsFuncSeq(policies, func(r rune) bool { return r == ';' || r == ',' }) {
		if words := strings.Fields(directive); len(words) > 0 && words[0] == "frame-ancestors" && !slices.ContainsFunc(words[1:], admitsAll) {
			return true
		}
	}
	return false
}

// pageLoadsInForeignFrame asks for the last page again, with only the cookies
// that a browser keeps for a frame in another site.
func pageLoadsInForeignFrame(op *Session, response *Response) bool {
	page := response.Page()
	crossSite := map[string]bool{}
	for _, exchange := range response.Exchanges {
		for _, cookie := range (&http.Response{Header: exchange.Header}).Cookies() {
			crossSite[cookie.Name] = cookie.SameSite == http.SameSiteNoneMode
		}
	}
	var pairs []string
	for _, cookie := range op.Cookies(page.URL) {
		if crossSite[cookie.Name] {
			pairs = append(pairs, cookie.Name+"="+cookie.Value)
		}
	}
	return op.Get(page.URL, Header("Cookie", strings.Join(pairs, "; "))).OK()
}

// pageToldOfRequest lists the other sites that may learn the page's whole address.
func pageToldOfRequest(op *Session, page rpclient.Page) []string {
	document, err := goquery.NewDocumentFromReader(strings.NewReader(page.HTML))
	op.Require(err)
	base, err := url.Parse(page.URL)
	op.Require(err)
	policy := document.Find(`meta[name="referrer"]`).AttrOr("content", page.Header.Get("Referrer-Policy"))
	if policy != "" && !strings.HasSuffix(policy, "unsafe-url") && !strings.HasSuffix(policy, "no-referrer-when-downgrade") {
		return nil
	}
	var sites []string
	for _, element := range document.Find(`script[src], img[src], iframe[src], link[rel~="stylesheet"]`).EachIter() {
		source, err := base.Parse(element.AttrOr("src", element.AttrOr("href", "")))
		if err == nil && source.Host != "" && pageSite(source) != pageSite(base) {
			sites = append(sites, source.Hostname())
		}
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

func pageSite(address *url.URL) string {
	if site, err := publicsuffix.EffectiveTLDPlusOne(address.Hostname()); err == nil {
		return site
	}
	return address.Hostname()
}
