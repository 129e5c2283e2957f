// Package clock is the one source of time of a provider. It imports no other package of the mock.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock runs at the real rate, from an offset that can be moved. The zero value tells the real time.
type Clock struct{ offset atomic.Int64 }

// Now returns the provider's time.
func (c *Clock) Now() time.Time { return time.Now().Add(time.Duration(c.offset.Load())) }

// Advance moves the clock forward, or back for a negative duration.
func (c *Clock) Advance(d time.Duration) { c.offset.Add(int64(d)) }

// Set moves the clock to t, from where it keeps running.
func (c *Clock) Set(t time.Time) { c.offset.Store(int64(time.Until(t))) }

// Reset returns to the real time.
func (c *Clock) Reset() { c.offset.Store(0) }
