package dialect

import "github.com/opvet/opvet/mockop/internal/oauth"

func authrim(s *Settings) {
	documentedOnly(s)
	s.Paths.Introspection, s.Paths.Revocation = "/introspect", "/revoke"
	s.Paths.DeviceAuthorization, s.Paths.DeviceVerification = "/device_authorization", "/device"

	s.Lifetimes.AccessToken, s.Lifetimes.RefreshToken = Hour, 30*Day
	s.PKCE.RequiredFor = PKCEForAll
	s.ClientAuth.Methods = append(secretMethods(), oauth.AuthPrivateKey)
	s.Token.GrantTypes = append(codeGrants(),
		oauth.GrantImplicit, oauth.GrantClientCredentials, oauth.GrantDevice, oauth.GrantJWTBearer)
	s.Revocation.RefuseForeign = false

	// The implicit grant exists only for clients whose configuration names it, so it is not advertised.
	s.Authorize.ResponseTypes = []string{"code", "token", "id_token", "id_token token"}
	s.Authorize.DefaultResponseTypes = []string{"code"}
	s.Token.DefaultGrantTypes = append(codeGrants(), oauth.GrantDevice, oauth.GrantJWTBearer)
	s.Discovery.Set = map[string]any{
		"response_types_supported": []any{"code"},
		"grant_types_supported": []any{
			oauth.GrantCode, oauth.GrantRefresh, oauth.GrantClientCredentials, oauth.GrantDevice, oauth.GrantJWTBearer,
		},
	}
}
