package dialect

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func authgear(s *Settings) {
	const fullAccess = "https://authgear.com/scopes/full-access"
	documentedOnly(s)
	s.Paths.OAuthMetadata = "/.well-known/oauth-authorization-server"
	s.Paths.Authorization, s.Paths.Token = "/oauth2/authorize", "/oauth2/token"
	s.Paths.UserInfo, s.Paths.Revocation, s.Paths.JWKS = "/oauth2/userinfo", "/oauth2/revoke", "/oauth2/jwks"
	s.Paths.Challenge, s.Paths.SessionToken, s.Paths.Resolve = "/oauth2/challenge", "/oauth2/session-token", "/resolve"

	s.Lifetimes.RefreshToken = Day
	s.Scopes = Scopes{
		Supported:     []string{oauth.ScopeOpenID, oauth.ScopeOffline},
		FirstParty:    []string{fullAccess},
		Claims:        map[string][]string{fullAccess: slices.Clone(StandardClaimNames())},
		RequireOpenID: true,
	}
	s.Claims = Claims{
		AnonymousName: "https://authgear.com/user/is_anonymous",
		VerifiedName:  "https://authgear.com/user/is_verified",
		MetadataName:  "https://authgear.com/user/metadata",
		// The documented ID token has no auth_time, and max_age does not bring it.
		AuthTimeOnRequest: true,
	}
	s.Authorize.ResponseTypes = []string{"code", "none"}
	s.Authorize.Displays = []string{"page"}
	s.PKCE.RequiredFor = PKCEForAll
	s.Login.HintURL = "https://authgear.com/login_hint"
	s.Login.PasswordACR, s.Login.MultiFactorACR = "", "http://schemas.openid.net/pape/policies/2007/06/multi-factor"
	s.Token.GrantTypes = append(codeGrants(), oauth.GrantAnonymous)
	s.Token.DefaultGrantTypes = append(codeGrants(), oauth.GrantAnonymous)
	s.Token.Format, s.Token.Type = FormatOpaque, "bearer"
	s.Refresh.RequireOfflineAccess, s.Refresh.OutlivesAccess = true, true
	s.Discovery.Set = map[string]any{"claims_supported": []any{"sub", "iss", "aud", "exp", "iat"}}

	// Departures from the standards.
	s.Authorize.MaxAge = false // OIDC Core 15.1
	s.Token.OmitScope = true   // RFC 6749 5.1
}
