package fault

import (
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func multitenantFaults() []Fault {
	return inDialect("multitenant", slices.Concat(tenantLeaks(), multitenantLoginFaults(), multitenantLogoutFaults()))
}

func tenantLeaks() []Fault {
	return []Fault{
		editJSON(JWKS, "multitenant-shared-key", "Every tenant publishes one key of the whole server beside its own.",
			func(_ *Context, set oauth.Object) {
				keys, _ := set["keys"].([]oauth.Object)
				shared := jose.Spare("RS256").PublicJWK()
				shared["use"], shared["alg"] = "sig", "RS256"
				set["keys"] = append(keys, shared)
			}),
		{
			Name: "multitenant-shared-tokens", Summary: "UserInfo honours the access tokens of other tenants.",
			When: func(c *Context) bool {
				token, err := jose.Parse(strings.TrimPrefix(c.HTTP.Header.Get("Authorization"), "Bearer "))
				return err == nil && token.Claims.Text("iss") != c.Issuer
			},
			Skip: Rules("userinfo.token-known"),
		},
		{
			Name: "multitenant-shared-clients", Summary: "A client that registered at one tenant can start a sign-in at any.",
			At: At(Authorization),
			When: func(c *Context) bool {
				id := c.Param("client_id")
				return strings.HasPrefix(id, "cli_") && c.Directory.Client(id) == nil
			},
			Skip: Rules("authorize.client-known", "authorize.redirect-uri-registered"),
		},
		{
			Name: "multitenant-shared-sessions", Summary: "The session cookie of one tenant signs the user in at any.",
			When: holdsForeignSession, Skip: Rules("login.session"),
		},
	}
}

// holdsForeignSession reports whether the browser has a session cookie that is not this issuer's.
func holdsForeignSession(c *Context) bool {
	return slices.ContainsFunc(c.HTTP.Cookies(), func(cookie *http.Cookie) bool {
		id, _, _ := strings.Cut(cookie.Value, ".")
		_, ours := c.Store.Sessions.Get(id)
		return strings.HasPrefix(id, "ses_") && !ours
	})
}

func multitenantLoginFaults() []Fault {
	without := func(name, summary, grantType string) Fault {
		return Fault{Name: name, Summary: summary, At: At(Token), Policy: func(s *dialect.Settings) {
			s.Token.GrantTypes = oauth.List(s.Token.GrantTypes).Without(grantType)
		}}
	}
	return []Fault{
		editJSON(Discovery, "multitenant-form-post-unlisted", "Discovery does not list the response mode form_post.",
			unlist("response_modes_supported", oauth.ModeFormPost)),
		movedEndpoint("multitenant-userinfo-moved", "userinfo_endpoint"),
		without("multitenant-client-credentials-refused", "The client credentials grant is listed but refused.", oauth.GrantClientCredentials),
		without("multitenant-device-grant-refused", "The device grant is listed but refused.", oauth.GrantDevice),
		{
			Name: "multitenant-no-refresh-tokens", Summary: "No refresh token is issued, even for offline_access.",
			At:       At(Token),
			Response: func(_ *Context, r *Response) { delete(r.JSON, "refresh_token") },
		},
		{
			Name: "multitenant-claims-parameter-dropped", Summary: "The claims parameter is neither offered nor read.",
			Policy: func(s *dialect.Settings) { s.Claims.Parameter = false },
		},
		{
			Name: "multitenant-bare-id-token", Summary: "ID tokens lack the claims of the scopes.",
			Policy: func(s *dialect.Settings) { s.Claims.InIDToken = false },
		},
		{
			Name: "multitenant-no-azp", Summary: "ID tokens have no azp.",
			IDToken: func(_ *Context, t *JWT) { delete(t.Claims, "azp") },
		},
		{
			Name: "multitenant-amr-spelled-out", Summary: "amr says password, not pwd.",
			IDToken: func(_ *Context, t *JWT) {
				if methods := t.Claims.Texts("amr"); methods.Has("pwd") {
					t.Claims["amr"] = methods.Without("pwd").With("password")
				}
			},
		},
		{
			Name: "multitenant-acr-order-reversed", Summary: "The last of the acr_values is preferred, not the first.",
			AuthRequest: func(_ *Context, a *store.AuthRequest) {
				a.ACRValues = slices.Clone(a.ACRValues)
				slices.Reverse(a.ACRValues)
			},
		},
		{
			Name: "multitenant-registration-drops-links", Summary: "Registration drops the links to a client's home page and terms.",
			At: At(Registration, ClientConfiguration),
			Response: func(_ *Context, r *Response) {
				delete(r.JSON, "client_uri")
				delete(r.JSON, "tos_uri")
			},
		},
	}
}

func multitenantLogoutFaults() []Fault {
	return []Fault{
		{
			Name: "multitenant-logout-spares-tokens", Summary: "Logout leaves the user's offline refresh tokens working.",
			Skip: Rules("logout.sweeps-tokens"),
		},
		{
			Name: "multitenant-logout-spares-consent", Summary: "Logout keeps the user's stored consent.",
			Skip: Rules("logout.sweeps-consent"),
		},
		{
			Name: "multitenant-logout-bad-uri-refused", Summary: "An unregistered return address gets an error page, and the user stays signed in.",
			Policy: func(s *dialect.Settings) { s.Logout.IgnoreBadRedirect = false },
		},
		{
			Name: "multitenant-logout-session-only", Summary: "Logout reaches only the apps of the one session, not every registered client.",
			Policy: func(s *dialect.Settings) { s.Logout.Sweeping = false },
		},
		{
			Name: "multitenant-sid-never-sent", Summary: "Logout tokens lack sid even for clients that require it.",
			LogoutToken: func(_ *Context, t *JWT) { delete(t.Claims, "sid") },
		},
	}
}
