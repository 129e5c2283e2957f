package page

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// readLogout reads a page that asks to confirm a logout.
func (d *Document) readLogout(all controls, selectors Selectors) Reading {
	confirm := cmp.Or(d.First(selectors.Logout), d.logoutConfirmation(all))
	if confirm == nil {
		return Reading{Kind: Other}
	}
	deny := cmp.Or(d.First(selectors.Deny), sole(all.refusals(controlList{{node: confirm}})))
	return Reading{Kind: Logout, Allow: Answer{Press: confirm}, Deny: Answer{Press: deny}}
}

// readQuestion reads a page that asks for a yes or a no. Its menus are looked
// into only if the page itself has no answer.
func (d *Document) readQuestion(all controls, selectors Selectors, userCode string) Reading {
	if d.failed() && d.First(selectors.Allow) == nil {
		return Reading{Kind: Other}
	}
	kind := Consent
	if d.concernsDevice(userCode) {
		kind = Device
	}
	refusals := all.refusals(nil)
	refusable := len(refusals) > 0 || d.First(selectors.Deny) != nil
	approvals := d.approvals(all.where(control.inMain), kind, refusable)
	if len(approvals) == 0 && (len(all.buttons.where(control.inMain)) == 0 || consentWords.in(d.prose().all)) {
		approvals = d.approvals(all, kind, refusable)
	}
	allow := Answer{Press: cmp.Or(d.First(selectors.Allow), sole(nearest(approvals, refusals)))}
	deny := Answer{Press: cmp.Or(d.First(selectors.Deny), sole(all.refusals(controlList{{node: allow.Press}})))}
	if yes, no := all.radioAnswers(); yes != nil && no != nil {
		submit := all.submitFor(control{form: d.FormOf(yes)}).node
		allow = Answer{Tick: []*html.Node{yes}, Press: submit}
		deny = Answer{Tick: []*html.Node{no}, Press: submit}
	}
	if allow.Press == nil {
		return Reading{Kind: Other}
	}
	allow.Tick = append(allow.Tick, all.untickedScopes()...)
	return Reading{Kind: kind, Allow: allow, Deny: deny}
}

// asksConsent reports whether the page plainly asks for a grant.
func (d *Document) asksConsent(all controls) bool {
	return consentWords.in(d.prose().all) && len(all.agreeing(allowWords, fitsStart)) > 0
}

// invitesContinuing reports whether a bare "Continue" or "Yes" grants something,
// rather than dismissing a notice.
func (d *Document) invitesContinuing(kind Kind, refusable bool) bool {
	if enrolmentWords.in(phraseOf(d.Headline())) {
		return false // to go on would change the account
	}
	if refusable {
		return true
	}
	return d.Alert() == "" && (kind == Device || consentWords.in(phraseOf(d.Text())))
}

func (d *Document) concernsDevice(userCode string) bool {
	return userCode != "" && (d.shows(userCode) || deviceWords.in(phraseOf(d.Headline())))
}

func (d *Document) shows(userCode string) bool {
	bare := strings.NewReplacer("-", "", " ", "")
	return strings.Contains(strings.ToUpper(bare.Replace(d.Text())), strings.ToUpper(bare.Replace(userCode)))
}

// logoutConfirmation needs the page to be about logging out, because many
// other pages have such a button in a corner.
func (d *Document) logoutConfirmation(all controls) *html.Node {
	asked := slices.ContainsFunc(d.prose().lines, asksToLogOut)
	if !d.ConcernsLogout() && !asked {
		return nil
	}
	if d.failed() || len(all.agreeing(allowWords, fitsWhole)) > 0 && !asked {
		return nil
	}
	for _, some := range []controls{all.where(control.inMain), all} {
		confirm := cmp.Or(sole(some.agreeing(yesWords, fitsStart)), sole(some.agreeing(logoutWords, fitsSomewhere)))
		if confirm == nil && (strings.ContainsAny(d.Text(), "?？؟") || len(all.refusals(nil)) > 0) {
			confirm = cmp.Or(sole(some.agreeing(nextWords, fitsStart)), sole(some.agreeing(allowWords, fitsWhole)))
		}
		if confirm != nil {
			return confirm
		}
	}
	return nil
}

func asksToLogOut(text string) bool {
	const questionLength = 60
	question, _, asks := strings.Cut(strings.NewReplacer("？", "?", "؟", "?").Replace(text), "?")
	question = question[max(strings.LastIndex(question, ". ")+1, len(question)-questionLength, 0):]
	return asks && logoutWords.in(phraseOf(question)) && !denyWords.in(phraseOf(question))
}

