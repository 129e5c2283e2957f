package page

import (
	"cmp"

	"golang.org/x/net/html"
)

// Kind is what a page asks of the user.
type Kind string

// The kinds of page.
const (
	Login   Kind = "login"
	TOTP    Kind = "totp"
	Consent Kind = "consent"
	Device  Kind = "device"
	Logout  Kind = "logout"
	Account Kind = "account"
	Prompt  Kind = "prompt"
	SignUp  Kind = "sign-up"
	Other   Kind = "other"
)

// Selectors name, in CSS or by label, controls that reading does not find.
type Selectors struct {
	Username, Password, TOTP, UserCode, Submit, Allow, Deny, Logout string
}

// Reading is a page's kind and the controls that answer it. A control that the
// page lacks, or that cannot be told for certain, is nil.
type Reading struct {
	Kind               Kind
	Username, Password *html.Node
	// TOTP and UserCode hold one field, or several that share the code.
	TOTP, UserCode []*html.Node
	// Submit sends the fields, or confirms a login that has none.
	Submit *html.Node
	// Allow and Deny answer a question.
	Allow, Deny Answer
	// Skip declines a prompt.
	Skip *html.Node
	// Emailed says that the page waits for a code from an email, or without fields for its link to be opened.
	Emailed  bool
	Ways     Ways
	Accounts Accounts
}

// Answer is boxes to tick and then a control to press.
type Answer struct {
	Tick  []*html.Node
	Press *html.Node
}

// Fields returns the fields that the page asks the user to fill.
func (r Reading) Fields() []*html.Node {
	var fields []*html.Node
	for _, field := range []*html.Node{r.Username, r.Password} {
		if field != nil {
			fields = append(fields, field)
		}
	}
	return append(append(fields, r.TOTP...), r.UserCode...)
}

// Read says what the page asks. The user code, if any, helps to tell a
// device's confirmation from other consent.
func (d *Document) Read(selectors Selectors, userCode string) Reading {
	all := d.controls()
	reading := d.readForms(all, selectors)
	named := cmp.Or(d.Field(selectors.Username), d.Field(selectors.TOTP)) != nil
	if reading.Kind == Other {
		reading = d.readFieldless(all, selectors, userCode)
	} else if prompt := d.readPrompt(all, reading); prompt.Kind == Prompt && !named {
		reading = prompt
	}
	if d.PasskeyRequest == Modal && (reading.Kind == Other || reading.Kind == Consent && !d.asksConsent(all)) {
		reading = Reading{Kind: Login}
	}
	if reading.Kind == Login || reading.Kind == TOTP {
		found := reading.Ways
		reading.Ways = all.ways()
		reading.Ways.Passkey = cmp.Or(reading.Ways.Passkey, found.Passkey)
		if len(found.Upstream) > 0 && reading.Ways.none() {
			reading.Ways.Upstream = found.Upstream
		}
	}
	if len(reading.Fields()) > 0 {
		reading.Submit = cmp.Or(d.First(selectors.Submit), reading.Submit)
	}
	return reading
}

// readFieldless tries the more particular readings first, since "Continue" is on all of these pages.
func (d *Document) readFieldless(all controls, selectors Selectors, userCode string) Reading {
	question := d.readQuestion(all, selectors, userCode)
	if d.First(selectors.Allow) != nil {
		return question
	}
	if logout := d.readLogout(all, selectors); logout.Kind != Other {
		return logout
	}
	if prompt := d.readPrompt(all, Reading{Kind: Other}); prompt.Kind != Other && (question.Kind != Device || !d.shows(userCode)) {
		return prompt
	}
	if question.Kind == Device {
		return question
	}
	for _, read := range []func(controls) Reading{d.readEmailed, d.readAccounts, d.readNewLogin, d.readWays} {
		if reading := read(all); reading.Kind != Other {
			return reading
		}
	}
	if question.Kind != Other {
		return question
	}
	return d.readLoneWay(all)
}

func (d *Document) failed() bool { return d.Status >= 400 }
