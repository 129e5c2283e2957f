package rpclient

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// browserShortcut follows a visit's first redirects with the browser's cookies
// and headers, but without its tab, which costs five times as much. Most visits
// are nothing else. At a page, or at anything that a browser might read in its
// own way, the tab takes over and is given the answers so far.
type browserShortcut struct {
	*journey
	driver  *browserDriver
	profile *chrome.Profile
}

// follow returns the answers that the tab has to be given, unless the visit has arrived.
func (s browserShortcut) follow(ctx context.Context) (answers []*Exchange, err error) {
	if s.visit.Form != nil || s.visit.Embed != nil {
		return nil, nil
	}
	navigation := startingNavigation(s.visit, s.start)
	for address := s.start; !s.isClient(address); {
		identity, known := s.driver.identities.Load(webfetch.Origin(address))
		if !known || !webfetch.IsPlainAddress(address) {
			return answers, nil
		}
		held, err := s.profile.AllCookies(ctx)
		if err != nil {
			return nil, err
		}
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
		if err != nil {
			return nil, err
		}
		if !navigation.PrepareWith(request, held) {
			return answers, nil
		}
		maps.Copy(request.Header, identity.(http.Header).Clone())
		exchange, err := s.navigate(request)
		if err != nil {
			return nil, err
		}
		answers = append(answers, exchange)
		if !isRedirection(exchange) || !s.store(ctx, address, exchange.Header, held) {
			return answers, nil
		}
		navigation.Redirected(exchange.Header)
		if address, err = redirectionTarget(address, exchange); err != nil {
			return nil, err
		}
		if s.isClient(address) {
			s.arrive(ctx, http.MethodGet, address, nil)
		} else if !isPlainLocation(exchange.Header.Get("Location")) {
			break
		}
	}
	return answers, nil
}

// isPlainLocation tells the two forms that every parser resolves alike.
func isPlainLocation(location string) bool {
	absolute := strings.HasPrefix(location, "http://") || strings.HasPrefix(location, "https://")
	return (absolute || strings.HasPrefix(location, "/")) && !strings.ContainsAny(location, `\ `) && !strings.HasPrefix(location, "//")
}

// store puts an answer's cookies in the browser, or reports that the tab has to.
func (s browserShortcut) store(ctx context.Context, address *url.URL, header http.Header, held []*http.Cookie) bool {
	cookies, plain := webfetch.PlainCookies(address, header)
	for _, cookie := range cookies {
		if expired := !cookie.Expires.IsZero() && cookie.Expires.Before(time.Now()); expired && webfetch.Trustworthy(address) {
			cookie.Secure = true // so that it removes a Secure one too
		}
		// Whether a Secure cookie gives way depends on the address, which the browser is not told.
		shadows := func(other *http.Cookie) bool { return other.Name == cookie.Name && other.Secure && !cookie.Secure }
		plain = plain && !slices.ContainsFunc(slices.Concat(held, cookies), shadows)
	}
	return plain && (len(cookies) == 0 || s.profile.SetCookies(ctx, address, cookies) == nil)
}

// navigateOnce sends a request of the window, unless the shortcut has its answer.
func (v *browserVisit) navigateOnce(request *http.Request) (exchange *Exchange, err error) {
	v.wire.Lock()
	if len(v.answers) > 0 {
		exchange, v.answers = v.answers[0], v.answers[1:]
	}
	v.wire.Unlock()
	identity := request.Header.Clone()
	maps.DeleteFunc(identity, func(name string, _ []string) bool {
		return name != "User-Agent" && name != "Accept" && name != "Accept-Language" && !strings.HasPrefix(name, "Sec-Ch-")
	})
	if v.visit.Embed == nil {
		v.driver.identities.Store(webfetch.Origin(request.URL), identity)
	}
	if exchange != nil {
		return exchange, nil
	}
	return v.navigate(request)
}
