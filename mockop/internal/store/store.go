// Package store is the provider's memory: sessions, grants, codes and tokens, in tables within a budget.
// It imports oauth, jose, clock and memory.
package store

import (
	"crypto/sha256"
	"time"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/memory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Afterlife is how long an expired code is kept, so that the refusal can say that it has expired.
const Afterlife = time.Hour

// Store is one issuer's state.
type Store struct {
	// Epoch starts the jti of machine tokens, which are not stored. A new store thus disowns them too.
	Epoch string

	Sessions       *Table[Session] // by sid
	Consents       *Table[Consent] // by ConsentKey
	Interactions   *Table[Interaction]
	Logouts        *Table[Logout]
	Codes          *Table[Code]
	AccessTokens   *Table[Token]          // by TokenKey
	RefreshTokens  *Table[Token]          // by TokenKey
	Devices        *Table[Device]         // by device code
	UserCodes      *Table[string]         // user code to device code
	SeenAssertions *Table[struct{}]       // by issuer and jti
	RevokedIDs     *Table[struct{}]       // by the jti of an access token
	Challenges     *Table[time.Time]      // to their expiry
	AnonymousKeys  *Table[jose.PublicKey] // by kid
	SessionTokens  *Table[SessionToken]
	// LatestLogins, by username, serves the fault that keeps one auth_time for all of a user's sessions.
	LatestLogins *Table[time.Time]
	// AlteredIDTokens keeps, by TokenKey, the true claims of ID tokens issued under a fault, so that they still work as hints.
	AlteredIDTokens *Table[oauth.Object]

	// UserGrants and UserConsents, by username, let a logout end all that a user has given.
	// ClientGrants, by ID, does so for a deleted client.
	UserGrants, UserConsents, ClientGrants Switches

	Evictions Evictions

	clock    *clock.Clock
	accounts []*memory.Account
}

// New returns an empty store.
func New(c *clock.Clock, budget *memory.Budget) *Store {
	s := &Store{Epoch: oauth.Random()[:8], Evictions: Evictions{budget: budget}, clock: c}
	issued, pending := &budget.Issued, &budget.Pending
	s.Sessions = newTable[Session](s, issued, "sessions")
	s.Consents = newTable[Consent](s, issued, "consents")
	s.Interactions = newTable[Interaction](s, pending, "unfinished logins")
	s.Logouts = newTable[Logout](s, pending, "unfinished logouts")
	s.Codes = newTable[Code](s, issued, "codes")
	s.AccessTokens = newTable[Token](s, issued, "access tokens")
	s.RefreshTokens = newTable[Token](s, issued, "refresh tokens")
	s.Devices = newTable[Device](s, pending, "device authorizations")
	s.UserCodes = newTable[string](s, pending, "user codes")
	s.SeenAssertions = newTable[struct{}](s, issued, "records of used assertions")
	s.RevokedIDs = newTable[struct{}](s, issued, "records of revoked machine tokens")
	s.Challenges = newTable[time.Time](s, pending, "challenges")
	s.AnonymousKeys = newTable[jose.PublicKey](s, issued, "keys of anonymous users")
	s.SessionTokens = newTable[SessionToken](s, issued, "session tokens")
	s.LatestLogins = newTable[time.Time](s, issued, "records of latest logins")
	s.AlteredIDTokens = newTable[oauth.Object](s, issued, "records of faulty ID tokens")
	return s
}

func newTable[V any](s *Store, pool *memory.Pool, name string) *Table[V] {
	t := &Table[V]{name: name, clock: s.clock, evictions: &s.Evictions, rows: map[string]*row[V]{}, sweepAt: sweepFloor}
	// Another issuer's request may call shed at once.
	t.mu.Lock()
	defer t.mu.Unlock()
	t.account = pool.Open(t.shed)
	s.accounts = append(s.accounts, t.account)
	return t
}

// Close gives the store's memory back to the budget. Requests in progress may go on using it.
func (s *Store) Close() {
	for _, account := range s.accounts {
		account.Close()
	}
}

// TokenKey shortens a token, which may be a long JWT, to its hash.
func TokenKey(token string) string {
	sum := sha256.Sum256([]byte(token))
	return string(sum[:])
}

// ConsentKey names what a user has allowed a client.
func ConsentKey(username, clientID string) string { return username + "\x00" + clientID }
