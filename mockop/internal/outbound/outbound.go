// Package outbound makes the provider's own requests: logout tokens, client keys, request objects and
// sector documents. It reaches loopback and named hosts only. Of the mock's packages it imports oauth alone.
package outbound

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

const (
	timeout = 3 * time.Second
	maxBody = 256 << 10
	// maxInFlight also ends the loop of a client whose jwks_uri leads back to a request that needs its keys.
	maxInFlight = 256
)

// Client follows no redirect and uses no proxy, so a request ends at the host that was vetted.
type Client struct {
	allowed  []string
	http     *http.Client
	inFlight atomic.Int32
}

// New returns a client that may also reach the named hosts, each a name or a name and port.
// A nil transport means direct connections.
func New(allowedHosts []string, transport http.RoundTripper) *Client {
	if transport == nil {
		transport = &http.Transport{DisableKeepAlives: true, MaxResponseHeaderBytes: 64 << 10}
	}
	return &Client{allowed: allowedHosts, http: &http.Client{
		Transport:     transport,
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Get fetches a document.
func (c *Client) Get(ctx context.Context, address string) ([]byte, error) {
	return c.Send(ctx, http.MethodGet, address, "", "")
}

// Send makes a request and returns the body of a 2xx answer.
func (c *Client) Send(ctx context.Context, method, address, contentType, body string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	if !c.allows(request.URL) {
		return nil, fmt.Errorf("%s is not a web address on loopback or on a host in allowed_hosts", address)
	}
	defer c.inFlight.Add(-1)
	if c.inFlight.Add(1) > maxInFlight {
		return nil, fmt.Errorf("%s was not called: the provider is waiting for %d answers already", address, maxInFlight)
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return nil, fmt.Errorf("%s answered %d", address, response.StatusCode)
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, maxBody+1))
	if len(data) > maxBody {
		return nil, fmt.Errorf("%s sent more than %d KiB", address, maxBody>>10)
	}
	return data, err
}

func (c *Client) allows(u *url.URL) bool {
	named := slices.ContainsFunc(c.allowed, func(host string) bool {
		return strings.EqualFold(host, u.Hostname()) || strings.EqualFold(host, u.Host)
	})
	return oauth.IsWeb(u) && (named || oauth.IsLoopback(u.Hostname()))
}
