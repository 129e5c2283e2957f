package page

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

var inlineTags = []string{"a", "b", "i", "u", "em", "strong", "span", "code", "small", "mark", "slot"}

// Text returns the visible text, with white space collapsed.
func (d *Document) Text() string { return d.textOf(d.Root) }

// Title returns the document's title.
func (d *Document) Title() string {
	if nodes := d.Find("head title"); len(nodes) > 0 {
		return collapse(Source(nodes[0]))
	}
	return ""
}

const alertSelector = `[role=alert], [aria-live=assertive], .alert, [class*=error], [id*=error], ` +
	`[class*=danger], .invalid-feedback, .red, [style*="color:red"], [style*="color: red"]`

// Alert returns the visible text that is marked as an error.
func (d *Document) Alert() string {
	var alerts []string
	nodes := d.Find(alertSelector)
	for _, node := range nodes[:min(len(nodes), maxControls)] {
		if !d.Shown(node) || holdsControl(node) || isGoodNews(node) {
			continue
		}
		text := d.textOf(node)
		if !strings.Contains(strings.Join(alerts, " "), text) {
			alerts = append(alerts, text)
		}
	}
	return strings.Join(alerts, " ")
}

// isGoodNews tells a notice from an error, with which it often shares a role and a class.
func isGoodNews(node *html.Node) bool {
	classes := phraseOfNames(Attr(node, "class"))
	return goodNewsNames.in(classes) && !errorNames.in(classes)
}

// holdsControl tells a field or button in an error's colours from a message.
func holdsControl(node *html.Node) bool {
	if isButton(node) || node.Data == "a" {
		return true
	}
	for inner := range node.Descendants() {
		if isField(inner) {
			return true
		}
	}
	return false
}

// longestRefresh tells a page that moves on from one that merely expires.
const longestRefresh = 10

var refreshValue = regexp.MustCompile(`(?i)^\s*(\d+)[\d.]*\s*[;,]\s*(?:url\s*=\s*)?['"]?([^'"]+)`)

// Refresh returns where the page soon goes by itself, by a meta element or by
// the value of its Refresh header, or "".
func (d *Document) Refresh(header string) string {
	for _, node := range d.Find("meta[http-equiv]") {
		if strings.EqualFold(Attr(node, "http-equiv"), "refresh") && Enclosing(node, "noscript") == nil {
			header = Attr(node, "content")
		}
	}
	match := refreshValue.FindStringSubmatch(header)
	if match == nil {
		return ""
	}
	if delay, err := strconv.Atoi(match[1]); err != nil || delay > longestRefresh {
		return ""
	}
	return match[2]
}

// Headline returns the visible headings, or the title of a page without any.
func (d *Document) Headline() string { return d.headlineAbove(nil) }

// headlineAbove leaves out the headings that follow a field.
func (d *Document) headlineAbove(field *html.Node) string {
	var headings []string
	for _, node := range d.Find("h1, h2, h3, legend, [role=heading], input") {
		if node == field {
			break
		}
		if node.Data != "input" && d.Shown(node) && !inCookieBanner(node) {
			headings = append(headings, d.textOf(node))
		}
	}
	if len(headings) == 0 {
		return d.Title()
	}
	return strings.Join(headings, " ")
}

func (d *Document) textOf(node *html.Node) string {
	var text strings.Builder
	d.writeText(&text, node, nil)
	return collapse(text.String())
}

// linesOf returns the visible text, block by block.
func (d *Document) linesOf(node *html.Node) []string {
	var text strings.Builder
	d.writeText(&text, node, nil)
	return strings.Split(text.String(), "\n")
}

func (d *Document) writeText(text *strings.Builder, node *html.Node, leftOut func(*html.Node) bool) {
	if node.Type == html.TextNode {
		text.WriteString(strings.ReplaceAll(node.Data, "\n", " "))
	}
	if d.hides(node) || node.Type == html.ElementNode && node.Data == "textarea" || leftOut != nil && leftOut(node) {
		return
	}
	if node.Type == html.ElementNode && !slices.Contains(inlineTags, node.Data) {
		text.WriteByte('\n')
		defer text.WriteByte('\n')
	}
	for child := range node.ChildNodes() {
		d.writeText(text, child, leftOut)
	}
}

// Source returns all the text inside node, shown or not.
func Source(node *html.Node) string {
	var text strings.Builder
	for inner := range node.Descendants() {
		if inner.Type == html.TextNode {
			text.WriteString(inner.Data)
		}
	}
	return text.String()
}

func collapse(text string) string { return strings.Join(strings.Fields(text), " ") }
