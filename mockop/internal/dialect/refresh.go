package dialect

// Whose refresh tokens rotate.
const (
	RotateAlways = "always"
	RotatePublic = "public"
	RotateNever  = "never"
)

// Refresh governs refresh tokens.
type Refresh struct {
	// RequireOfflineAccess issues them only for the offline_access scope.
	RequireOfflineAccess bool `yaml:"require_offline_access" json:"require_offline_access"`
	// Format is jwt or opaque.
	Format string `yaml:"format" json:"format" choices:"jwt,opaque"`
	// Rotation is always, public (public clients only) or never.
	Rotation string `yaml:"rotation" json:"rotation" choices:"always,public,never"`
	// GracePeriod is how long a rotated token keeps working, for clients that lost the answer.
	GracePeriod Duration `yaml:"grace_period" json:"grace_period"`
	// ReuseRevokes ends the whole grant when a rotated token comes back (RFC 9700 4.14.2).
	ReuseRevokes bool `yaml:"reuse_revokes" json:"reuse_revokes"`
	// IDToken adds a new ID token to each refresh.
	IDToken bool `yaml:"id_token" json:"id_token"`
	// OutlivesAccess forbids a refresh token to expire before its access token.
	OutlivesAccess bool `yaml:"outlives_access" json:"outlives_access"`
}
