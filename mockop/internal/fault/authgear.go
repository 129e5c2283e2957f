package fault

import (
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func authgearFaults() []Fault {
	return inDialect("authgear", slices.Concat(authgearRequestFaults(), hintURLFaults(), authgearTokenFaults(),
		anonymousFaults(), firstPartyFaults(), resolverFaults()))
}

func authgearRequestFaults() []Fault {
	return []Fault{
		editJSON(OAuthMetadata, "authgear-oauth-metadata-incomplete", "The OAuth metadata lacks revocation_endpoint.",
			dropMember("revocation_endpoint")),
		{
			Name: "authgear-implicit-allowed", Summary: "The implicit flow works, although it is not advertised.",
			At: At(Authorization),
			Policy: func(s *dialect.Settings) {
				s.Authorize.ResponseTypes = append(s.Authorize.ResponseTypes, "id_token", "id_token token")
				s.Token.DefaultGrantTypes = append(s.Token.DefaultGrantTypes, oauth.GrantImplicit)
			},
		},
		{
			Name: "authgear-pkce-optional", Summary: "Confidential clients may leave PKCE out.",
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForPublic },
		},
		{
			Name: "authgear-plain-allowed", Summary: "code_challenge_method=plain is offered and accepted.",
			Policy: func(s *dialect.Settings) { s.PKCE.Methods = []string{"S256", "plain"} },
		},
		{
			Name: "authgear-openid-optional", Summary: "A request without the scope openid gets a code.",
			Policy: func(s *dialect.Settings) { s.Scopes.RequireOpenID = false },
		},
		{
			Name: "authgear-popup-advertised", Summary: "Discovery lists the display popup, which is not supported.",
			Policy: func(s *dialect.Settings) { s.Authorize.Displays = []string{"page", "popup"} },
		},
	}
}

// onHintURL edits the query of a login_hint that is a hint URL.
func onHintURL(edit func(c *Context, query url.Values)) func(*Context) {
	return func(c *Context) {
		address, text, _ := strings.Cut(c.Param("login_hint"), "?")
		if query, err := url.ParseQuery(text); err == nil && address != "" && address == c.Settings.Login.HintURL {
			edit(c, query)
			c.Params.Set("login_hint", address+"?"+query.Encode())
		}
	}
}

func hintURLFaults() []Fault {
	refusing := func(reason string, refuses func(c *Context, query url.Values) bool) Refusals {
		return Refusals{"login-hint.valid": func(c *Context) *oauth.Error {
			_, text, _ := strings.Cut(c.Param("login_hint"), "?")
			if query, _ := url.ParseQuery(text); refuses(c, query) {
				return oauth.InvalidRequest("login_hint %s", reason)
			}
			return nil
		}}
	}
	return []Fault{
		{
			Name: "authgear-hint-user-id-ignored", Summary: "The user_id of a hint URL is not read.",
			Request: onHintURL(func(_ *Context, query url.Values) { query.Del("user_id") }),
		},
		{
			Name: "authgear-hint-unknown-parameter-refused", Summary: "A hint URL with an unknown parameter is refused.",
			Stricter: refusing("has an unknown parameter", func(_ *Context, query url.Values) bool {
				for _, known := range []string{"type", "user_id", "email", "oauth_provider", "oauth_sub", "jwt", "session_token"} {
					query.Del(known)
				}
				return len(query) > 0
			}),
		},
		{
			Name: "authgear-hint-unknown-user-refused", Summary: "A hint URL whose email address matches nobody is refused, not ignored.",
			Stricter: refusing("names an unknown user", func(c *Context, query url.Values) bool {
				return query.Has("email") && c.Directory.FindUser(query.Get("email")) == nil
			}),
		},
		{
			Name: "authgear-hint-invalid-ignored", Summary: "A hint URL with an invalid parameter is ignored, not refused.",
			Skip: Rules("login-hint.valid"),
		},
		{
			Name: "authgear-hint-taken-as-username", Summary: "A login_hint that is not a hint URL fills the login page in.",
			When: func(c *Context) bool {
				return c.Params.Has("login_hint") && !strings.Contains(c.Param("login_hint"), "?")
			},
			Policy: func(s *dialect.Settings) { s.Login.HintURL = "" },
		},
	}
}

func authgearTokenFaults() []Fault {
	return []Fault{
		{
			Name: "authgear-token-type-capitalised", Summary: "token_type is Bearer, not bearer.",
			Policy: func(s *dialect.Settings) { s.Token.Type = "Bearer" },
		},
		{
			Name: "authgear-refresh-without-offline-access", Summary: "A refresh token is issued without the scope offline_access.",
			Policy: func(s *dialect.Settings) { s.Refresh.RequireOfflineAccess = false },
		},
		{
			Name: "authgear-client-lists-ignored", Summary: "A client's grant_types and response_types do not limit it.",
			Client: func(_ *Context, client *directory.Client) { client.GrantTypes, client.ResponseTypes = nil, nil },
		},
		{
			Name: "authgear-other-default-lifetimes", Summary: "By default access tokens last an hour, and refresh tokens a week.",
			Policy: func(s *dialect.Settings) {
				s.Lifetimes.AccessToken, s.Lifetimes.RefreshToken = dialect.Hour, 7*dialect.Day
			},
		},
		{
			Name: "authgear-client-lifetimes-ignored", Summary: "A client's own token lifetimes are ignored.",
			Client: func(_ *Context, client *directory.Client) {
				client.AccessTokenLifetime, client.RefreshTokenLifetime = 0, 0
			},
		},
		{
			Name: "authgear-amr-always-mfa", Summary: "amr has mfa after a login by password alone.",
			IDToken: func(_ *Context, t *JWT) { t.Claims["amr"] = t.Claims.Texts("amr").With("mfa") },
		},
		{
			Name: "authgear-amr-without-otp", Summary: "amr lacks otp after a one-time password.",
			IDToken: func(_ *Context, t *JWT) {
				if t.Claims.Has("amr") {
					t.Claims["amr"] = t.Claims.Texts("amr").Without("otp")
				}
			},
		},
		{
			Name: "authgear-no-user-metadata", Summary: "Tokens lack the user's metadata.",
			Policy: func(s *dialect.Settings) { s.Claims.MetadataName = "" },
		},
	}
}
