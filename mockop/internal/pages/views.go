package pages

import (
	"html/template"
	"net/url"
)

// Form is what every page of an interaction has.
type Form struct {
	// Action is where the form posts, and Interaction the hidden value that it posts with.
	Action, Interaction string
	Client              string
	// Problem says why the last answer was not accepted.
	Problem string
}

// Login asks for a username and password, or for a click on one of Users.
type Login struct {
	Form
	Username string
	Users    []Person
	// Claims is the JSON that was typed to override the user's claims.
	Claims string
}

// Person is a user on the login page.
type Person struct{ Username, Name string }

// SignUp asks for a new user's email address and password.
type SignUp struct{ Form }

// TOTP asks for a one-time code.
type TOTP struct {
	Form
	Username string
	// Current is the right code, for a provider that gives it away.
	Current string
}

// Consent asks whether a client may have Items. UserCode is set when the client is a device.
type Consent struct {
	Form
	Username, Org, UserCode string
	Items, Audience         []string
	// These addresses are the client's, and are linked, never loaded.
	ClientURI, LogoURI, PolicyURI, TermsURI string
}

// Device asks for the code that a device shows.
type Device struct{ Action, UserCode, Problem string }

// Logout asks whether to sign out.
type Logout struct{ Action, ID, Username string }

// SignedOut loads the clients' front-channel logout pages, then goes to ReturnTo if that is set.
type SignedOut struct {
	Frames   []string
	ReturnTo template.URL
}

// Message ends a journey that has no client to return to.
type Message struct{ Title, Text string }

// Error explains a refusal that cannot go to the client.
type Error struct{ Code, Description, Rule, Spec, Sent, Expected string }

// FormPost posts an authorization response to the client.
type FormPost struct {
	Action template.URL
	Params url.Values
}

// WebMessage posts an authorization response to the opener or the parent frame.
type WebMessage struct {
	Origin   string
	Response map[string]string
}

// CheckSession is the provider's iframe of OIDC Session Management 3.2.
type CheckSession struct{ Cookies []string }

func (Login) file() string        { return "login.html" }
func (SignUp) file() string       { return "signup.html" }
func (TOTP) file() string         { return "totp.html" }
func (Consent) file() string      { return "consent.html" }
func (Device) file() string       { return "device.html" }
func (Logout) file() string       { return "logout.html" }
func (SignedOut) file() string    { return "signed_out.html" }
func (Message) file() string      { return "message.html" }
func (Error) file() string        { return "error.html" }
func (FormPost) file() string     { return "form_post.html" }
func (WebMessage) file() string   { return "web_message.html" }
func (CheckSession) file() string { return "check_session.html" }
