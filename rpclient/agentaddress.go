package rpclient

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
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
	usualPort := map[string]string{"http": ":80", "https": ":443"}[address.Scheme]
	return strings.TrimSuffix(strings.ToLower(address.Host), usualPort)
}

// isAmong compares addresses without query and fragment.
func isAmong(list []string, address *url.URL) bool {
	return slices.ContainsFunc(list, func(entry string) bool {
		listed, err := url.Parse(entry)
		if err != nil {
			return false
		}
		listed = listed.ResolveReference(listed) // drops dot segments, as following a redirect does
		return listed.Scheme == address.Scheme && canonicalHost(listed) == canonicalHost(address) &&
			cmp.Or(listed.Path, "/") == cmp.Or(address.Path, "/")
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
	target, err := from.Parse(location)
	if err != nil {
		return nil, fmt.Errorf("%s%s redirects to something that is not a URL: %w", from.Host, from.Path, errors.Unwrap(err))
	}
	if !strings.Contains(location, "#") {
		target.Fragment, target.RawFragment = from.Fragment, from.RawFragment
	}
	target.RawQuery = strings.ReplaceAll(target.RawQuery, " ", "%20")
	return target, nil
}
