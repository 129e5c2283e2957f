package server_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func TestDoubtfulDestinationsGetAPage(t *testing.T) {
	r := start(t, "standard")
	for _, change := range []with{
		{"client_id": ""}, {"client_id": "<b>nobody"}, {"redirect_uri": ""}, {"response_mode": "pigeon"},
		{"redirect_uri": callback + "/"}, {"redirect_uri": callback + "?x=1"}, {"redirect_uri": "http://localhost:3001/callback"},
		{"client_id": "dev", "redirect_uri": "http://localhost.evil.invalid/"},
		{"client_id": "dev", "redirect_uri": "http://localhost@evil.invalid/"},
		{"client_id": "native", "redirect_uri": "http://127.0.0.1:5/other"},
	} {
		page := r.ask(change)
		r.Expect(page.status).To(Equal(http.StatusBadRequest), "%v", change)
		r.Expect(page.header).NotTo(HaveKey("Location"))
		r.Expect(page.body).NotTo(ContainSubstring("<b>"))
	}
	for _, address := range []string{"com.example.app:/callback", "http://127.0.0.1:51234/callback", "http://[::1]:7/callback"} {
		r.Expect(r.walk(r.ask(with{"client_id": "native", "redirect_uri": address})).header.Get("Location")).To(HavePrefix(address + "?code="))
	}
	r.Expect(r.walk(r.ask(with{"client_id": "dev", "redirect_uri": "http://localhost:1/?a=b%20c"})).header.Get("Location")).
		To(HavePrefix("http://localhost:1/?a=b%20c&code="))
}

func TestAuthorizationErrorsReachTheClient(t *testing.T) {
	r := start(t, "standard")
	for _, row := range []struct {
		change with
		code   string
	}{
		{with{"response_type": ""}, "invalid_request"},
		{with{"response_type": "pigeon"}, "unsupported_response_type"},
		{with{"response_type": "token", "client_id": "code-only"}, "unauthorized_client"},
		{with{"response_type": "id_token", "nonce": ""}, "invalid_request"},
		{with{"response_type": "id_token", "scope": "email"}, "invalid_request"},
		{with{"response_type": "token", "response_mode": "query"}, "invalid_request"},
		{with{"scope": "unheard-of"}, "invalid_scope"},
		{with{"scope": `openid "`}, "invalid_scope"},
		{with{"client_id": "spa", "code_challenge": ""}, "invalid_request"},
		{with{"code_challenge": ""}, "invalid_request"},
		{with{"code_challenge_method": "plain"}, "invalid_request"},
		{with{"code_challenge_method": ""}, "invalid_request"},
		{with{"code_challenge": "short"}, "invalid_request"},
		{with{"prompt": "none login"}, "invalid_request"},
		{with{"prompt": "none"}, "login_required"},
		{with{"max_age": "-1"}, "invalid_request"},
		{with{"claims": `{"userinfo":{"name":1}}`}, "invalid_request"},
		{with{"id_token_hint": "made-up"}, "invalid_request"},
		{with{"request": "made-up"}, "invalid_request_object"},
		{with{"audience": "https://other.invalid"}, "invalid_request"},
		{with{"resource": "relative"}, "invalid_target"},
		{with{"client_id": "web-no-orgs", "org": "org_acme"}, "invalid_request"},
		{with{"client_id": "web-acme-only", "org": "org_globex"}, "invalid_request"},
	} {
		answer := r.ask(row.change)
		params := answer.params()
		r.Expect([]string{params.Get("error"), params.Get("state"), params.Get("iss")}).
			To(Equal([]string{row.code, "a b&c", r.Issuer()}), "%v", row.change)
		r.Expect(strings.Contains(answer.header.Get("Location"), "#")).To(Equal(strings.Contains(row.change["response_type"], "token")))
	}
	twice := r.send(http.MethodGet, r.paths.Authorization+"?client_id=web&response_type=code&scope=a&scope=b", "")
	r.Expect(twice.params().Get("error")).To(Equal("invalid_request"))
}

func TestResponseTypes(t *testing.T) {
	r := start(t, "standard")
	for _, responseType := range r.Settings().Authorize.ResponseTypes {
		words, params := oauth.ParseList(responseType), r.authorize(with{"response_type": responseType})
		r.Expect([]bool{params.Has("code"), params.Has("access_token"), params.Has("id_token"), params.Has("error")}).
			To(Equal([]bool{words.Has("code"), words.Has("token"), words.Has("id_token"), false}), responseType)
		if !words.Has("id_token") {
			continue
		}
		claims := r.claims(params.Get("id_token"))
		for claim, param := range map[string]string{"c_hash": "code", "at_hash": "access_token"} {
			r.Expect(claims.Text(claim) == jose.HalfHash("RS256", params.Get(param))).To(Equal(params.Has(param)), claim)
		}
		r.Expect(claims.Has("email")).To(Equal(responseType == "id_token"))
	}
}

