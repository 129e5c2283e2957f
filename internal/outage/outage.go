// Package outage keeps track of requests that got no answer: a 429, a gateway's
// 502, 503 or 504, a dropped connection or a timeout. None of them says anything
// about conformance. The transport reports them here, and a check that met one runs
// again.
package outage

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"sync"
	"time"
)

// Kind is what came in place of an answer.
type Kind int

// The kinds.
const (
	None Kind = iota
	RateLimit
	Gateway
	Drop
	Timeout
)

// Error is a request that has no answer which a check may judge.
type Error struct {
	Kind Kind
	// Endpoint is the request's address without its query.
	Endpoint string
	// Lasting says that every sending failed. Otherwise a later one was refused,
	// perhaps only because the first had been carried out.
	Lasting bool
	Cause   error
}

func (e *Error) Error() string {
	if e.Lasting {
		return e.Cause.Error()
	}
	return fmt.Sprintf("%v, and the answer to the repeated request cannot be trusted", e.Cause)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Endpoint is an address without its query.
func Endpoint(address *url.URL) string {
	return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
}

// Log is a whole run's record. Its zero value is ready.
type Log struct {
	mu       sync.Mutex
	resent   map[Kind]int
	answered map[string]time.Time // by endpoint
	down     map[string]bool
}

// Resent counts the requests that were sent again, by cause.
func (l *Log) Resent() map[Kind]int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return maps.Clone(l.resent)
}

// AnsweredSince reports whether any request to the endpoint has had an answer since then.
func (l *Log) AnsweredSince(endpoint string, then time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.answered[endpoint].After(then)
}

// MarkDown spares the endpoint all repeats until it answers again, so that a dead
// one does not make every check wait.
func (l *Log) MarkDown(endpoint string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	set(&l.down, endpoint, true)
}

// IsDown reports whether MarkDown holds.
func (l *Log) IsDown(endpoint string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.down[endpoint]
}

func set[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// Watch follows the requests of one try of a check. Set its fields before use.
type Watch struct {
	Log *Log
	// Pause is the wait before a request is first sent again. Later ones are longer.
	Pause time.Duration
	// Judges says of an endpoint that a request which fails there every time has had its answer.
	Judges func(endpoint string) bool
	// IsAnswer, if set, tells a 429 that is a lasting refusal, by its endpoint and body.
	IsAnswer func(endpoint string, body []byte) bool
	// Waiting is told of each wait before it begins.
	Waiting func(time.Duration)
	// Failed is told of each *Error. Unless that is Lasting, it may return false to have
	// the answer to the repeated request stand.
	Failed func(*Error) (fatal bool)
	// Ready, if set, is called when a request's turn has come, and may hold it back.
	Ready func()
}

// Answered records an answer.
func (w *Watch) Answered(endpoint string) {
	w.Log.mu.Lock()
	defer w.Log.mu.Unlock()
	set(&w.Log.answered, endpoint, time.Now())
	delete(w.Log.down, endpoint)
}

// Resending records that a request is about to be sent again.
func (w *Watch) Resending(kind Kind) {
	w.Log.mu.Lock()
	defer w.Log.mu.Unlock()
	set(&w.Log.resent, kind, w.Log.resent[kind]+1)
}

type watchKey struct{}

// With returns a context under which the transport repeats requests and reports to w.
func With(ctx context.Context, w *Watch) context.Context {
	return context.WithValue(ctx, watchKey{}, w)
}

// From returns the context's Watch, or nil.
func From(ctx context.Context) *Watch {
	w, _ := ctx.Value(watchKey{}).(*Watch)
	return w
}

// Sleep returns after d, or with the cause if the context ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
