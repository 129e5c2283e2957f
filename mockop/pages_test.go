package mockop_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

const markup = `<img src=//x.invalid>"'`

func document(page answer) *goquery.Document {
	return must(goquery.NewDocumentFromReader(strings.NewReader(page.text)))
}

func TestPagesAreLabelledAndSelfContained(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{
		YAML:  "login: {sign_up: true}",
		Users: []mockop.User{{Username: markup, Claims: object{"name": markup}}},
	})
	person := newPerson()
	login := get(g, person, p.Issuer()+authorization("dev", "acr_values", "urn:mockop:acr:mfa", "login_hint", markup))
	totp := submit(g, person, login, url.Values{"user": {"carol"}})
	consent := submit(g, person, totp, url.Values{"otp": {document(totp).Find("form code").Text()}})

	for title, page := range map[string]answer{
		"Sign in": login, "Two-step verification": totp, "Allow access?": consent,
		"Sign up":          get(g, newPerson(), p.Issuer()+authorization("web", "screen_hint", "signup")),
		"Connect a device": get(g, person, p.Issuer()+"/device?user_code="+url.QueryEscape(markup)),
		"Sign out?":        get(g, person, p.Issuer()+"/logout"),
		"Signed out":       get(g, newPerson(), p.Issuer()+"/logout"),
		"Request refused":  get(g, person, p.Issuer()+authorization(markup)),
		"OpenID Provider":  get(g, person, p.Issuer()),
	} {
		html := document(page)
		g.Expect(html.Find("h1").Text()).To(Equal(title))
		g.Expect(html.Find("footer").Text()).To(ContainSubstring("test provider"), title)
		g.Expect(html.Find(`script, [src], link:not([href="data:,"]), [tabindex], [onclick]`).Nodes).To(BeEmpty(), title)
		g.Expect(html.Find("style").Text()).To(And(ContainSubstring("prefers-color-scheme"), Not(ContainSubstring("url("))), title)
		for _, field := range html.Find("input:not([type=hidden]), textarea").EachIter() {
			g.Expect(html.Find("label[for="+field.AttrOr("id", "none")+"]").Nodes).To(HaveLen(1), title)
		}
	}
}

func TestRefusalShowsWhatToChange(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	for query, want := range map[string][]any{
		authorization("web", "redirect_uri", "http://localhost:3000/callback/"): {
			"http://localhost:3000/callback/", "http://localhost:3000/callback", ContainSubstring("redirect_patterns"),
		},
		authorization("wbe"): {"wbe", ContainSubstring("web, "), ContainSubstring("--any-client")},
	} {
		shown := document(get(g, newPerson(), p.Issuer()+query)).Find("dd").Map(func(_ int, s *goquery.Selection) string { return s.Text() })
		g.Expect(shown).To(HaveExactElements(want...))
	}
}

func TestHomePage(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{
		Faults:  []string{"login-denied"},
		Users:   []mockop.User{{Username: "dave", Password: "own-password"}},
		Clients: []mockop.Client{{ID: "mine", Secret: "own-secret"}},
	})
	redeem(g, p.Issuer(), "web", "a-secret-code")
	fromElsewhere := must(http.NewRequest(http.MethodGet, p.Issuer(), nil))
	fromElsewhere.Host = "rebound.invalid"

	local, remote := get(g, http.DefaultClient, p.Issuer()).text, send(g, http.DefaultClient, fromElsewhere).text

	for _, fact := range []string{p.Issuer() + "/token", "dave", "mine", "login-denied", "POST /token", "invalid_grant", "web-secret"} {
		g.Expect([]string{local, remote}).To(HaveEach(ContainSubstring(fact)))
	}
	g.Expect(local).To(And(ContainSubstring("own-password"), ContainSubstring("own-secret")))
	g.Expect(remote).NotTo(Or(ContainSubstring("own-password"), ContainSubstring("own-secret"), ContainSubstring("a-secret-code")))
}
