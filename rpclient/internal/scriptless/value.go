package scriptless

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
)

// valueOf returns what a control adds to its form when button sends it.
func valueOf(control, button *html.Node) (value string, sent bool) {
	kind := page.InputType(control)
	switch {
	case control.Data == "button" || slices.Contains([]string{"submit", "image", "button", "reset", "file"}, kind):
		return page.Attr(control, "value"), control == button
	case page.IsBox(control):
		if !page.Has(control, "value") {
			return "on", page.Has(control, "checked")
		}
		return page.Attr(control, "value"), page.Has(control, "checked")
	case control.Data == "select":
		return selected(control)
	case control.Data == "textarea":
		return page.Source(control), true
	}
	return page.Attr(control, "value"), true
}

func selected(list *html.Node) (value string, sent bool) {
	for option := range list.Descendants() {
		if option.Type == html.ElementNode && option.Data == "option" && (!sent || page.Has(option, "selected")) {
			value, sent = optionValue(option), true
		}
	}
	return value, sent
}

func optionValue(option *html.Node) string {
	if page.Has(option, "value") {
		return page.Attr(option, "value")
	}
	return strings.TrimSpace(page.Source(option))
}

func setValue(control *html.Node, text string) {
	switch control.Data {
	case "textarea":
		for control.FirstChild != nil {
			control.RemoveChild(control.FirstChild)
		}
		control.AppendChild(&html.Node{Type: html.TextNode, Data: text})
	case "select":
		for option := range control.Descendants() {
			unset(option, "selected")
			if option.Data == "option" && (optionValue(option) == text || strings.TrimSpace(page.Source(option)) == text) {
				set(option, "selected", "")
			}
		}
	default:
		set(control, "value", text)
	}
}

func tick(document *page.Document, box *html.Node) {
	if page.InputType(box) == "radio" {
		for _, other := range document.Find("input[type=radio]") {
			if page.Attr(other, "name") == page.Attr(box, "name") {
				unset(other, "checked")
			}
		}
	}
	set(box, "checked", "")
}

func set(node *html.Node, name, value string) {
	unset(node, name)
	node.Attr = append(node.Attr, html.Attribute{Key: name, Val: value})
}

func unset(node *html.Node, name string) {
	node.Attr = slices.DeleteFunc(node.Attr, func(attribute html.Attribute) bool { return attribute.Key == name })
}
