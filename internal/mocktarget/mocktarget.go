// Package mocktarget starts the embedded mock and describes it as a target, the
// way a user's target file would. It is the one place where the mock and the
// harness meet, and they meet over HTTP alone.
package mocktarget

import (
	"crypto/tls"
	"encoding/json"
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
		socket, root = tls.NewListener(socket, options.TLS), "https://"+socket.Addr().String()
	}
	provider, config, err := newProvider(root, options)
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	server := &http.Server{Handler: provider, ReadHeaderTimeout: headerTimeout, ErrorLog: log.New(io.Discard, "", 0)}
	go func() { _ = server.Serve(socket) }()
	return &Mock{Config: config, server: server}, nil
}

func newProvider(root string, options Options) (*mockop.Provider, *target.Config, error) {
	settings := mockop.Config{Issuer: root, Dialect: options.Dialect, Faults: options.Faults}
	severalIssuers := slices.Contains([]string{"standard", "authpi", "multitenant"}, options.Dialect)
	if severalIssuers {
		// A fault is the server's, so the second issuer has it too.
		other, err := json.Marshal(map[string]any{"issuer": otherIssuer, "dialect": options.Dialect, "faults": append([]string{}, options.Faults...)})
		if err != nil {
			return nil, nil, err
		}
		settings.YAML = `{"issuers": [` + string(other) + `]}`
	}
	provider, err := mockop.New(settings)
	if err != nil {
		return nil, nil, err
	}
	config := describe(root, provider.Issuer(), options.Dialect)
	config.Network.CAFile = options.CAFile
	if severalIssuers {
		config.OtherIssuer = root + otherIssuer
	}
	if options.Dialect == "authpi" {
		err = addLogoutClients(provider, config)
	}
	return provider, config, err
}

// Close stops the mock.
func (m *Mock) Close() { _ = m.server.Close() }
