package tokens

import (
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Response issues an access token and returns the members that describe it (RFC 6749 5.1).
// requested is the scope that the client asked for.
func Response(c *core.Call, record *store.Token, requested oauth.List) oauth.Object {
	response := oauth.Object{"access_token": Access(c, record), "token_type": c.Settings.Token.Type}
	response["expires_in"] = int64(record.Expires.Sub(c.Now) / time.Second)
	unchanged := requested.Covers(record.Scope) && record.Scope.Covers(requested)
	if !c.Settings.Token.OmitScope && (!unchanged || !c.Settings.Token.OmitUnchangedScope) {
		response.SetText("scope", record.Scope.String())
	}
	return response
}

// UserResponse issues all the tokens that the call's new grant brings.
func UserResponse(c *core.Call, record store.Token) oauth.Object {
	response := Response(c, &record, oauth.ParseList(c.AuthParam("scope")))
	if c.Client.MayUseGrant(c.Settings, oauth.GrantRefresh) && oauth.List(c.Settings.Token.GrantTypes).Has(oauth.GrantRefresh) &&
		(!c.Settings.Refresh.RequireOfflineAccess || c.Grant.Scope.Has(oauth.ScopeOffline)) {
		refresh := For(c.Grant)
		refresh.Claims = record.Claims
		response["refresh_token"] = Refresh(c, refresh)
	}
	if c.Grant.Scope.Has(oauth.ScopeOpenID) {
		response["id_token"] = ID(c, &record, Binding{Nonce: c.AuthParam("nonce"), AccessToken: response.Text("access_token")})
	}
	return response
}

// Refresh issues a refresh token with the record's grant, scope, audience and organization.
func Refresh(c *core.Call, record store.Token) string {
	record.ID, record.IssuedAt, record.RotatedAt, record.Revoked = "tok_"+oauth.Random(), c.Now, time.Time{}, false
	record.Expires = c.Now.Add(c.Client.Lifetimes(c.Settings).RefreshToken.Std())
	fault.Through(&c.Faults, &record, func(f *fault.Fault) fault.Edit[store.Token] { return f.RefreshRecord })

	var token string
	if c.Settings.Refresh.Format == dialect.FormatJWT {
		token = sign(c, accessTokenAlg(c), typeRefresh, RefreshClaims(c, &record),
			func(f *fault.Fault) fault.Edit[fault.JWT] { return f.RefreshToken })
	} else {
		token = c.NewSecret("refresh_token")
	}
	c.Store.RefreshTokens.Put(store.TokenKey(token), record, record.Expires)
	return token
}

// RefreshClaims returns the claims of a refresh token, which is addressed to its client and holds no memberships.
func RefreshClaims(c *core.Call, record *store.Token) oauth.Object {
	claims := oauth.Object{
		"iss": c.Issuer, "sub": Subject(c), "aud": Audience(c, record.Grant.ClientID), "client_id": record.Grant.ClientID,
		"iat": record.IssuedAt.Unix(), "exp": record.Expires.Unix(), "jti": record.ID,
	}
	claims.SetText("scope", record.Scope.String())
	claims.SetText("sid", record.Grant.Login.SessionID)
	claims.SetText("org_id", record.Org)
	return claims
}

// FindRefresh returns the record of a refresh token, whether or not it still works.
func FindRefresh(c *core.Call, token string) (store.Token, bool) {
	return c.Store.RefreshTokens.Get(store.TokenKey(token))
}
