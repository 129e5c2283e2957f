package rpclient

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/idna"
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
func canonicalHost(address *url.URL) string {
	host := strings.ToLower(address.Hostname())
	if ip, err := netip.ParseAddr(host); err == nil && ip.Is6() {
		host = "[" + ip.String() + "]"
	} else if ascii, err := idna.Lookup.ToASCII(host); err == nil {
		host = ascii
	}
	usualPort := map[string]string{"http": "80", "https": "443"}[address.Scheme]
	if port := strings.TrimLeft(address.Port(), "0"); port != "" && port != usualPort {
		return host + ":" + port
	}
	return host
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
