package rpclient

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
)

const (
	httpAgentName       = "Mozilla/5.0 (compatible; opvet)"
	agentLanguages      = "en-US,en;q=0.9"
	httpAgentFrameDepth = 3
	httpAgentMaxFrames  = 50
)

// httpVisit is one visit of the HTTP agent.
type httpVisit struct {
	*journey
	jar http.CookieJar
}

func (v httpVisit) run(ctx context.Context) error {
	next := &scriptless.Request{URL: v.start, Form: v.visit.Form}
	var referrer *url.URL
	for serial := 0; next != nil; {
		if v.isClient(next.URL) {
			v.arrive(ctx, httpAgentMethod(next), next.URL, []byte(next.Form.Encode()))
			return nil
		}
		exchange, err := v.load(ctx, next, referrer, v.navigate)
		if err != nil {
			return err
		}
		if isRedirection(exchange) {
			next, err = httpAgentRedirect(next, exchange)
		} else {
			serial++
			referrer = next.URL
			next, err = v.leave(ctx, next.URL, exchange, serial)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// leave returns the navigation that follows a page, or nil if the visit ends there.
func (v httpVisit) leave(ctx context.Context, address *url.URL, exchange *Exchange, serial int) (*scriptless.Request, error) {
	document, err := scriptless.Parse(address, exchange.Status, exchange.Header, exchange.Body)
	if err != nil {
		return nil, err
	}
	budget := httpAgentMaxFrames
	v.loadFrames(ctx, document, httpAgentFrameDepth, &budget)
	// A script that leaves a page with fields is a time limit, not a redirect.
	if len(v.walker.Decide(document, serial).Fields()) == 0 {
		if next, err := scriptless.Onward(document); next != nil || err != nil {
			return next, err
		}
	}
	shown := shownPage{document: document, exchange: exchange, html: string(exchange.Body)}
	for {
		decision := v.walker.Decide(document, serial)
		if target := document.Refresh(exchange.Header.Get("Refresh")); target != "" && decision.Kind == page.Other {
			return scriptless.Link(document, target)
		}
		if decision.Stop != "" {
			if decision.Kind == page.Other && document.Text() == "" && len(document.Find("script")) > 0 {
				decision.Stop = errNeedsBrowser.Error()
			}
			v.stop(shown, decision)
			return nil, nil
		}
		move, err := v.move(ctx, shown, decision)
		if err != nil {
			return nil, err
		}
		next, err := scriptless.Perform(document, move)
		if err != nil {
			return nil, fmt.Errorf("%s page at %s%s: %w", decision.Kind, address.Host, address.Path, err)
		}
		if v.typing = next == nil; !v.typing {
			return next, nil
		}
	}
}

// loadFrames looks for watched addresses in a page's frames, and in theirs. As
// in a browser, a frame that fails does not fail the page.
func (v httpVisit) loadFrames(ctx context.Context, document *page.Document, depth int, budget *int) {
	if len(v.visit.Watch) == 0 || depth == 0 {
		return
	}
	for _, frame := range document.Find("iframe[src], frame[src], img[src]") {
		next, err := scriptless.Link(document, page.Attr(frame, "src"))
		for err == nil && !v.withholdsFrame(ctx, next.URL) && frame.Data != "img" && *budget > 0 {
			*budget--
			var exchange *Exchange
			if exchange, err = v.load(ctx, next, document.URL, v.fetch); err != nil {
				break
			}
			if isRedirection(exchange) {
				next, err = httpAgentRedirect(next, exchange)
				continue
			}
			if inner, err := scriptless.Parse(next.URL, exchange.Status, exchange.Header, exchange.Body); err == nil {
				v.loadFrames(ctx, inner, depth-1, budget)
			}
			break
		}
	}
}

// load sends a request with the headers and cookies that a browser would add.
func (v httpVisit) load(ctx context.Context, next *scriptless.Request, referrer *url.URL, send func(*http.Request) (*Exchange, error)) (*Exchange, error) {
	address := withoutFragment(next.URL)
	request, err := http.NewRequestWithContext(ctx, httpAgentMethod(next), address.String(), strings.NewReader(next.Form.Encode()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", httpAgentName)
	request.Header.Set("Accept", "text/html,application/xhtml+xml,*/*;q=0.8")
	request.Header.Set("Accept-Language", agentLanguages)
	if next.Form != nil {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if referrer != nil {
		origin := referrer.Scheme + "://" + canonicalHost(referrer)
		request.Header.Set("Referer", origin+"/")
		if canonicalHost(referrer) == canonicalHost(address) {
			request.Header.Set("Referer", origin+referrer.RequestURI())
		}
		if next.Form != nil {
			request.Header.Set("Origin", origin)
		}
	}
	for _, cookie := range v.jar.Cookies(address) {
		request.AddCookie(cookie)
	}
	exchange, err := send(request)
	if err == nil {
		v.jar.SetCookies(address, (&http.Response{Header: exchange.Header}).Cookies())
	}
	return exchange, err
}

func httpAgentMethod(request *scriptless.Request) string {
	if request.Form != nil {
		return http.MethodPost
	}
	return http.MethodGet
}

func httpAgentRedirect(from *scriptless.Request, exchange *Exchange) (*scriptless.Request, error) {
	target, err := redirectionTarget(from.URL, exchange)
	next := &scriptless.Request{URL: target}
	if repeatsRequest(exchange) {
		next.Form = from.Form
	}
	return next, err
}
