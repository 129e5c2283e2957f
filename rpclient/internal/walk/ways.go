package walk

import (
	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// Need is what a user lacks to get past a page.
type Need string

// The needs. Without one, no setting would help.
const (
	NeedsPassword Need = "password"
	NeedsTOTP     Need = "totp"
	NeedsEmail    Need = "email"
	NeedsPasskey  Need = "passkey"
	NeedsBrowser  Need = "browser"
	// NeedsAccountSetUp is a demand to sign up or enrol, which only a person may meet.
	NeedsAccountSetUp Need = "account set-up"
	// NeedsAnswer is a question whose controls a selector has to name.
	NeedsAnswer Need = "answer"
	// NeedsSteps is a page that only steps can work.
	NeedsSteps Need = "steps"
)

// PasskeyAnswer is what to do with a page's request for a passkey.
type PasskeyAnswer int

// The answers. The zero value leaves the request waiting.
const (
	UsePasskey PasskeyAnswer = iota + 1
	CancelPasskey
)

func (d *Decision) stop(need Need, reason string) { d.Need, d.Stop = need, reason }

// signIn answers a page that asks who the user is, in a way that the user has.
func (w *Walker) signIn(document *page.Document, decision *Decision) {
	user := w.intent.User
	lacksPassword := user.Password == "" && decision.Kind == page.Login
	lacksCode := decision.Kind == page.TOTP && user.TOTPSecret == "" && user.ReadEmail == nil
	switch {
	case document.PasskeyRequest == page.Modal && user.HasPasskey && !w.sentPasskey:
		w.usePasskey(decision)
	case len(decision.Fields()) == 0:
		w.leaveFieldless(document, decision)
	case (lacksPassword || lacksCode) && w.leaveForm(document, decision):
	default:
		w.fillForm(document, decision)
	}
	if decision.Stop != "" && document.PasskeyRequest == page.Modal && !w.cancelledPasskey {
		// As for a user who closes the dialog, the page may then offer another way.
		*decision = Decision{Reading: decision.Reading, move: Move{Passkey: CancelPasskey}}
		decision.commits = append(decision.commits, func() { w.cancelledPasskey = true })
	}
}

func (w *Walker) usePasskey(decision *Decision) {
	decision.question, decision.move.Passkey = "", UsePasskey
	decision.commits = append(decision.commits, func() { w.sentPasskey = true })
}

// leaveForm reports whether it found a way around a field that the user cannot fill.
func (w *Walker) leaveForm(document *page.Document, decision *Decision) bool {
	user, ways := w.intent.User, decision.Ways
	blocked := decision.Password != nil || decision.Kind == page.TOTP
	// A passkey that does not know its user can answer only once the provider does.
	passkey := user.HasPasskey && !w.sentPasskey && (blocked || user.PasskeyKnowsUser || decision.Submit == nil)
	switch {
	case passkey && ways.Passkey != nil:
		w.pressPasskey(decision)
	case passkey && document.PasskeyRequest == page.Conditional:
		w.usePasskey(decision)
		return true
	case user.ReadEmail != nil && ways.Email != nil && !w.sentEmailed:
		decision.move.Press = ways.Email
	case blocked && ways.More != nil && (user.HasPasskey || user.ReadEmail != nil):
		decision.move.Press = ways.More
	default:
		return false
	}
	decision.question += document.Label(decision.move.Press)
	if decision.Username != nil && page.Editable(decision.Username) {
		decision.move.Type = []Entry{{decision.Username, usernameMark}}
	}
	return true
}

func (w *Walker) pressPasskey(decision *Decision) {
	if decision.move.Press = decision.Ways.Passkey; !w.intent.RunsScripts {
		decision.stop(NeedsBrowser, "a passkey works only in the browser; use --agent browser")
	}
}

// leaveFieldless answers a login page that has only buttons, or none.
func (w *Walker) leaveFieldless(document *page.Document, decision *Decision) {
	user, ways := w.intent.User, decision.Ways
	press := func(control *html.Node) { decision.move.Press = control }
	complaint, _ := document.Complaint("")
	decision.Tentative = true
	switch {
	case complaint != "" && (w.sentPassword || w.sentUsernameTo != ""):
		decision.Stop = "the provider refused the login"
	case decision.Emailed && user.ReadEmail != nil:
		w.openLink(decision)
	case decision.Submit != nil:
		press(decision.Submit)
	case ways.Password != nil && user.Password != "" && !w.sentPassword:
		press(ways.Password)
	case decision.Emailed:
		decision.stop(NeedsEmail, "the page waits for an emailed link, and no hook reads the user's email")
	case ways.Passkey != nil && user.HasPasskey && !w.sentPasskey:
		w.pressPasskey(decision)
	case ways.Email != nil && user.ReadEmail != nil && !w.sentEmailed:
		press(ways.Email)
	case w.sentPasskey:
		decision.stop(NeedsPasskey, "the provider did not accept the passkey")
	case ways.Password != nil && !w.sentPassword:
		press(ways.Password) // "Log in with email" may lead to any way
	case len(ways.Upstream) == 1:
		press(ways.Upstream[0])
	case len(ways.Upstream) > 1:
		decision.stop(NeedsSteps, "the page offers several providers to sign in with; name one in a step")
	case ways.More != nil:
		press(ways.More)
	case ways.Email != nil:
		decision.stop(NeedsEmail, "the page offers to send an email, and no hook reads the user's email")
	case ways.Passkey != nil || document.PasskeyRequest != "":
		decision.stop(NeedsPasskey, "the page asks for a passkey, and the user has none")
	default:
		decision.stop(NeedsSteps, "the page offers no way to sign in that is left to try")
	}
}

func (w *Walker) openLink(decision *Decision) {
	if w.sentEmailed {
		decision.stop(NeedsEmail, "the emailed link did not sign the user in")
	}
	decision.move.Open = emailLinkMark
}

// decline puts off a prompt.
func (w *Walker) decline(decision *Decision) {
	if decision.move.Press = decision.Skip; decision.Skip == nil {
		decision.stop(NeedsAccountSetUp, "the page demands that the user set something up, and the agent never enrols anything")
	}
}
