package core

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Call is one request in progress. Handlers fill its Context as they learn, so that faults can see it.
type Call struct {
	fault.Context
	Provider *Provider
	Faults   fault.Run
	Response fault.Response

	route   *Route
	notes   []string
	failure error
	// assumed is set once the call has made up a login.
	assumed bool
}

// NewCall starts a call. Handlers get theirs from Serve.
func (p *Provider) NewCall(endpoint fault.Endpoint, r *http.Request) *Call {
	state := p.state.Load()
	c := &Call{Context: fault.NewContext(), Provider: p}
	c.Endpoint, c.HTTP, c.Now, c.Issuer = endpoint, r, p.Clock.Now(), p.Issuer()
	c.Settings, c.Keys, c.Store, c.Directory = p.Settings(), p.Keys, state.store, state.directory
	c.Faults = p.Faults.Begin(&c.Context)
	return c
}

// FindClient returns a registered client, a stranger if the provider takes any client, or nil.
func (c *Call) FindClient(id string) *directory.Client {
	client := c.Directory.Client(id)
	if client == nil && id != "" && c.Provider.options.AnyClient {
		return directory.Stranger(id, c.Settings)
	}
	return client
}

// Identify makes a client the call's, and reports whether it exists. If it does not, a stranger stands in.
func (c *Call) Identify(id string) bool {
	client := c.FindClient(id)
	c.Client = client
	if client == nil {
		c.Client = directory.Stranger(id, c.Settings)
	}
	if c.Faults.Any() {
		c.Settings = c.Faults.Settings(c.Provider.Settings())
		edited := *c.Client
		fault.Through(&c.Faults, &edited, func(f *fault.Fault) fault.Edit[directory.Client] { return f.Client })
		c.Client = &edited
	}
	return client != nil
}

// UseGrant makes a grant, its request and its user the call's.
func (c *Call) UseGrant(grant *store.Grant) {
	c.Grant, c.Auth = grant, grant.Request
	c.UseUser(grant.Login.Username)
}

// NewGrant passes a new grant through the faults, and uses it.
func (c *Call) NewGrant(grant *store.Grant) *store.Grant {
	if grant.Request == nil {
		grant.Request = &store.AuthRequest{Scope: grant.Scope}
	}
	c.UseGrant(grant)
	fault.Through(&c.Faults, grant, func(f *fault.Fault) fault.Edit[store.Grant] { return f.Grant })
	if grant.Login.Username != "" {
		grant.OfUser = c.Store.UserGrants.Of(grant.Login.Username)
	}
	if c.Client.Registration().AccessToken != "" { // no other client can be deleted
		grant.OfClient = c.Store.ClientGrants.Of(grant.ClientID)
	}
	c.UseGrant(grant)
	return grant
}

// UseUser makes a user the call's, or nobody if there is none of that name.
func (c *Call) UseUser(username string) {
	c.User = fault.NewContext().User
	if username == "" {
		return
	}
	if user := c.Directory.User(username); user != nil {
		c.User = user
	}
}

// HasUser reports whether the call is about a user.
func (c *Call) HasUser() bool { return c.User.Username != "" }

// AnyLogin is the login that a provider assumes when a fault lets a request through without one.
func (c *Call) AnyLogin() store.Login {
	c.assumed = true
	login := store.Login{Time: c.Now, Methods: oauth.List{"pwd"}}
	if users := c.Directory.Users(1); len(users) > 0 {
		login.Username = users[0].Username
	}
	return login
}

// NewSecret returns a random value for the named parameter.
func (c *Call) NewSecret(name string) string { return c.EditSecret(name, oauth.Random()) }

// EditSecret passes a new value for the named parameter through the faults.
func (c *Call) EditSecret(name, value string) string {
	secret := fault.Secret{Name: name, Value: value}
	fault.Through(&c.Faults, &secret, func(f *fault.Fault) fault.Edit[fault.Secret] { return f.Secret })
	return secret.Value
}

// Repeated refuses a parameter that is sent twice, apart from resource (RFC 8707 2).
// If names are given, it looks at those alone.
func Repeated(params url.Values, names ...string) *oauth.Error {
	for name, values := range params {
		if len(values) > 1 && name != "resource" && (names == nil || oauth.List(names).Has(name)) {
			return oauth.InvalidRequest("%s is sent %d times; send it once", name, len(values))
		}
	}
	return nil
}

// Require refuses a request that lacks a parameter.
func (c *Call) Require(name string) *oauth.Error {
	if c.Param(name) == "" {
		return oauth.InvalidRequest("%s is missing", name)
	}
	return nil
}

// BearerToken returns the token in the Authorization header, or "".
func (c *Call) BearerToken() string {
	scheme, token, _ := strings.Cut(c.HTTP.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Note adds a remark to the request's log entry.
func (c *Call) Note(format string, args ...any) {
	const maxNotes = 20
	if len(c.notes) < maxNotes {
		c.notes = append(c.notes, clip(fmt.Sprintf(format, args...)))
	}
}

// Fail records an error of the provider's own, which turns the answer into a 500. It ignores nil.
func (c *Call) Fail(err error) {
	if c.failure == nil {
		c.failure = err
	}
}

// Failure returns the first error given to Fail.
func (c *Call) Failure() error { return c.failure }
