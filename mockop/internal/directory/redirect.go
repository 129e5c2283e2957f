package directory

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// MayRedirectTo reports whether an authorization response may go to the address.
func (c *Client) MayRedirectTo(address string) bool { return c.accepts(c.RedirectURIs, address) }

// MayReturnTo reports whether the browser may go to the address after logout.
func (c *Client) MayReturnTo(address string) bool {
	return c.accepts(c.PostLogoutRedirectURIs, address)
}

// accepts compares exactly (RFC 9700 4.1.3), apart from what the client has opted in to.
func (c *Client) accepts(registered []string, address string) bool {
	if slices.Contains(registered, address) {
		return true
	}
	u, err := oauth.ParseRedirect(address)
	if err != nil || u.User != nil || strings.Contains(address, `\`) {
		return false
	}
	if c.stranger || slices.ContainsFunc(c.patterns, func(p *regexp.Regexp) bool { return p.MatchString(address) }) {
		return true
	}
	if !oauth.IsWeb(u) || !oauth.IsLoopback(u.Hostname()) {
		return false
	}
	// A native app picks its loopback port when it runs (RFC 8252 7.3).
	return c.AnyLoopbackRedirect || c.ApplicationType == "native" && slices.ContainsFunc(registered, func(known string) bool {
		return withoutPort(known) == withoutPort(address)
	})
}

func withoutPort(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Port() == "" {
		return address
	}
	return strings.Replace(address, u.Host, strings.TrimSuffix(u.Host, ":"+u.Port()), 1)
}
