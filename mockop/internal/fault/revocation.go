package fault

import (
	"net/http"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func revocationFaults() []Fault {
	revokingNothing := Rules("revocation.ends-access-token", "revocation.ends-refresh-token", "revocation.ends-grant")
	return []Fault{
		{
			Name: "revocation-ignored", Summary: "Revocation answers 200 and revokes nothing.",
			Skip: revokingNothing,
		},
		{
			Name: "revocation-spares-access-tokens", Summary: "Revoking an access token answers 200 and does nothing.",
			Skip: Rules("revocation.ends-access-token"),
		},
		{
			Name: "revocation-spares-grant", Summary: "Revoking a refresh token leaves its access tokens working.",
			Skip: Rules("revocation.ends-grant"),
		},
		{
			Name: "revocation-answers-204", Summary: "A revocation is answered with 204, not 200.",
			At: At(Revocation), Response: changeStatus(http.StatusOK, http.StatusNoContent),
		},
		{
			Name: "revocation-refuses-unknown-token", Summary: "Revoking an unknown token is an error.",
			Stricter: Refusals{"revocation.hint-known": func(c *Context) *oauth.Error {
				if storedTokenType(c) == "" {
					return oauth.Refuse("invalid_token", "no such token")
				}
				return nil
			}},
		},
		{
			Name: "revocation-trusts-hint", Summary: "Revocation looks only among the tokens of the hinted type.",
			When: hintMisleads, Skip: revokingNothing,
		},
		{
			Name: "revocation-refuses-unknown-hint", Summary: "An unknown token_type_hint makes a revocation fail.",
			At: At(Revocation), Policy: func(s *dialect.Settings) { s.Revocation.RefuseUnknownHint = true },
		},
		{
			Name: "revocation-token-optional", Summary: "A revocation with no token is answered with 200.",
			Skip: Rules("revocation.token-present"),
		},
		{
			Name: "revocation-any-client", Summary: "Any client can revoke any token.",
			Skip: Rules("revocation.own-token"),
		},
		{
			Name: "revocation-any-public-client", Summary: "A public client's ID is enough to revoke any token.",
			When: func(c *Context) bool { return c.AuthMethod == oauth.AuthNone }, Skip: Rules("revocation.own-token"),
		},
		{
			Name: "revocation-unauthenticated", Summary: "Revocation does not authenticate the client.",
			At: At(Revocation), Skip: clientProofRules(),
		},
		{
			Name: "revocation-errors-as-text", Summary: "The revocation endpoint's errors are plain text.",
			At: At(Revocation), Response: errorAsText,
		},
		{
			Name: "revocation-refuses-public-clients", Summary: "Revocation demands a secret even of public clients.",
			At: At(Revocation), Stricter: refuseAuthMethods(oauth.AuthNone),
		},
		{
			Name: "revocation-refuses-assertions", Summary: "Revocation advertises client assertions and refuses them.",
			At: At(Revocation), Stricter: refuseAuthMethods(oauth.AuthPrivateKey, oauth.AuthSecretJWT),
		},
		{
			Name: "legal-revocation-ends-whole-grant", Summary: "Revoking an access token ends its refresh token too.", Kind: Legal,
			At: At(Revocation), Policy: func(s *dialect.Settings) { s.Revocation.AccessEndsGrant = true },
		},
		{
			Name: "revocation-toggles", Summary: "Revoking an access token a second time makes it work again.",
			At: At(Revocation), When: func(c *Context) bool { return c.Presented.Revoked && storedTokenType(c) == "access_token" },
			Response: func(c *Context, _ *Response) {
				c.Store.AccessTokens.Update(store.TokenKey(c.Param("token")), func(t *store.Token) { t.Revoked = false })
			},
		},
		{
			Name: "revocation-makes-refresh-crash", Summary: "A refresh with a revoked token gets 500.",
			Errors: crashesOn("refresh.unrevoked"),
		},
		lateRevocation(),
		{
			Name: "legal-revocation-with-body", Summary: "A revocation is answered with a JSON body.", Kind: Legal,
			At: At(Revocation), Response: func(c *Context, r *Response) {
				if !c.Refused() {
					r.Replace(http.StatusOK, "application/json", `{"revoked":true}`)
				}
			},
		},
	}
}

func lateRevocation() Fault {
	const delay, revoked = time.Second, "first revocation"
	return Fault{
		Name: "legal-revocation-after-a-second", Summary: "A revocation takes effect after one second.", Kind: Legal,
		Skip: Rules("refresh.unrevoked", "userinfo.token-unrevoked", "introspection.token-unrevoked"),
		When: func(c *Context) bool {
			since, _ := c.Store.Challenges.Get(grantKey(revoked, c.Grant))
			return c.Endpoint == Revocation || c.Now.Sub(since).Abs() < delay
		},
		Response: func(c *Context, _ *Response) {
			if c.Endpoint == Revocation && storedTokenType(c) != "" {
				c.Store.Challenges.Add(grantKey(revoked, c.Grant), c.Now, c.Presented.Expires)
			}
		},
	}
}

// storedTokenType is the hint that would be right for the token parameter, or "" for an unknown token.
func storedTokenType(c *Context) string {
	key := store.TokenKey(c.Param("token"))
	if _, ok := c.Store.RefreshTokens.Get(key); ok {
		return "refresh_token"
	}
	if _, ok := c.Store.AccessTokens.Get(key); ok {
		return "access_token"
	}
	return ""
}

func hintMisleads(c *Context) bool {
	hint := c.Param("token_type_hint")
	return (hint == "access_token" || hint == "refresh_token") && hint != storedTokenType(c)
}

// clientProofRules are those by which a client proves who it is.
func clientProofRules() []string {
	return Rules("client.identified", "client.credentials-present", "client.secret-matches")
}

func refuseAuthMethods(methods ...string) Refusals {
	return Refusals{"client.method-offered": func(c *Context) *oauth.Error {
		if oauth.List(methods).Has(c.AuthMethod) {
			return oauth.InvalidClient("send the client's secret")
		}
		return nil
	}}
}

func changeStatus(from, to int) Edit[Response] {
	return func(_ *Context, r *Response) {
		if r.Status == from {
			r.Status = to
		}
	}
}

func errorAsText(c *Context, r *Response) {
	if c.Refused() {
		r.Replace(r.Status, "text/plain; charset=utf-8", c.Refusal.WireDescription())
	}
}
