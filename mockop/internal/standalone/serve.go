// Package standalone runs the mock as a process of its own, and calls one that is running.
// It imports site, config, certs and the packages below them.
package standalone

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/config"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/site"
)

// shutdownGrace is how long requests in progress may take to finish.
const shutdownGrace = 2 * time.Second

// Server says how to serve.
type Server struct {
	Address
	File *config.File
	// Quiet leaves out the line per request.
	Quiet bool
	// Stdout gets the one line that says that the server is ready, and Stderr all else.
	Stdout, Stderr io.Writer
}

// Run serves until the context ends.
func (s *Server) Run(ctx context.Context) error {
	sockets, err := s.listen()
	if err != nil {
		return err
	}
	defer sockets.close()

	news := &banner{listening: sockets.address().String(), controlToken: s.ensureControlToken(sockets.address().IP)}
	var onRequest func(core.LogEntry)
	if !s.Quiet {
		onRequest = (&requestLog{out: s.Stderr}).write
	}
	news.origin = s.origin(sockets.port())
	served, err := site.New(s.File, news.origin, onRequest)
	if err != nil {
		return err
	}
	server := served.Server(s.Stderr)
	if s.secure() {
		if server.TLSConfig, news.authority, err = s.serverTLS(append(served.Hosts(), s.File.Control.Hosts...)); err != nil {
			return err
		}
		secure := server.TLSConfig.Clone() // Serve changes the server's own.
		for i, socket := range sockets {
			sockets[i] = served.ListenTLS(socket, secure)
		}
	}
	fmt.Fprint(s.Stderr, cli.Text(news.text(served)))
	fmt.Fprintln(s.Stdout, "mockop is ready at", cli.Text(served.Issuers[0].Issuer()))

	// Discovery needs no key, so the first key is made while the first client reads that.
	if first := served.Issuers[0]; jose.IsAsymmetric(first.Settings().Signing.DefaultAlg) {
		go first.Keys.Current(first.Settings().Signing.DefaultAlg)
	}
	return serve(ctx, server, sockets)
}

// ensureControlToken gives a server beyond loopback a token if it has none, and returns that token.
func (s *Server) ensureControlToken(listening net.IP) string {
	if listening.IsLoopback() || s.File.Control.Token != "" {
		return ""
	}
	s.File.Control.Token = rand.Text()
	return s.File.Control.Token
}

func serve(ctx context.Context, server *http.Server, sockets []net.Listener) error {
	defer server.Close()
	failed := make(chan error, len(sockets))
	for _, socket := range sockets {
		go func() { failed <- server.Serve(socket) }()
	}
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	_ = server.Shutdown(grace) // Close ends what is left
	return nil
}