func TestResponseModes(t *testing.T) {
	r := start(t, "standard")
	const state = `"></script>&`
	// The login comes last, since the POST below needs its session.
	for _, row := range [][2]string{{"none", "error"}, {"login", "code"}} {
		prompt, member := row[0], row[1]
		r.newBrowser()
		form := r.walk(r.ask(with{"response_mode": "form_post", "state": state, "prompt": prompt}))
		r.Expect(form.page().Find("form").AttrOr("action", "")).To(Equal(callback))
		r.Expect(form.page().Find("input[name=state]").AttrOr("value", "")).To(Equal(state))
		r.Expect(form.page().Find("input[name=" + member + "]").Length()).To(Equal(1))

		message := r.walk(r.ask(with{"response_mode": "web_message", "state": state, "prompt": prompt}))
		r.Expect(message.body).To(And(ContainSubstring(`"`+member+`":`), ContainSubstring(`"http://localhost:3000")`), Not(ContainSubstring(state))))
		r.Expect(message.header).NotTo(HaveKey("X-Frame-Options"))
	}
	posted := r.post(r.paths.Authorization, with{"client_id": "web", "response_type": "code", "scope": "email", "response_mode": "fragment"})
	r.Expect(posted.status).To(Equal(http.StatusSeeOther))
	r.Expect(posted.header.Get("Location")).To(HavePrefix(callback + "#code="))
}

func TestClaimsAreReleasedOnRequest(t *testing.T) {
	r := start(t, "standard")
	tokens := r.login(with{"scope": "openid", "claims": `{"id_token":{"email":{"essential":true}},"userinfo":{"name":null}}`})
	r.Expect(r.claims(tokens.Text("id_token"))).To(And(HaveKey("email"), Not(HaveKey("name"))))
	r.Expect(r.userInfo(tokens).json).To(And(HaveKey("name"), Not(HaveKey("email"))))

	alice := *r.Directory().User("alice")
	alice.Claims = map[string]any{"name": "Alice", "name#fr": "Alix", "team": "blue"}
	r.Expect(r.Directory().PutUser(alice)).To(Succeed())
	r.Expect(r.userInfo(r.login(with{"claims_locales": "de fr"})).json).To(HaveKeyWithValue("name", "Alix"))
	r.Expect(r.userInfo(r.login(with{"scope": "openid"})).json).To(And(HaveKey("team"), Not(HaveKey("name#fr"))))
}

func TestRequestObjects(t *testing.T) {
	r := start(t, "standard")
	inner := oauth.Object{"iss": "keyed", "aud": r.Issuer(), "state": "inner", "max_age": 900, "redirect_uri": callback}
	signed := sign(t, "ES256", demoKey(t), nil, inner)
	host := serve(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(signed)) })
	for _, change := range []with{{"request": signed}, {"request_uri": host}, {"request": sign(t, jose.None, nil, nil, inner)}} {
		r.Expect(r.authorize(with{"client_id": "keyed", "redirect_uri": ""}, change)).
			To(And(HaveKey("code"), HaveKeyWithValue("state", []string{"inner"})))
	}
	for _, object := range []string{
		sign(t, "ES256", jose.Foreign("ES256"), nil, inner),
		sign(t, jose.None, nil, nil, oauth.Object{"client_id": "web"}),
		sign(t, jose.None, nil, nil, oauth.Object{"exp": 1}),
		sign(t, jose.None, nil, nil, oauth.Object{"aud": "https://other.invalid"}),
	} {
		r.Expect(r.authorize(with{"client_id": "keyed", "request": object}).Get("error")).To(Equal("invalid_request_object"))
	}
	elsewhere := sign(t, jose.None, nil, nil, oauth.Object{"redirect_uri": "https://other.invalid/"})
	r.Expect(r.ask(with{"request": elsewhere}).status).To(Equal(http.StatusBadRequest))
}

func TestAnyClientStillNeedsRealCodes(t *testing.T) {
	r := start(t, "standard", func(o *core.Options) { o.AnyClient, o.AutoLogin = true, "alice" })
	stranger := with{"client_id": "new", "client_secret": "any", "redirect_uri": "https://app.invalid/cb"}
	r.Expect(r.claims(r.login(stranger).Text("id_token"))).To(HaveKeyWithValue("aud", "new"))
	r.Expect(r.exchange("made-up", stranger).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.ask(stranger, with{"redirect_uri": "javascript:alert(1)"}).status).To(Equal(http.StatusBadRequest))

	location, err := url.Parse(r.ask(with{"login_hint": "bob@example.com"}).header.Get("Location"))
	r.Expect(err).NotTo(HaveOccurred())
	r.Expect(r.userInfo(r.exchange(location.Query().Get("code")).json).json).To(HaveKeyWithValue("sub", "usr_bob"))
}
