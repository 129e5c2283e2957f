package dialect

import "github.com/opvet/opvet/mockop/internal/oauth"

// Signing chooses algorithms and keys.
type Signing struct {
	// DefaultAlg signs for clients that ask for nothing else.
	DefaultAlg string `yaml:"default_alg" json:"default_alg"`
	// Algs are the other algorithms that a client may choose.
	Algs []string `yaml:"algs" json:"algs"`
	// HMACKey signs under the HS algorithms. When empty, the client's secret does (OIDC Core 10.1).
	HMACKey string `yaml:"hmac_key" json:"hmac_key"`
	// OmitKeyID leaves kid out of token headers, which is legal while one key is published.
	OmitKeyID bool `yaml:"omit_key_id" json:"omit_key_id"`
	// PublishRetired keeps rotated keys in the JWKS.
	PublishRetired bool `yaml:"publish_retired" json:"publish_retired"`
}

// Offered lists the algorithms on offer, the default first.
func (s *Signing) Offered() oauth.List { return oauth.List{s.DefaultAlg}.With(s.Algs...) }
