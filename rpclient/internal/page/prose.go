package page

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// prose is what a page says, without its controls, menus and banners.
type prose struct {
	lines []string
	all   phrase
	// unlisted leaves out lists, where a consent page describes its scopes.
	unlisted phrase
}

func (d *Document) prose() *prose {
	if d.said != nil {
		return d.said
	}
	aside := func(node *html.Node) bool {
		// A page's header often holds its heading.
		return node.Type == html.ElementNode && (isButton(node) || isLink(node) || node.Data == "select" ||
			node.Data == "label" && d.labelsBox(node) || node.Data != "header" && isMenu(node) || isCookieBanner(node))
	}
	var all, unlisted strings.Builder
	d.writeText(&all, d.Root, aside)
	d.writeText(&unlisted, d.Root, func(node *html.Node) bool { return aside(node) || node.Type == html.ElementNode && node.Data == "li" })
	d.said = &prose{lines: strings.Split(all.String(), "\n"), all: phraseOf(all.String()), unlisted: phraseOf(unlisted.String())}
	return d.said
}

func (d *Document) labelsBox(label *html.Node) bool {
	if control := d.ByID(Attr(label, "for")); control != nil {
		return IsBox(control)
	}
	return slices.ContainsFunc(slices.Collect(label.Descendants()), IsBox)
}

// Concluded reports whether the page tells of an error, a logout or a success.
// Whatever such a page offers is no part of the request that led to it.
func (d *Document) Concluded() bool {
	said := d.prose().unlisted
	return d.failed() || errorWords.in(said) || signedOutWords.in(said) || d.Succeeded()
}

// Succeeded reports whether the page says that something other than a login is done.
func (d *Document) Succeeded() bool {
	return !d.failed() && slices.ContainsFunc(d.prose().lines, func(line string) bool {
		said := phraseOf(line)
		ofLogin := (signInWords.in(said) || signedInWords.in(said)) && !deviceWords.in(said)
		return doneWords.in(said) && !ofLogin && !errorWords.in(said) && !negations.in(said)
	})
}

// Busy reports whether the page says that it is not ready yet.
func (d *Document) Busy() bool {
	const indicators = `[aria-busy=true], [role=progressbar], progress, [class*=spinner], [class*=loading], [class*=loader], [class*=skeleton]`
	return busyWords.in(d.prose().all) || slices.ContainsFunc(d.Find(indicators), d.Shown)
}

// saysEmailed reports whether the page says that a code or a link has gone to the user's mailbox.
func (d *Document) saysEmailed() bool {
	said := d.prose().unlisted
	byEmail := mailWords.in(said) || strings.Contains(strings.Join(d.prose().lines, " "), "@")
	return !d.failed() && (inboxWords.in(said) || sentWords.in(said) && byEmail) && !authenticatorWords.in(said)
}

// readEmailed reads a page that waits for the user to open a link.
func (d *Document) readEmailed(all controls) Reading {
	said := d.prose().unlisted
	if !d.saysEmailed() || !linkWords.in(said) || recoveryWords.in(said) || d.asksConsent(all) {
		return Reading{Kind: Other}
	}
	return Reading{Kind: Login, Emailed: true}
}

// ConcernsLogout reports whether the page's heading or address speaks of logging out.
func (d *Document) ConcernsLogout() bool {
	return logoutWords.in(phraseOf(d.Headline()) + phraseOfNames(d.URL.Path))
}

// ConcernsPasskey reports whether the page's heading speaks of a passkey, for which its script may be about to ask.
func (d *Document) ConcernsPasskey() bool { return passkeyWords.in(phraseOf(d.Headline())) }
