package dialect

// Claims shapes what tokens and UserInfo say.
type Claims struct {
	// Parameter honours the claims request parameter (OIDC Core 5.5).
	Parameter bool `yaml:"parameter" json:"parameter"`
	// InIDToken puts the scopes' claims in every ID token, not only in those without an access token.
	InIDToken bool `yaml:"in_id_token" json:"in_id_token"`
	// Omit lists claims about the user or the login that are never released.
	Omit []string `yaml:"omit" json:"omit"`
	// AuthTimeOnRequest sends auth_time only where OIDC Core 2 requires it.
	AuthTimeOnRequest bool `yaml:"auth_time_on_request" json:"auth_time_on_request"`
	// Pairwise lets clients choose pairwise subjects.
	Pairwise bool `yaml:"pairwise" json:"pairwise"`
	// ArrayAudience writes a single aud as an array.
	ArrayAudience bool `yaml:"array_audience" json:"array_audience"`
	// Organizations honours the org parameter and adds the organizations claim.
	Organizations bool `yaml:"organizations" json:"organizations"`
	// SubjectKind adds dat to access tokens, which tells users from agents.
	SubjectKind bool `yaml:"subject_kind" json:"subject_kind"`
	// AnonymousName, VerifiedName and MetadataName, when set, are the claims that carry those fields of a user.
	AnonymousName string `yaml:"anonymous_name" json:"anonymous_name"`
	VerifiedName  string `yaml:"verified_name" json:"verified_name"`
	MetadataName  string `yaml:"metadata_name" json:"metadata_name"`
}
