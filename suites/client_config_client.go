package suites

import (
	"net/http"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// managedClient is a registration in its owner's hands.
type managedClient struct {
	op *Session
	// reply is the answer to the registration.
	reply *Reply
	// metadata is the latest that is known, since any answer may bring new credentials.
	metadata Object
}

func (c *managedClient) address() string { return c.metadata.String("registration_client_uri") }
func (c *managedClient) token() string   { return c.metadata.String("registration_access_token") }

func (c *managedClient) remember(reply *Reply) {
	if reply.OK() {
		c.metadata = c.metadata.With(reply.JSON)
	}
}

// request is a call to the configuration endpoint. A PUT has all the metadata, with changes.
func (c *managedClient) request(method string, changes Object) rpclient.Request {
	request := rpclient.Request{Method: method, URL: c.address()}.With(Bearer(c.token()))
	if method != http.MethodPut {
		return request
	}
	// RFC 7592 2.2 forbids these in an update.
	metadata := c.metadata.With(Object{
		"registration_access_token": nil, "registration_client_uri": nil, "client_secret_expires_at": nil, "client_id_issued_at": nil,
	})
	return request.With(rpclient.JSONBody(metadata.With(changes)))
}

func (c *managedClient) send(method string, changes Object) *Reply {
	reply := c.op.Send(c.request(method, changes))
	c.remember(reply)
	return reply
}

// mustRead is set-up, and the control for a refused read.
func (c *managedClient) mustRead() *Reply {
	reply := c.send(http.MethodGet, nil)
	reply.Object()
	return reply
}

func (c *managedClient) mustDelete() {
	if reply := c.send(http.MethodDelete, nil); !reply.OK() {
		c.op.Abort("a deletion for set-up gave %s", reply)
	}
}

// app puts the client to work, with its first redirect URI unless another is given.
func (c *managedClient) app(redirectURI string) *App {
	client := target.RegisteredClient(c.metadata, nil)
	if redirectURI != "" {
		client.RedirectURI = redirectURI
	}
	if client.AuthMethod == rpclient.PrivateKeyJWT {
		client.Key = c.op.Key("RS256", "client")
	}
	return c.op.AppOf(client)
}

var (
	clientConfigOffered = AllOf(DynamicRegistration, Witnessed("The provider gives a client no way to manage its registration.", func(op *Session) bool {
		client := registrationAccepted(op, nil)
		return anAbsoluteWebAddress.Holds(client.address()) && client.token() != ""
	}))

	clientConfigUpdates   = clientConfigMethod(http.MethodPut, "update")
	clientConfigDeletions = clientConfigMethod(http.MethodDelete, "delete")
)

// clientConfigMethod needs a method beyond GET, the only one that OpenID Connect defines.
func clientConfigMethod(method, verb string) Need {
	notOffered := []int{http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented}
	return AllOf(clientConfigOffered, Witnessed("The provider does not let a client "+verb+" its registration.", func(op *Session) bool {
		return !slices.Contains(notOffered, registrationAccepted(op, nil).send(method, nil).Status)
	}))
}
