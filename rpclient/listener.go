package rpclient

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	maxInboundBytes    = 1 << 20
	maxInboundRequests = 100 // kept per route
	inboundTimeout     = 10 * time.Second
)

// Listener serves what a provider itself must call: back-channel logout, and
// hosted keys, request objects and sector documents.
type Listener struct {
	base   string
	server *http.Server

	mu     sync.Mutex
	routes map[string]*Route
}

// Listen starts a listener on address. The provider reaches it at publicURL or,
// if that is empty, at the address itself.
func Listen(address, publicURL string) (*Listener, error) {
	socket, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	l := &Listener{base: strings.TrimSuffix(publicURL, "/"), routes: map[string]*Route{}}
	if l.base == "" {
		l.base = "http://" + socket.Addr().String()
	}
	l.server = &http.Server{Handler: http.HandlerFunc(l.serve), ReadTimeout: inboundTimeout}
	go func() { _ = l.server.Serve(socket) }()
	return l, nil
}

// URL is the base under which the provider reaches the listener.
func (l *Listener) URL() string { return l.base }

// Close stops the listener.
func (l *Listener) Close() error { return l.server.Close() }

// Route starts to answer at the path of address, with an empty 200 until Serve
// is called. It replaces any earlier route there, and records requests in the
// context's Transcript.
func (l *Listener) Route(ctx context.Context, address string) (*Route, error) {
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, l.base+"/") {
		return nil, fmt.Errorf("%s is not under the listener's address, %s", address, l.base)
	}
	route := &Route{URL: address, record: func(e *Exchange) { record(ctx, e) }, arrived: make(chan struct{})}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.routes[parsed.Path] = route
	// A proxy in front may have removed the public URL's own path.
	below, _, _ := strings.Cut(strings.TrimPrefix(address, l.base), "?")
	l.routes[below] = route
	return route, nil
}

func (l *Listener) serve(w http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	route := l.routes[r.URL.Path]
	l.mu.Unlock()
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxInboundBytes))
	if route == nil || err != nil {
		http.NotFound(w, r)
		return
	}
	address, _, _ := strings.Cut(route.URL, "?")
	if r.URL.RawQuery != "" {
		address += "?" + r.URL.RawQuery
	}
	exchange := &Exchange{Kind: Inbound, Method: r.Method, URL: address, RequestHeader: r.Header, RequestBody: body}
	route.answer(exchange)
	for name, values := range exchange.Header {
		w.Header()[name] = values
	}
	_, _ = w.Write(exchange.Body)
}

// Route is one address on a Listener.
type Route struct {
	URL string

	record      func(*Exchange)
	mu          sync.Mutex
	contentType string
	body        string
	received    []*Exchange
	arrived     chan struct{} // closed and replaced at each request
}

// Serve sets the document that the route answers with.
func (r *Route) Serve(contentType, body string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.contentType, r.body = contentType, body
}

// Await returns the requests received, once there are count or ctx has ended.
func (r *Route) Await(ctx context.Context, count int) []*Exchange {
	for {
		r.mu.Lock()
		received, arrived := slices.Clone(r.received), r.arrived
		r.mu.Unlock()
		if len(received) >= count || ctx.Err() != nil {
			return received
		}
		select {
		case <-arrived:
		case <-ctx.Done():
		}
	}
}

func (r *Route) answer(exchange *Exchange) {
	r.mu.Lock()
	defer r.mu.Unlock()
	exchange.Status, exchange.Body = http.StatusOK, []byte(r.body)
	exchange.Header = http.Header{"Cache-Control": {"no-store"}}
	if r.contentType != "" {
		exchange.Header.Set("Content-Type", r.contentType)
	}
	if len(r.received) < maxInboundRequests {
		r.received = append(r.received, exchange)
		r.record(exchange)
	}
	close(r.arrived)
	r.arrived = make(chan struct{})
}
