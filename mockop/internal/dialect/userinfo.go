package dialect

// UserInfo governs the UserInfo endpoint.
type UserInfo struct {
	// Signed lets clients ask for a JWT.
	Signed bool `yaml:"signed" json:"signed"`
	// NullClaims sends null for the claims of a granted scope that the user lacks.
	NullClaims bool `yaml:"null_claims" json:"null_claims"`
	// TokenInBody and TokenInQuery accept the token as a parameter (RFC 6750 2.2 and 2.3).
	TokenInBody  bool `yaml:"token_in_body" json:"token_in_body"`
	TokenInQuery bool `yaml:"token_in_query" json:"token_in_query"`
}
