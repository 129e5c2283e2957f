package target

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/opvet/opvet/internal/configfile"
	"github.com/opvet/opvet/rpclient"
)

// Provider is a target that has been reached. Client and SendSecretInBody are for
// one goroutine; the other methods are safe for concurrent use.
type Provider struct {
	Config    *Config
	Profile   Profile
	Transport *rpclient.Transport
	// Metadata is the discovery document with the additions of the profile and
	// the target file.
	Metadata rpclient.Object
	// Registered, if set, is told of each registration, so that it can be deleted.
	Registered func(Receipt)

	secretMethod string
	clients      map[string]supplied
	listening    *listening
}

// listening is the one listener that all copies of a Provider share.
type listening struct {
	sync.Mutex
	listener *rpclient.Listener
}

// Transport returns a transport with the target's network settings.
func (c *Config) Transport() (*rpclient.Transport, error) {
	network := rpclient.Network{
		Header: http.Header{}, HeaderHosts: slices.Clone(c.Network.HeaderHosts),
		Timeout: c.Limits.RequestTimeout, RequestsPerSecond: c.Limits.RequestsPerSecond,
	}
	for name, value := range c.Network.Headers {
		network.Header.Set(name, value)
	}
	if issuer, err := url.Parse(c.Issuer); err == nil {
		network.HeaderHosts = append(network.HeaderHosts, issuer.Host)
	}
	if c.Network.CAFile != "" {
		var err error
		if network.CA, err = configfile.Read(c.Network.CAFile); err != nil {
			return nil, fmt.Errorf("ca_file: %w", err)
		}
	}
	return rpclient.NewTransport(network)
}

// DiscoveryRequest asks for the issuer's discovery document.
func DiscoveryRequest(issuer string) rpclient.Request {
	return rpclient.Request{Method: http.MethodGet, URL: strings.TrimSuffix(issuer, "/") + "/.well-known/openid-configuration"}
}

// Discover fetches the issuer's discovery document. It follows redirects within the
// issuer's origin, as some web frameworks add a final slash. One that leads
// elsewhere more likely means a wrong issuer.
func Discover(ctx context.Context, transport *rpclient.Transport, issuer string, edits ...rpclient.Edit) (*rpclient.Reply, error) {
	const maxRedirects = 3
	request := DiscoveryRequest(issuer).With(edits...)
	for followed := 0; ; followed++ {
		reply, err := transport.Send(ctx, request)
		if err != nil || followed == maxRedirects {
			return reply, err
		}
		next := reply.Redirect()
		if next == nil || !strings.HasPrefix(request.URL, next.Scheme+"://"+next.Host+"/") {
			return reply, nil
		}
		request.URL = next.String()
	}
}

// Connect reads discovery. The document may be missing or broken as long as the
// target file names the authorization and token endpoints.
func Connect(ctx context.Context, config *Config, transport *rpclient.Transport) (*Provider, error) {
	profile, err := FindProfile(config.Profile)
	if err != nil {
		return nil, err
	}
	reply, err := Discover(ctx, transport, config.Issuer)
	if err != nil {
		return nil, fmt.Errorf("the provider cannot be reached: %w", err)
	}
	p := &Provider{Config: config, Profile: profile, Transport: transport, Metadata: reply.JSON, clients: map[string]supplied{}, listening: new(listening)}
	if profile.unlisted != nil {
		p.Metadata = p.Metadata.With(profile.unlisted(strings.TrimSuffix(config.Issuer, "/"), reply.JSON))
	}
	p.Metadata = p.Metadata.With(config.Metadata)
	for _, name := range []string{"authorization_endpoint", "token_endpoint"} {
		if p.Endpoint(name) == "" {
			return nil, fmt.Errorf("%s %s", reply.URL, discoveryProblem(reply, name))
		}
	}
	p.secretMethod = rpclient.SecretBasic
	if !p.Lists(authMethods, rpclient.SecretBasic) && p.Lists(authMethods, rpclient.SecretPost) {
		p.secretMethod = rpclient.SecretPost
	}
	return p, nil
}

func discoveryProblem(reply *rpclient.Reply, missing string) string {
	switch {
	case reply.Header.Get("Location") != "":
		return fmt.Sprintf("redirects to %s", reply.Header.Get("Location"))
	case reply.Status != http.StatusOK:
		return fmt.Sprintf("answers %d, not a discovery document", reply.Status)
	case reply.JSON == nil:
		return "does not answer with a JSON object"
	default:
		return "names no usable " + missing
	}
}

// Close stops the listener, if one was started.
func (p *Provider) Close() {
	if p.listening != nil && p.listening.listener != nil {
		_ = p.listening.listener.Close()
	}
}

// Unavailable is the error for something that a check needs and cannot have.
type Unavailable struct {
	Reason string
	// Unlock says what the user can add. It is empty when the provider lacks the feature.
	Unlock string
	// Forbidden says that the provider's policy is the cause, and Unlock what to grant.
	Forbidden bool
	// BlockedBy names the check that reports the defect which is the cause.
	BlockedBy string
}

func (u *Unavailable) Error() string { return u.Reason }

// Listener returns the server that the provider can call. Unless the target
// file gives an address, there is one only for a provider on loopback.
func (p *Provider) Listener() (*rpclient.Listener, error) {
	p.listening.Lock()
	defer p.listening.Unlock()
	if p.listening.listener != nil {
		return p.listening.listener, nil
	}
	address := p.Config.Network.Listen
	if address == "" {
		if !IsLoopback(p.Config.Issuer) {
			return nil, &Unavailable{
				Reason: "The provider has no address at which to call opvet.",
				Unlock: "Set network.listen and network.public_url in the target file.",
			}
		}
		address = "127.0.0.1:0"
	}
	var err error
	if p.listening.listener, err = rpclient.Listen(address, p.Config.Network.PublicURL); err != nil {
		return nil, fmt.Errorf("cannot listen on network.listen: %w", err)
	}
	return p.listening.listener, nil
}

// IsLoopback reports whether a URL's host is this machine by its very name.
func IsLoopback(address string) bool {
	parsed, err := url.Parse(address)
	if err != nil {
		return false
	}
	host := strings.ToLower(parsed.Hostname())
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || host == "localhost" || strings.HasSuffix(host, ".localhost")
}
