package rpclient

import (
	"errors"
	"io"
	"net"
	"strings"
)

// TLSOffer is what a client proposes in a handshake, as constants of crypto/tls.
// The zero value proposes the usual.
type TLSOffer struct {
	MinVersion, MaxVersion uint16
	CipherSuites           []uint16
}

// Probing returns a transport for requests whose connection may be weak or
// plain. It makes the offer, and never sends the network's extra headers, which
// may hold a secret. Certificates are verified as always.
func (t *Transport) Probing(offer TLSOffer) *Transport {
	probing := &Transport{network: t.network, base: t.base.Clone(), pace: t.pace, probing: true}
	probing.network.Header = nil
	probing.base.DisableKeepAlives = true
	// HTTP/2 forbids the old versions and ciphers, so it would refuse what HTTP/1.1 accepts.
	probing.base.ForceAttemptHTTP2, probing.base.TLSNextProto = false, nil
	config := probing.base.TLSClientConfig
	config.MinVersion, config.MaxVersion, config.CipherSuites, config.NextProtos = offer.MinVersion, offer.MaxVersion, offer.CipherSuites, nil
	return probing
}

// HandshakeDeclined reports whether a request failed because the server would not
// take the offer: it sent an alert, chose something else, or hung up.
func HandshakeDeclined(err error) bool {
	var unanswered *NetworkError
	if !errors.As(err, &unanswered) {
		return false
	}
	if failure := new(net.OpError); errors.As(err, &failure) {
		return !failure.Timeout() && failure.Op != "dial" && failure.Op != "proxyconnect"
	}
	// The standard library has no type for a server's wrong choice.
	return errors.Is(err, io.EOF) || strings.HasPrefix(unanswered.Err.Error(), "tls: server ")
}
