package rpclient

import (
	"context"

	"golang.org/x/net/html"

	"github.com/opvet/opvet/rpclient/internal/page"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/walk"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// httpAgentLoginFrames is how many of a page's frames are searched for a login.
const httpAgentLoginFrames = 6

// loadedFrame is the last request of a frame's load. Without an exchange, it is one to the client.
type loadedFrame struct {
	request  *scriptless.Request
	exchange *Exchange
}

// findFrame returns the frame that holds the page's question, or nil.
func (v httpVisit) findFrame(ctx context.Context, document *page.Document, outer walk.Decision, parent *webfetch.Page) (*loadedFrame, error) {
	depth := 0
	for around := parent; around != nil; around = around.Parent {
		depth++
	}
	if depth >= httpAgentFrameDepth || !v.looksIntoFrames(document, outer, false) {
		return nil, nil
	}
	var failure error
	elements := document.Frames()
	for _, element := range elements[:min(len(elements), httpAgentLoginFrames)] {
		frame, err := v.loadFrame(ctx, document, element, parent)
		switch {
		case err != nil && len(elements) == 1 && !outer.Tentative:
			failure = err // the page is no evidence without its frame
		case frame == nil:
		case frame.exchange == nil:
			return frame, nil
		default:
			inner, err := scriptless.Parse(frame.request.URL, frame.exchange.Status, frame.exchange.Header, frame.exchange.Body)
			if err != nil {
				return nil, err
			}
			decision := v.walker.Decide(inner, 0)
			onward, _ := scriptless.Onward(inner) // leave meets its error again
			if frameAsks(outer, inner, decision) || !outer.Tentative && (onward != nil || v.looksIntoFrames(inner, decision, false)) {
				v.admit(frame.request.URL)
				return frame, nil
			}
		}
	}
	return nil, failure
}

// loadFrame follows a frame's redirects. It returns nil for a frame that leads nowhere.
func (v httpVisit) loadFrame(ctx context.Context, document *page.Document, element *html.Node, parent *webfetch.Page) (*loadedFrame, error) {
	if page.Attr(element, "src") == "" {
		return nil, nil
	}
	next, err := scriptless.Link(document, page.Attr(element, "src"))
	navigation := &webfetch.Navigation{From: httpAgentSource(parent, element), Parent: parent}
	for redirects := 0; err == nil && redirects <= agentMaxRedirects; redirects++ {
		if v.isClient(next.URL) {
			if isAmong(v.visit.StopAt, next.URL) {
				return &loadedFrame{request: next}, nil
			}
			break
		}
		var exchange *Exchange
		if exchange, err = v.load(ctx, next, navigation, v.fetch); err != nil {
			if !v.isProvider(next.URL) {
				err = nil // a stranger's frame may fail as it likes
			}
			return nil, err
		}
		if !isRedirection(exchange) {
			return &loadedFrame{next, exchange}, nil
		}
		next, err = httpAgentRedirect(next, exchange)
	}
	return nil, nil
}
