package target

import (
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/opvet/opvet/rpclient"
)

// Client is a client that is already registered at the provider.
type Client struct {
	ID string `yaml:"id"`
	// Secret is empty for a public client, and for one with a private key.
	Secret     string `yaml:"secret"`
	AuthMethod string `yaml:"auth_method" choices:"client_secret_basic,client_secret_post,client_secret_jwt,private_key_jwt,none"`
	KeySource  `yaml:",inline"`

	// RedirectURI is empty for a client that only uses client credentials.
	RedirectURI           string   `yaml:"redirect_uri"`
	PostLogoutRedirectURI string   `yaml:"post_logout_redirect_uri"`
	GrantTypes            []string `yaml:"grant_types"`
	ResponseTypes         []string `yaml:"response_types"`
	// Scope is all that the client may ask for with client credentials.
	Scope string `yaml:"scope"`
	// Audience is an API for which the client may ask for tokens.
	Audience string `yaml:"audience"`
	// ResourceServer marks the client that may introspect other clients' tokens.
	ResourceServer bool `yaml:"resource_server"`

	FirstParty           bool     `yaml:"first_party"`
	Agent                bool     `yaml:"agent"`
	OrganizationPolicy   string   `yaml:"organization_policy" choices:"all,none,allowlist"`
	AllowedOrganizations []string `yaml:"allowed_organizations"`

	// Metadata is whatever else is registered, under the names of RFC 7591.
	Metadata map[string]any `yaml:"metadata"`
}

// Validate reports what is wrong with the client.
func (c Client) Validate() error {
	if c.ID == "" {
		return errors.New("a client needs an id")
	}
	var problems []error
	needsSecret := []string{rpclient.SecretBasic, rpclient.SecretPost, rpclient.SecretJWT}
	if slices.Contains(needsSecret, c.AuthMethod) && c.Secret == "" {
		problems = append(problems, fmt.Errorf("client %q needs a secret for %s", c.ID, c.AuthMethod))
	}
	if c.AuthMethod == rpclient.PrivateKeyJWT && !c.hasKey() {
		problems = append(problems, fmt.Errorf("client %q needs private_key or private_key_file for %s", c.ID, c.AuthMethod))
	}
	for _, address := range []string{c.RedirectURI, c.PostLogoutRedirectURI} {
		if parsed, err := url.Parse(address); address != "" && (err != nil || !parsed.IsAbs()) {
			problems = append(problems, fmt.Errorf("%q of client %q is not an absolute URI; copy it from the provider's settings", address, c.ID))
		}
	}
	if c.RedirectURI == "" && (slices.Contains(c.GrantTypes, "authorization_code") || len(c.ResponseTypes) > 0) {
		problems = append(problems, fmt.Errorf("client %q needs a redirect_uri to sign users in", c.ID))
	}
	return errors.Join(problems...)
}

func (c Client) isPublic() bool {
	return c.AuthMethod == rpclient.NoAuth || c.Secret == "" && !c.hasKey()
}

// resolve fills in the defaults. secretMethod is for a secret with no method named.
func (c Client) resolve(secretMethod string) (rpclient.Client, error) {
	key, err := c.Key()
	method := c.AuthMethod
	switch {
	case method != "":
	case key != nil:
		method = rpclient.PrivateKeyJWT
	case c.Secret != "":
		method = secretMethod
	default:
		method = rpclient.NoAuth
	}
	metadata := c.metadata().With(c.Metadata).With(rpclient.Object{"token_endpoint_auth_method": method})
	return rpclient.Client{
		ID: c.ID, Secret: c.Secret, AuthMethod: method, RedirectURI: c.RedirectURI, Key: key, Metadata: metadata,
	}, err
}

// metadata has a member for each setting that is given, under its name in
// RFC 7591 or, where it has none, its name in the target file.
func (c Client) metadata() rpclient.Object {
	m := rpclient.Object{"grant_types": []string{"client_credentials"}}
	if c.RedirectURI != "" {
		m = rpclient.Object{
			"redirect_uris":  []string{c.RedirectURI},
			"grant_types":    []string{"authorization_code", "refresh_token"},
			"response_types": []string{"code"},
		}
	}
	set := func(name string, given bool, value any) {
		if given {
			m[name] = value
		}
	}
	set("grant_types", c.GrantTypes != nil, c.GrantTypes)
	set("response_types", c.ResponseTypes != nil, c.ResponseTypes)
	// The defaults are a guess at what the client may do, and no ground for
	// expecting a refusal of anything else.
	set("grant_types_assumed", c.GrantTypes == nil, true)
	set("response_types_assumed", c.ResponseTypes == nil, true)
	set("post_logout_redirect_uris", c.PostLogoutRedirectURI != "", []string{c.PostLogoutRedirectURI})
	set("scope", c.Scope != "", c.Scope)
	set("audience", c.Audience != "", c.Audience)
	set("resource_server", c.ResourceServer, true)
	set("first_party", c.FirstParty, true)
	set("agent", c.Agent, true)
	set("organization_policy", c.OrganizationPolicy != "", c.OrganizationPolicy)
	set("allowed_organizations", c.AllowedOrganizations != nil, c.AllowedOrganizations)
	return m
}
