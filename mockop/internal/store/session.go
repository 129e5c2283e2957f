package store

import (
	"net/url"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Login is the fact that a user authenticated.
type Login struct {
	Username  string
	SessionID string
	Time      time.Time
	// Methods is the amr claim.
	Methods oauth.List
	// Claims were edited on the login page, and override the user's own.
	Claims map[string]any
	// Ended is shared by all that came from one session, and is set at logout. It is nil without a session.
	Ended *atomic.Bool
}

// MultiFactor reports whether a second factor was used.
func (l Login) MultiFactor() bool { return l.Methods.Has("mfa") }

// Session is a browser's single sign-on.
type Session struct {
	Login Login
	// Secret is in the cookie beside the session's ID, which clients learn as sid.
	Secret string
	// BrowserState changes whenever the check-session iframe should report a change.
	BrowserState string
	// Clients have signed in through the session, and are told when it ends.
	Clients oauth.List
	Expires time.Time
	// BoundTo, when set, ends the session when it is revoked.
	BoundTo *Grant
}

// Consent is what a user has allowed a client.
type Consent struct {
	// OfUser withdraws the consent along with all others of its user.
	OfUser *Switch
	// Items are scopes, and claims asked for one by one.
	Items oauth.List
}

// AuthRequest is an authorization request. It does not change once it has passed the rules.
type AuthRequest struct {
	// Params are the parameters as sent, with those of a request object laid over them.
	Params       url.Values
	ClientID     string
	RedirectURI  string
	ResponseType oauth.List
	ResponseMode string
	// Scope is the part of the requested scope that the client may have.
	Scope                      oauth.List
	Audience                   oauth.List
	Org                        string
	Challenge, ChallengeMethod string
	// Prompt holds the honoured values.
	Prompt    oauth.List
	MaxAge    *int64
	ACRValues oauth.List
	// IDTokenClaims and UserInfoClaims are the two halves of the claims parameter.
	IDTokenClaims, UserInfoClaims oauth.Object
	// HintedSubject is the sub of id_token_hint.
	HintedSubject string
	// LoginHint is the name to offer on the login page.
	LoginHint string
	// DeviceCode and UserCode are set when a device, not a redirect, awaits the outcome.
	DeviceCode, UserCode string
}

// Interaction is an authorization request that is waiting for the user.
type Interaction struct {
	Request *AuthRequest
	// Browser must match the browser's cookie, so that no other can answer the pages.
	Browser string
	Expires time.Time
	// LoggedIn is the session that was opened for this request; ConsentFor is the one that was shown the consent page.
	LoggedIn, ConsentFor string
	// AwaitingTOTP is a login that does not count until its second factor arrives.
	AwaitingTOTP *Login
	// WasRegistered says that the client and its redirect URI were registered when the first page was shown.
	WasRegistered bool
}

// Logout is a logout request that is waiting for the user's confirmation.
type Logout struct {
	SessionID string
	ClientID  string
	// ReturnTo has passed the rules; State goes back with it.
	ReturnTo, State string
	// WasRegistered says that the client had registered ReturnTo when the page was shown.
	WasRegistered bool
	Expires       time.Time
}
