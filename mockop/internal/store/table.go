package store

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/opvet/opvet/mockop/internal/clock"
)

// A table smaller than this is not worth sweeping, and can still tell an expired entry from one that never was.
const sweepFloor = 256

// Table is a bounded map whose entries are swept once their time has passed.
// Get does not judge expiry: that is a rule's job, so that a fault can switch it off.
type Table[V any] struct {
	clock *clock.Clock
	limit int

	mu        sync.Mutex
	rows      map[string]row[V]
	sweepAt   int // size that triggers the next sweep
	lastSweep time.Time
}

type row[V any] struct {
	value     V
	keepUntil time.Time
}

func newTable[V any](c *clock.Clock, limit int) *Table[V] {
	return &Table[V]{clock: c, limit: limit, rows: map[string]row[V]{}, sweepAt: sweepFloor}
}

// Put stores a value. Sweeping rides on it, so a provider needs no goroutine and no closing.
func (t *Table[V]) Put(key string, value V, keepUntil time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.put(key, value, keepUntil)
}

// Add stores a value unless the key is taken, and reports whether it did.
func (t *Table[V]) Add(key string, value V, keepUntil time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, taken := t.rows[key]; taken {
		return false
	}
	t.put(key, value, keepUntil)
	return true
}

func (t *Table[V]) put(key string, value V, keepUntil time.Time) {
	if now := t.clock.Now(); len(t.rows) >= t.sweepAt || len(t.rows) >= sweepFloor && now.Sub(t.lastSweep).Abs() > time.Minute {
		t.sweep(now)
	}
	t.rows[key] = row[V]{value, keepUntil}
}

// sweep drops what has expired and, if the table is still nearly full, the entries closest to expiry.
func (t *Table[V]) sweep(now time.Time) {
	live := slices.Collect(maps.Keys(t.rows))
	live = slices.DeleteFunc(live, func(key string) bool { return t.rows[key].keepUntil.Before(now) })
	if excess := len(live) - t.limit*9/10; excess > 0 {
		slices.SortFunc(live, func(a, b string) int { return t.rows[a].keepUntil.Compare(t.rows[b].keepUntil) })
		live = live[excess:]
	}
	if len(live) < len(t.rows) {
		kept := make(map[string]row[V], len(live)) // a new map, since a map never gives memory back
		for _, key := range live {
			kept[key] = t.rows[key]
		}
		t.rows = kept
	}
	t.lastSweep, t.sweepAt = now, min(max(2*len(live), sweepFloor), t.limit)
}

// Get returns a copy of the value.
func (t *Table[V]) Get(key string) (V, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	return r.value, ok
}

// Update changes a value atomically, and returns it as it was before.
func (t *Table[V]) Update(key string, change func(*V)) (before V, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	before = r.value
	if ok {
		change(&r.value)
		t.rows[key] = r
	}
	return before, ok
}

// Take removes a value and returns it. Of several callers, one gets it.
func (t *Table[V]) Take(key string) (V, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	delete(t.rows, key)
	return r.value, ok
}

// Renew changes a value atomically, keeps it until a new time, and returns it as it is now. It adds nothing.
func (t *Table[V]) Renew(key string, keepUntil time.Time, change func(*V)) (after V, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	if ok {
		change(&r.value)
		t.rows[key] = row[V]{r.value, keepUntil}
	}
	return r.value, ok
}

// Len counts the entries.
func (t *Table[V]) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.rows)
}
