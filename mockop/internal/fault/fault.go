// Package fault is the catalogue of deliberate misbehaviour, and the seams through which it acts.
// A fault is a row; no handler knows its name. The package imports only the mock's data packages:
// oauth, jose, dialect, directory and store; and configfile, for the nearest name.
package fault

import (
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Kind says what a conformance harness should make of a fault.
type Kind string

const (
	// Defect breaks a standard or a provider's promise. It is the kind of a row that names none.
	Defect Kind = "defect"
	// Outage makes the provider unavailable.
	Outage Kind = "outage"
	// Legal is unusual but allowed, so no check may object.
	Legal Kind = "legal"
)

// Edit changes a value on its way through a seam.
type Edit[T any] func(*Context, *T)

// Errors maps a rule's name to a change in its refusal.
type Errors map[string]func(*oauth.Error)

// Refusals maps a rule's name to a further condition, judged once the rule has passed.
type Refusals map[string]func(*Context) *oauth.Error

// Fault is one row of the catalogue. It uses one or more of the seams.
type Fault struct {
	Name, Summary string
	Kind          Kind
	// Dialect names the dialect in which the fault shows, if it does not show in standard.
	Dialect string

	// At limits every seam to these endpoints.
	At []Endpoint
	// When limits every seam. It is asked at each, and sees what is known by then.
	When func(*Context) bool

	// Skip names rules whose refusals are ignored, and duties that are neglected.
	Skip []string
	// Errors changes the code, status or delivery of refusals.
	Errors Errors
	// Stricter refuses requests that the rules allow.
	Stricter Refusals
	// Policy changes a copy of the settings. Paths change in discovery only, not in routing.
	Policy func(*dialect.Settings)

	// Request changes Params or the headers of HTTP before any handler reads them.
	Request func(*Context)
	// Client changes a shallow copy of the client: replace its lists, never write into them.
	Client Edit[directory.Client]
	// AuthRequest changes an authorization request that has passed the rules.
	AuthRequest Edit[store.AuthRequest]
	// Grant changes a new grant.
	Grant Edit[store.Grant]
	// AccessRecord and RefreshRecord change what a new token means, both in its claims and in the store.
	AccessRecord, RefreshRecord Edit[store.Token]
	// Secret changes a new code, opaque token or credential before it is stored.
	Secret Edit[Secret]

	// These change a JWT before it is signed. The provider still honours it as if it were sound.
	IDToken, AccessToken, RefreshToken, LogoutToken, SignedUserInfo Edit[JWT]

	// Callback changes an authorization response or error; AfterLogout, the return from logout.
	Callback, AfterLogout Edit[Callback]
	// BackChannel and FrontChannel change a logout notification.
	BackChannel, FrontChannel Edit[Notification]
	// Response changes any HTTP response just before it is sent.
	Response Edit[Response]
	// Connection changes a new connection to a server with TLS. Nothing of a request is known yet.
	Connection Edit[Connection]
}

// At lists endpoints for a row.
func At(endpoints ...Endpoint) []Endpoint { return endpoints }

// Rules lists rules and duties for a row.
func Rules(names ...string) []string { return names }
