package walk

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

const (
	usernameMark  = "{username}"
	passwordMark  = "{password}"
	totpMark      = "{totp}"
	emailCodeMark = "{email_code}"
	emailLinkMark = "{email_link}"

	// maxCodes allows one fresh code after a refusal, which may only mean that
	// the first was spent by an earlier login.
	maxCodes = 2
)

// fillForm answers a page that has fields, leaving alone what steps have filled.
func (w *Walker) fillForm(document *page.Document, decision *Decision) {
	open := func(field *html.Node) bool {
		scripted := slices.ContainsFunc(w.scripted, func(selector string) bool { return document.Field(selector) == field })
		return field != nil && page.Editable(field) && !scripted
	}
	move := &decision.move
	if open(decision.Username) {
		// An upstream provider may ask for it once more.
		if w.sentUsernameTo == document.URL.Host && decision.Kind == page.Login && decision.Password == nil {
			decision.Stop = "the provider asked for the user's name again"
		}
		move.Type = append(move.Type, Entry{decision.Username, usernameMark})
		decision.commits = append(decision.commits, func() { w.namedUser, w.sentUsernameTo = true, document.URL.Host })
	}
	if len(decision.TOTP) > 0 && open(decision.TOTP[0]) {
		w.typeCode(document, decision)
	}
	if len(decision.UserCode) > 0 && open(decision.UserCode[0]) {
		w.typeUserCode(document, decision)
	}
	if open(decision.Password) {
		w.admitPassword(decision)
		move.Type = append(move.Type, Entry{decision.Password, passwordMark})
	}
	move.Press = decision.Submit
	if w.intent.Deny && decision.Kind == page.Device {
		// Refusing may have to wait for the next page, but never by way of "Allow".
		if decision.Deny.Press != nil {
			move.Press = decision.Deny.Press
		} else if decision.Allow.Press != nil {
			decision.stop(NeedsAnswer, "the page offers no way to refuse")
		}
	}
	if fields := decision.Fields(); move.Press == nil {
		move.Enter = fields[len(fields)-1]
	}
}

// admitPassword stops a decision that must not type the password.
func (w *Walker) admitPassword(decision *Decision) {
	switch {
	case decision.Kind == page.SignUp:
		decision.stop(NeedsAccountSetUp, "the password never goes into a sign-up form")
	case w.sentPassword:
		decision.Stop = "the password was sent once already, and a second try could lock the account"
	case w.sentPasskey && w.intent.User.Password == "":
		decision.stop(NeedsPasskey, "the provider did not accept the passkey")
	case w.intent.User.Password == "":
		decision.stop(NeedsPassword, "the page asks for a password, and the user has none")
	}
	decision.commits = append(decision.commits, func() { w.sentPassword = true })
}

func (w *Walker) typeCode(document *page.Document, decision *Decision) {
	user, mark := w.intent.User, totpMark
	switch {
	case user.TOTPSecret == "" && decision.Password != nil:
		return // beside a password, the code is for those who have one
	case user.ReadEmail != nil && (decision.Emailed || user.TOTPSecret == ""):
		if mark = emailCodeMark; w.emailedCodes >= maxCodes {
			decision.stop(NeedsEmail, "the provider refused two emailed codes")
		}
	case decision.Emailed:
		decision.stop(NeedsEmail, "the page asks for an emailed code, and no hook reads the user's email")
	case user.TOTPSecret == "":
		decision.stop(NeedsTOTP, "the page asks for a one-time code, and the user has no TOTP secret")
	case w.sentCodes >= maxCodes:
		decision.stop(NeedsTOTP, "the provider refused two one-time codes; check the TOTP secret and the clock")
	}
	// A page drawn by script shows its refusal without loading anew.
	decision.question += document.Alert()
	decision.move.Type = append(decision.move.Type, Entry{decision.TOTP[0], mark})
}

// spread shares a code evenly among its fields.
func spread(code string, fields []*html.Node) []Entry {
	if len(fields) == 1 {
		return []Entry{{fields[0], code}}
	}
	rest := []rune(strings.NewReplacer("-", "", " ", "").Replace(code))
	size := (len(rest) + len(fields) - 1) / len(fields)
	var entries []Entry
	for _, field := range fields {
		part := rest[:min(size, len(rest))]
		entries, rest = append(entries, Entry{field, string(part)}), rest[len(part):]
	}
	return entries
}
