package fault

import (
	"maps"
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func clientAuthFaults() []Fault {
	token := At(Token)
	methodRefused := func(name, method string) Fault {
		return Fault{
			Name: name, Summary: "The token endpoint refuses " + method + ", though discovery lists it.", At: token,
			Stricter: refusedWhen("client.method-offered", "invalid_client", "client authentication failed",
				func(c *Context) bool { return c.AuthMethod == method }),
		}
	}
	return []Fault{
		methodRefused("client-auth-basic-refused", oauth.AuthBasic),
		methodRefused("client-auth-post-refused", oauth.AuthPost),
		methodRefused("client-auth-none-refused", oauth.AuthNone),
		methodRefused("client-auth-secret-jwt-refused", oauth.AuthSecretJWT),
		methodRefused("client-auth-private-key-jwt-refused", oauth.AuthPrivateKey),
		{
			Name: "client-auth-basic-not-decoded", Summary: "Percent-escapes in Basic credentials are not decoded.", At: token,
			Request: func(c *Context) {
				if id, secret, ok := c.HTTP.BasicAuth(); ok {
					c.HTTP.SetBasicAuth(strings.ReplaceAll(id, "%", "%25"), strings.ReplaceAll(secret, "%", "%25"))
				}
			},
		},
		{Name: "client-auth-any-secret", Summary: "The token endpoint takes any client secret.", At: token, Skip: Rules("client.secret-matches")},
		{
			Name: "client-auth-secret-prefix", Summary: "The start of a client secret passes for the whole.", At: token,
			Skip: Rules("client.secret-matches"),
			When: func(c *Context) bool {
				_, secret, ok := c.HTTP.BasicAuth()
				return ok && strings.HasPrefix(c.Client.Secret, secret)
			},
		},
		{
			Name: "client-auth-empty-secret-for-keys", Summary: "A client that has keys and no secret can authenticate with an empty secret.", At: token,
			Skip: Rules("client.method-registered"),
		},
		{
			Name: "client-auth-id-counts-as-method", Summary: "client_id beside Basic credentials is refused as a second way to authenticate.", At: token,
			Stricter: refusedWhen("client.single-method", "invalid_request", "more than one way to authenticate",
				func(c *Context) bool { return c.AuthMethod == oauth.AuthBasic && c.Param("client_id") != "" }),
		},
		{
			Name: "client-auth-skipped-on-refresh", Summary: "A refresh needs no client secret.",
			When: onRefresh, Skip: Rules("client.secret-matches", "client.credentials-present"),
		},
		{
			Name: "client-auth-secret-optional", Summary: "A secret is checked only if it is sent.", At: token,
			Skip: Rules("client.credentials-present"),
		},
		{
			Name: "client-auth-pkce-replaces-secret", Summary: "A confidential client may redeem a code with its verifier alone.",
			Policy: func(s *dialect.Settings) { s.ClientAuth.VerifierReplacesSecret = true },
		},
		{
			Name: "client-auth-unknown-client-wrong-error", Summary: "An unknown client gets unauthorized_client.", At: token,
			Errors: answeredWith("client.known", "unauthorized_client"),
		},
		onTokenErrors("client-auth-no-challenge", "The token endpoint's 401 has no WWW-Authenticate.",
			func(_ *Context, r *Response) { r.Header.Del("WWW-Authenticate") }),
		onTokenErrors("client-auth-failure-400", "Wrong Basic credentials get 400, not 401.", func(_ *Context, r *Response) {
			if r.Status == http.StatusUnauthorized {
				r.Status = http.StatusBadRequest
			}
		}),
		{
			Name: "client-auth-bad-header-crashes", Summary: "Basic credentials that cannot be decoded get 500.", At: token,
			Errors: crashesOn("client.basic-syntax"),
		},
		{
			Name: "client-auth-two-methods", Summary: "A request may carry two kinds of credentials.", At: token,
			Skip: Rules("client.single-method"),
		},
		{
			Name: "client-auth-id-overrides", Summary: "A code is compared with the client_id parameter, not with the authenticated client.", At: token,
			Skip: Rules("client.same-id", "code.same-client"),
			When: func(c *Context) bool { return c.Grant.ClientID == "" || c.Grant.ClientID == c.Param("client_id") },
		},
		{
			Name: "client-auth-secret-in-query", Summary: "The token endpoint reads parameters, secrets included, from the query too.", At: token,
			Request: func(c *Context) { maps.Copy(c.Params, c.HTTP.URL.Query()) },
		},
		{
			Name: "client-auth-client-from-code", Summary: "A request that names no client is taken to come from the grant's owner.", At: token,
			Skip: Rules("client.identified"),
		},
	}
}
