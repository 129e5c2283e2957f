package page

import (
	"cmp"
	"slices"

	"golang.org/x/net/html"
)

// readPrompt reads a page that interrupts a login with an offer: to stay signed
// in, or to set up a passkey, a second factor or the like. Its answer declines.
// The form is what the page's fields would otherwise be taken for.
func (d *Document) readPrompt(all controls, form Reading) Reading {
	if d.failed() || form.Password != nil || form.Kind == Device || d.asksConsent(all) {
		return Reading{Kind: Other}
	}
	headline, said := phraseOf(d.headlineAbove(first(form.Fields()))), d.prose().unlisted
	enrols := enrolVerbs.in(headline) && factorWords.in(headline)
	// Many pages have only the provider's name for a heading.
	proposes := slices.ContainsFunc(d.prose().lines, func(line string) bool {
		said := phraseOf(line)
		return factorWords.in(said) && (enrolVerbs.in(said) || futureWords.in(said))
	})
	offers := enrols || nudgeWords.in(headline)
	skip := all.skip()
	prompt := Reading{Kind: Prompt, Skip: skip}
	switch {
	case form.Kind == TOTP:
		// To type a code here would enrol the authenticator.
		if enrols || skip != nil && (offers || proposes || scanWords.in(said)) {
			return prompt
		}
	case form.Kind != Other:
		if skip != nil && (offers || proposes || form.Kind == SignUp) {
			return prompt
		}
	case skip != nil && offers:
		return prompt
	case consentWords.in(headline):
	case stayWords.in(headline) || stayWords.in(said) && !consentWords.in(said):
		if prompt.Skip = d.stayAnswer(all, skip); prompt.Skip != nil {
			return prompt
		}
	case skip != nil:
		// On a consent page, "Not now" refuses.
		agreeable := len(all.goingOn()) > 0 || len(all.agreeing(allowWords, fitsStart)) > 0
		if !agreeable || proposes || factorWords.in(headline) || factorWords.in(said) && !consentWords.in(said) {
			return prompt
		}
	case enrols:
		// Where each method has a button of its own, "Continue" takes none of them.
		if optionalWords.in(said) && slices.ContainsFunc(all.buttons, func(c control) bool { return enrolVerbs.in(c.label) }) {
			prompt.Skip = sole(all.agreeing(nextWords, fitsWhole))
		}
		prompt.Skip = cmp.Or(prompt.Skip, sole(all.refusals(nil)))
		return prompt
	case proposes && !consentWords.in(said) && !d.Concluded() && all.ways().none():
		if prompt.Skip = sole(all.refusals(nil)); prompt.Skip != nil {
			return prompt
		}
	}
	return Reading{Kind: Other}
}

// skip returns the control that puts an offer off. One that does so for good changes the account, and comes last.
func (all controls) skip() *html.Node {
	skips := all.pressable().where(func(c control) bool {
		return (skipWords.fit(c.label) >= fitsStart || laterWords.in(c.label)) && !jumpWords.in(c.label) && !harmfulWords.in(c.label)
	})
	if once := skips.where(func(c control) bool { return !foreverWords.in(c.label) }); len(once) > 0 {
		skips = once
	}
	if len(skips) == 0 {
		return nil
	}
	return skips[0].node
}

// stayAnswer prefers "No", which leaves nothing behind. Either answer lets the login go on.
func (d *Document) stayAnswer(all controls, skip *html.Node) *html.Node {
	// "Stay" refuses a logout, but agrees here, and "Cancel" may end the login.
	own := all.pressable().where(func(c control) bool { return !c.menu && !c.aside() && !logoutWords.in(c.label) })
	no := sole(own.where(func(c control) bool { return negations.in(c.label) && !c.agreesFirst() && !foreverWords.in(c.label) }))
	yes := sole(own.where(func(c control) bool {
		return isButton(c.node) && (c.agrees() || stayWords.in(c.label)) && !negations.in(c.label)
	}))
	for _, answer := range []*html.Node{skip, no} {
		if answer != nil && (d.Rendered || yes == nil || Submits(answer) || answer.Data == "a" || Has(answer, "onclick")) {
			return answer
		}
	}
	return yes
}
