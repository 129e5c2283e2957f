package dialect

import "github.com/opvet/opvet/mockop/internal/oauth"

func multitenant(s *Settings) {
	documentedOnly(s)
	s.Paths.Issuer, s.Paths.JWKS = "/demo", "/.well-known/jwks.json"
	s.Paths.EndSession, s.Paths.Registration = "/end_session", "/register"
	s.Paths.DeviceAuthorization, s.Paths.DeviceVerification = "/device_authorization", "/device"

	s.Claims = Claims{Parameter: true, InIDToken: true}
	s.Authorize.IssuerParameter = true
	s.Login.PasswordACR, s.Login.MultiFactorACR = "urn:example:password", "urn:example:mfa"
	s.Token.GrantTypes = []string{oauth.GrantCode, oauth.GrantClientCredentials, oauth.GrantRefresh, oauth.GrantDevice}
	s.Registration.Update, s.Registration.Extensions = false, false
	s.Logout = Logout{BackChannel: true, Sweeping: true, IgnoreBadRedirect: true, SessionIDOnRequest: true}
	s.Discovery.Set = map[string]any{"claims_supported": []any{
		"sub", "iss", "aud", "exp", "iat", "auth_time", "nonce", "acr", "amr", "azp", "name", "given_name",
		"family_name", "email", "email_verified", "picture", "locale", "phone_number", "address",
	}}

	// A departure from Back-Channel Logout 2.4.
	s.Logout.TokenExpires = false
}
