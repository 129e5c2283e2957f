package chrome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/go-rod/rod/lib/proto"

	"github.com/opvet/opvet/rpclient/internal/webfetch"
)

// Host stands in for a tab's network. Its methods are called concurrently.
type Host interface {
	// Serve answers a request. With nil, the request fails.
	Serve(request *Request) *Response
	// Leave reports a navigation to a scheme that only another program could open.
	Leave(method string, address *url.URL)
	// Fail reports that the tab is lost.
	Fail(cause error)
}

// Purpose is what a request is for.
type Purpose int

// The purposes of a request.
const (
	ForWindow Purpose = iota // the tab's own document
	ForFrame
	ForScript
	ForData // a script's call to a server
	ForStyle
	ForImage
	ForNothing // fonts, media, beacons and event streams: no login depends on them
)

// Request is what a page asked for. Its URL includes any fragment.
type Request struct {
	Purpose Purpose
	Method  string
	URL     *url.URL
	Header  http.Header
	Body    []byte
	// Metadata is for the Sec-Fetch headers, which Chromium adds only on its own
	// way to the network. It does not tell whether the user started a navigation.
	Metadata webfetch.Metadata
}

// Response is an answer, with its body already decompressed.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
	// Delivered, if set, is called once the browser has the answer.
	Delivered func()
}

func (t *Tab) intercept(params json.RawMessage) {
	var paused proto.FetchRequestPaused
	if json.Unmarshal(params, &paused) != nil {
		return
	}
	if t.purposeOf(&paused) == ForWindow && isRestingPage(paused.Request.URL) {
		go t.serve(restingHost{}, &paused)
		return
	}
	attached := t.withHost(func(host Host) {
		t.countRequest(+1)
		defer t.countRequest(-1)
		t.serve(host, &paused)
	})
	if !attached {
		go t.refuse(paused.RequestID)
	}
}

func (t *Tab) countRequest(change int) {
	t.update(func(state *tabState) {
		state.requests += change
		state.traffic++
	})
}

func (t *Tab) serve(host Host, paused *proto.FetchRequestPaused) {
	request := &Request{Purpose: t.purposeOf(paused), Method: paused.Request.Method, Header: http.Header{}}
	for name, value := range paused.Request.Headers {
		request.Header.Set(name, value.Str())
	}
	for _, entry := range paused.Request.PostDataEntries {
		request.Body = append(request.Body, entry.Bytes...)
	}
	var response *Response
	var err error
	if request.URL, err = url.Parse(paused.Request.URL + paused.Request.URLFragment); err == nil {
		request.Metadata = t.sources.describe(paused, request, t.target)
		response = host.Serve(request)
	} else if request.Purpose == ForWindow {
		host.Fail(fmt.Errorf("the page leads to an address that is not a URL: %w", errors.Unwrap(err)))
	}
	if response == nil {
		t.refuse(paused.RequestID)
		return
	}
	t.sources.note(paused, request, response)
	if _, ours := host.(restingHost); request.Purpose <= ForFrame && len(response.Body) > 0 && !ours {
		t.profile.noteDocument(request.URL, request.Metadata.ThirdParty, response.Body)
	}
	answer := proto.FetchFulfillRequest{RequestID: paused.RequestID, ResponseCode: response.Status, Body: append([]byte{}, response.Body...)}
	if http.StatusText(response.Status) == "" {
		answer.ResponsePhrase = "Unknown" // Chromium refuses a status that it cannot name
	}
	header := response.Header
	if webfetch.ClearsCookies(request.URL, header) { // Chromium obeys this only on its own way from the network
		if err := t.profile.clearSite(context.Background(), request.URL); err != nil {
			host.Fail(err)
		}
		header = header.Clone()
		header.Del("Set-Cookie")
	}
	for name, values := range header {
		for _, value := range values {
			answer.ResponseHeaders = append(answer.ResponseHeaders, &proto.FetchHeaderEntry{Name: name, Value: value})
		}
	}
	if answer.Call(t.caller(context.Background())) != nil {
		t.refuse(paused.RequestID) // in case the page still waits for it
	}
	if response.Delivered != nil {
		response.Delivered()
	}
}

func (t *Tab) refuse(id proto.FetchRequestID) {
	// An abort leaves the page as it is, and fails only if the page gave up first.
	_ = proto.FetchFailRequest{RequestID: id, ErrorReason: proto.NetworkErrorReasonAborted}.Call(t.caller(context.Background()))
}

func (t *Tab) purposeOf(paused *proto.FetchRequestPaused) Purpose {
	switch paused.ResourceType {
	case proto.NetworkResourceTypeDocument:
		if string(paused.FrameID) == string(t.target) {
			return ForWindow
		}
		return ForFrame
	case proto.NetworkResourceTypeScript:
		return ForScript
	case proto.NetworkResourceTypeStylesheet:
		return ForStyle
	case proto.NetworkResourceTypeImage:
		return ForImage
	case proto.NetworkResourceTypeXHR, proto.NetworkResourceTypeFetch, proto.NetworkResourceTypePreflight:
		if paused.Request.Headers["Accept"].Str() != "text/event-stream" {
			return ForData
		}
	}
	return ForNothing
}

// requested notes a page's wish to leave, and catches a custom scheme, which makes no request.
func (t *Tab) requested(target, reason string, main bool) {
	t.update(func(state *tabState) {
		state.traffic++
		state.departing = state.departing || main
	})
	address, err := url.Parse(target)
	if err != nil || !main || slices.Contains([]string{"http", "https", "about", "javascript", "blob", "data"}, address.Scheme) {
		return
	}
	method := http.MethodGet
	if reason == string(proto.PageClientNavigationReasonFormSubmissionPost) {
		method = http.MethodPost
	}
	t.withHost(func(host Host) { host.Leave(method, address) })
}
