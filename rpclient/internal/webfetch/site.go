// Package webfetch works out the headers and cookies that Chromium adds to a
// request. It sends nothing, and imports nothing of the project.
package webfetch

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

// Host returns host and port as a browser writes them.
func Host(address *url.URL) string {
	host := hostname(address)
	usualPort := map[string]string{"http": "80", "https": "443"}[address.Scheme]
	if port := strings.TrimLeft(address.Port(), "0"); port != "" && port != usualPort {
		return host + ":" + port
	}
	return host
}

func hostname(address *url.URL) string {
	host := strings.ToLower(address.Hostname())
	if ip, err := netip.ParseAddr(host); err == nil && ip.Is6() {
		return "[" + ip.String() + "]"
	}
	if ascii, err := idna.Lookup.ToASCII(host); err == nil {
		return ascii
	}
	return host
}

// Origin returns the scheme, host and port.
func Origin(address *url.URL) string { return address.Scheme + "://" + Host(address) }

// SameSite reports whether two addresses share scheme and registrable domain.
func SameSite(a, b *url.URL) bool { return a.Scheme == b.Scheme && domain(a) == domain(b) }

func domain(address *url.URL) string {
	host := hostname(address)
	if _, err := netip.ParseAddr(address.Hostname()); err == nil {
		return host
	}
	if registrable, err := publicsuffix.EffectiveTLDPlusOne(host); err == nil {
		return registrable
	}
	return host
}

// IsLoopback reports whether an address names this machine.
func IsLoopback(address *url.URL) bool {
	ip, err := netip.ParseAddr(address.Hostname())
	return err == nil && ip.IsLoopback() || strings.HasSuffix("."+hostname(address), ".localhost")
}

// Trustworthy reports whether a browser treats an address as secure.
func Trustworthy(address *url.URL) bool { return address.Scheme == "https" || IsLoopback(address) }

// The values of Sec-Fetch-Dest that are navigations.
const (
	Document = "document"
	Frame    = "iframe"
)

// Metadata is how a request came about, which decides its Sec-Fetch and Cache-Control headers.
type Metadata struct {
	// Initiator is the page that made the request, or nil if the user typed the address.
	Initiator *url.URL
	// Via lists the addresses that have redirected the request.
	Via        []*url.URL
	Dest, Mode string
	// ByUser says that a click or a key started the navigation.
	ByUser bool
	// Posted says that the navigation began as a POST, which no cache may answer.
	Posted bool
	// ThirdParty says that the request is made within a page of another site.
	ThirdParty bool
}

// Set adds the headers.
func (m Metadata) Set(header http.Header, address *url.URL) {
	if m.Posted {
		header.Set("Cache-Control", "max-age=0")
	}
	if !Trustworthy(address) {
		return
	}
	header.Set("Sec-Fetch-Site", m.site(address))
	header.Set("Sec-Fetch-Mode", m.Mode)
	header.Set("Sec-Fetch-Dest", m.Dest)
	if m.ByUser {
		header.Set("Sec-Fetch-User", "?1")
	}
	if m.ThirdParty {
		header.Set("Sec-Fetch-Storage-Access", "active")
	}
}

func (m Metadata) site(address *url.URL) string {
	if m.Initiator == nil {
		return "none"
	}
	relation := "same-origin"
	for _, hop := range append([]*url.URL{address}, m.Via...) {
		if !SameSite(m.Initiator, hop) {
			return "cross-site"
		}
		if Origin(m.Initiator) != Origin(hop) {
			relation = "same-site"
		}
	}
	return relation
}
