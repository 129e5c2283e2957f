package page

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// Accounts is what an account chooser offers.
type Accounts struct {
	listed []account
	// another leads to a login form.
	another *html.Node
}

type account struct {
	label  string
	answer Answer
}

var emailAddress = regexp.MustCompile(`[\w.+-]+@[\w-]+(\.[\w-]+)*`)

// For returns how to go on as this user. An account that shows another's
// address is never taken.
func (a Accounts) For(username string) Answer {
	var named, possible []account
	for _, one := range a.listed {
		addresses := emailAddress.FindAllString(strings.ToLower(one.label), -1)
		switch {
		case slices.Contains(addresses, strings.ToLower(username)), strings.EqualFold(one.label, username):
			return one.answer
		case len(addresses) > 0 && strings.Contains(username, "@"):
		case strings.Contains(string(phraseOf(one.label)), string(phraseOf(username))):
			named = append(named, one)
		default:
			possible = append(possible, one)
		}
	}
	switch {
	case len(named) == 1:
		return named[0].answer
	case len(a.listed) == 1 && len(possible) == 1:
		return possible[0].answer // shown by a display name, which the target does not give
	}
	return Answer{Press: a.another}
}

// readAccounts reads a page that asks which account to use. A consent page may
// offer another account too, but it also asks for something.
func (d *Document) readAccounts(all controls) Reading {
	var accounts Accounts
	pressable := all.pressable()
	for _, c := range pressable {
		if anotherAccountWords.in(c.label) {
			accounts.another = cmp.Or(accounts.another, c.node)
		}
	}
	offersToContinue := slices.ContainsFunc(pressable, func(c control) bool { return continueAsWords.in(c.label) })
	implied := accounts.another != nil && offersToContinue && !consentWords.in(phraseOf(d.Text()))
	if d.failed() || !chooserWords.in(phraseOf(d.Headline())) && !implied || len(all.agreeing(allowWords, fitsStart)) > 0 {
		return Reading{Kind: Other}
	}
	for _, box := range all.boxes {
		if InputType(box.node) == "radio" && !anotherAccountWords.in(box.label) {
			answer := Answer{Tick: []*html.Node{box.node}, Press: all.submitFor(box).node}
			accounts.listed = append(accounts.listed, account{d.Label(box.node), answer})
		}
	}
	if len(accounts.listed) == 0 {
		accounts.listed = d.accountControls(pressable)
	}
	if len(accounts.listed) == 0 && accounts.another == nil {
		return Reading{Kind: Other}
	}
	return Reading{Kind: Account, Accounts: accounts}
}

func (d *Document) accountControls(pressable []control) []account {
	var listed []account
	for _, c := range pressable {
		label := cmp.Or(d.spacedText(c.node), d.Label(c.node))
		// An address such as help@example.com says nothing of what the control does.
		said := phraseOf(emailAddress.ReplaceAllString(label, ""))
		other := anotherAccountWords.in(said) || harmfulWords.in(said) || logoutWords.in(said) || signUpWords.in(said) ||
			denyWords.fit(said) >= fitsStart || detourWords.fit(said) >= fitsStart || asideWords.fit(said) >= fitsStart || legalWords.fit(said) >= fitsStart
		plainLink := c.node.Data == "a" && !isButton(c.node) && !emailAddress.MatchString(label) && !continueAsWords.in(said) &&
			Enclosing(c.node, "li") == nil
		if label != "" && !other && !plainLink && !c.menu {
			listed = append(listed, account{label, Answer{Press: c.node}})
		}
	}
	return listed
}

// spacedText keeps a name and an address apart where only their styles do.
func (d *Document) spacedText(node *html.Node) string {
	var pieces []string
	for inner := range node.Descendants() {
		if inner.Type == html.TextNode && d.Shown(inner) {
			pieces = append(pieces, inner.Data)
		}
	}
	return collapse(strings.Join(pieces, " "))
}
