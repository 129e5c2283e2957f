package fault

import (
	"net/http"
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// authPIFaults break what AuthPI promises beyond the standards.
func authPIFaults() []Fault {
	rows := slices.Concat(authPIGrantFaults(), authPIRequestFaults(), authPITokenFaults(), authPIPublicationFaults())
	for i := range rows {
		rows[i].Dialect = "authpi"
	}
	return rows
}

func authPIGrantFaults() []Fault {
	machine := OnGrant(oauth.GrantClientCredentials)
	return []Fault{
		{
			Name: "authpi-refresh-needs-offline-access", Summary: "A sign-in gives no refresh token without offline_access.",
			Policy: func(s *dialect.Settings) { s.Refresh.RequireOfflineAccess = true },
		},
		{
			Name: "authpi-rotates-public-only", Summary: "A confidential client keeps its refresh token.",
			Policy: func(s *dialect.Settings) { s.Refresh.Rotation = dialect.RotatePublic },
		},
		{
			Name: "authpi-machine-openid-refused", Summary: "Client credentials are refused for the scope openid, which should be ignored.",
			Stricter: Refusals{"machine.scope-allowed": func(c *Context) *oauth.Error {
				if oauth.ParseList(c.Param("scope")).Has(oauth.ScopeOpenID) {
					return oauth.Refuse("invalid_scope", "openid needs a user")
				}
				return nil
			}},
		},
		{
			Name: "authpi-machine-default-scope-empty", Summary: "A machine that names no scope gets none, not all of its own.",
			When:         func(c *Context) bool { return machine(c) && c.Param("scope") == "" },
			AccessRecord: func(_ *Context, t *store.Token) { t.Scope = nil },
		},
		{
			Name: "authpi-machine-resource-ignored", Summary: "The resource parameter does not set a machine token's audience.",
			When: machine, Request: func(c *Context) { c.Params.Del("resource") },
		},
		{
			Name: "authpi-machine-grant-for-all", Summary: "Any confidential client may use client credentials.",
			When: machine, Skip: Rules("machine.application-type", "token.grant-type-allowed"),
		},
		{
			Name: "authpi-agent-tokens-last-long", Summary: "An agent's token lasts 30 minutes, not five.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.AgentToken = 30 * dialect.Minute },
		},
		{
			Name: "authpi-access-tokens-last-long", Summary: "Access tokens last an hour by default, not 30 minutes.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.AccessToken = dialect.Hour },
		},
		{
			Name: "authpi-refresh-tokens-last-long", Summary: "Refresh tokens last 30 days by default, not seven.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.RefreshToken = 30 * dialect.Day },
		},
		{
			Name: "authpi-codes-expire-early", Summary: "A code lasts five minutes, not ten.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.Code = 5 * dialect.Minute },
		},
		{
			Name: "authpi-client-lifetimes-ignored", Summary: "A client's own token lifetimes have no effect.",
			Client: func(_ *Context, client *directory.Client) {
				client.AccessTokenLifetime, client.RefreshTokenLifetime = 0, 0
			},
		},
	}
}

func authPIRequestFaults() []Fault {
	return []Fault{
		{
			Name: "authpi-implicit-left-on", Summary: "The implicit and hybrid flows work, though they are said not to.",
			When: func(c *Context) bool { return oauth.ParseList(c.Param("response_type")).Has("token") },
			Skip: Rules("authorize.response-type-supported", "authorize.response-type-allowed"),
		},
		{
			Name: "authpi-secret-assertions-on", Summary: "client_secret_jwt is accepted, though it is said not to be.",
			Policy: func(s *dialect.Settings) {
				s.ClientAuth.Methods = append(slices.Clone(s.ClientAuth.Methods), oauth.AuthSecretJWT)
			},
			Skip: Rules("client.method-registered"),
		},
		{
			Name: "authpi-device-grant-on", Summary: "The token endpoint knows the device grant, though it is said not to.",
			At: At(Token), Policy: func(s *dialect.Settings) { s.Token.GrantTypes = oauth.List(s.Token.GrantTypes).With(oauth.GrantDevice) },
		},
		{
			Name: "authpi-logout-needs-address", Summary: "A logout without post_logout_redirect_uri ends no session.",
			At: At(EndSession), When: func(c *Context) bool {
				return c.Param("id_token_hint") != "" && c.Param("post_logout_redirect_uri") == ""
			},
			Request: func(c *Context) { c.Params.Set("post_logout_redirect_uri", "https://unregistered.invalid/") },
		},
		{
			Name: "authpi-login-hint-used", Summary: "The login page is filled in from login_hint, which is said to be unused.",
			Policy: func(s *dialect.Settings) { s.Login.Hint = true },
		},
		{
			Name: "authpi-pkce-optional-for-all", Summary: "A public client may leave out the challenge.",
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForNone },
		},
		{
			Name: "authpi-pkce-required-of-all", Summary: "A confidential client must use PKCE too.",
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForAll },
		},
		{
			Name: "authpi-plain-pkce-on", Summary: "The plain method of PKCE is offered and accepted.",
			Policy: func(s *dialect.Settings) { s.PKCE.Methods = []string{"S256", "plain"} },
		},
		{
			Name: "authpi-audience-ignored", Summary: "The audience parameter has no effect.",
			At: At(Authorization), Request: func(c *Context) { c.Params.Del("audience") },
		},
		{
			Name: "authpi-own-audience-refused", Summary: "A client cannot name its own ID as the audience.",
			Stricter: Refusals{"audience.allowed": func(c *Context) *oauth.Error {
				if c.Param("audience") == c.Client.ID {
					return oauth.InvalidRequest("audience is not among the client's allowed_audiences")
				}
				return nil
			}},
		},
		{
			Name: "authpi-openid-always-granted", Summary: "The scope openid is added to every grant, so an ID token always comes.",
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.Scope = a.Scope.With(oauth.ScopeOpenID) },
		},
	}
}

