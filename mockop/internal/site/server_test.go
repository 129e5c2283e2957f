package site

import (
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/config"
)

// oneConnection is a listener without a network, so that the test's clock can jump.
type oneConnection struct {
	waiting chan net.Conn
	closing sync.Once
}

func (l *oneConnection) Accept() (net.Conn, error) {
	if connection, open := <-l.waiting; open {
		return connection, nil
	}
	return nil, net.ErrClosed
}

func (l *oneConnection) Close() error {
	l.closing.Do(func() { close(l.waiting) })
	return nil
}

func (*oneConnection) Addr() net.Addr { return &net.TCPAddr{} }

func TestServerDropsSlowAndOversizedClients(t *testing.T) {
	const form = "POST /token HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n"
	for name, row := range map[string]struct {
		sent, answer string
		after        time.Duration
	}{
		"endless headers": {"GET / HTTP/1.1\r\nHost: localhost\r\n", "", headerTimeout},
		"an endless body": {form + "grant_type=", "HTTP/1.1 400", requestTimeout},
		"idleness":        {"GET /_mockop/health HTTP/1.1\r\nHost: localhost\r\n\r\n", "HTTP/1.1 200", idleTimeout},
		"huge headers":    {"GET / HTTP/1.1\r\nCookie: " + strings.Repeat("x", 2*maxHeaderBytes), "HTTP/1.1 431", 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			g := NewWithT(t)
			file, _ := config.Load(config.Source{})
			served, err := New(file, "http://localhost", nil)
			g.Expect(err).NotTo(HaveOccurred())
			client, connection := net.Pipe()
			defer client.Close()
			listener := &oneConnection{waiting: make(chan net.Conn, 1)}
			listener.waiting <- connection
			server := served.Server(io.Discard)
			defer server.Close()
			go func() { _ = server.Serve(listener) }()
			go func() { _, _ = io.WriteString(client, row.sent) }()
			began := time.Now()

			answer, _ := io.ReadAll(client)

			g.Expect(string(answer)).To(HavePrefix(row.answer), name)
			g.Expect(time.Since(began)).To(BeNumerically("~", row.after, time.Second), name)
		})
	}
}
