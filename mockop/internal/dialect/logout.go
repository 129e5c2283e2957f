package dialect

// Logout governs the end-session endpoint and its notifications.
type Logout struct {
	BackChannel  bool `yaml:"back_channel" json:"back_channel"`
	FrontChannel bool `yaml:"front_channel" json:"front_channel"`
	// AlwaysConfirm asks the user even when a valid id_token_hint names the session.
	AlwaysConfirm bool `yaml:"always_confirm" json:"always_confirm"`
	// IgnoreBadRedirect signs out and shows a page, rather than refusing, when the return address is not registered.
	IgnoreBadRedirect bool `yaml:"ignore_bad_redirect" json:"ignore_bad_redirect"`
	// Sweeping revokes all of the user's grants and consent, and notifies every registered client.
	Sweeping bool `yaml:"sweeping" json:"sweeping"`
	// TokenExpires puts exp in logout tokens.
	TokenExpires bool `yaml:"token_expires" json:"token_expires"`
	// SessionIDOnRequest puts sid in a logout token only for clients that require it.
	SessionIDOnRequest bool `yaml:"session_id_on_request" json:"session_id_on_request"`
	// Plain ignores the standard parameters: it signs out at once, then follows redirect_uri or answers in JSON.
	Plain bool `yaml:"plain" json:"plain"`
}
