package discovery

import (
	"maps"
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// descriptive are the optional members that a client can do without.
var descriptive = []string{
	"claim_types_supported", "display_values_supported", "ui_locales_supported",
	"acr_values_supported",
	"introspection_endpoint_auth_methods_supported", "introspection_endpoint_auth_signing_alg_values_supported",
	"revocation_endpoint_auth_methods_supported", "revocation_endpoint_auth_signing_alg_values_supported",
}

// Document returns the metadata. It needs no key, so a new provider answers at once.
// Its lists are copies of type []string, which a fault may change.
func Document(p *core.Provider, s *dialect.Settings) oauth.Object {
	d := oauth.Object{"issuer": p.Issuer()}
	addEndpoints(d, p, &s.Paths)
	addFlows(d, s)
	addClientAuth(d, s)
	addClaims(d, s)
	if s.Paths.EndSession != "" && !s.Logout.Plain {
		d["backchannel_logout_supported"], d["backchannel_logout_session_supported"] = s.Logout.BackChannel, s.Logout.BackChannel
		d["frontchannel_logout_supported"], d["frontchannel_logout_session_supported"] = s.Logout.FrontChannel, s.Logout.FrontChannel
	}
	d.Merge(s.Discovery.Set)
	maps.DeleteFunc(d, func(name string, _ any) bool {
		return slices.Contains(s.Discovery.Omit, name) || s.Discovery.Minimal && slices.Contains(descriptive, name)
	})
	return d
}

// setList leaves out an empty list (OIDC Discovery 4.2).
func setList(d oauth.Object, name string, values ...string) {
	if list := oauth.Unique(values); len(list) > 0 {
		d[name] = []string(list)
	}
}

func addEndpoints(d oauth.Object, p *core.Provider, paths *dialect.Paths) {
	add := func(name string, address func(string) string, path string) {
		if path != "" {
			d[name] = address(path)
		}
	}
	add("authorization_endpoint", p.BrowserURL, paths.Authorization)
	add("end_session_endpoint", p.BrowserURL, paths.EndSession)
	add("check_session_iframe", p.BrowserURL, paths.CheckSession)
	add("token_endpoint", p.BackChannelURL, paths.Token)
	add("userinfo_endpoint", p.BackChannelURL, paths.UserInfo)
	add("jwks_uri", p.BackChannelURL, paths.JWKS)
	add("introspection_endpoint", p.BackChannelURL, paths.Introspection)
	add("revocation_endpoint", p.BackChannelURL, paths.Revocation)
	add("device_authorization_endpoint", p.BackChannelURL, paths.DeviceAuthorization)
	add("registration_endpoint", p.BackChannelURL, paths.Registration)
}

func addFlows(d oauth.Object, s *dialect.Settings) {
	setList(d, "response_types_supported", s.Authorize.ResponseTypes...)
	setList(d, "response_modes_supported", s.Authorize.ResponseModes...)
	setList(d, "grant_types_supported", s.Token.GrantTypes...)
	setList(d, "code_challenge_methods_supported", s.PKCE.Methods...)
	setList(d, "display_values_supported", s.Authorize.Displays...)
	setList(d, "ui_locales_supported", "en")
	setList(d, "acr_values_supported", s.Login.PasswordACR, s.Login.MultiFactorACR)
	d["request_parameter_supported"], d["request_uri_parameter_supported"] = s.Authorize.RequestObject, s.Authorize.RequestURI
	if s.Authorize.RequestObject || s.Authorize.RequestURI {
		setList(d, "request_object_signing_alg_values_supported", append(jose.Algorithms(), jose.None)...)
	}
	if s.Authorize.RequestURI {
		d["require_request_uri_registration"] = false
	}
	if s.Authorize.IssuerParameter {
		d["authorization_response_iss_parameter_supported"] = true
	}
}

func addClientAuth(d oauth.Object, s *dialect.Settings) {
	methods := oauth.List(s.ClientAuth.Methods)
	algs := oauth.List(jose.Algorithms()).Keep(func(alg string) bool {
		return jose.IsHMAC(alg) && methods.Has(oauth.AuthSecretJWT) || !jose.IsHMAC(alg) && methods.Has(oauth.AuthPrivateKey)
	})
	for endpoint, methods := range map[string]oauth.List{
		"token_endpoint": methods, "revocation_endpoint": methods, "introspection_endpoint": methods.Without(oauth.AuthNone),
	} {
		if d.Has(endpoint) {
			setList(d, endpoint+"_auth_methods_supported", methods...)
			setList(d, endpoint+"_auth_signing_alg_values_supported", algs...)
		}
	}
}

func addClaims(d oauth.Object, s *dialect.Settings) {
	claims := oauth.List{"sub", "iss", "aud", "exp", "iat", "auth_time", "nonce", "acr", "amr", "azp", "sid"}
	for _, scope := range s.Scopes.Supported {
		claims = append(claims, s.Scopes.Claims[scope]...)
	}
	if s.Claims.Organizations {
		claims = append(claims, "organizations")
	}
	setList(d, "claims_supported", claims.Without(s.Claims.Omit...)...)
	setList(d, "claim_types_supported", "normal")
	setList(d, "scopes_supported", s.Scopes.Supported...)
	d["claims_parameter_supported"] = s.Claims.Parameter
	setList(d, "subject_types_supported", "public")
	if s.Claims.Pairwise {
		setList(d, "subject_types_supported", "public", "pairwise")
	}
	setList(d, "id_token_signing_alg_values_supported", s.Signing.Offered()...)
	if s.UserInfo.Signed {
		setList(d, "userinfo_signing_alg_values_supported", s.Signing.Offered().Without(jose.None)...)
	}
}