// approvals returns the controls that grant most plainly. A word in the middle of
// a label counts only beside a refusal, since what precedes it may negate it.
func (d *Document) approvals(all controls, kind Kind, refusable bool) controlList {
	all = all.where(func(c control) bool { return !c.aside() })
	ranks := []controlList{all.agreeing(allowWords, fitsStart)}
	if refusable {
		ranks = append(ranks, all.agreeing(allowWords, fitsSomewhere))
	}
	if named := all.buttons.where(control.namedAllow); sole(named) != nil {
		ranks = append(ranks, named)
	}
	if refusable {
		ranks = append(ranks, all.links.where(func(c control) bool { return allowWords.fit(c.label) == fitsWhole }))
	}
	if d.invitesContinuing(kind, refusable) {
		ranks = append(ranks, all.goingOn())
	}
	if refusable {
		// The app's name may look like a detour, as in "Authorize GitHub".
		ranks = append(ranks, all.buttons.where(func(c control) bool {
			return allowWords.fit(c.label) == fitsStart && !denyWords.in(c.label) && !bannerNames.in(c.label) && !c.namedDeny()
		}))
	}
	return firstFilled(ranks...)
}

// goingOn returns the buttons that say "Yes", or else "Continue".
func (all controls) goingOn() controlList {
	return firstFilled(all.agreeing(yesWords, fitsStart), all.agreeing(nextWords, fitsStart))
}

// agreeing returns the buttons that best fit the vocabulary.
func (all controls) agreeing(says vocabulary, least fit) controlList {
	for level := fitsWhole; level >= least; level-- {
		fitting := all.buttons.where(func(c control) bool {
			return says.fit(c.label) == level &&
				!denyWords.in(c.label) && !detourWords.in(c.label) && !bannerNames.in(c.label) && !c.namedDeny()
		})
		if len(fitting) > 0 {
			return fitting
		}
	}
	return nil
}

// refusals returns the controls that refuse most plainly, and stand nearest to the control that agrees.
func (all controls) refusals(agreeing controlList) controlList {
	agreeing = agreeing.where(func(c control) bool { return c.node != nil })
	own := all.where(func(c control) bool { return !c.menu && !c.aside() })
	whole := func(c control) bool { return denyWords.fit(c.label) == fitsWhole }
	plainly := func(c control) bool {
		return c.refuses() && max(cancelWords.fit(c.label), firmDenyWords.fit(c.label)) >= fitsStart && !bannerNames.in(c.label)
	}
	found := firstFilled(
		own.pressable().where(func(c control) bool { return c.refuses() && firmDenyWords.in(c.label) && !bannerNames.in(c.label) }),
		own.buttons.where(func(c control) bool { return c.refuses() && !bannerNames.in(c.label) && !detourWords.in(c.label) }),
		own.buttons.where(func(c control) bool { return c.namedDeny() && !c.agrees() }),
		own.links.where(whole),
		own.pressable().where(plainly),
		all.pressable().where(func(c control) bool { return whole(c) || plainly(c) && !c.aside() }))
	found = nearest(found, agreeing)
	return firstFilled(found.where(control.namedDeny).where(whole), found.where(control.namedDeny), found.where(whole), found)
}

func (all controls) where(test func(control) bool) controls {
	return controls{all.fields.where(test), all.boxes.where(test), all.buttons.where(test), all.links.where(test)}
}

func firstFilled(lists ...controlList) controlList {
	for _, list := range lists {
		if len(list) > 0 {
			return list
		}
	}
	return nil
}

// refuses reads "Do not allow" as a refusal, and "Allow, and do not ask again" as none.
func (c control) refuses() bool {
	return denyWords.in(c.label) && !c.agreesFirst() && !otherUserWords.in(c.label)
}

func (c control) agreesFirst() bool {
	at := denyWords.index(c.label)
	return slices.ContainsFunc([]vocabulary{allowWords, yesWords, nextWords}, func(positive vocabulary) bool {
		before := positive.index(c.label)
		return before >= 0 && before < at
	})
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
	radios := all.boxes.where(func(c control) bool { return InputType(c.node) == "radio" })
	yes = sole(radios.where(func(c control) bool { return allowWords.in(c.label) && !denyWords.in(c.label) }))
	return yes, sole(radios.where(control.refuses))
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
