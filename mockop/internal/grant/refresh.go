package grant

import (
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

var refreshRules = []rule{
	{Name: "refresh.present", Spec: "RFC 6749 6", Check: func(c *core.Call) *oauth.Error {
		return c.Require("refresh_token")
	}},
	{Name: "refresh.known", Spec: "RFC 6749 6", Check: func(c *core.Call) *oauth.Error {
		record, ok := tokens.FindRefresh(c, c.Param("refresh_token"))
		if !ok {
			record = tokens.Improvise(c)
		}
		c.Presented = &record
		c.UseGrant(record.Grant)
		if !ok && c.Param("refresh_token") != "" {
			return oauth.InvalidGrant("the refresh token was not issued here, or expired long ago")
		}
		return nil
	}},
	{Name: "refresh.same-client", Spec: "RFC 6749 6", Check: func(c *core.Call) *oauth.Error {
		return sameClient(c, "refresh token")
	}},
	{Name: "refresh.unexpired", Spec: "RFC 6749 5.2", Check: func(c *core.Call) *oauth.Error {
		if !c.Now.Before(c.Presented.Expires) {
			return oauth.InvalidGrant("the refresh token has expired")
		}
		return nil
	}},
	{Name: "refresh.unrevoked", Spec: "RFC 6749 5.2", Check: func(c *core.Call) *oauth.Error {
		if c.Presented.Revoked || c.Grant.Revoked() {
			return oauth.InvalidGrant("the refresh token was revoked: directly, by a logout, or because a code or token was reused")
		}
		return nil
	}},
	{Name: "refresh.scope-within-grant", Spec: "RFC 6749 6", Check: func(c *core.Call) *oauth.Error {
		if asked, granted := oauth.ParseList(c.Param("scope")), c.Presented.Scope; !granted.Covers(asked) {
			return oauth.Refuse("invalid_scope", "the scope goes beyond the grant").Comparing(asked.String(), granted.String())
		}
		return nil
	}},
}

// rotationRules come last, so that a refused request does not cost the client its token.
var rotationRules = []rule{
	{Name: "refresh.single-use", Spec: "RFC 9700 4.14.2", Check: func(c *core.Call) *oauth.Error {
		before, _ := c.Store.RefreshTokens.Update(store.TokenKey(c.Param("refresh_token")), func(t *store.Token) {
			if rotates(c) && t.RotatedAt.IsZero() {
				t.RotatedAt = c.Now
			}
		})
		c.Presented.RotatedAt = before.RotatedAt
		if reused(c) {
			return oauth.InvalidGrant("the refresh token has been replaced; keep the one from the latest response")
		}
		return nil
	}, OnRefusal: func(c *core.Call) {
		if reused(c) && c.Settings.Refresh.ReuseRevokes {
			c.Grant.Revoke()
		}
	}},
}

// reused does not compare times unless there is a grace period: the loser of a race may have arrived first.
func reused(c *core.Call) bool {
	rotated, grace := c.Presented.RotatedAt, c.Settings.Refresh.GracePeriod.Std()
	return !rotated.IsZero() && (grace <= 0 || c.Now.After(rotated.Add(grace)))
}

func rotates(c *core.Call) bool {
	policy := c.Settings.Refresh.Rotation
	return policy == dialect.RotateAlways || policy == dialect.RotatePublic && c.Client.Public()
}

func refresh(c *core.Call) (oauth.Object, *oauth.Error) {
	if refusal := core.ApplyAll(c, c, refreshRules, userRules, rotationRules); refusal != nil {
		return nil, refusal
	}
	old := *c.Presented
	access := aimed(c, store.Token{Grant: old.Grant, Scope: old.Scope, Audience: old.Audience, Org: old.Org, Claims: old.Claims})
	if narrowed := oauth.ParseList(c.Param("scope")); len(narrowed) > 0 {
		access.Scope = narrowed
	}
	response := tokens.Response(c, &access, access.Scope)
	if rotates(c) {
		response["refresh_token"] = tokens.Refresh(c, old)
	}
	if c.Settings.Refresh.IDToken && access.Scope.Has(oauth.ScopeOpenID) {
		response["id_token"] = tokens.ID(c, &access, tokens.Binding{AccessToken: response.Text("access_token")})
	}
	return response, nil
}
