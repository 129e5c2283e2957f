package tokens

import (
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Binding is what an ID token is tied to. Empty parts are left out.
type Binding struct {
	Nonce, AccessToken, Code string
	// Alone means that no access token will be issued, so the ID token carries the scopes' claims (OIDC Core 5.4).
	Alone bool
}

// ID issues an ID token for the call's grant, with the scope and organization of the record.
func ID(c *core.Call, record *store.Token, binding Binding) string {
	policy := &c.Settings.Claims
	var scope oauth.List
	if binding.Alone || policy.InIDToken || c.Client.ClaimsInIDToken {
		scope = record.Scope
	}
	claims := userClaims(c, scope, c.Auth.IDTokenClaims)
	expires := c.Now.Add(c.Client.Lifetimes(c.Settings).IDToken.Std())
	if c.Endpoint == fault.Mint {
		expires = record.Expires
	}
	claims["iss"], claims["sub"], claims["aud"], claims["azp"] = c.Issuer, Subject(c), Audience(c, c.Client.ID), c.Client.ID
	claims["iat"], claims["exp"] = c.Now.Unix(), expires.Unix()
	claims.SetText("nonce", binding.Nonce)
	addLogin(c, claims)
	addOrganizations(c, claims, record.Org)
	if policy.AuthTimeOnRequest && c.Auth.MaxAge == nil && !c.Client.RequireAuthTime &&
		!c.Auth.IDTokenClaims.Has("auth_time") && !c.Auth.Prompt.Has("login") {
		delete(claims, "auth_time")
	}
	for _, name := range policy.Omit {
		delete(claims, name)
	}
	alg := idTokenAlg(c)
	if binding.AccessToken != "" && alg != jose.None {
		claims["at_hash"] = jose.HalfHash(alg, binding.AccessToken)
	}
	if binding.Code != "" {
		claims["c_hash"] = jose.HalfHash(alg, binding.Code)
	}
	overlay(claims, c.User.IDTokenClaims)
	overlay(claims, record.Claims)

	truth := oauth.Object{"iss": c.Issuer, "sub": claims["sub"], "aud": c.Client.ID, "sid": claims["sid"], "exp": claims["exp"]}
	token := sign(c, alg, typeID, claims, func(f *fault.Fault) fault.Edit[fault.JWT] { return f.IDToken })
	if c.Faults.Any() {
		c.Store.AlteredIDTokens.Put(store.TokenKey(token), truth, c.Now.Add(24*time.Hour))
	}
	return token
}

type hint struct {
	*core.Call
	syntax error
	// known marks a token that was issued under a fault, and is honoured as if it were sound.
	known bool
}

// No rule looks at exp: a hint may have expired (RP-Initiated Logout 2).
var hintRules = []core.Rule[*hint]{
	{Name: "hint.syntax", Spec: "OIDC Core 3.1.2.1", Check: func(h *hint) *oauth.Error {
		if !h.known && (h.syntax != nil || h.Assertion.Header.Text("typ") != typeID) {
			return oauth.InvalidRequest("id_token_hint is not an ID token")
		}
		return nil
	}},
	{Name: "hint.signature", Spec: "OIDC Core 3.1.2.2", Check: func(h *hint) *oauth.Error {
		if h.known || h.syntax != nil || h.Keys.Signed(h.Assertion) {
			return nil
		}
		client := h.Directory.Client(HintedClient(h.Assertion.Claims))
		if client != nil && h.Assertion.SignedWithSecret(hmacKey(h.Call, client.Secret)) &&
			(client.IDTokenAlg == h.Assertion.Alg() || h.Settings.Signing.DefaultAlg == h.Assertion.Alg()) {
			return nil
		}
		return oauth.InvalidRequest("id_token_hint was not signed by this provider")
	}},
	{Name: "hint.issuer", Spec: "OIDC Core 3.1.2.2", Check: func(h *hint) *oauth.Error {
		if issuer := h.Assertion.Claims.Text("iss"); h.syntax == nil && issuer != h.Issuer {
			return oauth.InvalidRequest("id_token_hint comes from another issuer").Comparing(issuer, h.Issuer)
		}
		return nil
	}},
}

// ReadHint returns the claims of the request's id_token_hint, or nil if it has none.
func ReadHint(c *core.Call) (oauth.Object, *oauth.Error) {
	text := c.Param("id_token_hint")
	if text == "" {
		return nil, nil
	}
	h := &hint{Call: c}
	c.Assertion, h.syntax = jose.Parse(text)
	if truth, ok := c.Store.AlteredIDTokens.Get(store.TokenKey(text)); ok {
		h.known, c.Assertion.Claims = true, truth
	}
	return c.Assertion.Claims, core.Apply(c, hintRules, h)
}

// HintedClient returns the client that an ID token was issued to.
func HintedClient(claims oauth.Object) string {
	if audience := claims.Texts("aud"); len(audience) == 1 {
		return audience[0]
	}
	return claims.Text("azp")
}
