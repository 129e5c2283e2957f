package rpclient

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	defaultTimeout   = 10 * time.Second
	maxResponseBytes = 4 << 20
	maxAssetBytes    = 32 << 20 // a login page's script can be far larger than any protocol message
	maxHeaderBytes   = 256 << 10
	maxRateRetries   = 3
)

// A page's scripts, styles and images are not recorded, and those from a host
// other than the provider's do not count against the rate cap.
const (
	pageAsset   ExchangeKind = "asset"
	remoteAsset ExchangeKind = "remote asset"
)

func (k ExchangeKind) isAsset() bool { return k == pageAsset || k == remoteAsset }

// errRateLimited reports that the provider answered 429. That says nothing
// about conformance, so it is an error and not a reply.
var errRateLimited = errors.New("the provider is limiting requests (429); set limits.requests_per_second in the target file, or lower --parallel")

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
			MaxIdleConnsPerHost:    8,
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

// send waits out a 429, and then repeats the request only if it is a direct
// GET or an asset. Any other may carry something that works once: a code, a refresh token,
// an assertion, a password, a step of a login.
func (t *Transport) send(request *http.Request, kind ExchangeKind) (*Exchange, error) {
	ctx := request.Context()
	body, err := readRequestBody(request)
	if err != nil {
		return nil, err
	}
	for attempt := 0; ; attempt++ {
		exchange, err := t.sendOnce(request, body, kind)
		if err != nil || exchange.Status != http.StatusTooManyRequests || kind == remoteAsset {
			return exchange, err
		}
		if err := t.pace.backOff(ctx, exchange.Header); err != nil {
			return exchange, err
		}
		if kind == Navigation || request.Method != http.MethodGet || attempt == maxRateRetries {
			return exchange, errRateLimited
		}
	}
}

func (t *Transport) sendOnce(original *http.Request, body []byte, kind ExchangeKind) (*Exchange, error) {
	if kind != remoteAsset {
		if err := t.pace.await(original.Context()); err != nil {
			return nil, err
		}
	}
	ctx, cancel := context.WithTimeoutCause(original.Context(), t.network.Timeout,
		fmt.Errorf("no complete answer within %s", t.network.Timeout))
	defer cancel()

	request := original.Clone(ctx)
	request.Body, request.GetBody, request.ContentLength = http.NoBody, nil, int64(len(body))
	if len(body) > 0 {
		request.Body = io.NopCloser(bytes.NewReader(body))
	}
	for name, values := range t.headerFor(request.URL) {
		if request.Header.Get(name) == "" {
			request.Header[http.CanonicalHeaderKey(name)] = values
		}
	}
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
