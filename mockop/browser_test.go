package mockop_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

func TestBrowserSignsInWithEveryDialect(t *testing.T) {
	for _, dialect := range mockop.Dialects() {
		g := NewWithT(t)
		p := mockop.Start(t, mockop.Config{Dialect: dialect})
		endpoint := get(g, http.DefaultClient, p.Issuer()+discoveryPath).json["authorization_endpoint"].(string)
		query := authorization("web", "state", "s", "code_challenge_method", "S256", "code_challenge", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM")

		landed := get(g, stopAtCallback(must(p.Browser("bob", nil))), endpoint+query[len("/authorize"):])

		g.Expect(callbackParam(landed, "code")).NotTo(BeEmpty(), dialect)
		g.Expect(p.Requests("authorization")).To(ConsistOf(HaveField("User", "bob")), dialect)
	}
}

func TestBrowserPostsTheResponseForm(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	server := startApp(p.Issuer())
	defer server.Close()

	page := get(g, must(p.Browser("carol", nil)), server.URL+"?mode=form_post")

	g.Expect(page.text).To(Equal("Hello, Carol Example\n"))
	g.Expect(page.url.String()).To(Equal(server.URL + "/"))
}

func TestBrowserChangesNothingForOthers(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	get(g, stopAtCallback(must(p.Browser("alice", nil))), p.Issuer()+authorization("web"))

	g.Expect(get(g, stopAtCallback(&http.Client{}), p.Issuer()+authorization("web")).text).To(ContainSubstring("Sign in"))
	g.Expect(p.Browser("dave", nil)).Error().To(MatchError(ContainSubstring("alice, bob, carol")))
}

func TestBrowserSignsOut(t *testing.T) {
	g := NewWithT(t)
	visited := make(chan string, 2)
	server := httptest.NewTLSServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { visited <- r.URL.Path }))
	defer server.Close()
	p := mockop.Start(t, mockop.Config{YAML: fmt.Sprintf(`
clients:
  - id: web
    secret: web-secret
    redirect_uris: [http://localhost:3000/callback]
    post_logout_redirect_uris: [%[1]s/bye]
    frontchannel_logout_uri: %[1]s/frame`, server.URL)})
	browser := stopAtCallback(must(p.Browser("alice", server.Client().Transport)))
	silently := p.Issuer() + authorization("web", "prompt", "none")
	g.Expect(callbackParam(get(g, browser, silently), "code")).NotTo(BeEmpty())

	page := get(g, browser, p.Issuer()+"/logout?client_id=web&state=s&post_logout_redirect_uri="+server.URL+"/bye")

	g.Expect(page.url.String()).To(Equal(server.URL + "/bye?state=s"))
	g.Expect(visited).To(Receive(Equal("/frame")))
	g.Expect(callbackParam(get(g, browser, silently), "error")).To(Equal("login_required"))
}

func TestBrowserApprovesADevice(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	codes := post(g, http.DefaultClient, p.Issuer()+"/device_authorization", url.Values{"client_id": {"spa"}, "scope": {"openid"}}).json

	get(g, must(p.Browser("bob", nil)), codes["verification_uri_complete"].(string))

	tokens := post(g, http.DefaultClient, p.Issuer()+"/token", url.Values{
		"grant_type": {"urn:ietf:params:oauth:grant-type:device_code"}, "client_id": {"spa"}, "device_code": {codes["device_code"].(string)},
	})
	g.Expect(part(g, tokens.json["id_token"].(string), 1)).To(HaveKeyWithValue("sub", "usr_bob"))
}

func TestBrowserLeavesAnEndlessLogin(t *testing.T) {
	p := mockop.Start(t, mockop.Config{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		again := authorization("dev", "response_mode", "form_post", "redirect_uri", "http://"+r.Host)
		http.Redirect(w, r, p.Issuer()+again, http.StatusSeeOther)
	}))
	defer server.Close()

	_, err := must(p.Browser("alice", nil)).Get(server.URL) //nolint:bodyclose // There is none.

	NewWithT(t).Expect(err).To(MatchError(ContainSubstring("keep sending the browser to each other")))
}
