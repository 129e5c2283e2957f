package dialect

import "github.com/opvet/opvet/mockop/internal/oauth"

func authorizer(s *Settings) {
	documentedOnly(s)
	s.Paths.Token, s.Paths.Revocation = "/oauth/token", "/oauth/revoke"
	s.Paths.JWKS, s.Paths.EndSession, s.Paths.App = "/.well-known/jwks.json", "/logout", "/app"

	s.Scopes.Default = []string{oauth.ScopeOpenID, "profile", "email"}
	s.Authorize.ResponseTypes = []string{"code", "token", "id_token"}
	s.Authorize.ResponseModes = append(redirectModes(), oauth.ModeWebMessage)
	s.Authorize.TokenBringsIDToken = true
	s.PKCE.Methods = []string{"S256", "plain"}
	s.Login.SignUp = true
	s.ClientAuth.Realm = "authorizer"
	s.Token.GrantTypes, s.Token.JSONBodies = append(codeGrants(), oauth.GrantImplicit), true
	s.Token.OptionalRedirectURI = true
	s.Refresh.Format = FormatJWT
	s.Revocation = Revocation{RequireClientID: true}

	// The published metadata says less than the provider does.
	s.Discovery.Set = map[string]any{
		"scopes_supported":                      []any{oauth.ScopeOpenID, "email", "profile", oauth.ScopeOffline},
		"code_challenge_methods_supported":      []any{"S256"},
		"token_endpoint_auth_methods_supported": []any{oauth.AuthBasic, oauth.AuthPost},
	}

	// Departures from the standards.
	s.PKCE.DefaultMethod = "S256"         // RFC 7636 4.3
	s.Authorize.RequireState = true       // RFC 6749 4.1.1
	s.Revocation.RefuseUnknownHint = true // RFC 7009 2.2
	s.UserInfo.NullClaims = true          // OIDC Core 5.3.2
	s.Logout.Plain = true                 // RP-Initiated Logout 2
}
