package suites

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	tlsAccepted Words = "accepted"
	tlsRefused  Words = "refused"
)

// tlsCipherSuites returns the suites whose name has the text, the insecure ones included.
func tlsCipherSuites(inName string) (ids []uint16) {
	for _, suite := range slices.Concat(tls.CipherSuites(), tls.InsecureCipherSuites()) {
		if strings.Contains(suite.Name, inName) {
			ids = append(ids, suite.ID)
		}
	}
	return ids
}

// tlsControl is set-up: the answer over an ordinary connection, to a request like a probe's.
func tlsControl(op *Session, request rpclient.Request) *rpclient.Reply {
	reply, err := op.Provider.Transport.Probing(rpclient.TLSOffer{}).Send(op.Context(), request)
	op.Require(err)
	return reply
}

// tlsEachHost runs a case for each host with an https endpoint. In it, taken tries an offer there.
func tlsEachHost(op *Session, run func(taken func(rpclient.TLSOffer) Words)) {
	addresses := []string{target.DiscoveryRequest(op.Issuer()).URL}
	for _, name := range discoveryEndpoints {
		addresses = append(addresses, op.Provider.Endpoint(name))
	}
	seen := map[string]bool{}
	for _, address := range addresses {
		if !tlsIsHTTPS(address) || seen[Origin(address)] {
			continue
		}
		seen[Origin(address)] = true
		op.Case(Origin(address), func() {
			request := rpclient.Request{Method: http.MethodGet, URL: address}
			usual := tlsControl(op, request)
			run(func(offer rpclient.TLSOffer) Words {
				reply, err := op.Provider.Transport.Probing(offer).Send(op.Context(), request)
				if rpclient.HandshakeDeclined(err) {
					return tlsRefused
				}
				op.Require(err)
				// Some servers finish the handshake only to say that it will not do.
				if reply.Status != usual.Status && reply.Status >= http.StatusMultipleChoices {
					return tlsRefused
				}
				return tlsAccepted
			})
		})
	}
}

func tlsExpectPlainRefused(op *Session, requests []rpclient.Request) {
	// A firewall answers with silence, which is worth waiting for only once.
	closed := map[string]bool{}
	for _, request := range requests {
		plain := request
		if plain.URL = tlsPlainTwin(request.URL); plain.URL == "" || closed[Origin(plain.URL)] {
			continue
		}
		op.Case(plain.URL, func() {
			secure, outcome := tlsControl(op, request), tlsRefused
			reply, err := op.Provider.Transport.Probing(rpclient.TLSOffer{}).Send(op.Context(), plain)
			op.Require(context.Cause(op.Context()))
			if unanswered := new(rpclient.NetworkError); errors.As(err, &unanswered) {
				closed[Origin(plain.URL)] = true
			} else if op.Require(err); tlsServedAlike(secure, reply) {
				outcome = tlsAccepted
			}
			op.That("the plain request", outcome, Exactly(tlsRefused))
		})
	}
}

// tlsPlainTwin is an https address with the scheme http, or "" for any other.
func tlsPlainTwin(address string) string {
	twin, err := url.Parse(address)
	if err != nil || twin.Scheme != "https" {
		return ""
	}
	twin.Scheme, twin.Host = "http", strings.TrimSuffix(twin.Host, ":443")
	return twin.String()
}

// tlsServedAlike reports whether the endpoint itself answered the plain request: with
// the same OAuth error, a form, or the same next step as over TLS.
func tlsServedAlike(secure, plain *rpclient.Reply) bool {
	if secure.Status != plain.Status {
		return false
	}
	if next, plainNext := secure.Redirect(), plain.Redirect(); next != nil && plainNext != nil {
		asked, err := url.Parse(plain.URL)
		// A login's address may have an ID of its own after the first segment.
		section := func(address *url.URL) string {
			first, _, _ := strings.Cut(strings.TrimPrefix(address.Path, "/"), "/")
			return address.Hostname() + "/" + first
		}
		return err == nil && plainNext.Path != asked.Path && section(plainNext) == section(next)
	}
	if secure.Status == http.StatusOK {
		return bytes.Contains(bytes.ToLower(plain.Body), []byte("<form"))
	}
	refusal := func(r *rpclient.Reply) string {
		challenge := bearerParseChallenge(r.Header.Get("WWW-Authenticate")).params["error"]
		return r.JSON.String("error") + strings.Join(challenge, "")
	}
	// A provider may use one code both for the request's own flaw and for the lack of TLS.
	description := strings.ToLower(plain.JSON.String("error_description"))
	blamesTransport := description != strings.ToLower(secure.JSON.String("error_description")) &&
		slices.ContainsFunc([]string{"http", "tls", "ssl", "secure"}, func(word string) bool { return strings.Contains(description, word) })
	return refusal(secure) != "" && refusal(secure) == refusal(plain) && !blamesTransport
}
