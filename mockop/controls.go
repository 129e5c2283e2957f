package mockop

import (
	"net/url"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/directory"
)

// Now returns the provider's time. Give it to the code under test as its clock, so that both move together.
func (p *Provider) Now() time.Time { return p.issuer.Clock.Now() }

// Advance moves the provider's clock forward, or back for a negative duration.
func (p *Provider) Advance(d time.Duration) { p.issuer.Clock.Advance(d) }

// SetTime moves the provider's clock to t, from where it keeps running.
func (p *Provider) SetTime(t time.Time) { p.issuer.Clock.Set(t) }

// PutUser adds or replaces a user.
func (p *Provider) PutUser(user User) error { return p.issuer.Directory().PutUser(user.entry()) }

// PutClient adds or replaces a client.
func (p *Provider) PutClient(client Client) error { return p.issuer.PutClient(client.entry()) }

// SetMembership makes a user an active member of an organization, or a suspended one.
func (p *Provider) SetMembership(username, org string, active bool) error {
	status := directory.Suspended
	if active {
		status = directory.Active
	}
	return p.issuer.SetMembership(username, org, status)
}

// SetAutoLogin signs the user in without any page from now on. The empty name brings the pages back.
func (p *Provider) SetAutoLogin(user string) error { return p.issuer.SetAutoLogin(user) }

// RotateKeys signs with new keys from now on; the old ones stay published. It fails only if a keys file cannot be saved.
func (p *Provider) RotateKeys() error { return p.issuer.RotateKeys() }

// Reset returns to the starting users, clients, faults, keys and time, and forgets all sessions, tokens and requests.
func (p *Provider) Reset() error { return p.issuer.Reset() }

// Request is one that the provider has answered.
type Request struct {
	Time         time.Time
	Method, Path string
	// Endpoint is the name under paths in a config file, such as discovery, jwks, authorization, token or userinfo.
	Endpoint string
	// Params have passwords and client secrets hidden, and long values cut.
	Params       url.Values
	Client, User string
	Status       int
	// Error and Description say why the request was refused, also when the refusal was a redirect.
	Error, Description string
	// Faults acted on the request.
	Faults []string
}

// Requests returns those among the last 1,000 requests that went to one of the endpoints, or all if none is named, oldest first.
func (p *Provider) Requests(endpoints ...string) []Request {
	var requests []Request
	for _, entry := range p.issuer.Log.Entries() {
		if len(endpoints) > 0 && !slices.Contains(endpoints, entry.Endpoint) {
			continue
		}
		params := url.Values{}
		for name, values := range entry.Params {
			params[name] = slices.Clone(values)
		}
		requests = append(requests, Request{
			Time: entry.Time, Method: entry.Method, Path: entry.Path, Endpoint: entry.Endpoint, Params: params,
			Client: entry.Client, User: entry.User, Status: entry.Status,
			Error: entry.Error, Description: entry.Description, Faults: slices.Clone(entry.Faults),
		})
	}
	return requests
}
