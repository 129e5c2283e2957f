// Package mocktarget starts the embedded mock and describes it as a target, the
// way a user's target file would. It is the one place where the mock and the
// harness meet, and they meet over HTTP alone.
package mocktarget

import (
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites/target"
)

const (
	headerTimeout = 10 * time.Second
	otherIssuer   = "/other"
)

// Options say which mock to start.
type Options struct {
	Dialect string
	Faults  []string
	// TLS, if set, serves HTTPS with a certificate that CAFile vouches for.
	TLS    *tls.Config
	CAFile string
	// Wrap, if set, puts a handler in front of the mock.
	Wrap func(mock http.Handler) http.Handler
}

// Mock is a running mock.
type Mock struct {
	Config *target.Config
	server *http.Server
}

// Start serves a mock on a free loopback port.
func Start(options Options) (*Mock, error) {
	socket, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	root := "http://" + socket.Addr().String()
	if options.TLS != nil {
		root = "https://" + socket.Addr().String()
	}
	provider, config, err := newProvider(root, options)
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	if options.TLS != nil {
		socket = provider.ListenTLS(socket, options.TLS)
	}
	server := &http.Server{Handler: provider, ReadHeaderTimeout: headerTimeout, ErrorLog: log.New(io.Discard, "", 0)}
	if options.Wrap != nil {
		server.Handler = options.Wrap(provider)
	}
	go func() { _ = server.Serve(socket) }()
	return &Mock{Config: config, server: server}, nil
}

func newProvider(root string, options Options) (*mockop.Provider, *target.Config, error) {
	settings := mockop.Config{Issuer: root, Dialect: options.Dialect, Faults: options.Faults}
	severalIssuers := slices.Contains([]string{"standard", "authpi", "multitenant"}, options.Dialect)
	if severalIssuers {
		settings.YAML = fmt.Sprintf("issuers: [{issuer: %s, dialect: %s}]", otherIssuer, options.Dialect)
	}
	provider, err := mockop.New(settings)
	if err != nil {
		return nil, nil, err
	}
	config := describe(root, provider.Issuer(), options.Dialect)
	config.Network.CAFile = options.CAFile
	if severalIssuers {
		if config.OtherIssuer, err = shareFaults(provider, options.Faults); err != nil {
			return nil, nil, err
		}
	}
	if options.Dialect == "authpi" {
		err = addLogoutClients(provider, config)
	}
	return provider, config, err
}

// shareFaults gives the second issuer the faults too, since a defect is the
// whole server's, and returns its identifier.
func shareFaults(provider *mockop.Provider, faults []string) (string, error) {
	other, err := provider.Sibling(otherIssuer)
	if err != nil {
		return "", err
	}
	for _, fault := range faults {
		if err := other.EnableFault(fault, 0); err != nil {
			return "", err
		}
	}
	return other.Issuer(), nil
}

// Close stops the mock.
func (m *Mock) Close() { _ = m.server.Close() }
