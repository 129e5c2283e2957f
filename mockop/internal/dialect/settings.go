// Package dialect holds every setting of the provider, a struct and a file per area, and the named sets of
// values that make it behave as one documented provider does. It is data: of the mock it imports oauth and jose alone.
package dialect

import (
	"encoding/json"
	"fmt"
	"strings"
)

// Settings is all that a dialect, a config file or a fault can change about the provider's behaviour.
type Settings struct {
	Paths         Paths         `yaml:"paths" json:"paths"`
	Discovery     Discovery     `yaml:"discovery" json:"discovery"`
	Lifetimes     Lifetimes     `yaml:"lifetimes" json:"lifetimes"`
	Signing       Signing       `yaml:"signing" json:"signing"`
	Scopes        Scopes        `yaml:"scopes" json:"scopes"`
	Claims        Claims        `yaml:"claims" json:"claims"`
	Authorize     Authorize     `yaml:"authorize" json:"authorize"`
	PKCE          PKCE          `yaml:"pkce" json:"pkce"`
	Login         Login         `yaml:"login" json:"login"`
	Audience      Audience      `yaml:"audience" json:"audience"`
	ClientAuth    ClientAuth    `yaml:"client_auth" json:"client_auth"`
	Token         Token         `yaml:"token" json:"token"`
	Refresh       Refresh       `yaml:"refresh" json:"refresh"`
	JWTBearer     JWTBearer     `yaml:"jwt_bearer" json:"jwt_bearer"`
	Device        Device        `yaml:"device" json:"device"`
	UserInfo      UserInfo      `yaml:"userinfo" json:"userinfo"`
	Introspection Introspection `yaml:"introspection" json:"introspection"`
	Revocation    Revocation    `yaml:"revocation" json:"revocation"`
	Logout        Logout        `yaml:"logout" json:"logout"`
	Registration  Registration  `yaml:"registration" json:"registration"`
}

// Clone returns a copy that shares no list or map with s. The settings must have passed Validate.
func (s *Settings) Clone() *Settings {
	var clone Settings
	data, _ := json.Marshal(s)
	_ = json.Unmarshal(data, &clone)
	return &clone
}

var dialects = []struct {
	name  string
	apply func(*Settings)
}{
	{"standard", func(*Settings) {}},
	{"authpi", authPI},
	{"authorizer", authorizer},
	{"multitenant", multitenant},
	{"authrim", authrim},
	{"authgear", authgear},
}

// Names lists the dialects.
func Names() []string {
	names := make([]string, len(dialects))
	for i, d := range dialects {
		names[i] = d.name
	}
	return names
}

// Named returns a new copy of a dialect's settings. The empty name means standard.
func Named(name string) (Settings, error) {
	for _, d := range dialects {
		if d.name == name || name == "" {
			settings := standard()
			d.apply(&settings)
			return settings, nil
		}
	}
	return Settings{}, fmt.Errorf("unknown dialect %q: choose one of %s", name, strings.Join(Names(), ", "))
}
