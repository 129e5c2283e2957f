// Package mocktarget starts the embedded mock and describes it as a target, the
// way a user's target file would. It is the one place where the mock and the
// harness meet, and they meet over HTTP alone.
package mocktarget

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/opvet/opvet/mockop"
	"github.com/opvet/opvet/suites/target"
)

const headerTimeout = 10 * time.Second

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
	provider, err := mockop.New(mockop.Config{Issuer: root, Dialect: options.Dialect, Faults: options.Faults})
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	mock := &Mock{
		Config: describe(root, provider.Issuer(), options.Dialect),
		server: &http.Server{Handler: provider, ReadHeaderTimeout: headerTimeout, ErrorLog: log.New(io.Discard, "", 0)},
	}
	mock.Config.Network.CAFile = options.CAFile
	go func() { _ = mock.server.Serve(socket) }()
	return mock, nil
}

// Close stops the mock.
func (m *Mock) Close() { _ = m.server.Close() }
