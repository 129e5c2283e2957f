package dialect

// Discovery adjusts the metadata, which is otherwise derived from the other settings.
type Discovery struct {
	// Minimal drops the optional members that merely describe, and keeps those that a client needs.
	Minimal bool `yaml:"minimal" json:"minimal"`
	// Omit lists members to leave out.
	Omit []string `yaml:"omit" json:"omit"`
	// Set adds or replaces members.
	Set map[string]any `yaml:"set" json:"set"`
	// JWKSMaxAge is how long clients may cache the keys. Zero forbids caching.
	JWKSMaxAge Duration `yaml:"jwks_max_age" json:"jwks_max_age"`
}
