package dialect

// Registration governs dynamic registration (RFC 7591 and RFC 7592).
type Registration struct {
	// InitialAccessToken, when set, must be presented to register.
	InitialAccessToken string `yaml:"initial_access_token" json:"initial_access_token"`
	// Update allows PUT on a registration.
	Update bool `yaml:"update" json:"update"`
	// Extensions lets a registration set the mock's own client settings as well as the standard metadata.
	Extensions bool `yaml:"extensions" json:"extensions"`
	// MaxClients bounds the clients that exist at once.
	MaxClients int `yaml:"max_clients" json:"max_clients"`
}
