package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/opvet/opvet/mockop/internal/memory"
)

// largeRow is several times an ordinary code or token.
const largeRow = 8 << 10

// class is what the entries of a flood have in common, and the entries that matter mostly do not.
type class struct{ large, read, ofUser bool }

func (r *row[V]) class() class {
	c := class{large: r.size > largeRow, read: r.read}
	if token, ok := any(&r.value).(*Token); ok {
		c.ofUser = len(token.Grant.Login.Methods) > 0 // a machine or an anonymous user has proved nothing at a login
	}
	return c
}

// shed frees up to bytes of the table's largest class, from the entries closest to expiry, and at most
// half of it, after which another class or table may be the largest. With no bytes it only sweeps.
func (t *Table[V]) shed(bytes memory.Size) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if bytes == 0 || len(t.rows) == 0 {
		t.sweep(t.clock.Now())
		return
	}
	sizes, members := map[class]memory.Size{}, map[class][]*row[V]{}
	for _, r := range t.rows {
		c := r.class()
		sizes[c], members[c] = sizes[c]+r.size, append(members[c], r)
	}
	largest := slices.MaxFunc(slices.Collect(maps.Keys(sizes)), func(a, b class) int { return cmp.Compare(sizes[a], sizes[b]) })
	slices.SortFunc(members[largest], func(a, b *row[V]) int { return a.keepUntil.Compare(b.keepUntil) })
	doomed, left := map[*row[V]]bool{}, min(bytes, sizes[largest]/2)
	for _, r := range members[largest] {
		if doomed[r], left = true, left-r.size; left <= 0 {
			break
		}
	}
	t.evictions.add(t.name, t.drop(func(r *row[V]) bool { return doomed[r] }))
}

// Evictions tells of the entries that were dropped before their time.
type Evictions struct {
	budget *memory.Budget
	total  atomic.Int64
	untold atomic.Pointer[string]
}

func (e *Evictions) add(name string, count int) {
	e.total.Add(int64(count))
	e.untold.Store(new(fmt.Sprintf("%d %s were dropped before their time to stay within %s", count, name, e.budget.Setting())))
}

// Note is a remark for the log entry of a request, or "". It tells of the latest eviction once, and of
// all so far after each refusal, which one of them may have caused.
func (e *Evictions) Note(refused bool) string {
	total := e.total.Load()
	if total == 0 {
		return ""
	}
	if latest := e.untold.Swap(nil); latest != nil {
		return *latest
	}
	if refused {
		return fmt.Sprintf("%d codes, tokens, sessions or pending requests have been dropped so far to stay within %s", total, e.budget.Setting())
	}
	return ""
}
