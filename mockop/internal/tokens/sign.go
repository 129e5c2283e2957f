// Package tokens makes and recognises the provider's tokens, and decides which claims they carry.
// It imports core and the packages below it.
package tokens

import (
	"cmp"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Types in JOSE headers, which keep one kind of token from passing as another.
const (
	typeID      = "JWT"
	typeAccess  = "at+jwt"
	typeRefresh = "rt+jwt"
	typeLogout  = "logout+jwt"
)

func sign(c *core.Call, alg, typ string, claims oauth.Object, seam func(*fault.Fault) fault.Edit[fault.JWT]) string {
	token := fault.JWT{Header: oauth.Object{"alg": alg, "typ": typ}, Claims: claims, Alg: alg}
	switch {
	case jose.IsHMAC(alg):
		token.Key = jose.Secret(hmacKey(c, c.Client.Secret))
	case alg != jose.None:
		token.Key = c.Keys.Current(alg)
		if !c.Settings.Signing.OmitKeyID {
			token.Header["kid"] = token.Key.ID
		}
	}
	fault.Through(&c.Faults, &token, seam)
	compact, err := jose.Sign(token.Alg, token.Key, token.Header, token.Claims)
	c.Fail(err)
	if token.Signed != nil {
		return token.Signed(compact)
	}
	return compact
}

func hmacKey(c *core.Call, clientSecret string) string {
	return cmp.Or(c.Settings.Signing.HMACKey, clientSecret)
}

func idTokenAlg(c *core.Call) string {
	return cmp.Or(c.Client.IDTokenAlg, c.Settings.Signing.DefaultAlg)
}

// accessTokenAlg never follows the ID token to none or to the client's secret, with which a client could forge its own.
func accessTokenAlg(c *core.Call) string {
	if c.Client.AccessTokenAlg == "" && jose.IsAsymmetric(c.Client.IDTokenAlg) {
		return c.Client.IDTokenAlg
	}
	return cmp.Or(c.Client.AccessTokenAlg, c.Settings.Signing.DefaultAlg)
}

// Audience returns the value of an aud claim.
func Audience(c *core.Call, names ...string) any {
	if len(names) == 1 && !c.Settings.Claims.ArrayAudience {
		return names[0]
	}
	return names
}

// SignUserInfo returns a UserInfo response as a JWT (OIDC Core 5.3.2).
func SignUserInfo(c *core.Call, claims oauth.Object) string {
	claims["iss"], claims["aud"] = c.Issuer, Audience(c, c.Client.ID)
	return sign(c, c.Client.UserInfoAlg, typeID, claims, func(f *fault.Fault) fault.Edit[fault.JWT] { return f.SignedUserInfo })
}

// Logout returns a logout token for the call's client and user (Back-Channel Logout 2.4).
func Logout(c *core.Call, sessionID string) string {
	const lifetimeSeconds = 120
	claims := oauth.Object{
		"iss": c.Issuer, "sub": Subject(c), "aud": Audience(c, c.Client.ID), "iat": c.Now.Unix(), "jti": oauth.Random(),
		"events": oauth.Object{"http://schemas.openid.net/event/backchannel-logout": oauth.Object{}},
	}
	if c.Settings.Logout.TokenExpires {
		claims["exp"] = c.Now.Unix() + lifetimeSeconds
	}
	if !c.Settings.Logout.SessionIDOnRequest || c.Client.BackChannelSessionRequired {
		claims["sid"] = sessionID
	}
	alg := idTokenAlg(c)
	if alg == jose.None {
		alg = c.Settings.Signing.DefaultAlg
	}
	return sign(c, alg, typeLogout, claims, func(f *fault.Fault) fault.Edit[fault.JWT] { return f.LogoutToken })
}
