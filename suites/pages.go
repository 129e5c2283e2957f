package suites

import (
	"bytes"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"
	"golang.org/x/net/publicsuffix"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// pageMarkup leaves an attribute or a script, and then does nothing.
const pageMarkup = `"'></script><opvet-mark>`

func pageChecks() []Check {
	return []Check{{
		ID: "pages.no-307", Title: "No redirect makes the browser post the user's form again",
		Rule:     Must(Core, "16.22"),
		Sends:    "A login with consent, and an authorization request by POST.",
		Requires: "No redirect to the app, and none that answers the user's password, has the status 307. A 308 that answers a form does the same harm, and is a warning.",
		Why:      "The browser would repeat the form at the new address, and so hand the password to the app.",
		Mend:     "Redirect with 303.",
		Run: func(op *Session) {
			op.FreshBrowser()
			for _, response := range []*Response{op.App().Code(), op.App().Code(), op.App().Authorize(ByPOST)} {
				for i, exchange := range response.Exchanges {
					leadsToApp := i+1 < len(response.Exchanges) && response.Exchanges[i+1].Kind == rpclient.Intercepted
					if leadsToApp || pageCarriesPassword(op, exchange) {
						subject := "the status of " + pageName(exchange)
						That(response, subject, exchange.Status, Not(Exactly(http.StatusTemporaryRedirect)))
						if exchange.Method == http.MethodPost {
							op.Under(Should(RFC9700, "4.12"), func() { That(response, subject, exchange.Status, Not(Exactly(http.StatusPermanentRedirect))) })
						}
					}
				}
			}
		},
	}, {
		ID: "pages.303-after-password", Title: "The redirect that answers the login form has the status 303",
		Rule: Should(RFC9700, "4.12"), Needs: Needs(authorizeLoginPage),
		Sends:    "A login, and a second one once consent is on record.",
		Requires: "If the form with the password is answered by a redirect, that is not 301 or 302.",
		Why:      "Only 303 obliges every browser to drop the form before it follows.",
		Mend:     "Use 303 See Other after each POST.",
		Run: func(op *Session) {
			for range 2 {
				op.ClearBrowser()
				response := op.App().Code()
				if !slices.ContainsFunc(response.Exchanges, func(e *rpclient.Exchange) bool { return pageCarriesPassword(op, e) }) {
					op.Skip(NotOffered("The login page posts no form with the password."))
				}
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
			app, consenting := authorizeUnattended(op.App()), op.App()
			if op.Has(consentPageShown) {
				consenting = consentApp(op)
			}
			for _, bad := range []rpclient.Param{{Name: "state", Value: pageMarkup}, {Name: "scope", Value: "openid " + pageMarkup}} {
				op.Case("in "+bad.Name+", signed in", func() {
					Expect(authorizeUnattended(consenting).Authorize(Set(bad.Name, bad.Value))).To(pageShowsNoMarkup)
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

func pageCarriesPassword(op *Session, exchange *rpclient.Exchange) bool {
	form, _ := url.ParseQuery(string(exchange.RequestBody))
	for _, values := range form {
		if exchange.Kind == rpclient.Navigation && op.User().Password != "" && slices.Contains(values, op.User().Password) {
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
			return []Mismatch{{Subject: "the page of " + pageName(exchange), Expected: "the value as text", Actual: "an opvet-mark element", Kind: Given}}
		}
	}
	return nil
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
