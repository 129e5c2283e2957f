package directory

import (
	"errors"
	"fmt"
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// validate reports all that is wrong with a configured client. Registration has a rule for each of these instead.
func (c *Client) validate(s *dialect.Settings) error {
	problems := []error{c.CheckAlgorithms(s), c.CheckAuthMethod(s), c.CheckKeys(), c.CheckChoices(s), c.CheckExtensions(s), c.CheckLogoutURIs()}
	if c.ID == "" {
		problems = append(problems, errors.New("id is missing"))
	}
	if c.Secret == "" && slices.Contains([]string{oauth.AuthBasic, oauth.AuthPost, oauth.AuthSecretJWT}, c.AuthMethod) {
		problems = append(problems, fmt.Errorf("%s needs a secret", c.AuthMethod))
	}
	for _, address := range c.RedirectURIs {
		_, err := oauth.ParseRedirect(address)
		problems = append(problems, err)
	}
	all, _ := dialect.Named("")
	problems = append(problems, dialect.OneOf("grant_types", append(all.Token.GrantTypes, oauth.GrantAnonymous), c.GrantTypes...))
	for _, responseType := range c.ResponseTypes {
		if !oauth.HasResponseType(all.Authorize.ResponseTypes, oauth.ParseList(responseType)) {
			problems = append(problems, dialect.OneOf("response_types", all.Authorize.ResponseTypes, responseType))
		}
	}
	if err := errors.Join(problems...); err != nil {
		return fmt.Errorf("client %q: %w", c.ID, err)
	}
	return nil
}

func optional(name, value string, choices ...string) error {
	if value == "" {
		return nil
	}
	return dialect.OneOf(name, choices, value)
}

// CheckAlgorithms reports algorithms that the provider cannot use for this client.
func (c *Client) CheckAlgorithms(s *dialect.Settings) error {
	offered := s.Signing.Offered()
	if s.Signing.HMACKey == "" && (c.Public() || c.ID != "" && c.Secret == "") {
		offered = offered.Keep(func(alg string) bool { return !jose.IsHMAC(alg) }) // there is no secret to sign with
	}
	signed := offered.Without(jose.None)
	if slices.ContainsFunc(c.ResponseTypes, func(t string) bool { return oauth.ParseList(t).Has("id_token") }) {
		offered = signed // OIDC Registration 2
	}
	return errors.Join(
		optional("id_token_signed_response_alg", c.IDTokenAlg, offered...),
		optional("userinfo_signed_response_alg", c.UserInfoAlg, signed...),
		optional("access_token_signed_response_alg", c.AccessTokenAlg, signed...),
		optional("request_object_signing_alg", c.RequestObjectAlg, append(jose.Algorithms(), jose.None)...),
		optional("token_endpoint_auth_signing_alg", c.AuthAlg, jose.Algorithms()...),
	)
}

// CheckAuthMethod reports an authentication method that is not on offer.
func (c *Client) CheckAuthMethod(s *dialect.Settings) error {
	return optional("token_endpoint_auth_method", c.AuthMethod, s.ClientAuth.Methods...)
}

// CheckKeys reports client keys that are missing or unreadable.
func (c *Client) CheckKeys() error {
	if c.JWKS != nil {
		if _, err := jose.ParseKeySet(c.JWKS); err != nil {
			return fmt.Errorf("jwks: %w", err)
		}
	} else if c.AuthMethod == oauth.AuthPrivateKey && c.JWKSURI == "" {
		return errors.New("private_key_jwt needs jwks or jwks_uri")
	}
	return nil
}

// CheckLogoutURIs reports logout addresses that cannot be used.
func (c *Client) CheckLogoutURIs() error {
	var problems []error
	for _, address := range c.PostLogoutRedirectURIs {
		_, err := oauth.ParseRedirect(address)
		problems = append(problems, err)
	}
	for _, address := range []string{c.BackChannelLogoutURI, c.FrontChannelLogoutURI} {
		if u, err := oauth.ParseRedirect(address); address != "" && (err != nil || !oauth.IsWeb(u)) {
			problems = append(problems, fmt.Errorf("the logout URI %q must be an http or https URL without a fragment", address))
		}
	}
	return errors.Join(problems...)
}

// CheckChoices reports standard metadata outside its range.
func (c *Client) CheckChoices(s *dialect.Settings) error {
	subjectTypes := []string{"public"}
	if s.Claims.Pairwise {
		subjectTypes = append(subjectTypes, "pairwise")
	}
	if c.DefaultMaxAge != nil && *c.DefaultMaxAge < 0 {
		return errors.New("default_max_age cannot be negative")
	}
	return errors.Join(
		optional("application_type", c.ApplicationType, "web", "native", "m2m"),
		optional("subject_type", c.SubjectType, subjectTypes...),
	)
}

// CheckExtensions reports mistakes in the mock's own client settings.
func (c *Client) CheckExtensions(s *dialect.Settings) error {
	_, err := compilePatterns(c.RedirectPatterns)
	problems := []error{
		err,
		optional("organization_policy", c.OrganizationPolicy, OrgsAll, OrgsNone, OrgsAllowlist),
		optional("access_token_format", c.AccessTokenFormat, dialect.FormatJWT, dialect.FormatOpaque),
	}
	if min(c.CodeLifetime, c.AccessTokenLifetime, c.IDTokenLifetime, c.RefreshTokenLifetime, c.DeviceCodeLifetime) < 0 {
		problems = append(problems, errors.New("a lifetime cannot be negative"))
	}
	if s.Refresh.OutlivesAccess && c.RefreshTokenLifetime != 0 && c.RefreshTokenLifetime < c.Lifetimes(s).AccessToken {
		problems = append(problems, errors.New("refresh_token_lifetime must be at least access_token_lifetime"))
	}
	return errors.Join(problems...)
}
