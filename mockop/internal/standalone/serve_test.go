package standalone

import (
	"context"
	"net"
	"net/http"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/config"
)

func TestServerBeyondLoopbackAlwaysHasAToken(t *testing.T) {
	g, server := NewWithT(t), &Server{File: &config.File{}}
	g.Expect(server.ensureControlToken(net.IPv6loopback)).To(BeEmpty())
	g.Expect(server.File.Control.Token).To(BeEmpty())

	made := server.ensureControlToken(net.IPv6unspecified)

	g.Expect(made).To(HaveLen(26))
	g.Expect(server.ensureControlToken(net.ParseIP("192.0.2.1"))).To(BeEmpty())
	g.Expect(server.File.Control.Token).To(Equal(made))
}

func TestOriginOfAnAddress(t *testing.T) {
	for address, want := range map[string]string{
		":1": "http://localhost:1", "0.0.0.0:1": "http://localhost:1", "[::]:1": "http://localhost:1",
		"[::1]:1": "http://[::1]:1", "127.0.0.1:1": "http://127.0.0.1:1",
	} {
		NewWithT(t).Expect(Address{HostPort: address}.origin("1")).To(Equal(want))
	}
}

func TestShutdownDoesNotWaitForEver(t *testing.T) {
	g := NewWithT(t)
	sockets, err := Address{HostPort: "127.0.0.1:0"}.listen()
	g.Expect(err).NotTo(HaveOccurred())
	ctx, stop := context.WithCancel(t.Context())
	hanging := &http.Server{Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		stop()
		<-r.Context().Done()
	})}
	ended := make(chan error, 1)
	go func() { ended <- serve(ctx, hanging, sockets) }()

	g.Expect(http.Get("http://" + sockets.address().String())).Error().To(HaveOccurred()) //nolint:bodyclose // There is none.
	g.Expect(<-ended).To(Succeed())
}
