package dialect

import (
	"slices"
	"sync"

	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// standard has every feature and no deviation. The other dialects are written as changes to it.
func standard() Settings {
	paths := corePaths()
	paths.OAuthMetadata = "/.well-known/oauth-authorization-server"
	paths.WebFinger = "/.well-known/webfinger"
	paths.Introspection, paths.Revocation = "/introspect", "/revoke"
	paths.DeviceAuthorization, paths.DeviceVerification = "/device_authorization", "/device"
	paths.EndSession, paths.CheckSession = "/logout", "/check-session"
	paths.Registration = "/register"

	return Settings{
		Paths: paths,
		Lifetimes: Lifetimes{
			Code: 10 * Minute, AccessToken: 30 * Minute, RefreshToken: 7 * Day,
			AgentToken: 5 * Minute, DeviceCode: 10 * Minute, Session: 14 * Day,
		},
		Signing: Signing{DefaultAlg: "RS256", Algs: append(jose.Algorithms(), jose.None), PublishRetired: true},
		Scopes: Scopes{
			Supported: []string{oauth.ScopeOpenID, "profile", "email", "address", "phone", oauth.ScopeOffline},
			Default:   []string{"profile"},
			Claims:    standardClaims(),
		},
		Claims: Claims{Parameter: true, Pairwise: true, Organizations: true, SubjectKind: true},
		Authorize: Authorize{
			ResponseTypes: []string{
				"code", "id_token", "token", "id_token token", "code id_token", "code token", "code id_token token", "none",
			},
			ResponseModes: append(redirectModes(), oauth.ModeWebMessage),
			Prompts:       []string{"none", "login", "consent", "select_account"},
			Displays:      []string{"page", "popup", "touch", "wap"},
			MaxAge:        true, IssuerParameter: true, RequestObject: true, RequestURI: true,
		},
		PKCE: PKCE{RequiredFor: PKCEForPublic, Methods: []string{"S256"}, DefaultMethod: "plain"},
		Login: Login{
			Hint: true, OneClick: true, RememberConsent: true,
			PasswordACR: "urn:mockop:acr:password", MultiFactorACR: "urn:mockop:acr:mfa",
		},
		Audience:   Audience{Parameter: true, Resource: true, MachineResource: true},
		ClientAuth: ClientAuth{Methods: append(secretMethods(), oauth.AuthSecretJWT, oauth.AuthPrivateKey), Realm: "mockop"},
		Token: Token{
			GrantTypes: append(codeGrants(),
				oauth.GrantImplicit, oauth.GrantClientCredentials, oauth.GrantDevice, oauth.GrantJWTBearer),
			DefaultGrantTypes: append(codeGrants(), oauth.GrantImplicit, oauth.GrantDevice),
			Format:            FormatJWT, Type: "Bearer", Agents: true,
		},
		Refresh:      Refresh{Format: FormatOpaque, Rotation: RotateAlways, ReuseRevokes: true, IDToken: true},
		JWTBearer:    JWTBearer{ClientIssued: true, TrustedIssuers: []TrustedIssuer{{Issuer: "https://issuer.invalid", JWKS: DemoKeySet()}}},
		Device:       Device{Interval: Second, CompleteURI: true},
		UserInfo:     UserInfo{Signed: true, TokenInBody: true},
		Revocation:   Revocation{RefuseForeign: true},
		Logout:       Logout{BackChannel: true, FrontChannel: true, TokenExpires: true},
		Registration: Registration{Update: true, Extensions: true, MaxClients: 10_000},
	}
}

// documentedOnly drops the optional features of standard, so that a dialect adds just those that its provider documents.
func documentedOnly(s *Settings) {
	s.Paths = corePaths()
	s.Signing.Algs = nil
	s.Claims = Claims{}
	s.Authorize.ResponseTypes = []string{"code"}
	s.Authorize.ResponseModes = redirectModes()
	s.Authorize.IssuerParameter, s.Authorize.RequestObject, s.Authorize.RequestURI = false, false, false
	s.Audience = Audience{}
	s.ClientAuth.Methods = secretMethods()
	s.Token.GrantTypes, s.Token.Agents = codeGrants(), false
	s.JWTBearer.ClientIssued = false
	s.UserInfo.Signed = false
	s.Logout.BackChannel, s.Logout.FrontChannel = false, false
}

func corePaths() Paths {
	return Paths{
		Discovery: "/.well-known/openid-configuration", JWKS: "/jwks",
		Authorization: "/authorize", Interaction: "/interaction", Token: "/token", UserInfo: "/userinfo",
	}
}

func redirectModes() []string {
	return []string{oauth.ModeQuery, oauth.ModeFragment, oauth.ModeFormPost}
}
func secretMethods() []string { return []string{oauth.AuthBasic, oauth.AuthPost, oauth.AuthNone} }
func codeGrants() []string    { return []string{oauth.GrantCode, oauth.GrantRefresh} }

// StandardClaimNames lists the claims that OIDC Core 5.4 ties to scopes.
var StandardClaimNames = sync.OnceValue(func() oauth.List {
	claims := standardClaims()
	return slices.Concat(claims["profile"], claims["email"], claims["address"], claims["phone"])
})

// standardClaims is the table of OIDC Core 5.4.
func standardClaims() map[string][]string {
	return map[string][]string{
		"profile": {
			"name", "family_name", "given_name", "middle_name", "nickname", "preferred_username", "profile",
			"picture", "website", "gender", "birthdate", "zoneinfo", "locale", "updated_at",
		},
		"email":   {"email", "email_verified"},
		"address": {"address"},
		"phone":   {"phone_number", "phone_number_verified"},
	}
}
