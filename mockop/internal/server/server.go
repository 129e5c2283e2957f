// Package server joins the endpoints into one issuer's http.Handler. It may import every other package of the mock.
package server

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/authorize"
	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/discovery"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/firstparty"
	"github.com/opvet/opvet/mockop/internal/grant"
	"github.com/opvet/opvet/mockop/internal/logout"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/register"
	"github.com/opvet/opvet/mockop/internal/resource"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// Server is one issuer. The embedded provider has the controls: Clock, Keys, Faults, Log, Directory, Reset and more.
type Server struct {
	*core.Provider
	// routes go by whole path. One that ends in a slash and a star takes any last segment.
	routes map[string]*core.Route
}

// New returns a server, or all that is wrong with the options.
func New(options core.Options) (*Server, error) {
	provider, err := core.New(options)
	if err != nil {
		return nil, err
	}
	s := &Server{Provider: provider, routes: map[string]*core.Route{}}
	paths := provider.Settings().Paths.Endpoints()
	if registration := paths[string(fault.Registration)]; registration != "" {
		paths[string(fault.ClientConfiguration)] = registration + "/*"
	}
	for _, route := range routes(provider.Settings()) {
		path := paths[string(route.Endpoint)]
		if path == "" {
			continue
		}
		for _, base := range provider.BasePaths() {
			s.routes[base+path] = &route
		}
		// These two live at the host's root, whatever the issuer's path (RFC 8414 3.1, OIDC Discovery 2).
		switch route.Endpoint {
		case fault.OAuthMetadata:
			s.routes[path+provider.IssuerPath()] = &route
		case fault.WebFinger:
			s.routes[path] = &route
		}
	}
	return s, nil
}

func routes(s *dialect.Settings) []core.Route {
	read := oauth.List{http.MethodGet, http.MethodHead}
	post := oauth.List{http.MethodPost}
	either := oauth.List{http.MethodGet, http.MethodPost}
	manage := oauth.List{http.MethodGet, http.MethodDelete}
	if s.Registration.Update {
		manage = append(manage, http.MethodPut)
	}
	return []core.Route{
		{Endpoint: fault.Discovery, Methods: read, Handle: discovery.Metadata},
		{Endpoint: fault.OAuthMetadata, Methods: read, Handle: discovery.Metadata},
		{Endpoint: fault.WebFinger, Methods: read, Handle: discovery.WebFinger},
		{Endpoint: fault.JWKS, Methods: read, Handle: discovery.Keys},
		{Endpoint: fault.Authorization, Methods: either, Page: true, Handle: authorize.Endpoint},
		{Endpoint: fault.Interaction, Methods: post, Page: true, Handle: authorize.Answer},
		{Endpoint: fault.App, Methods: either, Page: true, Handle: authorize.App},
		{Endpoint: fault.DeviceAuthorization, Methods: post, Handle: authorize.DeviceAuthorization},
		{Endpoint: fault.DeviceVerification, Methods: either, Page: true, Handle: authorize.DeviceVerification},
		{Endpoint: fault.Token, Methods: post, Body: core.FormOrDialectJSON, Handle: grant.Endpoint},
		{Endpoint: fault.UserInfo, Methods: either, Body: core.Raw, Handle: resource.UserInfo},
		{Endpoint: fault.Introspection, Methods: post, Handle: resource.Introspect},
		{Endpoint: fault.Revocation, Methods: post, Body: core.FormOrDialectJSON, Handle: resource.Revoke},
		{Endpoint: fault.EndSession, Methods: either, Page: true, Handle: logout.Endpoint},
		{Endpoint: fault.CheckSession, Methods: read, Page: true, Handle: logout.CheckSession},
		{Endpoint: fault.Registration, Methods: post, Body: core.Raw, Handle: register.Create},
		{Endpoint: fault.ClientConfiguration, Methods: manage, Body: core.Raw, Handle: register.Manage},
		{Endpoint: fault.Challenge, Methods: post, Body: core.FormOrJSON, Handle: firstparty.Challenge},
		{Endpoint: fault.SessionToken, Methods: post, Body: core.FormOrJSON, Handle: firstparty.SessionToken},
		{Endpoint: fault.Resolve, Body: core.Raw, Page: true, Handle: firstparty.Resolve},
	}
}

var notFound = core.Route{Body: core.Raw, Handle: func(c *core.Call) *oauth.Error {
	return oauth.Refuse("not_found", "there is no such endpoint; %s lists them", c.Provider.BackChannelURL(c.Settings.Paths.Discovery)).
		WithStatus(http.StatusNotFound)
}}

// route returns nil for a path that is not this issuer's.
func (s *Server) route(path string) *core.Route {
	if route := s.routes[path]; route != nil {
		return route
	}
	return s.routes[path[:strings.LastIndex(path, "/")+1]+"*"]
}

// Serves reports whether the path is one of the issuer's endpoints.
func (s *Server) Serves(path string) bool { return s.route(path) != nil }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Serve(cmp.Or(s.route(r.URL.Path), &notFound), w, r)
}

// Join returns one handler for issuers that differ in their paths. The first answers what belongs to none.
func Join(first *Server, others ...*Server) (http.Handler, error) {
	servers := append([]*Server{first}, others...)
	for i, s := range servers {
		if j := slices.IndexFunc(servers[:i], func(o *Server) bool { return o.IssuerPath() == s.IssuerPath() }); j >= 0 {
			return nil, fmt.Errorf("issuers %s and %s have the same path; give each its own", servers[j].Issuer(), s.Issuer())
		}
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		owner := slices.IndexFunc(servers, func(s *Server) bool { return s.Serves(r.URL.Path) })
		servers[max(owner, 0)].ServeHTTP(w, r)
	}), nil
}

// Rules describes every rule and duty that a fault can name.
func Rules() []core.Duty {
	return slices.Concat(core.Rules(), clientauth.Rules(), authorize.Rules(), grant.Rules(), tokens.Rules(),
		resource.Rules(), logout.Rules(), register.Rules(), firstparty.Rules())
}
