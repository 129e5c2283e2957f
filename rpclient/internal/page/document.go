// Package page reads a provider's page: what it asks of the user, and which
// controls answer it. Both user agents hand it a tree of nodes, so they read a
// page alike. It sends nothing and imports no other package of the project.
package page

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/PuerkitoBio/goquery"
	"golang.org/x/net/html"
)

// HiddenMark is the attribute with which a browser marks what it does not draw.
const HiddenMark = "data-opvet-hidden"

// Document is a page at one moment.
type Document struct {
	URL    *url.URL
	Status int
	Root   *html.Node
	// Rendered says that a browser has applied the styles and set HiddenMark.
	Rendered bool
	// PasskeyRequest is what the page's script is waiting for, which only a browser can tell.
	PasskeyRequest PasskeyRequest

	ids  idIndex
	said *prose
}

// PasskeyRequest is how a page asks for a passkey. It is empty if the page does not.
type PasskeyRequest string

// The ways to ask, by their names in WebAuthn.
const (
	// Modal is a dialog that the user has to answer.
	Modal PasskeyRequest = "modal"
	// Conditional is a suggestion under a field, which the user may ignore.
	Conditional PasskeyRequest = "conditional"
)

// Find returns the elements that match a CSS selector, shown or not.
func (d *Document) Find(selector string) []*html.Node {
	return goquery.NewDocumentFromNode(d.Root).Find(selector).Nodes
}

// ByID returns the element with this id, or nil.
func (d *Document) ByID(id string) *html.Node { return d.index().elements[id] }

// idIndex holds, by an element's id, the element and its label.
type idIndex struct {
	elements, labels map[string]*html.Node
}

func (d *Document) index() idIndex {
	if d.ids.elements != nil {
		return d.ids
	}
	d.ids = idIndex{map[string]*html.Node{}, map[string]*html.Node{}}
	for node := range d.Root.Descendants() {
		if id := Attr(node, "id"); id != "" && d.ids.elements[id] == nil {
			d.ids.elements[id] = node
		}
		if id := Attr(node, "for"); id != "" && node.Data == "label" {
			d.ids.labels[id] = node
		}
	}
	return d.ids
}

// FormOf returns the form that a control belongs to, or nil.
func (d *Document) FormOf(control *html.Node) *html.Node {
	if Has(control, "form") {
		return d.ByID(Attr(control, "form"))
	}
	return Enclosing(control, "form")
}

// Shown reports whether a user can see node.
func (d *Document) Shown(node *html.Node) bool {
	for ; node != nil; node = node.Parent {
		if d.hides(node) {
			return false
		}
	}
	return true
}

var (
	undrawnTags   = []string{"head", "script", "style", "template", "noscript", "svg", "iframe", "datalist"}
	hidingClasses = []string{"hidden", "hide", "d-none", "is-hidden", "invisible"}
	shownWhenWide = regexp.MustCompile(`\b(sm|md|lg)[:-](block|flex|grid|inline)`)
	hidingStyle   = regexp.MustCompile(`(?i)display\s*:\s*none|visibility\s*:\s*hidden|(left|top)\s*:\s*-\d{4}`)
)

func (d *Document) hides(node *html.Node) bool {
	switch {
	case node.Type != html.ElementNode:
		return false
	case slices.Contains(undrawnTags, node.Data):
		return true
	case node.Data == "input" && (InputType(node) == "hidden" || Attr(node, "aria-hidden") == "true"):
		return true
	}
	return d.stylesAway(node)
}

func (d *Document) stylesAway(node *html.Node) bool {
	switch {
	case d.Rendered:
		return Has(node, HiddenMark)
	case node.Data == "dialog" && !Has(node, "open"):
		return true
	}
	hidingClass := slices.ContainsFunc(strings.Fields(Attr(node, "class")), func(class string) bool {
		return slices.Contains(hidingClasses, class)
	})
	return hidingClass && !shownWhenWide.MatchString(Attr(node, "class")) || Has(node, "hidden") || hidingStyle.MatchString(Attr(node, "style"))
}

// Resolve returns the address that a reference on the page stands for.
func (d *Document) Resolve(reference string) (*url.URL, error) {
	base := d.URL
	if nodes := d.Find("base[href]"); len(nodes) > 0 {
		if declared, err := base.Parse(Attr(nodes[0], "href")); err == nil {
			base = declared
		}
	}
	return base.Parse(strings.TrimSpace(reference))
}

// Attr returns the value of an attribute, or "".
func Attr(node *html.Node, name string) string {
	for _, attribute := range node.Attr {
		if attribute.Key == name {
			return attribute.Val
		}
	}
	return ""
}

// Has reports whether node has an attribute.
func Has(node *html.Node, name string) bool {
	return slices.ContainsFunc(node.Attr, func(attribute html.Attribute) bool { return attribute.Key == name })
}

// InputType returns a control's type attribute in lower case.
func InputType(node *html.Node) string { return strings.ToLower(Attr(node, "type")) }

// Enclosing returns the nearest ancestor with this tag, or nil.
func Enclosing(node *html.Node, tag string) *html.Node {
	for ancestor := range node.Ancestors() {
		if ancestor.Type == html.ElementNode && ancestor.Data == tag {
			return ancestor
		}
	}
	return nil
}
