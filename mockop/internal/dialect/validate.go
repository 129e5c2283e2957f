package dialect

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// OneOf returns an error that lists the choices if any of the values is not among them.
func OneOf(name string, choices []string, values ...string) error {
	for _, value := range values {
		if !slices.Contains(choices, value) {
			return fmt.Errorf("%s cannot be %q: choose from %s; the nearest is %q",
				name, value, strings.Join(choices, ", "), configfile.Nearest(value, choices))
		}
	}
	return nil
}

// Validate reports every setting that the provider cannot work with.
func (s *Settings) Validate() error {
	all := standard()
	if reflect.DeepEqual(s, &all) {
		return nil // most starts are spared the work; every other dialect is these settings changed, and is checked
	}
	formats, pkceMethods := []string{FormatJWT, FormatOpaque}, []string{"S256", "plain"}
	grants := append(all.Token.GrantTypes, oauth.GrantAnonymous)
	problems := []error{
		s.Paths.validate(),
		OneOf("signing.default_alg", jose.Algorithms(), s.Signing.DefaultAlg),
		OneOf("signing.algs", all.Signing.Algs, s.Signing.Algs...),
		OneOf("authorize.response_types", all.Authorize.ResponseTypes, s.Authorize.ResponseTypes...),
		OneOf("authorize.default_response_types", all.Authorize.ResponseTypes, s.Authorize.DefaultResponseTypes...),
		OneOf("authorize.response_modes", all.Authorize.ResponseModes, s.Authorize.ResponseModes...),
		OneOf("authorize.prompts", all.Authorize.Prompts, s.Authorize.Prompts...),
		OneOf("pkce.required_for", []string{PKCEForNone, PKCEForPublic, PKCEForAll}, s.PKCE.RequiredFor),
		OneOf("pkce.methods", pkceMethods, s.PKCE.Methods...),
		OneOf("pkce.default_method", pkceMethods, s.PKCE.DefaultMethod),
		OneOf("client_auth.methods", all.ClientAuth.Methods, s.ClientAuth.Methods...),
		OneOf("token.grant_types", grants, s.Token.GrantTypes...),
		OneOf("token.default_grant_types", grants, s.Token.DefaultGrantTypes...),
		OneOf("token.format", formats, s.Token.Format),
		OneOf("refresh.format", formats, s.Refresh.Format),
		OneOf("refresh.rotation", []string{RotateAlways, RotatePublic, RotateNever}, s.Refresh.Rotation),
	}
	if jose.IsHMAC(s.Signing.DefaultAlg) && s.Signing.HMACKey == "" {
		problems = append(problems, fmt.Errorf("signing.default_alg %s needs signing.hmac_key", s.Signing.DefaultAlg))
	}
	if l := s.Lifetimes; min(l.Code, l.AccessToken, l.RefreshToken, l.AgentToken, l.DeviceCode, l.Session) <= 0 || l.IDToken < 0 {
		problems = append(problems, errors.New("every one of lifetimes must be longer than zero"))
	}
	for _, trusted := range s.JWTBearer.TrustedIssuers {
		if _, err := jose.ParseKeySet(trusted.JWKS); err != nil && trusted.JWKSURI == "" {
			problems = append(problems, fmt.Errorf("trusted issuer %q needs jwks or jwks_uri: %w", trusted.Issuer, err))
		}
	}
	if _, err := json.Marshal(s); err != nil {
		problems = append(problems, fmt.Errorf("a setting is not JSON: %w", err))
	}
	return errors.Join(problems...)
}
