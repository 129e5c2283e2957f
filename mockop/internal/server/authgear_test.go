package server_test

import (
	"net/http"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const (
	hintURL    = "https://authgear.com/login_hint?"
	fullAccess = "https://authgear.com/scopes/full-access"
)

func TestAuthgearTokens(t *testing.T) {
	r := start(t, "authgear")
	r.Expect(r.get("/.well-known/oauth-authorization-server").json).To(Equal(r.get(r.paths.Discovery).json))
	tokens := r.login()
	r.Expect(tokens).To(And(HaveKeyWithValue("token_type", "bearer"), Not(HaveKey("scope")), Not(HaveKey("refresh_token"))))
	r.Expect(r.claims(tokens.Text("id_token"))).To(And(Not(HaveKey("acr")), HaveKeyWithValue("https://authgear.com/user/is_verified", true),
		HaveKeyWithValue("https://authgear.com/user/metadata", HaveKey("plan"))))
	r.Expect(r.authorize(with{"scope": "offline_access"}).Get("error")).To(Equal("invalid_scope"))
	r.Expect(r.authorize(with{"scope": "openid " + fullAccess}).Get("error")).To(Equal("invalid_scope"))
	r.Expect(r.userInfo(r.login(as("first-party"), with{"scope": "openid " + fullAccess})).json).To(HaveKey("email"))
}

func TestAuthgearHints(t *testing.T) {
	r := start(t, "authgear")
	for hint, offered := range map[string]string{
		hintURL + "type=login_id&email=bob%40example.com&other=1": "bob", hintURL + "oauth_provider=google": "alice",
		hintURL + "user_id=usr_carol": "carol", hintURL + "type=login_id": "", "bob": "",
	} {
		r.Expect(r.ask(with{"login_hint": hint}).page().Find("input[name=username]").AttrOr("value", "?")).To(Equal(offered), hint)
	}
	invalid := with{"login_hint": hintURL + "type=pigeon"}
	r.Expect(r.authorize(invalid).Get("error")).To(Equal("invalid_request"))
	r.login()
	r.Expect(r.authorize(invalid)).To(HaveKey("code"))
}

func TestAuthgearAnonymousUsers(t *testing.T) {
	r, key := start(t, "authgear"), demoKey(t)
	request := func(signer *jose.Key, header oauth.Object) string {
		challenge := r.postJSON("/oauth2/challenge", `{"purpose":"anonymous_request"}`).json.Object("result").Text("token")
		header["typ"] = "vnd.authgear.anonymous-request"
		return sign(t, "ES256", signer, header, oauth.Object{"challenge": challenge, "action": "auth"})
	}
	redeem := func(client, jwt string) reply {
		return r.token(as(client), with{"grant_type": oauth.GrantAnonymous, "jwt": jwt})
	}
	byID := func() string { return request(key, oauth.Object{"kid": key.ID}) }

	r.Expect(redeem("first-party", byID()).outcome()).To(Equal("invalid_grant"))
	first := request(key, oauth.Object{"jwk": key.PublicJWK()})
	r.Expect(redeem("web", first).outcome()).To(Equal("unauthorized_client"))
	claims := r.claims(redeem("first-party", first).json.Text("id_token"))
	r.Expect(claims).To(And(HaveKeyWithValue("https://authgear.com/user/is_anonymous", true), Not(HaveKey("amr"))))
	r.Expect(redeem("first-party", first).outcome()).To(Equal("invalid_grant"))
	r.Expect(r.userInfo(redeem("first-party", byID()).json).json["sub"]).To(Equal(claims["sub"]))
	r.Expect(r.userInfo(r.login(as("first-party"), with{"login_hint": hintURL + "type=anonymous&jwt=" + byID()})).json["sub"]).To(Equal(claims["sub"]))

	other := jose.Foreign("ES256")
	impostor := other.PublicJWK()
	impostor["kid"] = key.ID
	r.Expect(redeem("first-party", request(other, oauth.Object{"jwk": impostor})).outcome()).To(Equal("invalid_grant"))
	late := byID()
	r.Clock.Advance(6 * time.Minute)
	r.Expect(redeem("first-party", late).outcome()).To(Equal("invalid_grant"))
}

func TestAuthgearSessionTokenAndResolver(t *testing.T) {
	r := start(t, "authgear")
	offline := with{"scope": "openid offline_access"}
	third, tokens := r.login(offline), r.login(as("first-party"), offline)
	trade := func(tokens oauth.Object) reply {
		return r.postJSON("/oauth2/session-token", `{"refresh_token":"`+tokens.Text("refresh_token")+`"}`)
	}
	valid := func() string { return r.get("/resolve").header.Get("X-Authgear-Session-Valid") }
	r.Expect(trade(third).status).To(Equal(http.StatusForbidden))
	open := with{
		"client_id": "first-party", "redirect_uri": callback, "prompt": "none", "response_type": "none",
		"login_hint": hintURL + "type=session_token&session_token=" + trade(tokens).json.Object("result").Text("session_token"),
	}

	r.newBrowser()
	r.Expect(valid()).To(BeEmpty())
	byToken := r.send(http.MethodGet, "/resolve", "", "Authorization", "Bearer "+tokens.Text("access_token"))
	r.Expect([]string{byToken.header.Get("X-Authgear-User-Id"), byToken.header.Get("X-Authgear-Session-Amr"), byToken.body}).
		To(Equal([]string{"usr_alice", "pwd", ""}))
	r.Expect(r.get(r.paths.Authorization, open).header.Get("Location")).To(Equal(callback))
	r.Expect(valid()).To(Equal("true"))
	opened := r.jar

	r.newBrowser()
	r.Expect(r.get(r.paths.Authorization, open).params().Get("error")).To(Equal("login_required"))
	r.post(r.paths.Revocation, as("first-party"), with{"token": tokens.Text("refresh_token")})
	r.jar = opened
	r.Expect(valid()).To(Equal("false"))
}
