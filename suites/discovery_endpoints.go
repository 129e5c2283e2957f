package suites

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var (
	// discoveryPosted take a POST from a client, and discoveryPages a GET from a browser.
	discoveryPosted = []string{
		"token_endpoint", "registration_endpoint", "revocation_endpoint", "introspection_endpoint", "device_authorization_endpoint",
		"pushed_authorization_request_endpoint", "backchannel_authentication_endpoint",
	}
	discoveryPages = []string{"end_session_endpoint", "check_session_iframe"}

	// discoveryVarying is what two copies of one page may differ in: nonces and request IDs.
	discoveryVarying = regexp.MustCompile(`[\w+/=-]{16,}|\d+`)
)

// discoveryProbeEndpoints leaves out the authorization endpoint: the first login has
// used it, and some providers answer a missing client with 404.
func discoveryProbeEndpoints(op *Session) {
	document := op.FetchDiscovery().JSON
	for _, name := range slices.Concat(discoveryPosted, []string{"userinfo_endpoint", "jwks_uri"}, discoveryPages) {
		// An address that the target file overrides may be out of the harness's reach.
		if address := document.String(name); address == "" || address != op.Provider.Endpoint(name) {
			continue
		}
		op.Case(name, func() {
			request := discoveryEmptyRequest(name, op.Endpoint(name))
			reply := op.Send(request)
			if Expect(reply).To(discoveryFromEndpoint(name)) && reply.OK() {
				discoveryExpectOwnAnswer(op, name, request, reply)
			}
		})
	}
}

func discoveryEmptyRequest(name, address string) rpclient.Request {
	request := rpclient.Request{Method: http.MethodGet, URL: address}
	switch {
	case name == "registration_endpoint":
		request.Body = "[]" // no object, so it registers nothing
		return request.With(ByPOST, Header("Content-Type", "application/json"))
	case slices.Contains(discoveryPosted, name):
		return request.With(ByPOST, Header("Content-Type", "application/x-www-form-urlencoded"))
	}
	return request
}

func discoveryFromEndpoint(name string) Matcher[*Reply] {
	const dropped = 0
	absent := []int{
		dropped, http.StatusNotFound, http.StatusGone, http.StatusNotImplemented,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout,
	}
	if slices.Contains(discoveryPosted, name) {
		absent = append(absent, http.StatusMethodNotAllowed) // from a server of static files
	}
	return func(r *Reply) []Mismatch {
		// RFC 6749 names no status for an unknown client, so a 404 with an OAuth error is an answer.
		if slices.Contains(absent, r.Status) && !strings.HasPrefix(r.JSON.String("error"), "invalid_client") {
			return Unless(false, "the answer", "one from the endpoint", r.String())
		}
		page := r.OK() && r.MediaType() == "text/html" && strings.HasPrefix(strings.TrimSpace(string(r.Body)), "<")
		return Unless(!page || slices.Contains(discoveryPages, name), "the answer", "one from the endpoint", "a web page")
	}
}

// discoveryExpectOwnAnswer compares a success with the answer from an address that nobody advertises.
func discoveryExpectOwnAnswer(op *Session, name string, request rpclient.Request, reply *Reply) {
	// These are answers of the endpoint itself, even if its route takes any name.
	if reply.JSON.Has("keys") || reply.JSON.Has("error") || reply.JSON.Has("active") || name == "revocation_endpoint" && len(reply.Body) == 0 {
		return
	}
	address, err := url.Parse(request.URL)
	op.Require(err)
	// A provider may route all that lies beside or below an endpoint to it, so this is at the root.
	nowhere := "/" + strings.ToLower(Random())
	request.URL = Origin(request.URL) + nowhere
	other := op.Send(request)
	essence := func(r *Reply, path string) string {
		return discoveryVarying.ReplaceAllString(strings.ReplaceAll(string(r.Body), path, ""), "")
	}
	own := other.Status != reply.Status || essence(other, nowhere) != essence(reply, address.Path)
	judge := func() {
		Expect(reply).To(func(*Reply) []Mismatch {
			return Unless(own, "the answer", "one from the endpoint", "the one that a made-up address gets too")
		})
	}
	if slices.Contains(discoveryPages, name) && strings.Contains(strings.ToLower(string(reply.Body)), "<script") {
		op.Under(Should(Discovery, "3"), judge) // a single-page app may tell its routes apart in the browser
		return
	}
	judge()
}
