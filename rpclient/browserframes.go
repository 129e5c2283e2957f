package rpclient

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/walk"
)

// browserView is the window's page or a frame's, and what to do on it.
type browserView struct {
	shownPage
	snapshot *chrome.Snapshot
	decision walk.Decision
}

// chooseFrame returns the frame that holds the question, or else the window.
// It reports a frame that is still to load as pending.
func (v *browserVisit) chooseFrame(window browserView) (chosen browserView, pending bool, err error) {
	acted := v.framedHost()
	if !v.looksIntoFrames(window.document, window.decision, acted != "") {
		return window, false, nil
	}
	if err := v.tab.LookIntoFrames(v.ctx, v.driver.patience, window.snapshot); err != nil {
		return window, false, err
	}
	chosen = window
	for _, frame := range window.snapshot.Frames {
		address := frame.Document.URL
		switch {
		case frame.Loading():
			pending = true
		case address.Scheme == "about": // written by the page itself
			if view := v.view(frame, window.exchange); frameAsks(window.decision, view.document, view.decision) {
				view.document.URL = window.document.URL
				return view, false, nil
			}
		case !isWebAddress(address): // the browser's own error page
		case v.isClient(address):
			if acted != "" || isAmong(v.visit.StopAt, address) {
				v.arriveInFrame(address)
				return window, true, nil
			}
		case !v.isProvider(address):
			// It got an empty page, as frames from other hosts do until the page proves to have nothing else.
			v.admit(address)
			if err := v.tab.Reload(v.ctx, v.driver.patience, frame); err != nil {
				return window, false, err
			}
			pending = true
		default:
			view := v.view(frame, v.exchangeOf(address, window.exchange))
			if frameAsks(window.decision, view.document, view.decision) {
				return view, false, nil
			}
			if acted != "" && (chosen.snapshot == window.snapshot || address.Host == acted) {
				chosen = view // it holds the provider's answer to the last move
			}
		}
	}
	return chosen, pending, nil
}

func (v *browserVisit) view(snapshot *chrome.Snapshot, exchange *Exchange) browserView {
	snapshot.Document.Status = exchange.Status
	shown := shownPage{document: snapshot.Document, exchange: exchange, html: snapshot.HTML}
	return browserView{shown, snapshot, v.walker.Decide(snapshot.Document, snapshot.Serial)}
}

// exchangeOf finds the answer that a frame shows. Its script may have changed the address since.
func (v *browserVisit) exchangeOf(address *url.URL, fallback *Exchange) *Exchange {
	v.wire.Lock()
	defer v.wire.Unlock()
	var sameHost *Exchange
	for _, exchange := range slices.Backward(v.frames) {
		if exchange.URL == withoutFragment(address).String() {
			return exchange
		}
		if loaded, err := url.Parse(exchange.URL); err == nil && loaded.Host == address.Host && sameHost == nil {
			sameHost = exchange
		}
	}
	if sameHost == nil {
		return fallback
	}
	return sameHost
}

func (v *browserVisit) framedHost() string {
	v.wire.Lock()
	defer v.wire.Unlock()
	return v.actedFrame
}

// arriveInFrame ends the visit at the client, which the provider has loaded in its frame.
func (v *browserVisit) arriveInFrame(address *url.URL) {
	v.wire.Lock()
	request := v.withheld[address.String()]
	v.wire.Unlock()
	if request == nil {
		request = &chrome.Request{Method: http.MethodGet}
	}
	v.arrive(v.ctx, request.Method, address, request.Body)
	v.end(errVisitOver)
}

func (v *browserVisit) serveFrame(request *chrome.Request) *chrome.Response {
	if request.Metadata.ByUser = v.framedHost() != ""; request.Metadata.ByUser && !v.isClient(request.URL) &&
		(len(request.Metadata.Via) > 0 || request.Method == http.MethodPost) {
		v.admit(request.URL)
	}
	if v.withholdsFrame(v.ctx, request.URL) {
		v.wire.Lock()
		defer v.wire.Unlock()
		if v.withheld == nil {
			v.withheld = map[string]*chrome.Request{}
		}
		v.withheld[request.URL.String()] = request
		return &chrome.Response{Status: http.StatusOK, Header: http.Header{"Content-Type": {"text/html"}}}
	}
	exchange, err := v.relay(v.ctx, request, v.fetch)
	v.wire.Lock()
	defer v.wire.Unlock()
	if err != nil {
		if request.Metadata.ByUser && v.ctx.Err() == nil {
			v.missing = err
		}
		return nil // the page goes on without the frame, and the transcript has the cause
	}
	if !isRedirection(exchange) {
		v.frames = append(v.frames, exchange)
	}
	return &chrome.Response{Status: exchange.Status, Header: exchange.Header, Body: exchange.Body}
}
