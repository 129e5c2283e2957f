package fault

import (
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func refreshIDTokenFaults() []Fault {
	refreshed := func(name, summary string, edit Edit[JWT]) Fault {
		return Fault{Name: "refreshed-id-token-" + name, Summary: "The ID token of a refresh " + summary, When: onRefresh, IDToken: edit}
	}
	return []Fault{
		refreshed("other-iss", "names another issuer.", func(c *Context, t *JWT) { t.Claims["iss"] = c.Issuer + "/internal" }),
		refreshed("other-sub", "names another user.", func(_ *Context, t *JWT) { t.Claims["sub"] = "somebody-else" }),
		onlyWhen(func(c *Context) bool { return onRefresh(c) && pairwiseClient(c) },
			refreshed("public-sub", "gives a pairwise client the public sub.", func(c *Context, t *JWT) { t.Claims["sub"] = c.User.Subject })),
		refreshed("other-aud", "has one more audience.", func(c *Context, t *JWT) { t.Claims["aud"] = []string{c.Client.ID, c.Issuer} }),
		refreshed("bad-signature", "has a signature that does not verify.", func(_ *Context, t *JWT) { t.BreakSignature() }),
		refreshed("other-at-hash", "has the at_hash of another access token.",
			func(_ *Context, t *JWT) { t.Claims["at_hash"] = oauth.Random()[:22] }),
		refreshed("old-iat", "is dated at the login.", func(c *Context, t *JWT) { t.Claims["iat"] = c.Grant.Login.Time.Unix() }),
		refreshed("new-auth-time", "gives the refresh as the time of the login.", func(c *Context, t *JWT) { t.Claims["auth_time"] = c.Now.Unix() }),
		refreshed("new-nonce", "has a nonce of the provider's making.", func(_ *Context, t *JWT) { t.Claims["nonce"] = oauth.Random() }),
		refreshed("old-nonce", "repeats the nonce of the sign-in.", func(c *Context, t *JWT) { t.Claims.SetText("nonce", c.AuthParam("nonce")) }),
		{
			Name: "legal-refresh-without-id-token", Summary: "A refresh returns no ID token.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Refresh.IDToken = false },
		},
	}
}
