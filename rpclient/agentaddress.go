package rpclient

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

func isWebAddress(address *url.URL) bool {
	return (address.Scheme == "http" || address.Scheme == "https") && address.Host != ""
}

func parseWebAddress(text string) (*url.URL, error) {
	address, err := url.Parse(text)
	if err != nil || !isWebAddress(address) {
		beforeQuery, _, _ := strings.Cut(text, "?")
		return nil, fmt.Errorf("%.100q is not an http or https URL", beforeQuery)
	}
	return address, nil
}

func withoutFragment(address *url.URL) *url.URL {
	bare := *address
	bare.Fragment, bare.RawFragment = "", ""
	return &bare
}

// canonicalHost returns host and port as a browser writes them.
func canonicalHost(address *url.URL) string { return webfetch.Host(address) }

// appPage is the page that sends the user on a visit, or nil if the user types
// the address, as for a device. It has the origin of the client's first address,
// unless that would spare the provider a request from another site.
func appPage(visit Visit, start *url.URL) *url.URL {
	if len(visit.StopAt) == 0 && visit.Form == nil {
		return nil
	}
	page := &url.URL{Scheme: start.Scheme, Host: "app.opvet.invalid", Path: "/"}
	if len(visit.StopAt) > 0 {
		// A browser warns before it posts from a secure page to an insecure address.
		client, err := parseWebAddress(visit.StopAt[0])
		if err == nil && !webfetch.SameSite(client, start) && (client.Scheme == "http" || webfetch.Trustworthy(start)) {
			page.Scheme, page.Host = client.Scheme, canonicalHost(client)
		}
	}
	return page
}

// startingNavigation is the user's way to a visit's first address.
func startingNavigation(visit Visit, start *url.URL) *webfetch.Navigation {
	navigation := &webfetch.Navigation{ByUser: true}
	if app := appPage(visit, start); app != nil {
		navigation.From = &webfetch.Page{URL: app}
	}
	return navigation
}

// canonicalPath returns the decoded path without dot segments.
func canonicalPath(address *url.URL) string {
	root := url.URL{Path: "/"}
	return root.ResolveReference(&url.URL{Path: address.Path}).Path
}

// isAmong compares addresses as a browser would read them, without user
// information, query and fragment.
func isAmong(list []string, address *url.URL) bool {
	return slices.ContainsFunc(list, func(entry string) bool {
		listed, err := url.Parse(strings.ReplaceAll(entry, `\`, "/"))
		return err == nil && listed.Scheme == address.Scheme &&
			canonicalHost(listed) == canonicalHost(address) && canonicalPath(listed) == canonicalPath(address)
	})
}

func isRedirection(exchange *Exchange) bool {
	moved := []int{http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther}
	return (slices.Contains(moved, exchange.Status) || repeatsRequest(exchange)) && exchange.Header.Get("Location") != ""
}

// repeatsRequest reports whether a redirect keeps the method and the body.
func repeatsRequest(exchange *Exchange) bool {
	return exchange.Status == http.StatusTemporaryRedirect || exchange.Status == http.StatusPermanentRedirect
}

// redirectionTarget resolves Location as a browser does, which keeps the
// fragment of the old address if the new one has none.
func redirectionTarget(from *url.URL, exchange *Exchange) (*url.URL, error) {
	location := exchange.Header.Get("Location")
	// To a browser a backslash before the query is a slash, and so may end the host.
	end := strings.IndexAny(location+"?", "?#")
	target, err := from.Parse(strings.ReplaceAll(location[:end], `\`, "/") + location[end:])
	if err != nil {
		return nil, fmt.Errorf("%s%s redirects to something that is not a URL: %w", from.Host, from.Path, errors.Unwrap(err))
	}
	if !strings.Contains(location, "#") {
		target.Fragment, target.RawFragment = from.Fragment, from.RawFragment
	}
	target.RawQuery = strings.ReplaceAll(target.RawQuery, " ", "%20")
	return target, nil
}
