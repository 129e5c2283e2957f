package config

import (
	"cmp"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
)

func isPath(issuer string) bool { return strings.HasPrefix(issuer, "/") }

// path is where the issuer lies on its server, without a trailing slash.
func (i *Issuer) path() string {
	return strings.TrimSuffix(cmp.Or(pathOf(i.URL), i.Paths.Issuer), "/")
}

func pathOf(address string) string { return strings.TrimPrefix(address, originOf(address)) }

// originOf returns an address up to its path, as it is written.
func originOf(address string) string {
	scheme, rest, absolute := strings.Cut(address, "://")
	if !absolute || isPath(address) {
		return ""
	}
	host, _, _ := strings.Cut(rest, "/")
	return scheme + "://" + host
}

// DropHosts keeps just the path of each issuer, for a server whose address is picked when it starts.
func (f *File) DropHosts() {
	for _, issuer := range f.All() {
		issuer.URL, issuer.BrowserURL, issuer.BackChannelURL = pathOf(issuer.URL), "", ""
	}
}

// Resolve completes what the issuers leave to the server at origin, such as http://localhost:9400, or to the first issuer.
func (f *File) Resolve(origin string) error {
	if f.URL == "" || isPath(f.URL) {
		if origin == "" {
			return fmt.Errorf("the issuer is %q, but must be the URL at which the provider is reached, such as http://localhost:9400", f.URL)
		}
		f.URL = origin + f.URL
	}
	for _, issuer := range f.All()[1:] {
		if issuer.Keys == "" && f.Keys != "" {
			extension := filepath.Ext(f.Keys)
			name := url.QueryEscape(strings.TrimPrefix(issuer.path(), "/"))
			issuer.Keys = strings.TrimSuffix(f.Keys, extension) + "." + name + extension
		}
		if isPath(issuer.URL) {
			issuer.URL = originOf(f.URL) + issuer.URL
			issuer.BrowserURL = cmp.Or(issuer.BrowserURL, originOf(f.BrowserURL))
			issuer.BackChannelURL = cmp.Or(issuer.BackChannelURL, originOf(f.BackChannelURL))
		}
	}
	return nil
}

// Options describes the issuer to the provider.
func (i *Issuer) Options() core.Options {
	options := core.Options{
		Issuer: i.URL, BrowserURL: i.BrowserURL, BackChannelURL: i.BackChannelURL, Settings: i.Settings,
		Entries:   directory.Entries{Users: i.Users, Clients: i.Clients, Organizations: i.Organizations},
		AutoLogin: i.AutoLogin, AnyClient: i.AnyClient, AllowedHosts: i.AllowedHosts,
	}
	for _, f := range i.Faults {
		options.Faults = append(options.Faults, f.Activation)
	}
	return options
}
