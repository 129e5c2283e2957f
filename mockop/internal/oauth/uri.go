package oauth

import (
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// IsLoopback reports whether a host name, without port, always means this machine.
func IsLoopback(host string) bool {
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.IsLoopback()
	}
	return strings.EqualFold(host, "localhost")
}

// ParseRedirect parses an address that a browser may be sent to: absolute, without fragment, and not a script.
func ParseRedirect(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil || !u.IsAbs():
		return nil, fmt.Errorf("%q is not an absolute URI", text)
	case strings.Contains(text, "#"):
		return nil, fmt.Errorf("%q has a fragment; remove it", text)
	case slices.Contains([]string{"javascript", "data", "vbscript", "blob", "file"}, u.Scheme):
		return nil, fmt.Errorf("%q has a scheme that is unsafe to send a browser to", text)
	case IsWeb(u) && u.Hostname() == "":
		return nil, fmt.Errorf("%q has no host", text)
	}
	return u, nil
}

// IsWeb reports whether the scheme is http or https.
func IsWeb(u *url.URL) bool { return u.Scheme == "http" || u.Scheme == "https" }

// Origin returns the origin of a web address as a browser writes it, or "" for any other address.
func Origin(text string) string {
	u, err := url.Parse(text)
	if err != nil || !IsWeb(u) {
		return ""
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPort)
}

// AddQuery appends parameters and keeps the address's own query byte for byte (RFC 6749 3.1.2).
func AddQuery(address string, params url.Values) string {
	if len(params) == 0 {
		return address
	}
	address, fragment, hasFragment := strings.Cut(address, "#")
	separator := "?"
	if strings.Contains(address, "?") {
		separator = "&"
	}
	address += separator + Encode(params)
	if hasFragment {
		address += "#" + fragment
	}
	return address
}

// Encode writes parameters with %20 for a space, which form decoders and decodeURIComponent read alike.
func Encode(params url.Values) string { return strings.ReplaceAll(params.Encode(), "+", "%20") }
