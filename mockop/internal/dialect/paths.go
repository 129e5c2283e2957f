package dialect

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Paths places the endpoints below the issuer. An empty path switches its endpoint off.
type Paths struct {
	// Issuer is appended to an issuer URL that has no path of its own.
	Issuer        string `yaml:"issuer" json:"issuer"`
	Discovery     string `yaml:"discovery" json:"discovery"`
	OAuthMetadata string `yaml:"oauth_metadata" json:"oauth_metadata"`
	WebFinger     string `yaml:"webfinger" json:"webfinger"`
	JWKS          string `yaml:"jwks" json:"jwks"`
	Authorization string `yaml:"authorization" json:"authorization"`
	// Interaction receives the forms of the login, sign-up, TOTP and consent pages.
	Interaction         string `yaml:"interaction" json:"interaction"`
	Token               string `yaml:"token" json:"token"`
	UserInfo            string `yaml:"userinfo" json:"userinfo"`
	Introspection       string `yaml:"introspection" json:"introspection"`
	Revocation          string `yaml:"revocation" json:"revocation"`
	DeviceAuthorization string `yaml:"device_authorization" json:"device_authorization"`
	DeviceVerification  string `yaml:"device_verification" json:"device_verification"`
	EndSession          string `yaml:"end_session" json:"end_session"`
	CheckSession        string `yaml:"check_session" json:"check_session"`
	Registration        string `yaml:"registration" json:"registration"`
	// App is a page of the provider's own, and the redirect URI of requests that name none.
	App string `yaml:"app" json:"app"`
	// Challenge issues the challenges of anonymous requests.
	Challenge string `yaml:"challenge" json:"challenge"`
	// SessionToken trades a refresh token for a one-time token that opens a browser session.
	SessionToken string `yaml:"session_token" json:"session_token"`
	// Resolve tells a reverse proxy whose session a request carries.
	Resolve string `yaml:"resolve" json:"resolve"`
}

// Endpoints returns each endpoint's path under the name of its setting.
func (p *Paths) Endpoints() map[string]string {
	return map[string]string{
		"discovery": p.Discovery, "oauth_metadata": p.OAuthMetadata, "webfinger": p.WebFinger, "jwks": p.JWKS,
		"authorization": p.Authorization, "interaction": p.Interaction, "token": p.Token, "userinfo": p.UserInfo,
		"introspection": p.Introspection, "revocation": p.Revocation,
		"device_authorization": p.DeviceAuthorization, "device_verification": p.DeviceVerification,
		"end_session": p.EndSession, "check_session": p.CheckSession, "registration": p.Registration,
		"app": p.App, "challenge": p.Challenge, "session_token": p.SessionToken, "resolve": p.Resolve,
	}
}

// Of returns the path of the named endpoint.
func (p *Paths) Of(endpoint string) string { return p.Endpoints()[endpoint] }

func (p *Paths) validate() error {
	var problems []error
	paths, owners := p.Endpoints(), map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		path := paths[name]
		if other := owners[path]; other != "" && path != "" {
			problems = append(problems, fmt.Errorf("paths.%s and paths.%s are both %q", other, name, path))
		}
		owners[path] = name
		problems = append(problems, validPath(name, path))
	}
	if p.Authorization != "" && p.Interaction == "" || p.DeviceAuthorization != "" && (p.DeviceVerification == "" || p.Interaction == "") {
		problems = append(problems, errors.New("signing in needs paths.interaction, and the device grant paths.device_verification too"))
	}
	return errors.Join(append(problems, validPath("issuer", p.Issuer))...)
}

func validPath(name, path string) error {
	if path != "" && (path[0] != '/' || strings.ContainsAny(path, "?#% ")) {
		return fmt.Errorf("paths.%s cannot be %q: start it with a slash, and leave out spaces, ?, # and %%", name, path)
	}
	return nil
}
