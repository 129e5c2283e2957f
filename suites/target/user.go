package target

import (
	"encoding/base32"
	"errors"
	"fmt"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// User is an account that checks sign in with.
type User struct {
	Username   string `yaml:"username"`
	Password   string `yaml:"password"`
	TOTPSecret string `yaml:"totp_secret"`
	// Organizations are all of the user's active memberships.
	Organizations          []string `yaml:"organizations"`
	SuspendedOrganizations []string `yaml:"suspended_organizations"`
}

// Validate reports what is wrong with the user.
func (u User) Validate() error {
	if u.Username == "" {
		return errors.New("a user needs a username")
	}
	secret := strings.ToUpper(strings.NewReplacer(" ", "", "=", "").Replace(u.TOTPSecret))
	if _, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(secret); err != nil {
		return fmt.Errorf("the totp_secret of %q is not base32; copy the key that the provider shows beside its QR code", u.Username)
	}
	return nil
}

func (u User) secrets() []string { return []string{u.Password, u.TOTPSecret} }

// Credentials returns what a user agent signs in with as this user.
func (p *Provider) Credentials(user User) *rpclient.User {
	return &rpclient.User{Username: user.Username, Password: user.Password, TOTPSecret: user.TOTPSecret}
}
