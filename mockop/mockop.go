// Package mockop is a complete OpenID Provider for tests. It can imitate documented providers (dialects)
// and misbehave on request (faults). Its state is in memory, and it is safe for concurrent use.
//
// It imports nothing of the harness that judges it.
package mockop

import (
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/control"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/server"
)

// Config describes a provider.
type Config struct {
	// Issuer is the URL at which the provider is reached. If it has no path, the dialect's is appended.
	Issuer string
	// Dialect is one of Dialects. The default is standard.
	Dialect string
	// Faults are the names of faults that are on from the start.
	Faults []string
}

// Provider is one issuer, and an http.Handler.
type Provider struct {
	server  *server.Server
	control *control.API
}

// New returns a provider with the built-in users and clients.
func New(config Config) (*Provider, error) {
	settings, err := dialect.Named(config.Dialect)
	if err != nil {
		return nil, err
	}
	options := core.Options{Issuer: config.Issuer, Settings: settings}
	for _, name := range config.Faults {
		options.Faults = append(options.Faults, fault.Activation{Name: name})
	}
	s, err := server.New(options)
	if err != nil {
		return nil, err
	}
	return &Provider{server: s, control: control.New(&control.Guard{}, []*server.Server{s})}, nil
}

// Issuer returns the issuer identifier.
func (p *Provider) Issuer() string { return p.server.Issuer() }

func (p *Provider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if strings.HasPrefix(r.URL.Path, control.Prefix) {
		p.control.ServeHTTP(w, r)
		return
	}
	p.server.ServeHTTP(w, r)
}

// Fault describes one way in which a provider can misbehave.
type Fault struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Kind is defect (it breaks a standard or a provider's promise), outage, or legal (unusual but allowed).
	Kind string `json:"kind"`
	// Dialect names the dialect in which the fault shows, if it does not show in standard.
	Dialect string `json:"dialect,omitempty"`
}

// Faults lists all faults, ordered by name.
func Faults() []Fault {
	var faults []Fault
	for _, row := range fault.All() {
		faults = append(faults, Fault{Name: row.Name, Summary: row.Summary, Kind: string(row.Kind), Dialect: row.Dialect})
	}
	return faults
}

// Dialects lists the names of the dialects.
func Dialects() []string { return dialect.Names() }
