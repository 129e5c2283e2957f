package webfetch

import (
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"
)

// What is plain is read alike by this package and by any browser.
var (
	plainAddress = regexp.MustCompile(`^https?://[a-z0-9.:\[\]-]+/[\w.~/%;=,:@+-]*(\?[\w.~%&=+,:/;@*-]*)?$`)
	dotSegment   = regexp.MustCompile(`(?i)^[^?]*(/\.\.?(/|\?|$)|%2e)`)
	plainCookie  = regexp.MustCompile(`^[\w.~$-]+=[!-~][ -~]*$|^[\w.~$-]+=$`)
	plainPath    = regexp.MustCompile(`^/[\w~/-]*(\w\.[\w~/-]*)*$`)
	// newPrefix matches the prefixes whose rules only some versions know.
	newPrefix = regexp.MustCompile(`(?i)^__(http|host-http)-`)
)

// IsPlainAddress reports whether a browser would request address exactly as it is written.
func IsPlainAddress(address *url.URL) bool {
	text := address.String()
	return plainAddress.MatchString(text) && !dotSegment.MatchString(text)
}

// PlainCookies returns the cookies that the answer to a window's request sets,
// each with its path and with a dot before a domain that includes subdomains.
// It reports false if any is one that a browser might refuse or read otherwise.
func PlainCookies(address *url.URL, header http.Header) ([]*http.Cookie, bool) {
	if ClearsCookies(address, header) {
		return nil, false
	}
	var cookies []*http.Cookie
	for _, line := range header.Values("Set-Cookie") {
		cookie := parseSetCookie(line)
		if cookie == nil || !plainCookie.MatchString(line) || newPrefix.MatchString(line) || !acceptable(cookie, address) ||
			cookie.Partitioned || !onlyIgnoredAttributes(cookie) || !scope(cookie, address) {
			return nil, false
		}
		if cookie.Expires = expiry(cookie, header); cookie.MaxAge != 0 {
			cookie.Expires = time.Now().Add(time.Duration(min(cookie.MaxAge, longestLife)) * time.Second)
		}
		cookies = append(cookies, cookie)
	}
	return cookies, true
}

// longestLife is Chromium's limit, in seconds.
const longestLife = 400 * 24 * 60 * 60

func onlyIgnoredAttributes(cookie *http.Cookie) bool {
	for _, attribute := range cookie.Unparsed {
		name, _, _ := strings.Cut(strings.ToLower(attribute), "=")
		if name != "" && name != "version" && name != "comment" {
			return false
		}
	}
	return true
}

// scope fills in a cookie's domain and path, and reports whether address may set it.
func scope(cookie *http.Cookie, address *url.URL) bool {
	if !strings.HasPrefix(cookie.Path, "/") {
		path := address.EscapedPath()
		cookie.Path = "/" + strings.TrimPrefix(path[:max(0, strings.LastIndex(path, "/"))], "/")
	}
	host, named := hostname(address), strings.ToLower(strings.TrimPrefix(cookie.Domain, "."))
	if cookie.Domain = host; named == "" {
		return plainPath.MatchString(cookie.Path)
	}
	cookie.Domain = "." + named
	_, notIP := netip.ParseAddr(address.Hostname())
	return notIP != nil && plainPath.MatchString(cookie.Path) && strings.Contains(named, ".") &&
		strings.HasSuffix("."+host, cookie.Domain) && strings.HasSuffix(cookie.Domain, "."+domain(address)) && !isPublicSuffix(named)
}

func isPublicSuffix(name string) bool {
	suffix, _ := publicsuffix.PublicSuffix(name)
	return suffix == name
}

// PrepareWith is Prepare for a GET of the window, with all the cookies that a
// browser holds. It reports false if one that goes along is not plain.
func (n *Navigation) PrepareWith(request *http.Request, held []*http.Cookie) bool {
	n.setHeaders(request)
	address := request.URL
	host, path := hostname(address), address.EscapedPath()
	var pairs []string
	for _, cookie := range held {
		inDomain := cookie.Domain == host || strings.HasPrefix(cookie.Domain, ".") && strings.HasSuffix("."+host, cookie.Domain)
		inPath := path == cookie.Path || strings.HasPrefix(path, strings.TrimSuffix(cookie.Path, "/")+"/")
		withheld := cookie.Secure && !Trustworthy(address) ||
			cookie.SameSite == http.SameSiteStrictMode && n.reach(request) != sameSite
		if !inDomain || !inPath || withheld {
			continue
		}
		pair := cookie.Name + "=" + cookie.Value
		if cookie.Partitioned || !plainCookie.MatchString(pair) {
			return false
		}
		pairs = append(pairs, pair)
	}
	if len(pairs) > 0 {
		request.Header.Set("Cookie", strings.Join(pairs, "; "))
	}
	return true
}
