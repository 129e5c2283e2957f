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
	SignUp  Kind = "sign-up"
	Other   Kind = "other"
)

// Selectors name, in CSS, controls that reading does not find.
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
	// Submit sends the fields.
	Submit *html.Node
	// Allow and Deny answer a question.
	Allow, Deny Answer
	Accounts    Accounts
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
	if reading.Kind == Other {
		reading = d.readAccounts(all)
	}
	if reading.Kind == Other {
		reading = d.readQuestion(all, selectors, userCode)
	}
	if reading.Kind == Other {
		reading = d.readMethodChoice(all)
	}
	if len(reading.Fields()) > 0 {
		reading.Submit = cmp.Or(d.First(selectors.Submit), reading.Submit)
	}
	return reading
}

// readMethodChoice finds "Log in with email" on a page that lists ways to sign in.
func (d *Document) readMethodChoice(all controls) Reading {
	var ways []control
	for _, c := range append(all.buttons, all.links...) {
		wrapped := c.node.Data == "button" && Enclosing(c.node, "a") != nil
		if signInWords.in(c.label) && passwordWords.in(c.label) && !detourWords.in(c.label) && !wrapped {
			ways = append(ways, c)
		}
	}
	if len(ways) != 1 || d.failed() {
		return Reading{Kind: Other}
	}
	return Reading{Kind: Login, Submit: ways[0].node}
}

func (d *Document) failed() bool { return d.Status >= 400 }
