package rpclient

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/opvet/opvet/internal/outage"
)

const (
	defaultTimeout   = 10 * time.Second
	maxResponseBytes = 4 << 20
	maxAssetBytes    = 32 << 20 // a login page's script can be far larger than any protocol message
	maxHeaderBytes   = 256 << 10
)

// A page's scripts, styles and images are not recorded, and those from a host
// other than the provider's do not count against the rate cap.
const (
	pageAsset   ExchangeKind = "asset"
	remoteAsset ExchangeKind = "remote asset"
)

func (k ExchangeKind) isAsset() bool { return k == pageAsset || k == remoteAsset }

// Network says how to reach a provider.
type Network struct {
	// CA is PEM certificates to trust beside the system's.
	CA []byte
	// Header is added to every request to one of HeaderHosts (each as in a URL,
	// with any port), and to no other host: it may hold a secret.
	Header      http.Header
	HeaderHosts []string
	// Timeout bounds each request. Zero means ten seconds.
	Timeout time.Duration
	// RequestsPerSecond caps the rate of requests. Zero means no cap.
	RequestsPerSecond float64
}

// Transport sends requests within a Network's limits and records each in the
// context's Transcript. It follows no redirect and honours HTTPS_PROXY.
type Transport struct {
	network Network
	base    *http.Transport
	pace    *transportPace
	probing bool // a connection that the server ends may be its answer
}

// NewTransport returns a Transport for network.
func NewTransport(network Network) (*Transport, error) {
	if network.Timeout == 0 {
		network.Timeout = defaultTimeout
	}
	config := &tls.Config{}
	if len(network.CA) > 0 {
		roots, err := x509.SystemCertPool()
		if err != nil {
			roots = x509.NewCertPool()
		}
		if !roots.AppendCertsFromPEM(network.CA) {
			return nil, errors.New("the CA file holds no PEM certificate; give a file with a BEGIN CERTIFICATE block")
		}
		config.RootCAs = roots
	}
	return &Transport{
		network: network,
		pace:    newTransportPace(network.RequestsPerSecond),
		base: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			TLSClientConfig:        config,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    64,
			IdleConnTimeout:        2 * time.Second, // under servers' usual keep-alive, so a POST never meets a closing connection
			MaxResponseHeaderBytes: maxHeaderBytes,
		},
	}, nil
}

// Close drops idle connections.
func (t *Transport) Close() { t.base.CloseIdleConnections() }

// RoundTrip implements http.RoundTripper, for libraries that bring their own requests.
func (t *Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	exchange, err := t.send(request, Direct)
	if err != nil {
		return nil, err
	}
	return &http.Response{
		Status:        strconv.Itoa(exchange.Status) + " " + http.StatusText(exchange.Status),
		StatusCode:    exchange.Status,
		Header:        exchange.Header,
		Body:          io.NopCloser(bytes.NewReader(exchange.Body)),
		ContentLength: int64(len(exchange.Body)),
		Request:       request,
	}, nil
}

func (t *Transport) sendOnce(original *http.Request, body []byte, kind ExchangeKind) (*Exchange, error) {
	if kind != remoteAsset {
		if err := t.pace.await(original.Context()); err != nil {
			return nil, err
		}
	}
	if watch := outage.From(original.Context()); watch != nil && watch.Ready != nil {
		watch.Ready()
	}
	ctx, cancel := context.WithTimeoutCause(original.Context(), t.network.Timeout,
		fmt.Errorf("%w within %s", errTimeout, t.network.Timeout))
	defer cancel()

	request := original.Clone(ctx)
	request.Body, request.GetBody, request.ContentLength = http.NoBody, nil, int64(len(body))
	if len(body) > 0 {
		request.Body = io.NopCloser(bytes.NewReader(body))
	}
	t.addHeaders(request)
	exchange := &Exchange{
		Kind: kind, Method: request.Method, URL: request.URL.String(),
		RequestHeader: request.Header, RequestBody: body,
	}
	started := time.Now()
	err := t.receive(request, exchange)
	exchange.Duration = time.Since(started)
	if err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		exchange.Note = err.Error()
		err = &NetworkError{Method: request.Method, URL: request.URL, Err: err}
	}
	if !kind.isAsset() {
		record(ctx, exchange)
	}
	return exchange, err
}

func (t *Transport) receive(request *http.Request, exchange *Exchange) error {
	response, err := t.base.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	exchange.Status, exchange.Header = response.StatusCode, response.Header
	limit := maxResponseBytes
	if exchange.Kind.isAsset() {
		limit = maxAssetBytes
	}
	exchange.Body, err = io.ReadAll(io.LimitReader(response.Body, int64(limit)+1))
	if len(exchange.Body) > limit {
		exchange.Body = nil
		return fmt.Errorf("the answer is larger than %d MiB", limit>>20)
	}
	return err
}

// addHeaders adds the network's headers, and says who is asking.
func (t *Transport) addHeaders(request *http.Request) {
	if request.Header == nil {
		request.Header = http.Header{}
	}
	for name, values := range t.headerFor(request.URL) {
		if name = http.CanonicalHeaderKey(name); request.Header.Get(name) == "" || name == "User-Agent" {
			request.Header[name] = values
		}
	}
	// Go sends this field, and ignores the header.
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	if agent := request.Header.Get("User-Agent"); !strings.Contains(agent, "opvet") && t.headerFor(request.URL).Get("User-Agent") == "" {
		request.Header.Set("User-Agent", strings.TrimSpace(agent+" opvet"))
	}
}

// headerFor returns the extra headers that may go to address.
func (t *Transport) headerFor(address *url.URL) http.Header {
	for _, host := range t.network.HeaderHosts {
		if canonicalHost(&url.URL{Scheme: address.Scheme, Host: host}) == canonicalHost(address) {
			return t.network.Header
		}
	}
	return nil
}

func readRequestBody(request *http.Request) ([]byte, error) {
	if request.Body == nil {
		return nil, nil
	}
	defer request.Body.Close()
	return io.ReadAll(request.Body)
}

// NetworkError reports that a request got no complete answer.
type NetworkError struct {
	Method string
	URL    *url.URL
	Err    error
}

// Error leaves the query out, because it may hold a token.
func (e *NetworkError) Error() string {
	return fmt.Sprintf("%s %s://%s%s: %v", e.Method, e.URL.Scheme, e.URL.Host, e.URL.Path, e.Err)
}

// Unwrap returns the cause.
func (e *NetworkError) Unwrap() error { return e.Err }
