package site

import (
	"bufio"
	"crypto/tls"
	"net"
	"net/http"
	"sync"

	"github.com/opvet/opvet/mockop/internal/fault"
)

// handshakeRecord is the first byte that a TLS client sends.
const handshakeRecord = 0x16

// ListenTLS puts TLS on a socket. The faults of the first issuer can weaken each new connection.
func (s *Site) ListenTLS(socket net.Listener, config *tls.Config) net.Listener {
	return &tlsListener{Listener: socket, config: config, faults: &s.Issuers[0].Faults}
}

type tlsListener struct {
	net.Listener
	config *tls.Config
	faults *fault.Set
}

func (l *tlsListener) Accept() (net.Conn, error) {
	raw, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	context := fault.NewContext()
	context.HTTP = &http.Request{}
	run := l.faults.Begin(&context)
	if !run.Any() {
		return tls.Server(raw, l.config), nil
	}
	connection := fault.Connection{TLS: l.config.Clone()}
	fault.Through(&run, &connection, func(f *fault.Fault) fault.Edit[fault.Connection] { return f.Connection })
	if !connection.Plain {
		return tls.Server(raw, connection.TLS), nil
	}
	// The HTTP server cannot see through the wrapper, so it would not switch to HTTP/2.
	connection.TLS.NextProtos = nil
	return &eitherConn{Conn: raw, config: connection.TLS}, nil
}

// eitherConn speaks TLS or not, as the client's first byte says. It waits for
// that byte at the first read, so that a silent client holds up no other.
type eitherConn struct {
	net.Conn
	config *tls.Config
	once   sync.Once
	spoken net.Conn
}

func (c *eitherConn) chosen() net.Conn {
	c.once.Do(func() {
		peeked := &bufferedConn{Conn: c.Conn, reader: bufio.NewReader(c.Conn)}
		c.spoken = peeked
		if first, err := peeked.reader.Peek(1); err == nil && first[0] == handshakeRecord {
			c.spoken = tls.Server(peeked, c.config)
		}
	})
	return c.spoken
}

func (c *eitherConn) Read(p []byte) (int, error)  { return c.chosen().Read(p) }
func (c *eitherConn) Write(p []byte) (int, error) { return c.chosen().Write(p) }

type bufferedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c *bufferedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }
