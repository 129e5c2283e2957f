package directory

import (
	"regexp"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/memory"
)

// Organization policies. An empty policy means all.
const (
	OrgsAll       = "all"
	OrgsNone      = "none"
	OrgsAllowlist = "allowlist"
)

// Client is an application. Apart from id and secret, its fields have the names of registration metadata.
type Client struct {
	ID string `yaml:"id" json:"id"`
	// Secret is empty for a public client, and for one that authenticates with its keys.
	Secret string `yaml:"secret,omitempty" json:"secret,omitempty"`

	RedirectURIs []string `yaml:"redirect_uris,omitempty" json:"redirect_uris,omitempty"`
	// ResponseTypes and GrantTypes, when absent, are the dialect's defaults.
	ResponseTypes []string `yaml:"response_types,omitzero" json:"response_types,omitzero"`
	GrantTypes    []string `yaml:"grant_types,omitzero" json:"grant_types,omitzero"`
	// ApplicationType is web, native or m2m.
	ApplicationType string `yaml:"application_type,omitempty" json:"application_type,omitempty" choices:"web,native,m2m"`
	// Scope lists, separated by spaces, the scopes that the client may have. When empty, it may have the dialect's.
	Scope string `yaml:"scope,omitempty" json:"scope,omitempty"`
	// AuthMethod, when empty, follows from the credentials that the client has.
	AuthMethod          string         `yaml:"token_endpoint_auth_method,omitempty" json:"token_endpoint_auth_method,omitempty"`
	AuthAlg             string         `yaml:"token_endpoint_auth_signing_alg,omitempty" json:"token_endpoint_auth_signing_alg,omitempty"`
	JWKS                map[string]any `yaml:"jwks,omitempty" json:"jwks,omitempty"`
	JWKSURI             string         `yaml:"jwks_uri,omitempty" json:"jwks_uri,omitempty"`
	SubjectType         string         `yaml:"subject_type,omitempty" json:"subject_type,omitempty"`
	SectorIdentifierURI string         `yaml:"sector_identifier_uri,omitempty" json:"sector_identifier_uri,omitempty"`
	IDTokenAlg          string         `yaml:"id_token_signed_response_alg,omitempty" json:"id_token_signed_response_alg,omitempty"`
	UserInfoAlg         string         `yaml:"userinfo_signed_response_alg,omitempty" json:"userinfo_signed_response_alg,omitempty"`
	RequestObjectAlg    string         `yaml:"request_object_signing_alg,omitempty" json:"request_object_signing_alg,omitempty"`
	RequestURIs         []string       `yaml:"request_uris,omitempty" json:"request_uris,omitempty"`
	DefaultMaxAge       *int64         `yaml:"default_max_age,omitempty" json:"default_max_age,omitempty"`
	RequireAuthTime     bool           `yaml:"require_auth_time,omitempty" json:"require_auth_time,omitempty"`
	DefaultACRValues    []string       `yaml:"default_acr_values,omitempty" json:"default_acr_values,omitempty"`
	InitiateLoginURI    string         `yaml:"initiate_login_uri,omitempty" json:"initiate_login_uri,omitempty"`

	PostLogoutRedirectURIs      []string `yaml:"post_logout_redirect_uris,omitempty" json:"post_logout_redirect_uris,omitempty"`
	BackChannelLogoutURI        string   `yaml:"backchannel_logout_uri,omitempty" json:"backchannel_logout_uri,omitempty"`
	BackChannelSessionRequired  bool     `yaml:"backchannel_logout_session_required,omitempty" json:"backchannel_logout_session_required,omitempty"`
	FrontChannelLogoutURI       string   `yaml:"frontchannel_logout_uri,omitempty" json:"frontchannel_logout_uri,omitempty"`
	FrontChannelSessionRequired bool     `yaml:"frontchannel_logout_session_required,omitempty" json:"frontchannel_logout_session_required,omitempty"`

	Name            string   `yaml:"client_name,omitempty" json:"client_name,omitempty"`
	Contacts        []string `yaml:"contacts,omitempty" json:"contacts,omitempty"`
	ClientURI       string   `yaml:"client_uri,omitempty" json:"client_uri,omitempty"`
	LogoURI         string   `yaml:"logo_uri,omitempty" json:"logo_uri,omitempty"`
	PolicyURI       string   `yaml:"policy_uri,omitempty" json:"policy_uri,omitempty"`
	TermsURI        string   `yaml:"tos_uri,omitempty" json:"tos_uri,omitempty"`
	SoftwareID      string   `yaml:"software_id,omitempty" json:"software_id,omitempty"`
	SoftwareVersion string   `yaml:"software_version,omitempty" json:"software_version,omitempty"`

	// The rest are the mock's own settings; see ExtensionNames.

	// FirstParty clients get no consent page.
	FirstParty bool `yaml:"is_first_party,omitempty" json:"is_first_party,omitempty"`
	// Agent marks an autonomous identity whose tokens are short-lived.
	Agent bool `yaml:"agent,omitempty" json:"agent,omitempty"`
	// RedirectPatterns are regular expressions that must match a whole redirect or post-logout URI.
	RedirectPatterns    []string `yaml:"redirect_patterns,omitempty" json:"redirect_patterns,omitempty"`
	AnyLoopbackRedirect bool     `yaml:"any_loopback_redirect,omitempty" json:"any_loopback_redirect,omitempty"`
	AnyScope            bool     `yaml:"any_scope,omitempty" json:"any_scope,omitempty"`
	RequirePKCE         bool     `yaml:"require_pkce,omitempty" json:"require_pkce,omitempty"`
	AllowedAudiences    []string `yaml:"allowed_audiences,omitempty" json:"allowed_audiences,omitempty"`
	// OrganizationPolicy is all, none or allowlist.
	OrganizationPolicy   string   `yaml:"organization_policy,omitempty" json:"organization_policy,omitempty" choices:"all,none,allowlist"`
	AllowedOrganizations []string `yaml:"allowed_org_ids,omitempty" json:"allowed_org_ids,omitempty"`
	// AccessTokenFormat is jwt or opaque.
	AccessTokenFormat string `yaml:"access_token_format,omitempty" json:"access_token_format,omitempty" choices:"jwt,opaque"`
	// AccessTokenAlg defaults to the ID token's algorithm, if that is asymmetric.
	AccessTokenAlg  string `yaml:"access_token_signed_response_alg,omitempty" json:"access_token_signed_response_alg,omitempty"`
	ClaimsInIDToken bool   `yaml:"claims_in_id_token,omitempty" json:"claims_in_id_token,omitempty"`
	// Claims are added to the client's access tokens.
	Claims               map[string]any   `yaml:"claims,omitempty" json:"claims,omitempty"`
	CodeLifetime         dialect.Duration `yaml:"code_lifetime,omitempty" json:"code_lifetime,omitempty"`
	AccessTokenLifetime  dialect.Duration `yaml:"access_token_lifetime,omitempty" json:"access_token_lifetime,omitempty"`
	IDTokenLifetime      dialect.Duration `yaml:"id_token_lifetime,omitempty" json:"id_token_lifetime,omitempty"`
	RefreshTokenLifetime dialect.Duration `yaml:"refresh_token_lifetime,omitempty" json:"refresh_token_lifetime,omitempty"`
	DeviceCodeLifetime   dialect.Duration `yaml:"device_code_lifetime,omitempty" json:"device_code_lifetime,omitempty"`

	patterns     []*regexp.Regexp
	stranger     bool
	builtIn      bool
	registration Registration
	// size is what a registered client takes of the budget.
	size memory.Size
}

// ExtensionNames lists the fields of Client that no standard defines.
func ExtensionNames() []string {
	return []string{
		"is_first_party", "agent", "redirect_patterns", "any_loopback_redirect", "any_scope", "require_pkce",
		"allowed_audiences", "organization_policy", "allowed_org_ids", "access_token_format",
		"access_token_signed_response_alg", "claims_in_id_token", "claims", "code_lifetime",
		"access_token_lifetime", "id_token_lifetime", "refresh_token_lifetime", "device_code_lifetime",
	}
}

// Registration is what the provider keeps about a client that registered itself.
type Registration struct {
	AccessToken string
	IssuedAt    int64
}

// Stranger stands in for a client that is not registered. It accepts any redirect URI, scope, audience and secret.
func Stranger(id string, s *dialect.Settings) *Client {
	return &Client{ID: strings.Clone(id), GrantTypes: s.Token.GrantTypes, AnyScope: true, ClaimsInIDToken: true, stranger: true}
}

// IsStranger reports whether the client came from Stranger.
func (c *Client) IsStranger() bool { return c.stranger }

// Registration returns the zero value for a configured client.
func (c *Client) Registration() Registration { return c.registration }
