package page

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// readQuestion reads a page that asks for a yes or a no.
func (d *Document) readQuestion(all controls, selectors Selectors, userCode string) Reading {
	deny := Answer{Press: cmp.Or(d.First(selectors.Deny), all.refusal())}
	allow := Answer{Press: d.First(selectors.Allow)}
	if allow.Press == nil {
		if confirm := cmp.Or(d.First(selectors.Logout), d.logoutConfirmation(all)); confirm != nil {
			return Reading{Kind: Logout, Allow: Answer{Press: confirm}, Deny: deny}
		}
		if d.failed() {
			return Reading{Kind: Other}
		}
		allow.Press = all.approval(deny.Press != nil)
	}
	kind := Consent
	if d.concernsDevice(userCode) {
		kind = Device
	}
	if yes, no := all.radioAnswers(); yes != nil && no != nil {
		submit := all.submitFor(control{form: d.FormOf(yes)}).node
		allow = Answer{Tick: []*html.Node{yes}, Press: submit}
		deny = Answer{Tick: []*html.Node{no}, Press: submit}
	}
	if allow.Press == nil && d.invitesContinuing(kind, deny.Press != nil) {
		allow.Press = cmp.Or(all.agreeing(yesWords, fitsStart), all.agreeing(nextWords, fitsStart))
	}
	if allow.Press == nil {
		return Reading{Kind: Other}
	}
	allow.Tick = append(allow.Tick, all.untickedScopes()...)
	return Reading{Kind: kind, Allow: allow, Deny: deny}
}

// invitesContinuing reports whether a bare "Continue" or "Yes" grants something,
// rather than dismissing a notice.
func (d *Document) invitesContinuing(kind Kind, refusable bool) bool {
	if enrolmentWords.in(phraseOf(d.headline())) {
		return false // to go on would change the account
	}
	if refusable {
		return true
	}
	return d.Alert() == "" && (kind == Device || consentWords.in(phraseOf(d.Text())))
}

func (d *Document) concernsDevice(userCode string) bool {
	if userCode == "" {
		return false
	}
	bare := strings.NewReplacer("-", "", " ", "")
	shown := strings.Contains(strings.ToUpper(bare.Replace(d.Text())), strings.ToUpper(bare.Replace(userCode)))
	return shown || deviceWords.in(phraseOf(d.headline()))
}

// logoutConfirmation needs the page to be about logging out, because many
// other pages have such a button in a corner.
func (d *Document) logoutConfirmation(all controls) *html.Node {
	text := d.Text()
	asks := strings.ContainsAny(text, "?？؟")
	if !logoutWords.in(phraseOf(d.headline())+phraseOfNames(d.URL.Path)) && !asksToLogOut(text) {
		return nil
	}
	if d.failed() || all.agreeing(allowWords, fitsWhole) != nil && !asksToLogOut(text) {
		return nil
	}
	confirm := cmp.Or(all.agreeing(yesWords, fitsStart), all.agreeing(logoutWords, fitsSomewhere))
	if confirm == nil && (asks || all.refusal() != nil) {
		return cmp.Or(all.agreeing(nextWords, fitsStart), all.agreeing(allowWords, fitsWhole))
	}
	return confirm
}

func asksToLogOut(text string) bool {
	const questionLength = 60
	question, _, asks := strings.Cut(strings.NewReplacer("？", "?", "؟", "?").Replace(text), "?")
	question = question[max(strings.LastIndex(question, ". ")+1, len(question)-questionLength, 0):]
	return asks && logoutWords.in(phraseOf(question)) && !denyWords.in(phraseOf(question))
}

// approval returns the control that plainly grants. A word in the middle of a
// label counts only beside a refusal, since what precedes it may negate it.
func (all controls) approval(refusable bool) *html.Node {
	if !refusable {
		return cmp.Or(all.agreeing(allowWords, fitsStart), only(all.buttons, control.namedAllow))
	}
	link := only(all.links, func(c control) bool { return allowWords.fit(c.label) == fitsWhole })
	return cmp.Or(all.agreeing(allowWords, fitsSomewhere), only(all.buttons, control.namedAllow), link)
}

