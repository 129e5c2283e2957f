package dialect

// Login governs how users sign in and consent.
type Login struct {
	// Hint honours login_hint.
	Hint bool `yaml:"hint" json:"hint"`
	// HintURL, when set, is the address that every hint must start with; its query describes the user.
	HintURL string `yaml:"hint_url" json:"hint_url"`
	// SignUp shows a sign-up page for screen_hint=signup.
	SignUp bool `yaml:"sign_up" json:"sign_up"`
	// OneClick lets the login page pick a user without a password and edit the claims, and the TOTP page show the code.
	OneClick bool `yaml:"one_click" json:"one_click"`
	// RememberConsent skips the consent page for scopes that the user has already allowed.
	RememberConsent bool `yaml:"remember_consent" json:"remember_consent"`
	// PasswordACR and MultiFactorACR are the acr values of the two levels. An empty one is not reported.
	PasswordACR    string `yaml:"password_acr" json:"password_acr"`
	MultiFactorACR string `yaml:"multi_factor_acr" json:"multi_factor_acr"`
	// CookieDomain shares the session cookie with sibling hosts.
	CookieDomain string `yaml:"cookie_domain" json:"cookie_domain"`
}
