package mockop

import (
	"net/http"
	"time"

	"github.com/opvet/opvet/mockop/internal/server"
	"github.com/opvet/opvet/mockop/internal/visitor"
)

// Grant describes tokens to be minted. The client's limits on scope and audience do not apply.
type Grant struct {
	// User is a username, sub or email address. Without one, the access token is the client's own.
	User string
	// Client defaults to dev, or else to the first client in order of ID.
	Client string
	// Scope defaults to "openid profile email" for a user, and to the client's scope otherwise.
	Scope    string
	Audience []string
	Org      string
	Nonce    string
	// Claims are laid over those of the access token, the ID token and UserInfo. A nil value removes a claim.
	Claims map[string]any
	// ExpiresIn replaces the lifetime of the access token and the ID token. A negative one gives expired tokens.
	ExpiresIn time.Duration
}

// Tokens are the result of [Provider.Mint]. Those that the grant does not bring are empty.
type Tokens struct{ AccessToken, IDToken, RefreshToken string }

// Mint makes tokens without any flow. They work at every endpoint, and faults that are on apply to them.
func (p *Provider) Mint(grant Grant) (Tokens, error) {
	response, err := p.issuer.Mint(server.Order(grant))
	if err != nil {
		return Tokens{}, err
	}
	return Tokens{
		AccessToken: response.Text("access_token"), IDToken: response.Text("id_token"), RefreshToken: response.Text("refresh_token"),
	}, nil
}

// Client returns an HTTP client that sends the access token with each request, but not on redirects to other hosts.
func (t Tokens) Client() *http.Client { return &http.Client{Transport: bearer(t.AccessToken)} }

type bearer string

func (b bearer) RoundTrip(r *http.Request) (*http.Response, error) {
	first := r
	for first.Response != nil {
		first = first.Response.Request
	}
	if first.URL.Host == r.URL.Host {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+string(b))
	}
	return http.DefaultTransport.RoundTrip(r)
}

// Browser returns an HTTP client that stands in for the user's browser. It keeps cookies, is signed in at
// the provider, and agrees to whatever the provider asks, so one Get of an application's page runs the
// whole login. It also follows form posts, logout and a device's verification_uri_complete.
//
// The transport reaches the application. If it is nil, [http.DefaultTransport] does.
func (p *Provider) Browser(user string, transport http.RoundTripper) (*http.Client, error) {
	if transport == nil {
		transport = http.DefaultTransport
	}
	return visitor.New(p.site, p.issuer, user, transport)
}
