package rpclient

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/opvet/opvet/rpclient/internal/chrome"
	"github.com/opvet/opvet/rpclient/internal/scriptless"
	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

var errNotLoopback = errors.New("this browser may reach loopback addresses only")

// Serve implements chrome.Host.
func (v *browserVisit) Serve(request *chrome.Request) *chrome.Response {
	if v.ctx.Err() != nil {
		return nil
	}
	embedded := v.visit.Embed != nil
	var response *chrome.Response
	var err error
	switch {
	case request.Purpose == chrome.ForWindow && embedded && v.isEmbedding(request.URL):
		response, err = v.serveEmbedding()
	case request.Purpose == chrome.ForWindow, request.Purpose == chrome.ForFrame && embedded && !isAmong(v.visit.Watch, request.URL):
		response, err = v.serveWindow(request)
	case request.Purpose == chrome.ForFrame:
		response = v.serveFrame(request)
	default:
		response = v.serveAsset(request)
	}
	if err != nil {
		v.end(err)
	}
	return response
}

// Leave implements chrome.Host.
func (v *browserVisit) Leave(method string, address *url.URL) {
	v.arrive(v.ctx, method, address, nil)
	v.end(errVisitOver)
}

// Fail implements chrome.Host.
func (v *browserVisit) Fail(cause error) { v.end(cause) }

func (v *browserVisit) serveWindow(request *chrome.Request) (*chrome.Response, error) {
	v.wire.Lock()
	form, fromPage := v.form, v.current != nil
	v.form = nil
	request.Metadata.ByUser = request.Purpose == chrome.ForWindow && !fromPage || fromPage && (v.isActedOn(v.current) || v.actedFrame != "")
	v.wire.Unlock()
	if form != nil { // the app's page posts an empty form, since a browser would alter some values
		request.Method, request.Body = http.MethodPost, []byte(form.Encode())
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if v.isClient(request.URL) {
		return v.intercept(request.Method, request.URL, request.Body, nil), nil
	}
	exchange, err := v.relay(v.ctx, request, v.navigateOnce)
	if err != nil {
		return nil, err
	}
	if !isRedirection(exchange) {
		v.wire.Lock()
		defer v.wire.Unlock()
		v.current, v.missing, v.actedFrame = exchange, nil, ""
		return browserPage(exchange), nil
	}
	target, err := redirectionTarget(request.URL, exchange)
	if err != nil {
		return nil, err
	}
	if !repeatsRequest(exchange) {
		request.Method, request.Body, form = http.MethodGet, nil, nil
	}
	// After a page the browser follows the redirect itself, because that page's
	// Content-Security-Policy may forbid it.
	if v.isClient(target) && (!fromPage || !isWebAddress(target)) {
		return v.intercept(request.Method, target, request.Body, exchange.Header), nil
	}
	v.wire.Lock()
	defer v.wire.Unlock()
	v.form = form
	return &chrome.Response{Status: exchange.Status, Header: exchange.Header}, nil
}

// isActedOn reports whether the user has answered the page that came in exchange.
func (j *journey) isActedOn(exchange *Exchange) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return exchange.Note != "" // journey.meet notes each move there
}

// intercept answers with 204, which spares the browser the drawing of a page.
func (v *browserVisit) intercept(method string, address *url.URL, body []byte, redirect http.Header) *chrome.Response {
	v.arrive(v.ctx, method, address, body)
	return &chrome.Response{
		Status:    http.StatusNoContent,
		Header:    http.Header{"Set-Cookie": redirect["Set-Cookie"], "Clear-Site-Data": redirect["Clear-Site-Data"]},
		Delivered: func() { v.end(errVisitOver) },
	}
}

// browserPage makes the browser show as text whatever it would otherwise
// download, ignore, or replace with an error page of its own.
func browserPage(exchange *Exchange) *chrome.Response {
	response := &chrome.Response{Status: http.StatusOK, Header: exchange.Header.Clone(), Body: exchange.Body}
	response.Header.Del("Content-Disposition")
	response.Header.Del("Content-Length")
	if !scriptless.IsHTML(exchange.Header, exchange.Body) {
		response.Header.Set("Content-Type", "text/plain; charset=utf-8")
		response.Header.Set("X-Content-Type-Options", "nosniff")
	}
	return response
}

// relay sends the browser's request on.
func (v *browserVisit) relay(ctx context.Context, request *chrome.Request, send func(*http.Request) (*Exchange, error)) (*Exchange, error) {
	address := withoutFragment(request.URL)
	if v.driver.loopbackOnly && !webfetch.IsLoopback(address) {
		return nil, &NetworkError{Method: request.Method, URL: address, Err: errNotLoopback}
	}
	outgoing, err := http.NewRequestWithContext(ctx, request.Method, address.String(), bytes.NewReader(request.Body))
	if err != nil {
		return nil, err
	}
	outgoing.Header = request.Header
	outgoing.Header.Del("Accept-Encoding") // the transport asks for what it can decode
	outgoing.Header.Set("Accept-Language", agentLanguages)
	request.Metadata.Set(outgoing.Header, address)
	return send(outgoing)
}
