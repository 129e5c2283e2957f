package dialect

// Introspection governs RFC 7662.
type Introspection struct {
	// OwnTokensOnly reports other clients' tokens as inactive.
	OwnTokensOnly bool `yaml:"own_tokens_only" json:"own_tokens_only"`
}

// Revocation governs RFC 7009.
type Revocation struct {
	// RefuseForeign answers an attempt on another client's token with an error, rather than with a 200 that does nothing.
	RefuseForeign bool `yaml:"refuse_foreign" json:"refuse_foreign"`
	// RefuseUnknownHint answers 400 to a token_type_hint that it does not know.
	RefuseUnknownHint bool `yaml:"refuse_unknown_hint" json:"refuse_unknown_hint"`
	// RequireClientID answers 400, rather than 401, to a request that names no client.
	RequireClientID bool `yaml:"require_client_id" json:"require_client_id"`
	// AccessEndsGrant revokes the refresh token along with an access token.
	AccessEndsGrant bool `yaml:"access_ends_grant" json:"access_ends_grant"`
}
