package page

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
)

var (
	menuRoles   = []string{"menu", "menubar", "navigation", "banner", "contentinfo", "complementary", "search"}
	menuClasses = []string{"nav", "navbar", "menu", "dropdown", "dropdown-menu", "sidebar", "topbar", "newsletter", "survey"}
)

// inMenu reports whether node belongs to the site around the page's question, or opens a menu.
func inMenu(node *html.Node) bool {
	if popup := Attr(node, "aria-haspopup"); popup != "" && popup != "false" {
		return true
	}
	for ; node != nil; node = node.Parent {
		if isMenu(node) {
			return true
		}
	}
	return false
}

func isMenu(node *html.Node) bool {
	if node.Type != html.ElementNode || node.Data == "body" {
		return false
	}
	if node.Data == "header" || node.Data == "footer" {
		// Those of a form or a card hold its heading and its buttons.
		return !slices.ContainsFunc([]string{"form", "main", "section", "article", "dialog"}, func(tag string) bool { return Enclosing(node, tag) != nil })
	}
	return node.Data == "nav" || node.Data == "aside" || slices.Contains(menuRoles, Attr(node, "role")) ||
		slices.ContainsFunc(strings.Fields(Attr(node, "class")), func(class string) bool { return slices.Contains(menuClasses, class) })
}

// inCookieBanner keeps a banner's "Accept" from being taken for consent.
func inCookieBanner(node *html.Node) bool {
	for ; node != nil && node.Data != "body"; node = node.Parent {
		if isCookieBanner(node) {
			return true
		}
	}
	return false
}

func isCookieBanner(node *html.Node) bool {
	return len(node.Attr) > 0 && node.Data != "body" && node.Data != "html" &&
		bannerNames.in(phraseOfNames(Attr(node, "id"), Attr(node, "class"), Attr(node, "aria-label")))
}

// closeness is the depth of the innermost element that holds both nodes.
func closeness(a, b *html.Node) int {
	around := slices.Collect(a.Ancestors())
	for ancestor := range b.Ancestors() {
		if at := slices.Index(around, ancestor); at >= 0 {
			return len(around) - at
		}
	}
	return 0
}

// nearest keeps the candidates that stand closest to any of the others.
func nearest(candidates, others []control) []control {
	var kept []control
	best := 0
	for _, c := range candidates[:min(len(candidates), maxFields)] {
		score := 0
		for _, other := range others[:min(len(others), maxFields)] {
			score = max(score, closeness(c.node, other.node))
		}
		if score > best {
			kept, best = nil, score
		}
		if score == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// Frames returns the frames that a user can see, apart from a cookie banner's.
func (d *Document) Frames() []*html.Node {
	return slices.DeleteFunc(d.Find("iframe, frame"), func(frame *html.Node) bool {
		tiny := func(side string) bool { return slices.Contains([]string{"0", "1", "0px", "1px"}, Attr(frame, side)) }
		banner := inCookieBanner(frame) || bannerNames.in(phraseOf(Attr(frame, "title")))
		return !d.Shown(frame.Parent) || d.stylesAway(frame) || tiny("width") || tiny("height") || banner
	})
}

// ConcernsCookies reports whether the page speaks of cookies, as a banner in a frame does.
func (d *Document) ConcernsCookies() bool { return bannerNames.in(d.prose().all) }
