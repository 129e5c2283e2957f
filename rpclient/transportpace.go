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

	"github.com/opvet/opvet/internal/outage"
)

const (
	maxRetryAfter = 2 * time.Minute
	// After a 429 the rate falls to this share of what the provider took in the last
	// second, stays there for a while, and then grows by a share each second.
	slowdownShare, recoveryShare = 0.85, 1.1
	slowdownHold                 = 10 * time.Second
	slowestRate, unlimitedRate   = 2, 2000
)

// transportPace spaces a Transport's requests, and slows all of them down after a 429.
type transportPace struct {
	allowed *rate.Limiter // by the user
	learnt  *rate.Limiter // from the provider

	mu      sync.Mutex
	resumes time.Time
	slowed  time.Time // when the rate last fell
	grows   time.Time // when it may next grow
	taken   []time.Time
}

func newTransportPace(requestsPerSecond float64) *transportPace {
	limit := rate.Inf
	if requestsPerSecond > 0 {
		limit = rate.Limit(requestsPerSecond)
	}
	return &transportPace{allowed: rate.NewLimiter(limit, 1), learnt: rate.NewLimiter(rate.Inf, 1)}
}

// await returns when the next request may go.
func (p *transportPace) await(ctx context.Context) error {
	for {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := waitUnderWatch(ctx, p.pause()); err != nil {
			return err
		}
		delay := max(p.allowed.Reserve().Delay(), p.learnt.Reserve().Delay())
		// Another request may meet a 429 meanwhile.
		if err := waitUnderWatch(ctx, delay); err != nil || p.pause() <= 0 {
			return err
		}
	}
}

func (p *transportPace) pause() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	return time.Until(p.resumes)
}

// waitUnderWatch keeps the wait from counting against a check's time limit.
func waitUnderWatch(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	if watch := outage.From(ctx); watch != nil {
		watch.Waiting(d)
	}
	return outage.Sleep(ctx, d)
}

// took records a request that the provider did not limit.
func (p *transportPace) took() {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	p.taken = append(p.lastSecond(now), now)
	if limit := p.learnt.Limit(); limit != rate.Inf && now.After(p.grows) {
		if limit *= recoveryShare; limit > unlimitedRate {
			limit = rate.Inf
		}
		p.learnt.SetLimit(limit)
		p.grows = now.Add(time.Second)
	}
}

func (p *transportPace) lastSecond(now time.Time) []time.Time {
	for len(p.taken) > 0 && now.Sub(p.taken[0]) > time.Second {
		p.taken = p.taken[1:]
	}
	return p.taken
}

// slowDown reacts to a 429 for a request that went out at sent. All requests wait as
// long as its Retry-After asks or, without one, for the time given.
func (p *transportPace) slowDown(sent time.Time, header http.Header, otherwise time.Duration) error {
	delay := retryAfter(header, otherwise)
	if delay > maxRetryAfter {
		return fmt.Errorf("asked to wait %s: %w", delay.Round(time.Second), errRateLimited)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if resumes := now.Add(delay); resumes.After(p.resumes) {
		p.resumes = resumes
	}
	// Requests that were already under way say nothing about the new rate, and nor
	// does one that follows a pause.
	if taken := len(p.lastSecond(now)); sent.After(p.slowed) && taken > 0 {
		limit := p.learnt.Limit()
		if limit == rate.Inf || limit > rate.Limit(2*taken) && now.Sub(p.slowed) > slowdownHold {
			limit = rate.Limit(taken)
		}
		p.learnt.SetLimit(max(limit*slowdownShare, slowestRate))
		p.slowed, p.grows = now, p.resumes.Add(slowdownHold)
	}
	return nil
}

func retryAfter(header http.Header, otherwise time.Duration) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseInt(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(value)
	if err != nil {
		return otherwise
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return date.Sub(now) // both on the provider's clock
	}
	return time.Until(date)
}
