package page

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// These bound the work on a page that is plainly no login form.
const (
	maxControls = 1000
	maxFields   = 40
)

// control is a visible field, box, button or link.
type control struct {
	node *html.Node
	form *html.Node
	// order is the place in the document, among controls.
	order int
	label phrase
	names phrase
	// menu says that it belongs to the site around the page's question.
	menu bool
}

// aside reports whether a control destroys something, or is about something else than the page's question.
func (c control) aside() bool {
	if harmfulWords.in(c.label) {
		return true
	}
	// "Allow Report Builder" answers, and "Consent settings" does not.
	if signInWords.fit(c.label) == fitsStart && viaWords.in(c.label) {
		return false // the rest is a provider's name
	}
	return asideWords.in(c.label) && (allowWords.fit(c.label) < fitsStart && firmDenyWords.fit(c.label) < fitsStart || nounWords.in(c.label))
}

func (c control) inMain() bool { return !c.menu }

type controlList []control

func (list controlList) where(test func(control) bool) controlList {
	var kept controlList
	for _, c := range list {
		if test(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// sole returns the one control in the list, unless it holds several that differ.
func sole(list controlList) *html.Node {
	differs := func(c control) bool {
		return c.label != list[0].label || Attr(c.node, "value") != Attr(list[0].node, "value")
	}
	if len(list) == 0 || slices.ContainsFunc(list, differs) {
		return nil
	}
	return list[0].node
}

// controls are a page's controls by sort, each in document order.
type controls struct {
	fields, boxes, buttons, links controlList
}

// pressable returns the buttons and then the links, but not a link that only wraps a button.
func (all controls) pressable() controlList {
	wrappers := map[*html.Node]bool{}
	for _, button := range all.buttons {
		wrappers[Enclosing(button.node, "a")] = true
	}
	return slices.Concat(all.buttons, all.links.where(func(link control) bool { return !wrappers[link.node] }))
}

func (d *Document) controls() controls {
	var found controls
	nodes := d.Find("input:not([type=hidden]), button, a[href], a[onclick], [role=button], [role=link]")
	for order, node := range nodes[:min(len(nodes), maxControls)] {
		if !d.Shown(node) || inCookieBanner(node) {
			continue
		}
		c := control{node: node, form: d.FormOf(node), order: order, label: phraseOf(d.Label(node)), menu: inMenu(node)}
		c.names = phraseOfNames(Attr(node, "name"), Attr(node, "id"), Attr(node, "autocomplete"))
		switch {
		case isField(node) && searchNames.in(c.names) && !identifierNames.in(c.names) && InputType(node) != "password":
		case isField(node):
			found.fields = append(found.fields, c)
		case isButton(node):
			found.buttons = append(found.buttons, c)
		case isLink(node):
			found.links = append(found.links, c)
		case IsBox(node):
			found.boxes = append(found.boxes, c)
		}
	}
	return found
}

// Label returns what a user would call a control.
func (d *Document) Label(node *html.Node) string {
	spoken := cmp.Or(Attr(node, "aria-label"), Attr(node, "title"), Attr(node, "alt"))
	if by := d.ByID(Attr(node, "aria-labelledby")); by != nil {
		spoken = cmp.Or(spoken, d.textOf(by))
	}
	switch {
	case !slices.Contains([]string{"input", "select", "textarea"}, node.Data):
		return cmp.Or(d.textOf(node), spoken, pictureText(node))
	case isButton(node):
		return cmp.Or(Attr(node, "value"), spoken)
	}
	if label := cmp.Or(d.index().labels[Attr(node, "id")], Enclosing(node, "label")); label != nil {
		// A label may wrap a list, whose choices are no part of it.
		var text strings.Builder
		d.writeText(&text, label, func(inner *html.Node) bool { return inner == node })
		return collapse(text.String())
	}
	return cmp.Or(spoken, Attr(node, "placeholder"))
}

// pictureText names a control that shows only a logo.
func pictureText(node *html.Node) string {
	for inner := range node.Descendants() {
		if alt := Attr(inner, "alt"); alt != "" {
			return alt
		}
	}
	return ""
}

func isField(node *html.Node) bool {
	typed := []string{"", "text", "email", "tel", "number", "password"}
	return node.Type == html.ElementNode && node.Data == "input" && slices.Contains(typed, InputType(node))
}

func isButton(node *html.Node) bool {
	if node.Data == "input" {
		return slices.Contains([]string{"submit", "button", "image", "reset"}, InputType(node))
	}
	styled := node.Data == "a" && slices.ContainsFunc(strings.Fields(Attr(node, "class")), func(class string) bool {
		return class == "btn" || class == "button"
	})
	return styled || node.Data == "button" || Attr(node, "role") == "button"
}

func isLink(node *html.Node) bool { return node.Data == "a" || Attr(node, "role") == "link" }

// IsBox reports whether node is a checkbox or a radio button.
func IsBox(node *html.Node) bool { return InputType(node) == "checkbox" || InputType(node) == "radio" }

// Submits reports whether pressing node sends its form without any script.
func Submits(node *html.Node) bool {
	switch node.Data {
	case "button":
		return InputType(node) != "button" && InputType(node) != "reset"
	case "input":
		return InputType(node) == "submit" || InputType(node) == "image"
	}
	return false
}

// Editable reports whether a user can type into a field.
func Editable(node *html.Node) bool { return !Has(node, "readonly") && !Has(node, "disabled") }

// SubmitFor returns the button that sends field, or nil if Enter must do.
func (d *Document) SubmitFor(field *html.Node) *html.Node {
	all := d.controls()
	for _, c := range all.fields {
		if c.node == field {
			return all.submitFor(c).node
		}
	}
	return all.submitFor(control{form: d.FormOf(field)}).node
}

// submitFor prefers a button that says what it does, then one that follows the field.
func (all controls) submitFor(field control) control {
	var best control
	bestScore := 0
	for _, button := range all.buttons {
		if score := submitScore(field, button); score > bestScore {
			best, bestScore = button, score
		}
	}
	return best
}

func submitScore(field, button control) int {
	foreign := button.form != nil && button.form != field.form
	refuses := denyWords.in(button.label) || denyNames.in(button.names)
	if foreign || refuses || detourWords.in(button.label) || harmfulWords.in(button.label) {
		return 0
	}
	says := max(signInWords.fit(button.label), nextWords.fit(button.label), yesWords.fit(button.label), allowWords.fit(button.label))
	native := Submits(button.node) && button.form == field.form
	if !native && (says == noFit || button.node.Data == "a" && field.form != nil && !Has(button.node, "onclick")) {
		return 0
	}
	score := 1
	if signUpWords.in(button.label) && says == noFit {
		return score
	}
	if says == fitsWhole {
		score += 8
	} else if says != noFit {
		score++
	}
	if native {
		score += 4
	}
	if button.order > field.order {
		score += 2
	}
	return score
}
