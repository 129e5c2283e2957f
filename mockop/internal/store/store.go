// Package store is the provider's memory: sessions, grants, codes and tokens, in bounded tables.
// It imports oauth, jose and clock.
package store

import (
	"crypto/sha256"
	"time"

	"github.com/opvet/opvet/mockop/internal/clock"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const (
	// maxPending bounds what anybody can create without credentials.
	maxPending = 10_000
	maxIssued  = 500_000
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
}

// New returns an empty store.
func New(c *clock.Clock) *Store {
	return &Store{
		Epoch:          oauth.Random()[:8],
		Sessions:       newTable[Session](c, maxIssued),
		Consents:       newTable[Consent](c, maxIssued),
		Interactions:   newTable[Interaction](c, maxPending),
		Logouts:        newTable[Logout](c, maxPending),
		Codes:          newTable[Code](c, maxIssued),
		AccessTokens:   newTable[Token](c, maxIssued),
		RefreshTokens:  newTable[Token](c, maxIssued),
		Devices:        newTable[Device](c, maxPending),
		UserCodes:      newTable[string](c, maxPending),
		SeenAssertions: newTable[struct{}](c, maxIssued),
		RevokedIDs:     newTable[struct{}](c, maxIssued),
		Challenges:     newTable[time.Time](c, maxPending),
		AnonymousKeys:  newTable[jose.PublicKey](c, maxIssued),
		SessionTokens:  newTable[SessionToken](c, maxPending),

		LatestLogins:    newTable[time.Time](c, maxPending),
		AlteredIDTokens: newTable[oauth.Object](c, maxPending),
	}
}

// TokenKey shortens a token, which may be a long JWT, to its hash.
func TokenKey(token string) string {
	sum := sha256.Sum256([]byte(token))
	return string(sum[:])
}

// ConsentKey names what a user has allowed a client.
func ConsentKey(username, clientID string) string { return username + "\x00" + clientID }
