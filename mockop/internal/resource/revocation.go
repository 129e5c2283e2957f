package resource

import (
	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

var (
	endsAccessToken  = core.Duty{Name: "revocation.ends-access-token", Spec: "RFC 7009 2.1"}
	endsRefreshToken = core.Duty{Name: "revocation.ends-refresh-token", Spec: "RFC 7009 2.1"}
	endsGrant        = core.Duty{Name: "revocation.ends-grant", Spec: "RFC 7009 2.1"}
)

var revocationNameRules = []rule{
	{Name: "revocation.client-id-present", Spec: "Authorizer, token revocation", Check: func(c *core.Call) *oauth.Error {
		if c.Settings.Revocation.RequireClientID && c.HTTP.Header.Get("Authorization") == "" {
			return c.Require("client_id")
		}
		return nil
	}},
}

var revocationRules = []rule{
	{Name: "revocation.single-parameters", Spec: "RFC 6749 3.2", Check: func(c *core.Call) *oauth.Error {
		return core.Repeated(c.Params)
	}},
	{Name: "revocation.token-present", Spec: "RFC 7009 2.1", Check: func(c *core.Call) *oauth.Error {
		return c.Require("token")
	}},
	{Name: "revocation.hint-known", Spec: "Authorizer, token revocation", Check: func(c *core.Call) *oauth.Error {
		known := oauth.List{"", "access_token", "refresh_token"}
		if c.Settings.Revocation.RefuseUnknownHint && !known.Has(c.Param("token_type_hint")) {
			return oauth.Refuse("unsupported_token_type", "token_type_hint must be access_token or refresh_token")
		}
		return nil
	}},
}

var ownerRules = []core.Rule[*lookup]{
	{Name: "revocation.own-token", Spec: "RFC 7009 2.1", Check: func(l *lookup) *oauth.Error {
		if l.Grant.ClientID != l.Client.ID {
			return oauth.InvalidGrant("the token was issued to another client")
		}
		return nil
	}},
}

// Revoke serves the revocation endpoint. An unknown token gets the same answer as a known one (RFC 7009 2.2).
func Revoke(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, revocationNameRules, c); refusal != nil {
		return refusal
	}
	if refusal := clientauth.Authenticate(c); refusal != nil {
		return refusal
	}
	if refusal := core.Apply(c, revocationRules, c); refusal != nil {
		return refusal
	}
	l := find(c)
	switch refusal := core.Apply(c, ownerRules, l); {
	case refusal != nil && c.Settings.Revocation.RefuseForeign:
		return refusal
	case refusal != nil:
		c.Note("nothing was revoked: %s", refusal.Description)
	case !l.found:
		c.Note("nothing was revoked: the token was not issued here")
	default:
		l.revoke()
	}
	return nil
}

func (l *lookup) revoke() {
	token := l.Param("token")
	if l.isRefresh && l.Does(endsRefreshToken) {
		l.Store.RefreshTokens.Update(store.TokenKey(token), func(t *store.Token) { t.Revoked = true })
	}
	if !l.isRefresh && l.Does(endsAccessToken) {
		tokens.RevokeAccess(l.Call, token, l.Presented)
	}
	if (l.isRefresh || l.Settings.Revocation.AccessEndsGrant) && l.Does(endsGrant) {
		l.Grant.Revoke()
	}
}