// agreeing returns the button that best fits the vocabulary, or nil if
// different buttons fit equally well.
func (all controls) agreeing(says vocabulary, least fit) *html.Node {
	for level := fitsWhole; level >= least; level-- {
		fits := func(c control) bool {
			doubtful := denyWords.in(c.label) || detourWords.in(c.label) || bannerNames.in(c.label) || c.namedDeny()
			return says.fit(c.label) == level && !doubtful
		}
		if slices.ContainsFunc(all.buttons, fits) {
			return only(all.buttons, fits)
		}
	}
	return nil
}

// refusal returns the control that plainly refuses, or nil.
func (all controls) refusal() *html.Node {
	whole := func(c control) bool { return denyWords.fit(c.label) == fitsWhole }
	named := func(c control) bool { return c.namedDeny() && !c.agrees() }
	both := func(c control) bool { return c.refuses() && c.namedDeny() }
	return cmp.Or(only(all.buttons, both), only(all.buttons, whole), only(all.buttons, control.refuses),
		only(all.buttons, named), only(all.links, whole))
}

// only returns the control that passes the test, unless several do and their labels differ.
func only(candidates []control, test func(control) bool) *html.Node {
	var found control
	for _, c := range candidates {
		switch {
		case !test(c):
		case found.node == nil:
			found = c
		case c.label != found.label || Attr(c.node, "value") != Attr(found.node, "value"):
			return nil
		}
	}
	return found.node
}

// refuses reads "Do not allow" as a refusal, and "Allow, and do not ask again" as none.
func (c control) refuses() bool {
	at := denyWords.index(c.label)
	for _, positive := range []vocabulary{allowWords, yesWords, nextWords} {
		if before := positive.index(c.label); before >= 0 && before < at {
			return false
		}
	}
	return at >= 0 && !otherUserWords.in(c.label)
}

func (c control) agrees() bool {
	return allowWords.in(c.label) || yesWords.in(c.label) || nextWords.in(c.label)
}

// namedDeny and namedAllow read the markup, for labels in an unknown language.
func (c control) namedDeny() bool {
	value := phraseOfNames(Attr(c.node, "value"))
	if denyNames.in(c.names) {
		return !falseValues.in(value)
	}
	return denyNames.in(value) || falseValues.fit(value) == fitsWhole
}

func (c control) namedAllow() bool {
	value := phraseOfNames(Attr(c.node, "value"))
	if denyWords.in(c.label+c.names+value) || denyNames.in(c.names+value) || falseValues.in(value) || detourWords.in(c.label) {
		return false
	}
	plain := Attr(c.node, "value") == "" || trueValues.in(value) || c.node.Data == "input"
	return allowNames.fit(value) == fitsWhole || allowNames.in(c.names) && plain
}

// radioAnswers finds a yes and a no offered as radio buttons.
func (all controls) radioAnswers() (yes, no *html.Node) {
	radios := slices.DeleteFunc(slices.Clone(all.boxes), func(c control) bool { return InputType(c.node) != "radio" })
	yes = only(radios, func(c control) bool { return allowWords.in(c.label) && !denyWords.in(c.label) })
	return yes, only(radios, control.refuses)
}

// untickedScopes returns the boxes without which "Allow" would grant nothing.
func (all controls) untickedScopes() []*html.Node {
	var boxes []*html.Node
	for _, box := range all.boxes {
		wanted := scopeNames.in(box.names) || Has(box.node, "required")
		if InputType(box.node) == "checkbox" && wanted && Editable(box.node) && !Has(box.node, "checked") {
			boxes = append(boxes, box.node)
		}
	}
	return boxes
}