func authPITokenFaults() []Fault {
	without := func(claim string) Edit[JWT] {
		return func(_ *Context, t *JWT) { delete(t.Claims, claim) }
	}
	return []Fault{
		{
			Name: "authpi-refresh-tokens-opaque", Summary: "Refresh tokens are random strings, not JWTs.",
			Policy: func(s *dialect.Settings) { s.Refresh.Format = dialect.FormatOpaque },
		},
		{
			Name: "authpi-signs-rs256-by-default", Summary: "The default signing algorithm is RS256, not ES256.",
			Policy: func(s *dialect.Settings) { s.Signing.DefaultAlg, s.Signing.Algs = "RS256", []string{"ES256", "EdDSA"} },
		},
		{
			Name: "authpi-client-algorithm-ignored", Summary: "A client's own signing algorithm has no effect.",
			Client: func(_ *Context, client *directory.Client) { client.IDTokenAlg = "" },
		},
		{Name: "authpi-access-token-no-session", Summary: "A user's access token has no sid.", AccessToken: without("sid")},
		{Name: "authpi-access-token-no-kind", Summary: "Access tokens have no dat claim.", AccessToken: without("dat")},
		{Name: "authpi-refresh-token-no-session", Summary: "A refresh token has no sid.", RefreshToken: without("sid")},
		{Name: "authpi-refresh-token-no-org", Summary: "A refresh token does not name the selected organization.", RefreshToken: without("org_id")},
		{Name: "authpi-id-token-no-acr", Summary: "The ID token has no acr.", IDToken: without("acr")},
		{
			Name: "authpi-machine-token-has-session", Summary: "A machine's access token has a sid.",
			When: OnGrant(oauth.GrantClientCredentials), AccessToken: func(_ *Context, t *JWT) { t.Claims["sid"] = "ses_" + oauth.Random() },
		},
		{
			Name: "authpi-organizations-as-map", Summary: "The ID token's organizations are an object keyed by ID, not a list.",
			IDToken: func(_ *Context, t *JWT) {
				memberships, _ := t.Claims["organizations"].([]oauth.Object)
				byID := oauth.Object{}
				for _, membership := range memberships {
					byID[membership.Text("id")] = membership
				}
				t.Claims["organizations"] = byID
			},
		},
		{
			Name: "authpi-amr-names-last-factor", Summary: "After a second factor, amr has otp alone.",
			IDToken: func(c *Context, t *JWT) {
				if c.Grant.Login.MultiFactor() {
					t.Claims["amr"] = []string{"otp"}
				}
			},
		},
		{
			Name: "authpi-profile-only-in-userinfo", Summary: "The claims of the granted scopes are left out of the ID token.",
			Policy: func(s *dialect.Settings) { s.Claims.InIDToken = false },
		},
		{
			Name: "authpi-introspection-any-issuer", Summary: "Introspection calls the tokens of the server's other issuers active.",
			At: At(Introspection), Response: func(c *Context, r *Response) {
				if token, err := jose.Parse(c.Param("token")); err == nil && !c.Refused() && token.Claims.Text("iss") != c.Issuer {
					r.Set("active", true)
				}
			},
		},
		{
			Name: "authpi-introspection-no-username", Summary: "Introspection leaves out the username.",
			At: At(Introspection), Response: func(_ *Context, r *Response) { delete(r.JSON, "username") },
		},
	}
}

func authPIPublicationFaults() []Fault {
	return []Fault{
		{
			Name: "authpi-revocation-unlisted", Summary: "Discovery has no revocation_endpoint.",
			At: At(Discovery), Response: func(_ *Context, r *Response) { delete(r.JSON, "revocation_endpoint") },
		},
		{
			Name: "authpi-back-channel-unlisted", Summary: "Discovery does not advertise back-channel logout.",
			At: At(Discovery), Response: func(_ *Context, r *Response) { delete(r.JSON, "backchannel_logout_supported") },
		},
		{
			Name: "authpi-dpop-listed", Summary: "Discovery advertises DPoP, which is not implemented.",
			At: At(Discovery), Response: func(_ *Context, r *Response) { r.Set("dpop_signing_alg_values_supported", []string{"ES256"}) },
		},
		{
			Name: "authpi-keys-uncached", Summary: "The key set may not be cached.",
			At: At(JWKS), Response: func(_ *Context, r *Response) { r.Header.Set("Cache-Control", "no-store") },
		},
		{
			Name: "authpi-keys-without-alg", Summary: "The published keys do not name their algorithm.",
			At: At(JWKS), Response: func(_ *Context, r *Response) {
				for _, key := range r.Keys() {
					delete(key, "alg")
				}
			},
		},
		{
			Name: "authpi-check-session-missing", Summary: "The check-session page is not deployed.",
			At: At(CheckSession), Response: func(_ *Context, r *Response) { r.Replace(http.StatusNotFound, "text/plain", "not found") },
		},
	}
}
