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
}

// controls are a page's controls by sort, each in document order.
type controls struct {
	fields, boxes, buttons, links []control
}

func (d *Document) controls() controls {
	var found controls
	nodes := d.Find("input:not([type=hidden]), button, a[href], [role=button]")
	for order, node := range nodes[:min(len(nodes), maxControls)] {
		if !d.Shown(node) || inCookieBanner(node) {
			continue
		}
		c := control{node: node, form: d.FormOf(node), order: order, label: phraseOf(d.Label(node))}
		c.names = phraseOfNames(Attr(node, "name"), Attr(node, "id"), Attr(node, "autocomplete"))
		switch {
		case isField(node):
			found.fields = append(found.fields, c)
		case isButton(node):
			found.buttons = append(found.buttons, c)
		case node.Data == "a":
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
	switch {
	case node.Data != "input":
		return cmp.Or(d.textOf(node), spoken)
	case isButton(node):
		return cmp.Or(Attr(node, "value"), spoken)
	}
	if label := cmp.Or(d.index().labels[Attr(node, "id")], Enclosing(node, "label")); label != nil {
		return d.textOf(label)
	}
	return cmp.Or(spoken, Attr(node, "placeholder"))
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

// inCookieBanner keeps a banner's "Accept" from being taken for consent.
func inCookieBanner(node *html.Node) bool {
	for ; node != nil && node.Data != "body"; node = node.Parent {
		if bannerNames.in(phraseOfNames(Attr(node, "id"), Attr(node, "class"), Attr(node, "aria-label"))) {
			return true
		}
	}
	return false
}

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
	if foreign || refuses || detourWords.in(button.label) {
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
