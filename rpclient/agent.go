package rpclient

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"time"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// Driver makes user agents of one kind.
type Driver interface {
	// NewAgent returns an agent with no cookies, sharing none with any other.
	NewAgent(ctx context.Context) (UserAgent, error)
	// Browser is the browser's product and version, or "" for the HTTP agent.
	Browser() string
	// Close ends every agent and leaves no process or file behind.
	Close() error
}

// UserAgent is one user's browser. It makes one visit at a time, and records
// each navigation in the context's Transcript.
type UserAgent interface {
	// Visit follows an address until a callback is intercepted or a page leaves
	// nothing to do. Both are a Landing. An error means that the visit itself
	// broke; the Landing then holds what was met before.
	Visit(ctx context.Context, visit Visit) (*Landing, error)
	// Cookies returns the cookies that a request to address would carry.
	Cookies(ctx context.Context, address string) ([]*http.Cookie, error)
	// Forget drops all cookies and storage. It is far cheaper than a new agent.
	Forget(ctx context.Context) error
}

// Visit is where to go, and what the user does there.
type Visit struct {
	URL string
	// Form, when not nil, is sent to URL by POST.
	Form url.Values
	// StopAt lists the client's addresses. A navigation to one, compared without
	// query and fragment, is intercepted and becomes the Callback. So does any
	// navigation to a host under .invalid or to a custom scheme.
	StopAt []string
	// Watch lists addresses that a page may load in a frame, compared likewise.
	// Each such load is answered with an empty page and listed in Landing.Frames.
	Watch []string
	// User answers the pages. With nil, and always under prompt=none, the agent
	// touches nothing, though self-submitting pages still submit.
	User *User
	// Deny refuses on a consent, device or logout page, where the default accepts.
	Deny bool
	// UserCode is typed on a device page.
	UserCode string
	// Until ends the visit, untouched, on the first page of this kind.
	Until PageKind
	// Script replaces the agent's own reading of the pages that it matches.
	Script []Step
	// BeforePassword, if set, is called before the password is typed. It may wait,
	// and its error ends the visit.
	BeforePassword func(context.Context) error
	// Embed loads URL in a frame. Only the browser can.
	Embed *Embedding
}

// User holds the credentials that an agent types.
type User struct {
	Username   string
	Password   string
	TOTPSecret string // base32
	// ClockAhead is how far the provider's clock is ahead, for one-time codes.
	ClockAhead time.Duration
	Passkey    *Passkey
	Mailbox    *Mailbox
}

// Mailbox is where a user's codes and links arrive.
type Mailbox struct {
	// Read returns the newest message, or only its code or link, or "" if there
	// is none. It is called before a login, and then until the message changes.
	Read func(context.Context) (string, error)
}

// Embedding is a client page, made up by the agent, that holds the visit in a
// frame. The visit ends at the first message that the frame posts to the page,
// or with the frame among its Pages when two seconds bring none.
type Embedding struct {
	Origin string
	// Post, when not empty, is sent to the frame with postMessage once it has loaded.
	Post string
}

// Step is one scripted action. Steps run in order, each when its selector first
// matches, and the agent's own reading handles the pages between them.
type Step struct {
	// Fill selects a field for Value, in which {username}, {password}, {totp} and
	// {email_code} stand for the user's.
	Fill  string
	Value string
	// Click selects a control to press.
	Click string
}

// Selectors name controls that the agent does not find by itself. A selector,
// here and in a Step, is CSS or a visible label: "Not now" or "label=Not now".
type Selectors struct {
	Username, Password, TOTP, UserCode, Submit, Allow, Deny, Logout string
}

// CheckSelector reports a selector that is neither CSS nor a label.
func CheckSelector(selector string) error { return page.CheckSelector(selector) }

// Login is what a provider's pages need beyond the agent's own reading.
type Login struct {
	Selectors Selectors
	Steps     []Step
}

// Landing is how a visit ended.
type Landing struct {
	// Callback is nil when the visit ended on a page.
	Callback *Callback
	// Pages are those shown to the user, in order. Redirects and pages that move
	// on by themselves are not among them.
	Pages []Page
	// Refusal is set when the provider turned down the name or password that the agent typed.
	Refusal *LoginRefusal
	// Obstacle is set when the visit ended on a page.
	Obstacle *Obstacle
	// Frames are the loads of addresses in Visit.Watch.
	Frames []*url.URL
	// Message is what an embedded visit posted to its parent, if anything.
	Message *Message
	// Exchanges are the visit's navigations, redirects and frames included. When
	// it ended on a page in the browser, the last one has a JPEG screenshot.
	Exchanges []*Exchange
}

// Met reports whether the user was shown a page of this kind.
func (l *Landing) Met(kind PageKind) bool {
	for _, shown := range l.Pages {
		if shown.Kind == kind {
			return true
		}
	}
	return false
}

// Callback is an intercepted navigation to the client.
type Callback struct {
	// URL is the whole address, with query and fragment.
	URL    *url.URL
	Method string
	// Form is the body of a POST.
	Form url.Values
}

// Message is a postMessage event.
type Message struct {
	Origin string
	Data   json.RawMessage
}

// Page is one page that the user was shown.
type Page struct {
	Kind   PageKind
	URL    string
	Status int
	Header http.Header
	Title  string
	// Text is the visible text, and Alert the part of it marked as an error.
	Text  string
	Alert string
	// HTML is the document before the agent typed anything.
	HTML string
	// Username is what the identifier field held when the page appeared.
	Username string
}

// PageKind is what a page asks of the user.
type PageKind string

// The kinds of page.
const (
	LoginPage   PageKind = "login" // asks who the user is, how to sign in, or to confirm a new login
	TOTPPage    PageKind = "totp"  // asks for a second factor's code
	ConsentPage PageKind = "consent"
	DevicePage  PageKind = "device"  // asks for, or to confirm, a user code
	LogoutPage  PageKind = "logout"  // asks to confirm
	AccountPage PageKind = "account" // asks which account to use
	PromptPage  PageKind = "prompt"  // offers to stay signed in, or to set something up
	SignUpPage  PageKind = "sign-up"
	OtherPage   PageKind = "other" // an error, a notice, or anything not understood
)
