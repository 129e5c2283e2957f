package webfetch

import (
	"encoding/json"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"
)

const (
	// longestCookie bounds name and value together.
	longestCookie = 4096
	// postGrace is how long a cookie without SameSite goes along with a cross-site POST.
	postGrace = 2 * time.Minute
)

// reach is how a request stands to its site, which decides the cookies that it carries.
type reach int

const (
	crossSite reach = iota
	crossSitePost
	crossSiteLink
	sameSite
)

// Jar keeps cookies as Chromium does. The standard jar matches domain, path and
// expiry for it, but knows no SameSite, so each value there is a storedCookie.
type Jar struct {
	// bySite is by registrable domain, which Clear-Site-Data empties as a whole.
	bySite map[string]*cookiejar.Jar
}

type storedCookie struct {
	Value            []byte
	SameSite         http.SameSite
	Secure, HTTPOnly bool
	Created          time.Time
}

// NewJar returns an empty jar.
func NewJar() *Jar { return &Jar{bySite: map[string]*cookiejar.Jar{}} }

func (j *Jar) matcher(address *url.URL) *cookiejar.Jar {
	site := domain(address)
	if j.bySite[site] == nil {
		j.bySite[site], _ = cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // it never fails
	}
	return j.bySite[site]
}

// ClearsCookies reports whether an answer removes all cookies of its site, even those that it sets.
func ClearsCookies(address *url.URL, header http.Header) bool {
	types := strings.Join(header.Values("Clear-Site-Data"), ",")
	return Trustworthy(address) && (strings.Contains(types, `"cookies"`) || strings.Contains(types, `"*"`))
}

// Cookies returns those that a same-site request to address would carry.
func (j *Jar) Cookies(address *url.URL) []*http.Cookie { return j.within(address, sameSite) }

func (j *Jar) within(address *url.URL, reach reach) []*http.Cookie {
	var cookies []*http.Cookie
	for _, match := range j.matcher(address).Cookies(matchable(address)) {
		var stored storedCookie
		if json.Unmarshal([]byte(match.Value), &stored) == nil && reach >= stored.needs() {
			cookies = append(cookies, &http.Cookie{
				Name: match.Name, Value: string(stored.Value), SameSite: stored.SameSite, Secure: stored.Secure, HttpOnly: stored.HTTPOnly,
			})
		}
	}
	return cookies
}

func (c storedCookie) needs() reach {
	switch {
	case c.SameSite == http.SameSiteNoneMode:
		return crossSite
	case c.SameSite == http.SameSiteStrictMode:
		return sameSite
	case c.SameSite != http.SameSiteLaxMode && time.Since(c.Created) <= postGrace:
		return crossSitePost
	}
	return crossSiteLink
}

func (j *Jar) header(address *url.URL, reach reach) string {
	var pairs []string
	for _, cookie := range j.within(address, reach) {
		pairs = append(pairs, strings.TrimPrefix(cookie.Name+"=", "=")+cookie.Value)
	}
	return strings.Join(pairs, "; ")
}

// matchable makes the standard jar send Secure cookies wherever a browser does.
func matchable(address *url.URL) *url.URL {
	matched := &url.URL{Scheme: address.Scheme, Host: Host(address), Path: address.EscapedPath()}
	if Trustworthy(address) {
		matched.Scheme = "https"
	}
	return matched
}

func (j *Jar) store(address *url.URL, header http.Header, thirdParty bool) {
	if ClearsCookies(address, header) {
		delete(j.bySite, domain(address))
		return
	}
	for _, line := range header.Values("Set-Cookie") {
		cookie := parseSetCookie(line)
		if cookie == nil || !acceptable(cookie, address) || thirdParty && cookie.SameSite != http.SameSiteNoneMode {
			continue
		}
		cookie.Expires = expiry(cookie, header)
		stored, err := json.Marshal(storedCookie{[]byte(cookie.Value), cookie.SameSite, cookie.Secure, cookie.HttpOnly, time.Now()})
		if err == nil {
			cookie.Value = string(stored)
			j.matcher(address).SetCookies(matchable(address), []*http.Cookie{cookie})
		}
	}
}

// expiry turns a cookie's date, which is by the server's clock, into one by ours.
func expiry(cookie *http.Cookie, header http.Header) time.Time {
	date, err := http.ParseTime(header.Get("Date"))
	if err != nil || cookie.Expires.IsZero() {
		return cookie.Expires
	}
	return cookie.Expires.Add(time.Since(date))
}

// parseSetCookie takes name and value as they come. The standard parser refuses
// many that browsers keep, such as JSON.
func parseSetCookie(line string) *http.Cookie {
	pair, attributes, _ := strings.Cut(line, ";")
	name, value, named := strings.Cut(pair, "=")
	if !named {
		name, value = "", pair
	}
	cookie, err := http.ParseSetCookie("name=value;" + tidyAttributes(attributes))
	if err != nil {
		return nil
	}
	cookie.Name, cookie.Value = strings.Trim(name, " \t"), strings.Trim(value, " \t")
	if cookie.Expires.IsZero() {
		cookie.Expires = parseExpiry(cookie.RawExpires)
	}
	return cookie
}

// tidyAttributes drops the spaces around each equals sign.
func tidyAttributes(attributes string) string {
	parts := strings.Split(attributes, ";")
	for i, part := range parts {
		name, value, _ := strings.Cut(part, "=")
		parts[i] = strings.TrimSpace(name) + "=" + strings.TrimSpace(value)
	}
	return strings.Join(parts, ";")
}

// parseExpiry reads the older forms of date, and gives the zero time for any other.
func parseExpiry(text string) time.Time {
	for _, layout := range []string{"Mon, 2 Jan 06 15:04:05 MST", "Monday, 2 Jan 06 15:04:05 MST", "Mon, 2 Jan 2006 15:04:05 MST", "Mon, 2 Jan 2006 15:04:05 -0700", time.ANSIC} {
		if date, err := time.Parse(layout, strings.ReplaceAll(text, "-", " ")); err == nil {
			return date
		}
	}
	return time.Time{}
}

func acceptable(cookie *http.Cookie, from *url.URL) bool {
	size, name := len(cookie.Name)+len(cookie.Value), strings.ToLower(cookie.Name)
	hostOnly := strings.HasPrefix(name, "__host-")
	mustBeSecure := hostOnly || strings.HasPrefix(name, "__secure-") || cookie.SameSite == http.SameSiteNoneMode || cookie.Partitioned
	switch {
	case size == 0 || size > longestCookie, hostOnly && (cookie.Domain != "" || cookie.Path != "/"):
		return false
	case cookie.Secure:
		return Trustworthy(from)
	}
	return !mustBeSecure
}
