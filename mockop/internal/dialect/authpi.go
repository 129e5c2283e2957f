package dialect

import "github.com/opvet/opvet/mockop/internal/oauth"

func authPI(s *Settings) {
	documentedOnly(s)
	s.Paths.Issuer, s.Paths.JWKS = "/iss_demo", "/jwks.json"
	s.Paths.Introspection, s.Paths.Revocation = "/introspect", "/revoke"
	s.Paths.EndSession, s.Paths.CheckSession = "/logout", "/check-session.html"

	s.Signing.DefaultAlg, s.Signing.Algs = "ES256", []string{"RS256", "EdDSA"}
	s.Scopes.Supported = []string{oauth.ScopeOpenID, "email", "profile", "address", "phone"}
	s.Scopes.Claims["profile"] = []string{"name", "given_name", "family_name", "picture", "locale"}
	s.Claims = Claims{InIDToken: true, Organizations: true, SubjectKind: true}
	s.Login.Hint = false
	s.Login.PasswordACR, s.Login.MultiFactorACR = "urn:authpi:assurance:loa1", "urn:authpi:method:totp"
	s.Audience = Audience{Parameter: true, MachineResource: true, AnyMachineResource: true}
	s.Token.GrantTypes, s.Token.Agents = append(codeGrants(), oauth.GrantClientCredentials), true
	s.Token.MachinesOnly = true
	s.Refresh.Format = FormatJWT
	s.Revocation.RefuseForeign = false
	s.Logout.BackChannel = true

	// The published metadata says less than the provider does.
	s.Discovery = Discovery{
		JWKSMaxAge: Hour,
		Omit: []string{
			"check_session_iframe", "response_modes_supported", "acr_values_supported", "display_values_supported",
			"claim_types_supported", "claims_parameter_supported", "request_parameter_supported",
			"request_uri_parameter_supported", "ui_locales_supported",
			"introspection_endpoint_auth_methods_supported", "revocation_endpoint_auth_methods_supported",
		},
		Set: map[string]any{
			"grant_types_supported":                 []any{oauth.GrantCode, oauth.GrantRefresh},
			"token_endpoint_auth_methods_supported": []any{oauth.AuthBasic, oauth.AuthPost},
			"claims_supported": []any{
				"sub", "iss", "aud", "exp", "iat", "name", "given_name", "family_name",
				"email", "email_verified", "picture", "locale", "acr", "amr", "auth_time",
			},
		},
	}

	// Departures from OIDC Core 15.1.
	s.Authorize.MaxAge, s.Authorize.Prompts = false, []string{"none"}
}
