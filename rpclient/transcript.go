package rpclient

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"
)

// ExchangeKind says who sent a request to whom.
type ExchangeKind string

// The kinds of exchange.
const (
	Direct      ExchangeKind = "direct"     // from the client to the provider
	Navigation  ExchangeKind = "navigation" // from the user agent to the provider
	Intercepted ExchangeKind = "callback"   // from the user agent to the client; never sent
	Inbound     ExchangeKind = "inbound"    // from the provider to the client
)

// Exchange is one request and its answer, as they were on the wire.
type Exchange struct {
	Kind          ExchangeKind
	Method        string
	URL           string
	RequestHeader http.Header
	RequestBody   []byte
	Status        int // 0 when no answer came
	Header        http.Header
	Body          []byte
	// Note says what the agent did on a page, or why no answer came.
	Note       string
	Duration   time.Duration
	Screenshot []byte
}

// Transcript collects exchanges in order. It is safe for concurrent use, and
// its zero value is ready.
type Transcript struct {
	mu        sync.Mutex
	exchanges []*Exchange
}

// Exchanges returns what has been recorded so far.
func (t *Transcript) Exchanges() []*Exchange {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.exchanges)
}

// Add appends an exchange.
func (t *Transcript) Add(exchange *Exchange) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.exchanges = append(t.exchanges, exchange)
}

type transcriptKey struct{}

// WithTranscript returns a context under which every request and navigation is
// recorded in t.
func WithTranscript(ctx context.Context, t *Transcript) context.Context {
	return context.WithValue(ctx, transcriptKey{}, t)
}

func record(ctx context.Context, exchange *Exchange) {
	if t, ok := ctx.Value(transcriptKey{}).(*Transcript); ok {
		t.Add(exchange)
	}
}
