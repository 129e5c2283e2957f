package store

import (
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/memory"
)

const (
	// A table smaller than this is not worth sweeping, and can still tell an expired entry from one that never was.
	sweepFloor = 256
	// slotBytes is a row's place in the map, which may be less than half full.
	slotBytes = 56
)

// Table is a map within the memory budget, whose entries are swept once their time has passed.
// Get does not judge expiry: that is a rule's job, so that a fault can switch it off.
type Table[V any] struct {
	// name is what a message calls the entries.
	name      string
	clock     *clock.Clock
	account   *memory.Account
	evictions *Evictions

	mu sync.Mutex
	// rows are changed in place: assigning to a key would keep the caller's copy of it, and the request around that.
	rows      map[string]*row[V]
	sweepAt   int // size that triggers the next sweep
	lastSweep time.Time
}

type row[V any] struct {
	value     V
	keepUntil time.Time
	size      memory.Size
	read      bool
}

func (r *row[V]) weigh(key string) memory.Size {
	return slotBytes + memory.OfText(key) + memory.Weigh(r)
}

// Put stores a value. Sweeping rides on it, so a provider needs no goroutine and no closing.
func (t *Table[V]) Put(key string, value V, keepUntil time.Time) { t.put(key, value, keepUntil, true) }

// Add stores a value unless the key is taken, and reports whether it did.
func (t *Table[V]) Add(key string, value V, keepUntil time.Time) bool {
	return t.put(key, value, keepUntil, false)
}

func (t *Table[V]) put(key string, value V, keepUntil time.Time, replace bool) bool {
	added := &row[V]{value: value, keepUntil: keepUntil}
	added.size = added.weigh(key)
	// Room is made first, so that what is dropped is never the new entry.
	t.account.Add(added.size)
	t.account.Trim()

	t.mu.Lock()
	defer t.mu.Unlock()
	if old := t.rows[key]; old != nil && !replace {
		t.account.Add(-added.size)
		return false
	}
	if now := t.clock.Now(); len(t.rows) >= t.sweepAt || len(t.rows) >= sweepFloor && now.Sub(t.lastSweep).Abs() > time.Minute {
		t.sweep(now)
	}
	t.remove(key)
	t.rows[strings.Clone(key)] = added
	return true
}

func (t *Table[V]) remove(key string) *row[V] {
	r := t.rows[key]
	if r != nil {
		delete(t.rows, key)
		t.account.Add(-r.size)
	}
	return r
}

// sweep drops what has expired.
func (t *Table[V]) sweep(now time.Time) {
	t.drop(func(r *row[V]) bool { return r.keepUntil.Before(now) })
	t.lastSweep, t.sweepAt = now, max(2*len(t.rows), sweepFloor)
}

// drop removes the rows that match, and counts them.
func (t *Table[V]) drop(matches func(*row[V]) bool) int {
	before := len(t.rows)
	for key, r := range t.rows {
		if matches(r) {
			t.remove(key)
		}
	}
	if len(t.rows) < before {
		kept := make(map[string]*row[V], len(t.rows)) // a new map, since a map never gives memory back
		maps.Copy(kept, t.rows)
		t.rows = kept
	}
	return before - len(t.rows)
}

// Get returns a copy of the value.
func (t *Table[V]) Get(key string) (value V, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	if ok {
		value, r.read = r.value, true
	}
	return value, ok
}

// Update changes a value atomically, and returns it as it was before. change must not use the store.
func (t *Table[V]) Update(key string, change func(*V)) (before V, ok bool) {
	ok = t.edit(key, func(r *row[V]) {
		before = r.value
		change(&r.value)
	})
	return before, ok
}

// Renew changes a value atomically, keeps it until a new time, and returns it as it is now. It adds nothing.
func (t *Table[V]) Renew(key string, keepUntil time.Time, change func(*V)) (after V, ok bool) {
	ok = t.edit(key, func(r *row[V]) {
		change(&r.value)
		after, r.keepUntil = r.value, keepUntil
	})
	return after, ok
}

func (t *Table[V]) edit(key string, change func(*row[V])) bool {
	defer t.account.Trim()
	t.mu.Lock()
	defer t.mu.Unlock()
	r, ok := t.rows[key]
	if ok {
		change(r)
		before := r.size
		r.size = r.weigh(key)
		t.account.Add(r.size - before)
	}
	return ok
}

// Take removes a value and returns it. Of several callers, one gets it.
func (t *Table[V]) Take(key string) (value V, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if r := t.remove(key); r != nil {
		return r.value, true
	}
	return value, false
}

// Len counts the entries.
func (t *Table[V]) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.rows)
}
