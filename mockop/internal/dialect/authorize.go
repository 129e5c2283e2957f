package dialect

// Authorize governs the authorization endpoint.
type Authorize struct {
	ResponseTypes []string `yaml:"response_types" json:"response_types"`
	// DefaultResponseTypes are those of a configured client that lists none. When empty, it has all.
	DefaultResponseTypes []string `yaml:"default_response_types" json:"default_response_types"`
	ResponseModes        []string `yaml:"response_modes" json:"response_modes"`
	// Prompts are the prompt values that are honoured. Others are ignored.
	Prompts []string `yaml:"prompts" json:"prompts"`
	// Displays are advertised. Every page suits them all.
	Displays     []string `yaml:"displays" json:"displays"`
	MaxAge       bool     `yaml:"max_age" json:"max_age"`
	RequireState bool     `yaml:"require_state" json:"require_state"`
	// IssuerParameter adds iss to responses (RFC 9207).
	IssuerParameter bool `yaml:"issuer_parameter" json:"issuer_parameter"`
	RequestObject   bool `yaml:"request_object" json:"request_object"`
	RequestURI      bool `yaml:"request_uri" json:"request_uri"`
	// TokenBringsIDToken answers response_type=token with an ID token as well.
	TokenBringsIDToken bool `yaml:"token_brings_id_token" json:"token_brings_id_token"`
	// ErrorPages shows a page, rather than redirecting, when the response type is missing,
	// since the way to answer the client is then unknown.
	ErrorPages bool `yaml:"error_pages" json:"error_pages"`
}

// Who must use PKCE.
const (
	PKCEForNone   = "none"
	PKCEForPublic = "public"
	PKCEForAll    = "all"
)

// PKCE governs RFC 7636.
type PKCE struct {
	// RequiredFor is none, public or all.
	RequiredFor string   `yaml:"required_for" json:"required_for" choices:"none,public,all"`
	Methods     []string `yaml:"methods" json:"methods" choices:"S256,plain"`
	// DefaultMethod stands in for a missing code_challenge_method.
	DefaultMethod string `yaml:"default_method" json:"default_method" choices:"S256,plain"`
}

// Audience governs what access tokens are addressed to.
type Audience struct {
	// Parameter honours audience at the authorization endpoint.
	Parameter bool `yaml:"parameter" json:"parameter"`
	// Resource honours resource (RFC 8707) wherever a user is involved.
	Resource bool `yaml:"resource" json:"resource"`
	// MachineResource honours resource in the client credentials grant.
	MachineResource bool `yaml:"machine_resource" json:"machine_resource"`
	// AnyMachineResource lets that grant name resources outside the client's allowed audiences.
	AnyMachineResource bool `yaml:"any_machine_resource" json:"any_machine_resource"`
	// Default is the audience when none is asked for. When empty, it is the client's ID.
	Default string `yaml:"default" json:"default"`
}
