package dialect

// Scopes says which scopes exist and what they release.
type Scopes struct {
	// Supported are open to every client that has no list of its own.
	Supported []string `yaml:"supported" json:"supported"`
	// Default stands in for a missing scope parameter.
	Default []string `yaml:"default" json:"default"`
	// FirstParty are open to first-party clients only, and not advertised.
	FirstParty []string `yaml:"first_party" json:"first_party"`
	// RequireOpenID refuses requests for a code or token without the openid scope.
	RequireOpenID bool `yaml:"require_openid" json:"require_openid"`
	// RefuseUnknown answers invalid_scope rather than dropping a scope that the client cannot have.
	RefuseUnknown bool `yaml:"refuse_unknown" json:"refuse_unknown"`
	// Claims maps a scope to the user's claims that it releases.
	Claims map[string][]string `yaml:"claims" json:"claims"`
}
