package directory

import (
	"encoding/base32"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Statuses of memberships and organizations. An empty status means active.
const (
	Active    = "active"
	Suspended = "suspended"
)

// User is somebody who can sign in.
type User struct {
	Username string `yaml:"username" json:"username"`
	// Password defaults to "password", and Subject to the username after "usr_".
	Password string `yaml:"password,omitempty" json:"password,omitempty"`
	Subject  string `yaml:"sub,omitempty" json:"sub,omitempty"`
	// Claims that belong to a scope are released with it; any others are always released.
	Claims map[string]any `yaml:"claims,omitempty" json:"claims,omitempty"`
	// IDTokenClaims, AccessTokenClaims and UserInfoClaims always go to that one place.
	IDTokenClaims     map[string]any `yaml:"id_token_claims,omitempty" json:"id_token_claims,omitempty"`
	AccessTokenClaims map[string]any `yaml:"access_token_claims,omitempty" json:"access_token_claims,omitempty"`
	UserInfoClaims    map[string]any `yaml:"userinfo_claims,omitempty" json:"userinfo_claims,omitempty"`
	// TOTPSecret, in base32, gives the user a second factor for step-up.
	TOTPSecret string `yaml:"totp_secret,omitempty" json:"totp_secret,omitempty"`
	// RequireTOTP asks for the second factor at every login.
	RequireTOTP bool         `yaml:"require_totp,omitempty" json:"require_totp,omitempty"`
	Memberships []Membership `yaml:"memberships,omitempty" json:"memberships,omitempty"`
	// Identities are the user's accounts at other providers, which a hint URL can name.
	Identities []Identity     `yaml:"identities,omitempty" json:"identities,omitempty"`
	Metadata   map[string]any `yaml:"metadata,omitempty" json:"metadata,omitempty"`
	// Anonymous users sign in with a key, never with a password.
	Anonymous bool `yaml:"anonymous,omitempty" json:"anonymous,omitempty"`

	builtIn bool
}

// Membership ties a user to an organization.
type Membership struct {
	Organization string   `yaml:"org" json:"org"`
	Status       string   `yaml:"status,omitempty" json:"status,omitempty" choices:"active,suspended"`
	Scopes       []string `yaml:"scopes,omitempty" json:"scopes,omitempty"`
	// JoinedAt is in Unix seconds.
	JoinedAt int64 `yaml:"joined_at,omitempty" json:"joined_at,omitempty"`
}

// Identity is an account at another provider.
type Identity struct {
	Provider string `yaml:"provider" json:"provider"`
	Subject  string `yaml:"sub" json:"sub"`
}

// Organization is a group of users that tokens can be restricted to.
type Organization struct {
	ID     string `yaml:"id" json:"id"`
	Title  string `yaml:"title,omitempty" json:"title,omitempty"`
	Status string `yaml:"status,omitempty" json:"status,omitempty" choices:"active,suspended"`
}

// Email returns the user's email claim.
func (u *User) Email() string { return oauth.Object(u.Claims).Text("email") }

// Verified reports whether the user has a verified email address or phone number.
func (u *User) Verified() bool {
	return u.Claims["email_verified"] == true || u.Claims["phone_number_verified"] == true
}

// TOTPKey returns the secret as authenticator apps take it, whatever its case and spacing.
func (u *User) TOTPKey() string {
	return strings.TrimRight(strings.ToUpper(strings.ReplaceAll(u.TOTPSecret, " ", "")), "=")
}

func (u *User) validate() error {
	var problems []error
	if u.Username == "" {
		problems = append(problems, errors.New("username is missing"))
	}
	if _, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(u.TOTPKey()); err != nil {
		problems = append(problems, errors.New("totp_secret is not base32"))
	}
	if u.RequireTOTP && u.TOTPSecret == "" {
		problems = append(problems, errors.New("require_totp needs a totp_secret"))
	}
	for _, m := range u.Memberships {
		problems = append(problems, validStatus(m.Status))
	}
	if err := errors.Join(problems...); err != nil {
		return fmt.Errorf("user %q: %w", u.Username, err)
	}
	return nil
}

func validStatus(status string) error {
	if status == "" {
		return nil
	}
	return dialect.OneOf("status", []string{Active, Suspended}, status)
}

// detach returns a copy that shares nothing with the caller's value, and proves that its claims are JSON.
func detach[T any](value T) (*T, error) {
	data, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(string(data)))
	decoder.UseNumber() // keeps large integers exact
	var copied T
	return &copied, decoder.Decode(&copied)
}
