package fault

import (
	"fmt"
	"maps"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

var onRefresh = OnGrant(oauth.GrantRefresh)

func refreshFaults() []Fault {
	return []Fault{
		{
			Name: "refresh-narrowing-shrinks-grant", Summary: "Narrowing one refresh narrows the new refresh token too.",
			When:          func(c *Context) bool { return onRefresh(c) && c.Param("scope") != "" },
			RefreshRecord: func(c *Context, t *store.Token) { t.Scope = oauth.ParseList(c.Param("scope")) },
		},
		{
			Name: "refresh-refused", Summary: "Refresh tokens are issued, but the grant has no handler.",
			Stricter: refusedWhen("token.grant-type-supported", "unsupported_grant_type", "unsupported grant type", onRefresh),
		},
		{
			Name: "refresh-scope-compared-as-text", Summary: "A refresh that names the whole grant must keep the order of its scopes.",
			Stricter: refusedWhen("refresh.scope-within-grant", "invalid_scope", "the scope differs from the grant", func(c *Context) bool {
				asked := oauth.ParseList(c.Param("scope"))
				return asked.Covers(c.Presented.Scope) && asked.String() != c.Presented.Scope.String()
			}),
		},
		{
			Name: "refresh-scope-ignored", Summary: "The scope of a refresh request is ignored.",
			When: onRefresh, Request: func(c *Context) { c.Params.Del("scope") },
		},
		{
			Name: "refresh-narrowing-in-name-only", Summary: "A refresh reports the narrower scope, and the token keeps the whole.",
			When:         func(c *Context) bool { return onRefresh(c) && c.Param("scope") != "" && !c.Refused() },
			AccessRecord: func(c *Context, t *store.Token) { t.Scope = c.Presented.Scope },
			Response:     func(c *Context, r *Response) { r.Set("scope", c.Param("scope")) },
		},
		{
			Name: "refresh-narrowing-refused", Summary: "A refresh that names a scope must name the whole grant.",
			Stricter: refusedWhen("refresh.scope-within-grant", "invalid_scope", "the scope differs from the grant", func(c *Context) bool {
				return c.Param("scope") != "" && !oauth.ParseList(c.Param("scope")).Covers(c.Presented.Scope)
			}),
		},
		{Name: "refresh-scope-widens", Summary: "A refresh gets any scope that it asks for.", Skip: Rules("refresh.scope-within-grant")},
		{
			Name: "refresh-default-scope", Summary: "A refresh that names no scope gets openid alone.",
			When:         func(c *Context) bool { return onRefresh(c) && c.Param("scope") == "" },
			AccessRecord: func(_ *Context, t *store.Token) { t.Scope = oauth.List{oauth.ScopeOpenID} },
		},
		{
			Name: "refresh-successor-expired", Summary: "The refresh token from a refresh has no lifetime, so it is dead on arrival.",
			When: onRefresh, RefreshRecord: func(c *Context, t *store.Token) { t.Expires = c.Now },
		},
		{
			Name: "refresh-access-token-not-stored", Summary: "The access token from a refresh is not active.",
			When: onRefresh, AccessRecord: func(_ *Context, t *store.Token) { t.Revoked = true },
		},
		{Name: "refresh-token-unverified", Summary: "Any text passes as a refresh token, another issuer's too.", Skip: Rules("refresh.known")},
		{
			Name: "refresh-takes-access-token", Summary: "An access token passes as a refresh token.",
			Skip: Rules("refresh.known"),
			When: func(c *Context) bool {
				_, issued := c.Store.AccessTokens.Get(store.TokenKey(c.Param("refresh_token")))
				return issued
			},
		},
		{Name: "refresh-any-client", Summary: "Any client can use a refresh token.", Skip: Rules("refresh.same-client")},
		{
			Name: "refresh-other-client-wrong-error", Summary: "Another client's refresh token gets invalid_request.",
			Errors: answeredWith("refresh.same-client", "invalid_request"),
		},
		{
			Name: "refresh-lifetime-ignored", Summary: "Refresh tokens last a year, whatever is configured.",
			RefreshRecord: func(c *Context, t *store.Token) { t.Expires = c.Now.AddDate(1, 0, 0) },
		},
		{
			Name: "refresh-never-rotates", Summary: "Not even a public client's refresh token is replaced.",
			Policy: func(s *dialect.Settings) { s.Refresh.Rotation = dialect.RotateNever },
		},
		{Name: "refresh-old-token-lives", Summary: "A replaced refresh token keeps working.", Skip: Rules("refresh.single-use")},
		{
			Name: "refresh-replay-keeps-successor", Summary: "Replaying a replaced refresh token leaves the current one working.",
			Policy: func(s *dialect.Settings) { s.Refresh.ReuseRevokes = false },
		},
		racy("refresh-spent-late", "Simultaneous uses of one refresh token all succeed.", oauth.GrantRefresh, "refresh.single-use",
			func(c *Context) time.Time { return c.Presented.RotatedAt }),
		{
			Name: "offline-access-no-refresh-token", Summary: "A grant with offline_access gets no refresh token, since that kind is not set up.",
			When: func(c *Context) bool {
				return c.GrantType() == oauth.GrantCode && c.Grant.Scope.Has(oauth.ScopeOffline)
			},
			Response: func(_ *Context, r *Response) { delete(r.JSON, "refresh_token") },
		},
		{Name: "offline-access-without-code", Summary: "offline_access is granted to implicit requests.", Skip: Rules("scope.offline-needs-code")},
		{
			Name: "offline-access-without-consent", Summary: "Any earlier consent is enough for offline_access.",
			Skip: Rules("consent.given"),
			When: func(c *Context) bool {
				_, consented := c.Store.Consents.Get(store.ConsentKey(c.User.Username, c.Client.ID))
				return consented && c.Auth.Scope.Has(oauth.ScopeOffline)
			},
		},
		{
			Name: "refresh-token-never-issued", Summary: "The refresh_token grant is listed, but no client gets a refresh token.",
			At: At(Token), Response: func(_ *Context, r *Response) { delete(r.JSON, "refresh_token") },
		},
		{
			Name: "refresh-rotation-widens-scope", Summary: "The refresh token from a refresh has every scope on offer.",
			When: onRefresh, RefreshRecord: func(_ *Context, t *store.Token) { t.Scope = t.Scope.With("profile", "email", "address", "phone") },
		},
		{
			Name: "refresh-token-lives-until-successor-used", Summary: "A replaced refresh token works until a later one is used.",
			When: func(c *Context) bool { return onRefresh(c) && !laterTokenUsed(c) }, Skip: Rules("refresh.single-use"),
			Response: func(c *Context, _ *Response) {
				c.Store.Challenges.Put(grantKey("latest token used", c.Grant), c.Presented.IssuedAt, c.Presented.Expires)
			},
		},
		sameAnswerToRacers(),
		oneRefreshTokenPerClient(),
		{
			Name: "legal-refresh-for-public-clients-only", Summary: "Only public clients get refresh tokens.", Kind: Legal,
			At: At(Token), When: func(c *Context) bool { return !c.Client.Public() },
			Response: func(_ *Context, r *Response) { delete(r.JSON, "refresh_token") },
		},
		{
			Name: "legal-refresh-replay-forgiven-at-first", Kind: Legal,
			Summary: "For thirty seconds a replaced refresh token is refused without revoking the current one.",
			When: func(c *Context) bool {
				old, _ := c.Store.RefreshTokens.Get(store.TokenKey(c.Param("refresh_token")))
				return onRefresh(c) && c.Now.Sub(old.RotatedAt) < 30*time.Second
			},
			Stricter: refusedWhen("refresh.unrevoked", "invalid_grant", "the refresh token has just been replaced", func(*Context) bool { return true }),
		},
		{
			Name: "legal-refresh-grace-period", Summary: "A replaced refresh token works for thirty seconds more.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Refresh.GracePeriod = 30 * dialect.Second },
		},
		{
			Name: "legal-refresh-needs-offline-access", Summary: "Only offline_access brings a refresh token.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Refresh.RequireOfflineAccess = true },
		},
	}
}

// grantKey names something that a fault remembers about a grant.
func grantKey(what string, grant *store.Grant) string {
	return fmt.Sprintf("%s of grant %p", what, grant)
}

func laterTokenUsed(c *Context) bool {
	latest, _ := c.Store.Challenges.Get(grantKey("latest token used", c.Grant))
	return latest.After(c.Presented.IssuedAt)
}

func sameAnswerToRacers() Fault {
	row := racy("legal-refresh-race-same-tokens", "Simultaneous uses of one refresh token all get the same answer.",
		oauth.GrantRefresh, "refresh.single-use", func(c *Context) time.Time { return c.Presented.RotatedAt })
	row.Response = func(c *Context, r *Response) {
		if r.Delay = raceWindow; c.Refused() || !c.Client.Public() {
			return
		}
		key := "answer to " + store.TokenKey(c.Param("refresh_token"))
		c.Store.AlteredIDTokens.Add(key, maps.Clone(r.JSON), c.Now.Add(time.Minute))
		first, _ := c.Store.AlteredIDTokens.Get(key)
		r.JSON = maps.Clone(first)
	}
	return asLegal(row)
}

func oneRefreshTokenPerClient() Fault {
	key := func(g *store.Grant) string {
		return "latest refresh token of " + store.ConsentKey(g.Login.Username, g.ClientID)
	}
	return Fault{
		Name: "legal-sign-in-revokes-refresh-token", Summary: "A new sign-in revokes the user's earlier refresh token with that client.", Kind: Legal,
		RefreshRecord: func(c *Context, t *store.Token) {
			if !onRefresh(c) { // The entry has no expiry of its own, so it cannot be redeemed.
				c.Store.Codes.Put(key(t.Grant), store.Code{Grant: t.Grant}, t.Expires)
			}
		},
		Stricter: Refusals{
			"refresh.unrevoked": func(c *Context) *oauth.Error {
				if latest, ok := c.Store.Codes.Get(key(c.Grant)); ok && latest.Grant != c.Grant {
					return oauth.InvalidGrant("a later sign-in has revoked the refresh token")
				}
				return nil
			},
			"introspection.token-unrevoked": func(c *Context) *oauth.Error {
				if latest, ok := c.Store.Codes.Get(key(c.Grant)); ok && latest.Grant != c.Grant && storedTokenType(c) == "refresh_token" {
					return reportInactive(c)
				}
				return nil
			},
		},
	}
}
