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
	if !reply.OK() || reply.JSON == nil {
		c.op.Skip(BlockedBy("client-config.read", "A client cannot read its registration: %s.", reply))
	}
	return reply
}

func (c *managedClient) mustDelete() {
	if reply := c.send(http.MethodDelete, nil); !reply.OK() {
		c.op.Skip(BlockedBy("client-config.delete-answers-204", "A client cannot delete its registration: %s.", reply))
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
	clientConfigOffered = AllOf(DynamicRegistration, Need{Test: func(op *Session) *Lack {
		client := &managedClient{metadata: op.AppFor(OrdinaryClient).Metadata}
		switch {
		case client.address() == "" && client.token() == "":
			return NotOffered("The provider gives a client no way to manage its registration.")
		case !anAbsoluteWebAddress.Holds(client.address()) || client.token() == "":
			return BlockedBy("registration.management-pair", "A registration lacks its configuration address or its token.")
		}
		return nil
	}})

	clientConfigReads = AllOf(clientConfigOffered, Works("client-config.read", "A client cannot read its registration.", func(op *Session) bool {
		return clientConfigStatus(op, http.MethodGet)/100 == 2
	}))

	clientConfigUpdates   = clientConfigMethod(http.MethodPut, "update")
	clientConfigDeletions = clientConfigMethod(http.MethodDelete, "delete")

	// clientConfigUpdatesWork is the control for a refused update.
	clientConfigUpdatesWork = AllOf(clientConfigUpdates, Need{Test: func(op *Session) *Lack {
		if status := clientConfigStatus(op, http.MethodPut); status/100 != 2 {
			return BlockedBy("client-config.update-replaces", "An update that changes nothing gets status %d.", status)
		}
		return nil
	}})
)

// clientConfigMethod needs a method beyond GET, the only one that OpenID Connect defines.
// A provider without it often passes the request on to its login or its access control.
func clientConfigMethod(method, verb string) Need {
	notRouted := []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented}
	return AllOf(clientConfigOffered, Need{Test: func(op *Session) *Lack {
		switch status := clientConfigStatus(op, method); {
		case status == http.StatusForbidden:
			return NotPermitted("The provider does not let a client "+verb+" its registration (403).", "Allow it at the provider, if it supports RFC 7592.")
		case slices.Contains(notRouted, status), status/100 == 3:
			return NotOffered("The provider does not let a client %s its registration (%d).", verb, status)
		}
		return nil
	}})
}

// clientConfigStatus is the status of a sound request by a method.
func clientConfigStatus(op *Session, method string) int {
	return Remember(op, "client configuration by "+method, func() int {
		client := registrationAccepted(op, nil)
		status := client.send(method, nil).Status
		if method != http.MethodDelete {
			registrationRelease(op, client.metadata)
		}
		return status
	})
}
