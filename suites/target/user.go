package target

import (
	"context"
	"encoding/base32"
	"errors"
	"fmt"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// User is an account that checks sign in with. One with a passkey, or whose
// email a hook reads, needs no password.
type User struct {
	Username   string   `yaml:"username"`
	Password   string   `yaml:"password"`
	TOTPSecret string   `yaml:"totp_secret"`
	Passkey    *Passkey `yaml:"passkey"`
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

func (u User) secrets() []string {
	if u.Passkey == nil {
		return []string{u.Password, u.TOTPSecret}
	}
	return []string{u.Password, u.TOTPSecret, u.Passkey.PrivateKey}
}

// Credentials returns what a user agent signs in with as this user.
func (p *Provider) Credentials(user User) (*rpclient.User, error) {
	credentials := &rpclient.User{Username: user.Username, Password: user.Password, TOTPSecret: user.TOTPSecret}
	if hook := p.Config.Hooks.ReadEmail; hook != nil {
		credentials.Mailbox = &rpclient.Mailbox{Read: func(ctx context.Context) (string, error) { return p.readEmail(ctx, *hook, user) }}
	}
	var err error
	if user.Passkey != nil {
		credentials.Passkey, err = user.Passkey.forAgent()
	}
	return credentials, err
}
