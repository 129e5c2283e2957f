package server_test

import (
	"maps"
	"net/http"
	"slices"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func TestAuthPI(t *testing.T) {
	r := start(t, "authpi")
	r.Expect(r.Issuer()).To(Equal("http://op.invalid/iss_demo"))
	r.Expect(slices.Collect(maps.Keys(r.get(r.paths.Discovery).json))).To(ConsistOf(
		"issuer", "authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri", "introspection_endpoint",
		"revocation_endpoint", "end_session_endpoint", "scopes_supported", "response_types_supported", "grant_types_supported",
		"subject_types_supported", "id_token_signing_alg_values_supported", "token_endpoint_auth_methods_supported",
		"code_challenge_methods_supported", "claims_supported", "frontchannel_logout_supported",
		"frontchannel_logout_session_supported", "backchannel_logout_supported", "backchannel_logout_session_supported"))
	r.Expect(r.get("/jwks.json").header.Get("Cache-Control")).To(ContainSubstring("max-age=3600"))
	r.Expect(r.get("/check-session.html").status).To(Equal(http.StatusOK))

	tokens := r.login(with{"audience": api})
	access, _ := jose.Parse(tokens.Text("access_token"))
	r.Expect(access.Header).To(And(HaveKeyWithValue("alg", "ES256"), HaveKeyWithValue("typ", "at+jwt")))
	r.Expect(access.Claims).To(And(HaveKeyWithValue("aud", api), HaveKey("sid"), HaveKey("nbf"), HaveKey("auth_time"),
		HaveKeyWithValue("dat", HaveKeyWithValue("type", "identity"))))
	r.Expect(r.claims(tokens.Text("refresh_token"))).To(HaveKeyWithValue("aud", "web"))
	r.Expect(r.claims(tokens.Text("id_token"))).To(And(HaveKey("picture"), Not(HaveKey("nickname"))))
	r.Expect(r.ask(with{"prompt": "login", "max_age": "0"}).params()).To(HaveKey("code"))
	r.Expect(r.authorize(with{"response_type": "code id_token"}).Get("error")).To(Equal("unsupported_response_type"))
	r.Expect(r.authorize(with{"request": "x"}).Get("error")).To(Equal("request_not_supported"))

	machine := with{"grant_type": oauth.GrantClientCredentials, "scope": "openid read:data"}
	agent := r.token(as("agt_demo"), machine).json
	r.Expect(agent).To(And(HaveKeyWithValue("expires_in", 300.0), HaveKeyWithValue("scope", "read:data"), HaveLen(4)))
	r.Expect(r.claims(agent.Text("access_token"))).To(And(HaveKeyWithValue("dat", HaveKeyWithValue("type", "agent")), Not(HaveKey("sid"))))
	r.Expect(r.token(as("service"), machine, with{"scope": "admin"}).outcome()).To(Equal("invalid_scope"))
	r.Expect(r.token(as("dev"), machine).outcome()).To(Equal("unauthorized_client"))
}

func TestAuthorizer(t *testing.T) {
	r := start(t, "authorizer")
	r.Expect(r.authorize(with{"state": ""}).Get("error")).To(Equal("invalid_request"))
	r.Expect(r.authorize(with{"response_type": "token"})).To(And(HaveKey("access_token"), HaveKey("id_token")))
	r.Expect(r.exchange(r.code(with{"code_challenge": verifier, "code_challenge_method": "plain"})).outcome()).To(Equal("ok"))

	answer := r.ask(with{"redirect_uri": "", "scope": "", "code_challenge_method": ""})
	r.Expect(answer.header.Get("Location")).To(HavePrefix(r.Issuer() + "/app?"))
	r.Expect(r.send(http.MethodGet, answer.header.Get("Location"), "").status).To(Equal(http.StatusOK))
	tokens := r.postJSON("/oauth/token", `{"grant_type":"authorization_code","client_id":"web","client_secret":"web-secret",
		"code_verifier":"`+verifier+`","code":"`+answer.params().Get("code")+`"}`).json
	r.Expect(tokens).To(HaveKeyWithValue("scope", "openid profile email"))

	for want, change := range map[string]with{
		"ok": {}, "invalid_request": {"client_id": ""}, "invalid_client": {"client_id": "nobody"},
		"unsupported_token_type": {"token_type_hint": "pigeon"},
	} {
		r.Expect(r.post("/oauth/revoke", with{"client_id": "spa", "token": "made-up"}, change).outcome()).To(Equal(want))
	}

	r.Expect(r.get("/logout", with{"redirect_uri": "https://other.invalid/"}).status).To(Equal(http.StatusBadRequest))
	r.Expect(r.get("/logout", with{"post_logout_redirect_uri": signedOut}).json).To(HaveKeyWithValue("message", "Logged out successfully"))
	r.Expect(r.signedIn()).To(BeFalse())
	r.Expect(r.get("/logout", with{"redirect_uri": signedOut}).header.Get("Location")).To(Equal(signedOut))

	consent := r.submit(r.ask(with{"screen_hint": "signup"}), with{"email": "new@example.com", "password": "pw"})
	r.Expect(r.userInfo(r.exchange(r.walk(consent).params().Get("code"), with{"redirect_uri": ""}).json).json).
		To(And(HaveKeyWithValue("email", "new@example.com"), HaveKeyWithValue("nickname", BeNil()), Not(HaveKey("address"))))
}

func TestAuthorizerWithAnHMACKey(t *testing.T) {
	r := start(t, "authorizer", func(o *core.Options) { o.Settings.Signing.DefaultAlg, o.Settings.Signing.HMACKey = "HS384", "shared" })
	token, _ := jose.Parse(r.login(as("spa")).Text("id_token"))
	r.Expect(token.SignedWithSecret("shared")).To(BeTrue())
	r.Expect(r.get(r.paths.JWKS).body).To(MatchJSON(`{"keys":[]}`))
}

func TestMultitenant(t *testing.T) {
	r := start(t, "multitenant")
	r.Expect(r.get(r.paths.Discovery).json).To(And(HaveKeyWithValue("jwks_uri", "http://op.invalid/demo/.well-known/jwks.json"),
		HaveKey("device_authorization_endpoint"), HaveKeyWithValue("claims_parameter_supported", true), Not(HaveKey("introspection_endpoint"))))
	r.Expect(r.claims(r.login().Text("id_token"))).To(And(HaveKey("email"), HaveKey("sid"), HaveKeyWithValue("azp", "web")))
	client := r.postJSON("/register", metadata(oauth.Object{"is_first_party": true})).json
	r.Expect(client).To(And(HaveKey("client_id_issued_at"), Not(HaveKey("is_first_party"))))
	r.Expect(r.send(http.MethodPut, client.Text("registration_client_uri"), "{}").status).To(Equal(http.StatusMethodNotAllowed))
}

func TestAuthrim(t *testing.T) {
	r := start(t, "authrim")
	r.Expect(r.authorize(with{"code_challenge": "", "code_challenge_method": ""}).Get("error")).To(Equal("invalid_request"))
	r.Expect(r.authorize(with{"response_type": "token"}).Get("error")).To(Equal("unauthorized_client"))
	r.Expect(r.authorize(with{"response_type": "token", "client_id": "implicit"})).To(HaveKey("access_token"))
	tokens := r.login()
	r.Expect(tokens).To(HaveKeyWithValue("expires_in", 3600.0))
	refresh := r.introspect(tokens.Text("refresh_token"))
	r.Expect(refresh["exp"]).To(Equal(refresh["iat"].(float64) + 30*86400))
	r.Expect(r.post("/revoke", as("web2"), with{"token": tokens.Text("refresh_token")}).status).To(Equal(http.StatusOK))
	r.Expect(r.refresh(tokens).outcome()).To(Equal("ok"))
}
