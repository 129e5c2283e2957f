package page

import (
	"cmp"
	"slices"

	"golang.org/x/net/html"
)

// readForms reads each form that has fields, and prefers the one that signs in.
func (d *Document) readForms(all controls, selectors Selectors) Reading {
	best := Reading{Kind: Other}
	var seen []*html.Node
	fields := all.fields[:min(len(all.fields), maxFields)]
	for _, field := range fields {
		if slices.Contains(seen, field.form) {
			continue
		}
		seen = append(seen, field.form)
		group := slices.DeleteFunc(slices.Clone(fields), func(c control) bool { return c.form != field.form })
		reading := d.readForm(all, group, selectors)
		// A field in a menu is a newsletter's or a tenant switch, unless it comes with a password.
		aside := field.menu && reading.Kind == Login && reading.Password == nil && len(all.buttons.where(control.inMain)) > 0
		if !aside && precedence(reading) > precedence(best) {
			best = reading
		}
	}
	return best
}

func precedence(reading Reading) int {
	if reading.Password != nil {
		return 5
	}
	return slices.Index([]Kind{Other, SignUp, Login, TOTP, Device}, reading.Kind)
}

func (d *Document) readForm(all controls, fields []control, selectors Selectors) Reading {
	var reading Reading
	var passwords, rest []control
	for _, field := range fields {
		switch d.roleOf(field, selectors) {
		case passwordRole:
			passwords = append(passwords, field)
		case totpRole:
			reading.TOTP = append(reading.TOTP, field.node)
		case userCodeRole:
			reading.UserCode = append(reading.UserCode, field.node)
		case unknownRole:
			rest = append(rest, field)
		}
	}
	anchor := fields[0]
	if len(passwords) > 0 {
		anchor, reading.Password = passwords[0], passwords[0].node
	}
	submit := all.submitFor(anchor)
	reading.Submit = submit.node
	reading.Username = d.identifier(rest, passwords, submit, selectors)

	switch {
	case len(passwords) > 1 && len(rest) == 0 && !signUpWords.in(phraseOf(d.Headline())+submit.label):
		return Reading{Kind: Other} // a change of password
	case d.signsUp(fields[0], passwords, submit):
		return Reading{Kind: SignUp}
	case reading.Password != nil:
		reading.Kind = Login
	case len(reading.UserCode) > 0 && Editable(reading.UserCode[0]):
		reading.Kind = Device
		// The page may take the code and the answer at once.
		if refusal := sole(all.refusals(controlList{submit})); allowWords.in(submit.label) || yesWords.in(submit.label) && refusal != nil {
			reading.Allow.Press, reading.Deny.Press = submit.node, refusal
		}
	case len(reading.TOTP) > 0 && Editable(reading.TOTP[0]):
		reading.Kind, reading.Emailed = TOTP, d.saysEmailed()
	case reading.Username != nil && Editable(reading.Username):
		reading.Kind = Login
	default:
		return Reading{Kind: Other}
	}
	return reading
}

type role int

const (
	unknownRole role = iota
	passwordRole
	totpRole
	userCodeRole
)

func (d *Document) roleOf(field control, selectors Selectors) role {
	said := field.names + field.label
	switch {
	case d.selects(selectors.Username, field):
		return unknownRole
	case d.selects(selectors.Password, field):
		return passwordRole
	case d.selects(selectors.TOTP, field):
		return totpRole
	case d.selects(selectors.UserCode, field):
		return userCodeRole
	case InputType(field.node) == "password" && !totpNames.in(said):
		return passwordRole
	case passwordNames.fit(phraseOfNames(Attr(field.node, "name"))) == fitsWhole && !totpNames.in(said):
		return passwordRole // some pages leave the type out
	case userCodeNames.in(said):
		return userCodeRole
	case totpNames.in(said) || codeNames.in(said) || Attr(field.node, "maxlength") == "1":
		return d.roleOfCode(field)
	}
	return unknownRole
}

// roleOfCode tells a device's code from a second factor, and both from a postal code.
func (d *Document) roleOfCode(field control) role {
	context := phraseOf(d.Headline()) + phraseOfNames(d.URL.Path)
	switch {
	case deviceWords.in(context) && !d.saysEmailed() && !twoStepWords.in(context+phraseOfNames(Attr(field.node, "name"))+field.label):
		return userCodeRole
	case totpNames.in(field.names + field.label), twoStepWords.in(context + phraseOf(d.Text())), d.saysEmailed():
		return totpRole
	case slices.Contains([]string{"1", "6"}, Attr(field.node, "maxlength")), Attr(field.node, "name") == "code":
		return totpRole
	}
	return unknownRole
}

func (d *Document) selects(selector string, field control) bool {
	return slices.Contains(d.named(selector, "input"), field.node)
}

// identifier finds the field for the user's name. Without a password beside it,
// an e-mail field needs more evidence: it may belong to a newsletter.
func (d *Document) identifier(fields, passwords []control, submit control, selectors Selectors) *html.Node {
	var named, email, before *html.Node
	for _, field := range fields {
		if d.selects(selectors.Username, field) {
			return field.node
		}
		if len(passwords) > 0 && field.order > passwords[0].order {
			break
		}
		before = field.node
		if said := field.names + field.label; identifierNames.in(said) {
			named = cmp.Or(named, field.node)
		} else if emailNames.in(said) || InputType(field.node) == "email" {
			email = cmp.Or(email, field.node)
		}
	}
	headline := phraseOf(d.headlineAbove(before))
	switch {
	case len(passwords) > 0:
		return cmp.Or(named, email, before)
	case recoveryWords.in(headline):
		return nil
	case signInWords.in(headline+submit.label) && len(fields) == 1 && !d.failed():
		return before
	case signInWords.in(headline+submit.label) || nextWords.in(submit.label):
		return cmp.Or(named, email)
	}
	return named
}

func (d *Document) signsUp(first control, passwords []control, submit control) bool {
	headline := phraseOf(d.headlineAbove(first.node))
	newPassword := len(passwords) == 1 && Attr(passwords[0].node, "autocomplete") == "new-password"
	switch {
	case len(passwords) > 1:
		return true
	case signUpWords.in(headline) && !signInWords.in(headline) && (newPassword || !signInWords.in(submit.label)):
		return true
	case signInWords.in(submit.label):
		// Some login forms claim a new password only to keep browsers from filling it.
		return false
	}
	return newPassword || signUpWords.in(submit.label)
}
