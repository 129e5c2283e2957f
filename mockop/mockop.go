// Package mockop is a complete OpenID Provider for tests. It can imitate documented providers (dialects)
// and misbehave on request (faults).
//
// [Start] serves a provider for the length of a test, and [New] returns one as a plain [http.Handler].
// Each keeps its state in memory, is safe for concurrent use, and is independent of the others.
//
// It imports nothing of the harness that judges it.
package mockop

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"os"
	"strings"

	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/site"
)

// Provider is one issuer. As an [http.Handler] it serves its endpoints and pages, any further issuers
// of its configuration, and the control API under /_mockop/.
type Provider struct {
	site   *site.Site
	issuer *hosted.Issuer
	// server is nil if the caller does the serving.
	server *http.Server
}

// New returns a provider for the caller to serve at Config.Issuer.
func New(c Config) (*Provider, error) {
	file, err := c.load()
	if err != nil {
		return nil, err
	}
	return newProvider(file, "")
}

func newProvider(file *config.File, origin string) (*Provider, error) {
	s, err := site.New(file, origin, nil)
	if err != nil {
		return nil, err
	}
	return &Provider{site: s, issuer: s.Issuers[0]}, nil
}

// Listen serves a provider on a free loopback port until [Provider.Close].
// Of the issuer URLs in a config file it keeps just the paths.
func Listen(c Config) (*Provider, error) {
	if c.Issuer != "" && !strings.HasPrefix(c.Issuer, "/") {
		return nil, errors.New("the address is picked at the start, so Config.Issuer can only be a path such as /tenant; use New to serve at a URL of your own")
	}
	file, err := c.load()
	if err != nil {
		return nil, err
	}
	file.DropHosts()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p, err := newProvider(file, "http://"+listener.Addr().String())
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	p.server = p.site.Server(os.Stderr)
	go func() { _ = p.server.Serve(listener) }() // it ends at Close
	return p, nil
}

// TB is the part of [testing.TB] that [Start] needs. Ginkgo's GinkgoT has it too.
type TB interface {
	Helper()
	Cleanup(func())
	Fatalf(format string, args ...any)
}

// Start is [Listen] for a test: it fails the test on an error, and closes the provider when the test ends.
func Start(t TB, c Config) *Provider {
	t.Helper()
	p, err := Listen(c)
	if err != nil {
		t.Fatalf("mockop: %v", err)
		return nil
	}
	t.Cleanup(p.Close)
	return p
}

// Close stops the server of [Listen] or [Start]. It may be called more than once, and does nothing after [New].
func (p *Provider) Close() {
	if p.server != nil {
		_ = p.server.Close() // nothing is left to do about a listener that fails to close
	}
}

// Issuer returns the issuer identifier, which is where clients start discovery.
func (p *Provider) Issuer() string { return p.issuer.Issuer() }

// Sibling returns another issuer of the same configuration, by its URL or its path.
func (p *Provider) Sibling(issuer string) (*Provider, error) {
	found, err := hosted.Find(p.site.Issuers, issuer)
	if err != nil {
		return nil, err
	}
	return &Provider{site: p.site, issuer: found, server: p.server}, nil
}

func (p *Provider) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.site.ServeHTTP(w, r) }

// ListenTLS is [tls.NewListener] for a provider from [New]. The faults that weaken TLS act only through it.
func (p *Provider) ListenTLS(socket net.Listener, config *tls.Config) net.Listener {
	return p.site.ListenTLS(socket, config)
}

// Dialects lists the names of the dialects.
func Dialects() []string { return dialect.Names() }
