package fault

import "github.com/opvet/opvet/mockop/internal/oauth"

func clientCredentialsFaults() []Fault {
	onMachine := OnGrant(oauth.GrantClientCredentials)
	return []Fault{
		{
			Name: "client-credentials-refused", Summary: "The client credentials grant is listed, but has no handler.",
			Stricter: refusedWhen("token.grant-type-supported", "unsupported_grant_type", "unsupported grant type", onMachine),
		},
		onTokens("client-credentials-refresh-token", "Client credentials bring a refresh token too.", func(c *Context, r *Response) {
			if onMachine(c) {
				r.Set("refresh_token", oauth.Random())
			}
		}),
		{
			Name: "client-credentials-for-public", Summary: "A public client gets a token with its ID alone.",
			When: func(c *Context) bool { return onMachine(c) && c.Client.Public() },
			Skip: Rules("machine.confidential", "token.grant-type-allowed"),
		},
		{
			Name: "client-credentials-any-scope", Summary: "A machine client gets any scope that it asks for.",
			When: onMachine, Skip: Rules("machine.scope-allowed"),
		},
		{
			Name: "client-credentials-scope-dropped-silently", Summary: "Scopes that a machine client cannot have are dropped without a word.",
			When: onMachine,
			Request: func(c *Context) {
				id, _, _ := c.HTTP.BasicAuth()
				if client := c.Directory.Client(id); client != nil {
					c.Params.Set("scope", oauth.ParseList(c.Param("scope")).Keep(oauth.ParseList(client.Scope).Has).String())
				}
			},
			Response: func(_ *Context, r *Response) { delete(r.JSON, "scope") },
		},
	}
}
