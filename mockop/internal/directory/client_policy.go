package directory

import (
	"cmp"
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// DisplayName is what pages call the client.
func (c *Client) DisplayName() string { return cmp.Or(c.Name, c.ID) }

// Method returns how the client authenticates.
func (c *Client) Method() string {
	switch {
	case c.AuthMethod != "":
		return c.AuthMethod
	case c.Secret != "" || c.stranger:
		return oauth.AuthBasic
	case c.JWKS != nil || c.JWKSURI != "":
		return oauth.AuthPrivateKey
	}
	return oauth.AuthNone
}

// MayAuthenticateWith reports whether the client may use a method. One that names none may use any that it has credentials for.
func (c *Client) MayAuthenticateWith(method string) bool {
	switch {
	case c.AuthMethod != "":
		return method == c.AuthMethod
	case method == oauth.AuthPrivateKey:
		return c.stranger || c.JWKS != nil || c.JWKSURI != ""
	}
	return c.stranger || c.Secret != ""
}

// Public reports whether the client has no credentials.
func (c *Client) Public() bool { return c.Method() == oauth.AuthNone }

// MayUseGrant reports whether the client is allowed a grant type.
func (c *Client) MayUseGrant(s *dialect.Settings, grantType string) bool {
	if c.GrantTypes != nil {
		return slices.Contains(c.GrantTypes, grantType)
	}
	// Listing response types that bring tokens is enough to turn the implicit grant on.
	return slices.Contains(s.Token.DefaultGrantTypes, grantType) || grantType == oauth.GrantImplicit && c.ResponseTypes != nil
}

// MayUseResponseType reports whether the client is allowed a response type.
func (c *Client) MayUseResponseType(s *dialect.Settings, responseType oauth.List) bool {
	if c.ResponseTypes != nil {
		return oauth.HasResponseType(c.ResponseTypes, responseType)
	}
	return len(s.Authorize.DefaultResponseTypes) == 0 || oauth.HasResponseType(s.Authorize.DefaultResponseTypes, responseType)
}

// MayHaveScope reports whether a user may grant the client a scope.
func (c *Client) MayHaveScope(s *dialect.Settings, scope string) bool {
	switch {
	case slices.Contains(s.Scopes.FirstParty, scope):
		return c.FirstParty
	case c.AnyScope || scope == oauth.ScopeOpenID:
		return true
	case c.Scope != "":
		return oauth.ParseList(c.Scope).Has(scope)
	}
	return slices.Contains(s.Scopes.Supported, scope)
}

// MayAddress reports whether the client may ask for tokens with an audience.
func (c *Client) MayAddress(audience string) bool {
	return c.stranger || audience == c.ID || slices.Contains(c.AllowedAudiences, audience)
}

// CheckResources refuses a resource that the client may not address (RFC 8707 2).
func (c *Client) CheckResources(resources []string) *oauth.Error {
	for _, resource := range resources {
		if !c.MayAddress(resource) {
			return oauth.Refuse("invalid_target", "resource is not among the client's allowed_audiences").
				Comparing(resource, c.AllowedAudiences...)
		}
	}
	return nil
}

// MaySeeOrganization applies the client's organization policy.
func (c *Client) MaySeeOrganization(id string) bool {
	if c.OrganizationPolicy == OrgsAllowlist {
		return slices.Contains(c.AllowedOrganizations, id)
	}
	return c.OrganizationPolicy != OrgsNone
}

// Lifetimes returns the dialect's lifetimes with the client's own laid over them.
func (c *Client) Lifetimes(s *dialect.Settings) dialect.Lifetimes {
	l := s.Lifetimes
	l.Code = cmp.Or(c.CodeLifetime, l.Code)
	l.DeviceCode = cmp.Or(c.DeviceCodeLifetime, l.DeviceCode)
	l.AccessToken = cmp.Or(c.AccessTokenLifetime, l.AccessToken)
	if c.Agent {
		l.AccessToken = l.AgentToken
	}
	l.IDToken = cmp.Or(c.IDTokenLifetime, l.IDToken, l.AccessToken)
	l.RefreshToken = cmp.Or(c.RefreshTokenLifetime, l.RefreshToken)
	if s.Refresh.OutlivesAccess {
		l.RefreshToken = max(l.RefreshToken, l.AccessToken)
	}
	return l
}
