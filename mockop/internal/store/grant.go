package store

import (
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Grant is one authorization. Its code and all its tokens point to it, so revoking it ends them at once.
// Nothing else about it changes after it is made.
type Grant struct {
	ClientID string
	// Login has no Username for a machine, or for a subject known only from an assertion.
	Login Login
	// Subject is the sub of a grant without a user.
	Subject string
	ACR     string
	Scope   oauth.List
	// Audience lists the resources granted.
	Audience oauth.List
	Org      string
	// Request is the authorization request behind the grant, or an empty one.
	Request *AuthRequest
	// OfUser and OfClient, which may be nil, end the grant along with all others of its user or client.
	OfUser, OfClient *Switch

	revoked atomic.Bool
}

// Revoke ends the grant.
func (g *Grant) Revoke() { g.revoked.Store(true) }

// Revoked reports whether the grant has ended. Logout ends those without offline access (Back-Channel Logout 2.7).
func (g *Grant) Revoked() bool {
	return g.revoked.Load() || g.OfUser.IsOff() || g.OfClient.IsOff() ||
		g.Login.Ended != nil && g.Login.Ended.Load() && !g.Scope.Has(oauth.ScopeOffline)
}

// Code is an authorization code.
type Code struct {
	Grant   *Grant
	Expires time.Time
	// SpentAt is when it was first redeemed.
	SpentAt time.Time
}

// Token is an access token or a refresh token.
type Token struct {
	Grant    *Grant
	ID       string
	Scope    oauth.List
	Audience oauth.List
	Org      string
	// Claims are those that were given when the token was minted outside a flow.
	Claims            map[string]any
	IssuedAt, Expires time.Time
	// RotatedAt is when a refresh token was replaced.
	RotatedAt time.Time
	Revoked   bool
}

// Active reports whether the token still works.
func (t *Token) Active(now time.Time) bool {
	return now.Before(t.Expires) && !t.Revoked && !t.Grant.Revoked() && t.RotatedAt.IsZero()
}

// Device is a device authorization (RFC 8628).
type Device struct {
	Request  *AuthRequest
	Expires  time.Time
	Interval time.Duration
	LastPoll time.Time
	// Grant is set once the user has approved.
	Grant  *Grant
	Denied bool
	Spent  bool
}

// SessionToken opens a browser session that lives as long as a refresh token.
type SessionToken struct {
	Refresh Token
	Expires time.Time
}
