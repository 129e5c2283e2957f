package rpclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const maxRetryAfter = time.Minute

// transportPace spaces a Transport's requests, and holds all of them back after a 429.
type transportPace struct {
	limiter *rate.Limiter

	mu      sync.Mutex
	resumes time.Time
}

func newTransportPace(requestsPerSecond float64) *transportPace {
	limit := rate.Inf
	if requestsPerSecond > 0 {
		limit = rate.Limit(requestsPerSecond)
	}
	return &transportPace{limiter: rate.NewLimiter(limit, 1)}
}

// await returns when the next request may go.
func (p *transportPace) await(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err := p.pause(ctx, 0); err != nil {
		return err
	}
	if err := p.limiter.Wait(ctx); err != nil {
		return fmt.Errorf("waiting for the request-rate cap: %w", err)
	}
	return nil
}

// backOff waits as long as a 429's Retry-After asks.
func (p *transportPace) backOff(ctx context.Context, header http.Header) error {
	delay := time.Second
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseInt(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		delay = time.Duration(seconds) * time.Second
	} else if date, err := http.ParseTime(value); err == nil {
		delay = time.Until(date)
	}
	if delay > maxRetryAfter {
		return fmt.Errorf("asked to wait %s: %w", delay.Round(time.Second), errRateLimited)
	}
	return p.pause(ctx, delay)
}

// pause makes every request wait at least this long, and waits with them.
func (p *transportPace) pause(ctx context.Context, least time.Duration) error {
	p.mu.Lock()
	delay := max(least, time.Until(p.resumes))
	if least > 0 {
		p.resumes = time.Now().Add(delay)
	}
	p.mu.Unlock()
	if delay <= 0 {
		return nil
	}
	select {
	case <-time.After(delay):
		return nil
	case <-ctx.Done():
		return errRateLimited
	}
}
