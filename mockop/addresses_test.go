package mockop_test

import (
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop"
)

// serve starts a provider whose configured URLs need not be its own, and returns its real address.
func serve(t *testing.T, config mockop.Config) string {
	server := httptest.NewServer(must(mockop.New(config)))
	t.Cleanup(server.Close)
	return server.URL
}

// submit posts the page's last form, as a browser would, with one button's name and value.
func submit(g Gomega, client *http.Client, page answer, fields url.Values) answer {
	form := must(goquery.NewDocumentFromReader(strings.NewReader(page.text))).Find("form").Last()
	for _, input := range form.Find("input[type=hidden]").EachIter() {
		fields.Set(input.AttrOr("name", ""), input.AttrOr("value", ""))
	}
	return post(g, client, must(page.url.Parse(form.AttrOr("action", ""))).String(), fields)
}

func newPerson() *http.Client { return stopAtCallback(&http.Client{Jar: must(cookiejar.New(nil))}) }

func TestIssuerIsKeptByteForByte(t *testing.T) {
	for issuer, path := range map[string]string{
		"http://ID.invalid:80": "", "https://id.invalid/": "", "https://id.invalid/a/B/": "/a/B", "https://id.invalid/caf%C3%A9": "/caf%C3%A9",
	} {
		g := NewWithT(t)
		g.Expect(get(g, http.DefaultClient, serve(t, mockop.Config{Issuer: issuer})+path+discoveryPath).json).To(HaveKeyWithValue("issuer", issuer))
	}
}

func TestRootDoesNotPassForANestedIssuer(t *testing.T) {
	g := NewWithT(t)
	root := strings.TrimSuffix(mockop.Start(t, mockop.Config{Issuer: "/tenant"}).Issuer(), "/tenant")

	refused := get(g, http.DefaultClient, root+discoveryPath)

	g.Expect(refused.status).To(Equal(404))
	g.Expect(refused.text).To(ContainSubstring(root + "/tenant" + discoveryPath))
}

func TestBrowserAndBackChannelDiffer(t *testing.T) {
	g := NewWithT(t)
	address := serve(t, mockop.Config{YAML: `
issuer: https://id.invalid
browser_url: http://browser.invalid:1
back_channel_url: http://back.invalid:2
issuers: [{issuer: /b}]`})

	for _, path := range []string{"", "/b"} {
		g.Expect(get(g, http.DefaultClient, address+path+discoveryPath).json).To(And(
			HaveKeyWithValue("issuer", "https://id.invalid"+path),
			HaveKeyWithValue("authorization_endpoint", "http://browser.invalid:1"+path+"/authorize"),
			HaveKeyWithValue("token_endpoint", "http://back.invalid:2"+path+"/token")))
	}
}

func TestLoginBehindAProxy(t *testing.T) {
	for name, strip := range map[string]string{"keeping the base path": "", "stripping it": "/auth"} {
		t.Run(name, func(t *testing.T) {
			g := NewWithT(t)
			mux := http.NewServeMux()
			proxy := httptest.NewServer(mux)
			defer proxy.Close()
			issuer := proxy.URL + "/auth/tenant"
			behind := must(url.Parse(serve(t, mockop.Config{Issuer: issuer})))
			// This proxy does not even say that it is one.
			mux.Handle("/auth/", http.StripPrefix(strip, &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(behind) }}))
			person := newPerson()

			login := get(g, person, issuer+authorization("web"))
			consent := submit(g, person, login, url.Values{"user": {"bob"}, "claims": {`{"plan": "trial"}`}})
			callback := submit(g, person, consent, url.Values{"decision": {"allow"}})

			claims := part(g, redeem(g, issuer, "web", callbackParam(callback, "code")).json["id_token"].(string), 1)
			g.Expect(claims).To(And(HaveKeyWithValue("iss", issuer), HaveKeyWithValue("sub", "usr_bob"), HaveKeyWithValue("plan", "trial")))
			g.Expect(get(g, person, issuer+"/").text).To(ContainSubstring("Recent requests"))
		})
	}
}

func TestVendorPathsAndRedirectPatterns(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{AutoLogin: "alice", YAML: `
paths: {authorization: /oauth2/v1/authorize}
clients:
  - id: preview
    secret: s
    redirect_patterns: ['https://pr-\d+\.app\.invalid/callback']`})
	ask := func(redirect string) int {
		return get(g, newPerson(), p.Issuer()+"/oauth2/v1"+authorization("preview", "redirect_uri", redirect)).status
	}

	g.Expect(ask("https://pr-12.app.invalid/callback")).To(Equal(302))
	g.Expect(ask("https://other.invalid/callback?https://pr-12.app.invalid/callback")).To(Equal(400))
}

func TestScriptsOfOtherOriginsMayCallTheEndpoints(t *testing.T) {
	g := NewWithT(t)
	p := mockop.Start(t, mockop.Config{})
	for _, path := range []string{discoveryPath, "/jwks", "/token", "/userinfo", "/revoke", "/introspect"} {
		preflight := must(http.NewRequest(http.MethodOptions, p.Issuer()+path, nil))
		preflight.Header.Set("Origin", "https://app.invalid")
		g.Expect(send(g, http.DefaultClient, preflight).header.Get("Access-Control-Allow-Origin")).To(Equal("*"), path)
	}
}

func TestCookiesWorkOverPlainHTTP(t *testing.T) {
	g := NewWithT(t)
	page := get(g, http.DefaultClient, serve(t, mockop.Config{Issuer: "http://id.invalid"})+authorization("web"))

	g.Expect(page.header["Set-Cookie"]).To(HaveEach(And(ContainSubstring("SameSite=Lax"), Not(ContainSubstring("Secure")))))
}
