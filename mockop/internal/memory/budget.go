// Package memory bounds the bytes that requests can make a server keep. It imports nothing of the mock.
package memory

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// Budget is one server's memory, in pools of fixed size, so that a flood of one kind displaces no other.
type Budget struct {
	// Issued holds sessions, consents, codes and tokens.
	Issued Pool
	// Pending holds what anybody can start, such as a login.
	Pending Pool
	// Clients and Users hold those who have registered or signed up.
	Clients, Users Pool
	Log            Pool

	size Size
}

// NewBudget shares size out among the pools.
func NewBudget(size Size) *Budget {
	b := &Budget{size: size}
	for pool, percent := range map[*Pool]Size{&b.Issued: 60, &b.Clients: 20, &b.Pending: 10, &b.Users: 5, &b.Log: 5} {
		pool.limit = size * percent / 100
	}
	return b
}

// Setting names the budget for a message, and says how to raise it.
func (b *Budget) Setting() string {
	return fmt.Sprintf("max_memory (%s; raise it in the config file or with --max-memory)", b.size)
}

// Pool is a part of the budget that several accounts share.
type Pool struct {
	limit Size
	used  atomic.Int64

	mu       sync.Mutex // held while accounts shed
	accounts []*Account
}

// Used is what the pool's accounts hold.
func (p *Pool) Used() Size { return Size(p.used.Load()) }

// Limit is the most that the pool's accounts may hold.
func (p *Pool) Limit() Size { return p.limit }

// Open adds an account. When the pool is full, shed is asked to free about that many bytes, or with
// zero only what has expired. It is nil for an account that reserves before it keeps.
func (p *Pool) Open(shed func(bytes Size)) *Account {
	a := &Account{pool: p, shed: shed}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.accounts = append(p.accounts, a)
	return a
}

// trim frees a tenth of a full pool, so that its cost is spread over many requests. The largest
// account pays, since it is the likeliest to hold a flood.
func (p *Pool) trim() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.Used() <= p.limit {
		return // another request has done it meanwhile
	}
	for _, a := range p.accounts {
		a.shed(0)
	}
	// Not what is used after each round, which other requests may be raising.
	for excess := p.Used() - p.limit*9/10; excess > 0; {
		largest := slices.MaxFunc(p.accounts, func(a, b *Account) int { return cmp.Compare(a.Used(), b.Used()) })
		before := largest.freed.Load()
		largest.shed(excess)
		freed := Size(largest.freed.Load() - before)
		if freed == 0 {
			return
		}
		excess -= freed
	}
}

// Account is what one table, log or directory holds of a pool.
type Account struct {
	pool *Pool
	shed func(bytes Size)
	// freed sums all that was ever given back.
	freed atomic.Int64

	mu     sync.Mutex
	used   Size
	closed bool
}

// Used is what the account holds.
func (a *Account) Used() Size {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.used
}

// Add charges the account, or with negative bytes refunds it. Call Trim afterwards.
func (a *Account) Add(bytes Size) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed {
		return // a request that began before a reset
	}
	a.used += bytes
	a.pool.used.Add(int64(bytes))
	if bytes < 0 {
		a.freed.Add(int64(-bytes))
	}
}

// Reserve is Add, unless that would overfill the pool.
func (a *Account) Reserve(bytes Size) bool {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	fits := bytes <= 0 || a.pool.Used()+bytes <= a.pool.limit
	if fits {
		a.Add(bytes)
	}
	return fits
}

// Trim makes room if the pool is overfull. The caller must hold no lock that a shed function takes.
func (a *Account) Trim() {
	if a.pool.Used() > a.pool.limit {
		a.pool.trim()
	}
}

// Close gives all back.
func (a *Account) Close() {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	a.pool.accounts = slices.DeleteFunc(a.pool.accounts, func(other *Account) bool { return other == a })
	a.mu.Lock()
	defer a.mu.Unlock()
	a.pool.used.Add(int64(-a.used))
	a.used, a.closed = 0, true
}
