// Package config is the mock's config file: its keys, its checks, its schema and its writer.
// It imports core, fault and the data packages.
package config

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/memory"
)

// File configures a mockop server. Its top level describes the first issuer.
type File struct {
	// Schema tells an editor where this file's JSON Schema is.
	Schema string `yaml:"$schema" json:"-"`
	Issuer
	// Issuers are further issuers on the same server. They share nothing but max_memory with the first or with each other.
	Issuers []Issuer `yaml:"issuers" json:"issuers,omitempty"`
	// Control guards the control API.
	Control Control `yaml:"control" json:"control,omitzero"`
	// MaxMemory bounds what requests can make all issuers keep, such as 512MiB. The process may take twice that, and 60 MB.
	MaxMemory memory.Size `yaml:"max_memory" json:"max_memory"`
}

// Control guards the control API.
type Control struct {
	// Token must come with every request, as a bearer token.
	Token string `yaml:"token" json:"token,omitempty"`
	// Hosts are names of the server besides loopback and those in the issuers' URLs.
	Hosts []string `yaml:"hosts" json:"hosts,omitempty"`
}

// Issuer describes one provider.
type Issuer struct {
	// URL is kept byte for byte. A path alone, such as /tenant, goes after the server's address.
	URL string `yaml:"issuer" json:"issuer,omitempty"`
	// BrowserURL replaces the issuer as the base of the pages that browsers visit.
	BrowserURL string `yaml:"browser_url" json:"browser_url,omitempty"`
	// BackChannelURL replaces the issuer as the base of the endpoints that applications call.
	BackChannelURL string `yaml:"back_channel_url" json:"back_channel_url,omitempty"`
	// Dialect is the provider to imitate. It gives every setting its default.
	Dialect DialectName `yaml:"dialect" json:"dialect"`
	// AutoLogin is the user who is signed in without any page, unless login_hint names another.
	AutoLogin string `yaml:"auto_login" json:"auto_login,omitempty"`
	// AnyClient accepts clients that are not listed, with any secret and redirect URI.
	AnyClient bool `yaml:"any_client" json:"any_client"`
	// Faults are on from the start. Each is a name, or a name with times and client.
	Faults []Fault `yaml:"faults" json:"faults,omitempty"`
	// Keys is a file that keeps the signing keys across restarts, relative to this file.
	Keys string `yaml:"keys" json:"keys,omitempty"`
	// AllowedHosts may be called besides loopback, for logout tokens, client keys and request objects.
	AllowedHosts []string `yaml:"allowed_hosts" json:"allowed_hosts,omitempty"`
	// KeepBuiltIns adds the listed users, clients and organizations to the built-in ones, rather than replacing those.
	KeepBuiltIns bool `yaml:"keep_built_ins" json:"-"`
	// Users are those who can sign in.
	Users []directory.User `yaml:"users" json:"users"`
	// Clients are the applications.
	Clients []directory.Client `yaml:"clients" json:"clients"`
	// Organizations give a title or a status to those that memberships name.
	Organizations []directory.Organization `yaml:"organizations" json:"organizations"`
	dialect.Settings

	// chosen is a dialect from outside the file, which beats the file's.
	chosen DialectName
}

// DialectName is one of dialect.Names.
type DialectName string

// Choices lets the file reader suggest the nearest name.
func (DialectName) Choices() []string { return dialect.Names() }

// Fault is written as its name, or in full.
type Fault struct{ fault.Activation }

// UnmarshalText reads the short form.
func (f *Fault) UnmarshalText(name []byte) error {
	f.Name = string(name)
	return nil
}

// Preset gives the issuer its dialect's settings, for the file to be read over.
func (i *Issuer) Preset(text func(key string) string) {
	i.Dialect = cmp.Or(i.chosen, DialectName(text("dialect")), "standard")
	i.Settings, _ = dialect.Named(string(i.Dialect)) // an unknown name is reported with its key
}

// Source says where a configuration comes from. The zero value gives the defaults.
type Source struct {
	// Path names a file. Text is the content of one, for when there is no Path.
	Path, Text string
	// Dialect replaces the first issuer's.
	Dialect string
}

// Load reads a configuration, and reports all its problems at once.
func Load(source Source) (*File, error) {
	_, err := dialect.Named(source.Dialect)
	if err != nil {
		return nil, err
	}
	file := &File{Issuer: Issuer{chosen: DialectName(source.Dialect)}, MaxMemory: memory.DefaultSize}
	file.Preset(func(string) string { return "" })
	switch {
	case source.Path != "" && source.Text != "":
		err = errors.New("give the configuration as a file or as text, not both")
	case source.Path != "":
		err = configfile.Load(source.Path, file)
	case source.Text != "":
		err = configfile.Decode("config", []byte(source.Text), file)
	}
	if err != nil {
		return nil, err
	}
	file.Dialect = cmp.Or(file.chosen, file.Dialect)
	for _, issuer := range file.All() {
		issuer.fillEntries()
		if issuer.Keys != "" && !filepath.IsAbs(issuer.Keys) {
			issuer.Keys = filepath.Join(filepath.Dir(source.Path), issuer.Keys)
		}
	}
	return file, nil
}

// All returns the issuers, the top level's first.
func (f *File) All() []*Issuer {
	all := []*Issuer{&f.Issuer}
	for i := range f.Issuers {
		all = append(all, &f.Issuers[i])
	}
	return all
}

// AddFaults turns faults on for every request and client.
func (i *Issuer) AddFaults(names []string) {
	for _, name := range names {
		i.Faults = append(i.Faults, Fault{fault.Activation{Name: name}})
	}
}
