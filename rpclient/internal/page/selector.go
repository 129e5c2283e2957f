package page

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"
)

var (
	labelPrefix = regexp.MustCompile(`^(?:label|text)\s*=\s*`)
	cssSyntax   = regexp.MustCompile(`[\[\]>=~]|#\S|(^|\s)\.\w|:[a-z-]+\(`)
)

// CheckSelector reports a selector that is neither CSS nor a label, and so would never match.
func CheckSelector(selector string) error {
	if selector == "" {
		return nil
	}
	if label := labelIn(selector); label != "" {
		return nil
	}
	if _, err := cascadia.ParseGroup(selector); err != nil {
		return fmt.Errorf(`%q is not valid CSS (%w); write a selector like "#login button", or a label like "label=Not now"`, selector, err)
	}
	return nil
}

// labelIn returns the label that a selector may stand for, or "".
func labelIn(selector string) phrase {
	label := phraseOf(labelPrefix.ReplaceAllString(selector, ""))
	if strings.TrimSpace(string(label)) == "" || !labelPrefix.MatchString(selector) && cssSyntax.MatchString(selector) {
		return ""
	}
	return label
}

// Field returns the first shown field that a selector names, or nil.
func (d *Document) Field(selector string) *html.Node {
	return first(d.named(selector, "input:not([type=submit], [type=button], [type=checkbox], [type=radio]), select, textarea"))
}

// First returns the first shown control that a selector names for pressing, or nil.
func (d *Document) First(selector string) *html.Node {
	const pressable = "button, a, summary, [role=button], [role=link], [role=tab], [role=option], [role=menuitem], [onclick], " +
		"input[type=submit], input[type=button], input[type=image], input[type=checkbox], input[type=radio]"
	if found := d.named(selector, pressable); len(found) > 0 || !d.Rendered || !labelPrefix.MatchString(selector) {
		return first(found)
	}
	// A script can make a control of any element. The innermost passes the click on to the others.
	found := d.labelled(labelIn(selector), "div, span, li")
	slices.Reverse(found)
	return first(found)
}

// named returns the shown elements that a selector names: in CSS, or by the label of one of the candidates.
func (d *Document) named(selector, candidates string) []*html.Node {
	if selector == "" {
		return nil
	}
	byCSS := slices.DeleteFunc(d.Find(selector), func(node *html.Node) bool { return !d.Shown(node) })
	// "Select" and "Code" are labels, though CSS would take them for tags.
	if len(byCSS) > 0 && selector == strings.ToLower(selector) {
		return byCSS
	}
	if byLabel := d.labelled(labelIn(selector), candidates); len(byLabel) > 0 || selector != strings.ToUpper(selector) && isWords(selector) {
		return byLabel
	}
	return byCSS
}

func isWords(selector string) bool { return !strings.ContainsAny(selector, "#.[:>*") }

// labelled needs the whole label, or a whole line of it, so that "Allow" never names "Don't allow".
func (d *Document) labelled(label phrase, candidates string) []*html.Node {
	if label == "" {
		return nil
	}
	var whole, byLine []*html.Node
	for _, node := range d.Find(candidates) {
		says := func(text string) bool { return phraseOf(text) == label }
		switch {
		case !d.Shown(node):
		case slices.ContainsFunc([]string{d.Label(node), Attr(node, "aria-label"), Attr(node, "placeholder")}, says):
			whole = append(whole, node)
		case node.Data != "select" && slices.ContainsFunc(d.linesOf(node), says):
			byLine = append(byLine, node)
		}
	}
	if len(whole) == 0 {
		return byLine
	}
	// A header may repeat the label of the page's own button.
	if own := slices.DeleteFunc(slices.Clone(whole), func(node *html.Node) bool { return inMenu(node) || inCookieBanner(node) }); len(own) > 0 {
		return own
	}
	return whole
}

func first(nodes []*html.Node) *html.Node {
	if len(nodes) == 0 {
		return nil
	}
	return nodes[0]
}

// Choices returns selectors for what a user could fill, must tick and could press on a page that
// was not understood, the likeliest first. Nothing destructive is among them.
func (d *Document) Choices() (fields, boxes, controls []string) {
	all := d.controls()
	for _, field := range all.fields {
		if Editable(field.node) && !field.menu {
			fields = append(fields, d.selectorFor(field.node))
		}
	}
	for _, node := range d.Find("select, textarea") {
		if d.Shown(node) && !inMenu(node) {
			fields = append(fields, d.selectorFor(node))
		}
	}
	for _, box := range all.boxes {
		if Has(box.node, "required") && !Has(box.node, "checked") {
			boxes = append(boxes, d.selectorFor(box.node))
		}
	}
	var likely, unlikely []string
	for _, c := range all.pressable() {
		switch {
		case c.menu || c.aside() || logoutWords.in(c.label) || signUpWords.in(c.label) || recoveryWords.in(c.label):
		case !isButton(c.node) && legalWords.in(c.label), enrolVerbs.in(c.label):
		case c.refuses() || !isButton(c.node):
			unlikely = append(unlikely, d.selectorFor(c.node))
		default:
			likely = append(likely, d.selectorFor(c.node))
		}
	}
	return fields, boxes, slices.Compact(slices.Concat(likely, unlikely))
}

func (d *Document) selectorFor(node *html.Node) string {
	const longestLabel = 60
	label := d.Label(node)
	switch {
	case labelIn("label="+label) != "" && len(label) <= longestLabel:
		return "label=" + label
	case Has(node, "id"):
		return fmt.Sprintf("[id=%q]", Attr(node, "id"))
	case Has(node, "name"):
		return fmt.Sprintf("%s[name=%q]", node.Data, Attr(node, "name"))
	}
	return node.Data
}
