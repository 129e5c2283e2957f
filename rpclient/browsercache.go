package rpclient

import (
	"bytes"
	"net/http"
	"regexp"
	"strings"
	"sync"

	"github.com/opvet/opvet/rpclient/internal/chrome"
)

const browserCacheBytes = 128 << 20

var (
	longLived = regexp.MustCompile(`\bmax-age=0*[1-9]\d\d|immutable`)
	personal  = regexp.MustCompile(`private|cookie|authorization|\*`)
)

// browserCache stands in for the browser's disk cache, which intercepted requests
// bypass. A file that its server calls lasting and public is kept at once. Many
// development servers call none so, and theirs are kept once they have come
// twice alike, for requests with the same cookies. No-store is never kept.
type browserCache struct {
	mu      sync.Mutex
	entries map[browserCacheKey]browserCacheEntry
	bytes   int
}

// browserCacheKey includes the origin, on which the answer's CORS headers depend.
type browserCacheKey struct{ address, origin, cookies string }

type browserCacheEntry struct {
	response *chrome.Response
	// confirmed says that the response may be used in place of a request.
	confirmed bool
}

// anyCookies marks the key of a file that is the same for every user. No header can hold it.
const anyCookies = "\n"

func cacheKeyOf(request *chrome.Request, cookies string) browserCacheKey {
	return browserCacheKey{request.URL.String(), request.Header.Get("Origin"), cookies}
}

func isCacheable(request *chrome.Request) bool {
	return request.Method == http.MethodGet && request.Purpose != chrome.ForData
}

func (c *browserCache) recall(request *chrome.Request) *chrome.Response {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, cookies := range []string{anyCookies, request.Header.Get("Cookie")} {
		if entry := c.entries[cacheKeyOf(request, cookies)]; entry.confirmed && isCacheable(request) {
			return entry.response
		}
	}
	return nil
}

// keep takes in an answer, and returns what the browser is to get.
func (c *browserCache) keep(request *chrome.Request, response *chrome.Response) *chrome.Response {
	header := response.Header
	directives := strings.ToLower(strings.Join(header.Values("Cache-Control"), ","))
	if !isCacheable(request) || response.Status != http.StatusOK || strings.Contains(directives, "no-store") || header.Get("Set-Cookie") != "" {
		return response
	}
	public := !personal.MatchString(directives + strings.ToLower(strings.Join(header.Values("Vary"), ",")))
	lasting := !strings.Contains(directives, "no-cache") && longLived.MatchString(directives)
	isFile := header.Get("Last-Modified") != "" || request.Purpose == chrome.ForStyle
	cookies := request.Header.Get("Cookie")
	if public && (lasting || isFile) {
		cookies = anyCookies
	}
	key := cacheKeyOf(request, cookies)

	c.mu.Lock()
	defer c.mu.Unlock()
	earlier := c.entries[key].response
	confirmed := public && lasting || earlier != nil && bytes.Equal(earlier.Body, response.Body)
	if confirmed && public && (cookies == anyCookies || cookies == "") {
		response = asLasting(response)
	}
	if c.bytes += len(response.Body) + len(key.address) + len(cookies); c.entries == nil || c.bytes > browserCacheBytes {
		c.entries, c.bytes = map[browserCacheKey]browserCacheEntry{}, len(response.Body)
	}
	c.entries[key] = browserCacheEntry{response, confirmed}
	return response
}

// asLasting lets the page's process keep a file in memory, where a style stays parsed.
func asLasting(response *chrome.Response) *chrome.Response {
	header := response.Header.Clone()
	for _, name := range []string{"Pragma", "Expires", "Date", "Age", "Vary"} {
		header.Del(name)
	}
	header.Set("Cache-Control", "max-age=86400")
	return &chrome.Response{Status: response.Status, Header: header, Body: response.Body}
}
