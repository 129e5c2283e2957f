package fault

import (
	"net/http"
	"net/url"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// Endpoint names an endpoint as its path's setting does.
type Endpoint string

// The endpoints. A login that shows a page starts at Authorization and is answered from Interaction.
const (
	Discovery           Endpoint = "discovery"
	OAuthMetadata       Endpoint = "oauth_metadata"
	WebFinger           Endpoint = "webfinger"
	JWKS                Endpoint = "jwks"
	Authorization       Endpoint = "authorization"
	Interaction         Endpoint = "interaction"
	Token               Endpoint = "token"
	UserInfo            Endpoint = "userinfo"
	Introspection       Endpoint = "introspection"
	Revocation          Endpoint = "revocation"
	DeviceAuthorization Endpoint = "device_authorization"
	DeviceVerification  Endpoint = "device_verification"
	EndSession          Endpoint = "end_session"
	CheckSession        Endpoint = "check_session"
	Registration        Endpoint = "registration"
	ClientConfiguration Endpoint = "client_configuration"
	App                 Endpoint = "app"
	Challenge           Endpoint = "challenge"
	SessionToken        Endpoint = "session_token"
	Resolve             Endpoint = "resolve"
	// Mint stands for tokens made outside any flow.
	Mint Endpoint = "mint"
)

// Context is what is known about a request so far. No pointer in it is ever nil:
// until a thing is known it is an empty value, which must not be changed.
type Context struct {
	Endpoint Endpoint
	HTTP     *http.Request
	// Params are the query of a GET or the body of a POST, less empty values. Sent has those too.
	Params, Sent url.Values
	// Body is the request's body as it came.
	Body []byte

	Now      time.Time
	Issuer   string
	Settings *dialect.Settings
	Keys     *jose.Ring
	Store    *store.Store
	// Directory holds the users and clients.
	Directory *directory.Directory

	Client *directory.Client
	// AuthMethod is how the client tried to authenticate.
	AuthMethod string
	User       *directory.User
	// Auth is the authorization request in progress, or the one behind Grant.
	Auth  *store.AuthRequest
	Grant *store.Grant
	// Code and Presented are the code and the access or refresh token that the request brought.
	Code      *store.Code
	Presented *store.Token
	// Assertion is the last JWT read: a client assertion, an assertion grant, a request object or a hint.
	Assertion *jose.JWT
	// Refusal is why the request was refused. Its Code is empty otherwise.
	Refusal *oauth.Error
}

var unknown = Context{
	Client: &directory.Client{}, User: &directory.User{}, Auth: &store.AuthRequest{},
	Grant: &store.Grant{Request: &store.AuthRequest{}}, Code: &store.Code{},
	Presented: &store.Token{Grant: &store.Grant{Request: &store.AuthRequest{}}},
	Assertion: &jose.JWT{}, Refusal: &oauth.Error{},
}

// NewContext returns a context in which nothing is known.
func NewContext() Context { return unknown }

// Param returns a parameter of this request.
func (c *Context) Param(name string) string { return c.Params.Get(name) }

// AuthParam returns a parameter of the authorization request, however long ago that was made.
func (c *Context) AuthParam(name string) string { return c.Auth.Params.Get(name) }

// GrantType returns the grant type of a token request, and "" anywhere else.
func (c *Context) GrantType() string {
	if c.Endpoint != Token {
		return ""
	}
	return c.Param("grant_type")
}

// Refused reports whether the answer is a refusal.
func (c *Context) Refused() bool { return c.Refusal.Status != 0 }

// OnGrant is a When for one grant type.
func OnGrant(grantType string) func(*Context) bool {
	return func(c *Context) bool { return c.GrantType() == grantType }
}
