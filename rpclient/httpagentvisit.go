package rpclient

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/walk"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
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
	jar *webfetch.Jar
}

func (v httpVisit) run(ctx context.Context) error {
	next := &scriptless.Request{URL: v.start, Form: v.visit.Form}
	navigation := startingNavigation(v.visit, v.start)
	for serial := 0; next != nil; {
		if v.isClient(next.URL) {
			v.arrive(ctx, httpAgentMethod(next), next.URL, []byte(next.Form.Encode()))
			return nil
		}
		exchange, err := v.load(ctx, next, navigation, v.navigate)
		if err != nil {
			return err
		}
		if isRedirection(exchange) {
			next, err = httpAgentRedirect(next, exchange)
		} else {
			serial++
			navigation = &webfetch.Navigation{Parent: navigation.Parent}
			if next, err = v.leave(ctx, next.URL, exchange, serial, navigation); next != nil && next.Top {
				navigation.Parent = nil
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// leave returns the request that follows a page, or nil if the visit ends there.
// It notes in onward, whose Parent holds the page in a frame, how that request came about.
func (v httpVisit) leave(ctx context.Context, address *url.URL, exchange *Exchange, serial int, onward *webfetch.Navigation) (*scriptless.Request, error) {
	document, err := scriptless.Parse(address, exchange.Status, exchange.Header, exchange.Body)
	if err != nil {
		return nil, err
	}
	budget := httpAgentMaxFrames
	onward.From = httpAgentPage(document, exchange, onward.Parent)
	v.loadFrames(ctx, document, onward.From, httpAgentFrameDepth, &budget)
	// A script that leaves a page with fields is a time limit, not a redirect.
	first := v.walker.Decide(document, serial)
	if len(first.Fields()) == 0 && !first.Emailed {
		if next, err := scriptless.Onward(document); next != nil || err != nil {
			return next, err
		}
	}
	switch frame, err := v.findFrame(ctx, document, first, onward.From); {
	case err != nil:
		return nil, err
	case frame != nil && frame.exchange == nil:
		return frame.request, nil
	case frame != nil:
		onward.Parent = onward.From
		return v.leave(ctx, frame.request.URL, frame.exchange, serial, onward)
	}
	return v.answer(ctx, shownPage{document: document, exchange: exchange, html: string(exchange.Body)}, serial, onward)
}

// answer makes moves on a page until one of them leaves it.
func (v httpVisit) answer(ctx context.Context, shown shownPage, serial int, onward *webfetch.Navigation) (*scriptless.Request, error) {
	document, exchange, address := shown.document, shown.exchange, shown.document.URL
	for {
		decision := v.walker.Decide(document, serial)
		if target := document.Refresh(exchange.Header.Get("Refresh")); target != "" && decision.Kind == page.Other {
			return scriptless.Link(document, target)
		}
		if decision.Stop != "" {
			if decision.Kind == page.Other && (document.Text() == "" || document.Busy() && !document.Concluded()) && len(document.Find("script")) > 0 {
				decision.Need, decision.Stop = walk.NeedsBrowser, errNeedsBrowser.Error()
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
			v.broke(document, err)
			return nil, fmt.Errorf("%s page at %s%s: %w", decision.Kind, address.Host, address.Path, err)
		}
		if v.typing = next == nil; !v.typing {
			onward.From, onward.ByUser = httpAgentSource(onward.From, move.Press), true
			if move.Open != "" {
				onward.From = nil // it comes from a mail program
			}
			return next, nil
		}
	}
}

// loadFrames looks for watched addresses in a page's frames, and in theirs. As
// in a browser, a frame that fails does not fail the page.
func (v httpVisit) loadFrames(ctx context.Context, document *page.Document, parent *webfetch.Page, depth int, budget *int) {
	if len(v.visit.Watch) == 0 || depth == 0 {
		return
	}
	for _, frame := range document.Find("iframe[src], frame[src], img[src]") {
		next, err := scriptless.Link(document, page.Attr(frame, "src"))
		navigation := &webfetch.Navigation{From: httpAgentSource(parent, frame), Parent: parent}
		for err == nil && !v.withholdsFrame(ctx, next.URL) && frame.Data != "img" && *budget > 0 {
			*budget--
			var exchange *Exchange
			if exchange, err = v.load(ctx, next, navigation, v.fetch); err != nil {
				break
			}
			if isRedirection(exchange) {
				next, err = httpAgentRedirect(next, exchange)
				continue
			}
			if inner, err := scriptless.Parse(next.URL, exchange.Status, exchange.Header, exchange.Body); err == nil {
				v.loadFrames(ctx, inner, httpAgentPage(inner, exchange, parent), depth-1, budget)
			}
			break
		}
	}
}

// load sends a request with the headers and cookies that a browser would add.
func (v httpVisit) load(ctx context.Context, next *scriptless.Request, navigation *webfetch.Navigation, send func(*http.Request) (*Exchange, error)) (*Exchange, error) {
	address := withoutFragment(next.URL)
	request, err := http.NewRequestWithContext(ctx, httpAgentMethod(next), address.String(), strings.NewReader(next.Form.Encode()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", httpAgentName)
	request.Header.Set("Accept-Language", agentLanguages)
	if next.Form != nil {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	navigation.Prepare(request, v.jar)
	exchange, err := send(request)
	if err == nil {
		navigation.Receive(exchange.Header, v.jar)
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
