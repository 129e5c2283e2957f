package dialect

// Token formats.
const (
	FormatJWT    = "jwt"
	FormatOpaque = "opaque"
)

// Token governs the token endpoint and access tokens.
type Token struct {
	GrantTypes []string `yaml:"grant_types" json:"grant_types"`
	// DefaultGrantTypes are those of a configured client that lists none.
	DefaultGrantTypes []string `yaml:"default_grant_types" json:"default_grant_types"`
	// Format is jwt (RFC 9068) or opaque.
	Format string `yaml:"format" json:"format" choices:"jwt,opaque"`
	// Type is the token_type of responses.
	Type string `yaml:"type" json:"type"`
	// OmitScope leaves scope out of every response.
	OmitScope bool `yaml:"omit_scope" json:"omit_scope"`
	// OmitUnchangedScope leaves scope out when it is what was asked for (RFC 6749 5.1).
	OmitUnchangedScope bool `yaml:"omit_unchanged_scope" json:"omit_unchanged_scope"`
	// OptionalRedirectURI redeems a code without redirect_uri when the client has registered just one (OIDC Core 3.1.3.2).
	OptionalRedirectURI bool `yaml:"optional_redirect_uri" json:"optional_redirect_uri"`
	// JSONBodies accepts JSON as well as forms at the token and revocation endpoints.
	JSONBodies bool `yaml:"json_bodies" json:"json_bodies"`
	// MachinesOnly keeps the client credentials grant to agents and to clients whose application type is m2m.
	MachinesOnly bool `yaml:"machines_only" json:"machines_only"`
	// Agents lets clients that are marked as agents authenticate.
	Agents bool `yaml:"agents" json:"agents"`
}

// ClientAuth governs client authentication.
type ClientAuth struct {
	Methods []string `yaml:"methods" json:"methods"`
	// VerifierReplacesSecret lets a confidential client redeem a code with PKCE alone.
	VerifierReplacesSecret bool `yaml:"verifier_replaces_secret" json:"verifier_replaces_secret"`
	// Realm names the protection space in challenges.
	Realm string `yaml:"realm" json:"realm"`
}

// JWTBearer governs the assertion grant (RFC 7523).
type JWTBearer struct {
	TrustedIssuers []TrustedIssuer `yaml:"trusted_issuers" json:"trusted_issuers"`
	// ClientIssued also accepts assertions that a client signs with its own keys, about a known user.
	ClientIssued bool `yaml:"client_issued" json:"client_issued"`
}

// TrustedIssuer is a party whose assertions buy tokens.
type TrustedIssuer struct {
	Issuer  string         `yaml:"issuer" json:"issuer"`
	JWKS    map[string]any `yaml:"jwks,omitempty" json:"jwks,omitempty"`
	JWKSURI string         `yaml:"jwks_uri,omitempty" json:"jwks_uri,omitempty"`
}
