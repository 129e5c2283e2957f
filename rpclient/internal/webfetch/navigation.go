package webfetch

import (
	"net/http"
	"net/url"
)

const acceptPages = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8"

// Page is a loaded document, as far as its requests depend on it.
type Page struct {
	URL    *url.URL
	Policy Policy
	// Parent is the page that holds this one in a frame, or nil.
	Parent *Page
}

// Encloses reports whether the page, and every page around it, is of address's
// site. A nil page is the window itself, which encloses any.
func (p *Page) Encloses(address *url.URL) bool {
	return p == nil || SameSite(p.URL, address) && p.Parent.Encloses(address)
}

// Navigation is one load of a window or a frame, with its redirects.
type Navigation struct {
	// From is the page that starts it, or nil if the user typed the address.
	From *Page
	// Parent is the page that holds the frame, or nil for the window.
	Parent *Page
	// ByUser says that a click or a key started it.
	ByUser bool

	via      []*url.URL
	policy   Policy
	referrer *url.URL
	origin   string
	posted   bool
}

// Prepare adds the headers and cookies of the navigation's next request.
func (n *Navigation) Prepare(request *http.Request, jar *Jar) {
	n.setHeaders(request)
	if cookies := jar.header(request.URL, n.reach(request)); cookies != "" {
		request.Header.Set("Cookie", cookies)
	}
}

func (n *Navigation) setHeaders(request *http.Request) {
	address, header := request.URL, request.Header
	n.posted = n.posted || request.Method == http.MethodPost
	metadata := Metadata{
		Via: n.via, Dest: Document, Mode: "navigate", ByUser: n.ByUser, Posted: n.posted, ThirdParty: !n.Parent.Encloses(address),
	}
	if n.Parent != nil {
		metadata.Dest = Frame
	}
	if n.From != nil {
		metadata.Initiator = n.From.URL
	}
	metadata.Set(header, address)
	header.Set("Accept", acceptPages)
	header.Set("Upgrade-Insecure-Requests", "1")
	n.advance(address)
	if n.referrer != nil {
		header.Set("Referer", n.referrer.String())
	}
	if request.Method == http.MethodPost {
		header.Set("Origin", n.origin)
	}
}

// advance works out Referer and Origin. What one hop withholds, no later one is told.
func (n *Navigation) advance(address *url.URL) {
	first := len(n.via) == 0
	if first && n.From != nil {
		n.policy, n.referrer, n.origin = n.From.Policy, n.From.URL, Origin(n.From.URL)
	}
	n.referrer = n.policy.referrer(n.referrer, address)
	if first && n.referrer == nil || !first && Origin(n.via[len(n.via)-1]) != Origin(address) {
		n.origin = "null"
	}
	n.via = append(n.via, address)
}

// reach ignores the redirects on the way, as Chromium does.
func (n *Navigation) reach(request *http.Request) reach {
	switch {
	case !n.Parent.Encloses(request.URL):
		return crossSite
	case n.From == nil || SameSite(n.From.URL, request.URL):
		return sameSite
	case n.Parent != nil:
		return crossSite
	case request.Method == http.MethodPost:
		return crossSitePost
	}
	return crossSiteLink
}

// Receive takes in the headers of the answer to the last request.
func (n *Navigation) Receive(header http.Header, jar *Jar) {
	address := n.via[len(n.via)-1]
	n.Redirected(header)
	jar.store(address, header, !n.Parent.Encloses(address))
}

// Redirected is Receive without the cookies.
func (n *Navigation) Redirected(header http.Header) {
	n.policy = n.policy.With(header.Values("Referrer-Policy")...)
}
