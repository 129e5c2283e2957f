// Package site is all that one server answers: its issuers, their home pages and the control API.
// It may import every other internal package of the mock.
package site

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/control"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/server"
)

// Site is an http.Handler.
type Site struct {
	Issuers []*hosted.Issuer

	// bases are the URLs of the issuers, for browsers and applications too.
	bases     []*url.URL
	protocol  http.Handler
	control   http.Handler
	onRequest func(core.LogEntry)
}

// New returns the site that a file describes. origin is the server's own address, if it is known.
// onRequest, which may be nil, hears of each request once it is answered.
func New(file *config.File, origin string, onRequest func(core.LogEntry)) (*Site, error) {
	if err := file.Resolve(origin); err != nil {
		return nil, err
	}
	if onRequest == nil {
		onRequest = func(core.LogEntry) {}
	}
	s := &Site{onRequest: onRequest}
	var servers []*server.Server
	var problems []error
	budget := memory.NewBudget(file.MaxMemory)
	for _, described := range file.All() {
		options := described.Options()
		options.OnRequest, options.Memory = onRequest, budget
		made, err := server.New(options)
		if err != nil {
			problems = append(problems, err)
			continue
		}
		problems = append(problems, s.add(&hosted.Issuer{Server: made, Dialect: string(described.Dialect)}))
		servers = append(servers, made)
	}
	err := errors.Join(problems...)
	if err == nil {
		s.protocol, err = server.Join(servers[0], servers[1:]...)
	}
	if err == nil {
		err = s.keepKeys(file)
	}
	if err != nil {
		return nil, err
	}
	s.control = control.New(s.guard(file.Control), s.Issuers, onRequest)
	return s, nil
}

func (s *Site) add(issuer *hosted.Issuer) error {
	s.Issuers = append(s.Issuers, issuer)
	for _, address := range issuer.Names("") {
		base, err := url.Parse(address)
		if err != nil {
			return err
		}
		for _, path := range issuer.Settings().Paths.Endpoints() {
			if strings.HasPrefix(base.Path+path, control.Prefix) {
				return fmt.Errorf("the path %s%s lies in the control API's %s; choose another", base.Path, path, control.Prefix)
			}
		}
		s.bases = append(s.bases, base)
	}
	return nil
}

// keepKeys comes after every check, so that a refused configuration leaves no file behind.
func (s *Site) keepKeys(file *config.File) error {
	var used []string
	for n, described := range file.All() {
		if described.Keys == "" {
			continue
		}
		if slices.Contains(used, described.Keys) {
			return fmt.Errorf("two issuers keep their keys in %s; give each its own file", described.Keys)
		}
		used = append(used, described.Keys)
		if err := s.Issuers[n].KeepKeys(described.Keys); err != nil {
			return err
		}
	}
	return nil
}

func (s *Site) guard(settings config.Control) *control.Guard {
	guard := &control.Guard{Token: settings.Token, Hosts: slices.Clone(settings.Hosts)}
	for _, base := range s.bases {
		guard.Hosts = append(guard.Hosts, base.Host)
	}
	return guard
}

// Hosts lists the host names in the issuers' URLs.
func (s *Site) Hosts() []string {
	var hosts []string
	for _, base := range s.bases {
		hosts = append(hosts, base.Hostname())
	}
	return hosts
}

// Serves reports whether the path is an endpoint of one of the issuers.
func (s *Site) Serves(path string) bool {
	return slices.ContainsFunc(s.Issuers, func(issuer *hosted.Issuer) bool { return issuer.Serves(path) })
}

// Owns reports whether the address is an endpoint of one of the issuers.
func (s *Site) Owns(address *url.URL) bool {
	return s.Serves(address.Path) && slices.ContainsFunc(s.bases, func(base *url.URL) bool {
		return strings.EqualFold(base.Host, address.Host)
	})
}

func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if strings.HasPrefix(r.URL.Path, control.Prefix) {
		s.control.ServeHTTP(w, r)
		return
	}
	if !s.Serves(r.URL.Path) && s.basedAt(r.URL.Path) == nil {
		r = s.restorePrefix(r)
	}
	if !s.Serves(r.URL.Path) {
		if issuer := s.homeAt(r); issuer != nil {
			s.serveHome(issuer, w, r)
			return
		}
	}
	s.protocol.ServeHTTP(w, r)
}
