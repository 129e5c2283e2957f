package check

import (
	"net/http"
	"slices"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// App is a client at work in a session. Its With methods return changed copies.
type App struct {
	rpclient.Client

	op       *Session
	label    string
	defaults []Edit                  // of authorization requests
	visiting []func(*rpclient.Visit) // how the user behaves in them
}

// App returns the main client.
func (op *Session) App() *App { return op.AppFor(MainClient) }

// AppFor returns the client for want. The check must need Client(want).
func (op *Session) AppFor(want target.Want) *App {
	client, err := op.client(want)
	op.Require(err)
	return op.appFor(want, client)
}

func (op *Session) appFor(want target.Want, client rpclient.Client) *App {
	app := op.AppOf(client)
	if !op.Provider.IsStatic(client) {
		app.label = want.Name
	}
	return app
}

// Label is the same for clients that were registered alike, so it keys facts about them.
func (a *App) Label() string { return a.label }

// AppThat returns the first client for want of which holds is true, or nil. It tries
// each that the target file lists, and then a registered one. A failed set-up in
// holds counts as false. The choice is remembered under key.
func (op *Session) AppThat(want target.Want, key string, holds func(*App) bool) *App {
	listed, err := op.Provider.Listed(want)
	op.Require(err)
	registered := want
	registered.Name, registered.Dynamic = want.Name+" that opvet registers", true
	candidate := func(i int) *App {
		if i < len(listed) {
			return op.AppOf(listed[i])
		}
		return op.AppFor(registered)
	}
	chosen := Remember(op, "client that "+key, func() int {
		for i := range len(listed) + 1 {
			if i == len(listed) && (want.Static || !op.Has(Client(registered))) {
				break
			}
			held := false
			if op.Attempt(func() { held = holds(candidate(i)) }) == nil && held {
				return i
			}
		}
		return -1
	})
	if chosen < 0 {
		return nil
	}
	return candidate(chosen)
}

// NewApp registers a client for this check alone, with no consent on record. The
// check must need DynamicRegistration, or Client(want) if it may be refused.
func (op *Session) NewApp(want target.Want) *App {
	want.Dynamic = true
	client, err := op.newClient(want)
	op.Require(err)
	return op.AppOf(client)
}

// AppOf puts any client to work, such as one that the check itself registered.
func (op *Session) AppOf(client rpclient.Client) *App {
	return &App{Client: client, op: op, label: client.ID + " " + client.AuthMethod}
}

// OtherApp returns a client other than the main one. It needs SecondClient.
func (op *Session) OtherApp() *App { return op.AppFor(op.otherClient()) }

func (op *Session) otherClient() target.Want {
	main := op.App().ID
	return target.Want{Name: "a second client with a redirect URI", Fits: func(c rpclient.Client) bool { return c.ID != main }}
}

// With returns the app with edits that all its authorization requests get.
func (a App) With(edits ...Edit) *App {
	a.defaults = slices.Concat(a.defaults, edits)
	return &a
}

// WithVisit returns the app with a user who behaves otherwise in the browser.
func (a App) WithVisit(change func(*rpclient.Visit)) *App {
	a.visiting = append(slices.Clone(a.visiting), change)
	return &a
}

// Denying returns the app with a user who refuses consent.
func (a App) Denying() *App {
	return a.WithVisit(func(v *rpclient.Visit) { v.Deny = true })
}

// Until returns the app with a user who stops at the first page of a kind.
func (a App) Until(kind rpclient.PageKind) *App {
	return a.WithVisit(func(v *rpclient.Visit) { v.Until = kind })
}

// WithSecret returns the app with another secret.
func (a App) WithSecret(secret string) *App {
	a.Secret = secret
	return &a
}

// WithAuthMethod returns the app authenticating in another way.
func (a App) WithAuthMethod(method string) *App {
	a.AuthMethod = method
	return &a
}

// Authenticated returns the request with the app's credentials, and then the edits.
func (a *App) Authenticated(request rpclient.Request, edits ...Edit) rpclient.Request {
	credentials, err := a.Credentials(a.ClientAssertionAudience(), a.op.Now())
	a.op.Require(err)
	return request.With(credentials).With(edits...)
}

// Post sends an authenticated form to the endpoint in a metadata member.
func (a *App) Post(member string, edits ...Edit) *Reply {
	return a.op.Send(a.Authenticated(rpclient.Request{Method: http.MethodPost, URL: a.op.Endpoint(member)}, edits...))
}

// ExchangeRequest is the request that Exchange sends.
func (a *App) ExchangeRequest(response *Response, edits ...Edit) rpclient.Request {
	request := rpclient.CodeRequest(a.op.Endpoint("token_endpoint"), response.Get("code"), response.Sent.Get("redirect_uri"), response.Verifier)
	return a.Authenticated(request, edits...)
}

// Exchange redeems the code in a response, which may have gone to another app.
func (a *App) Exchange(response *Response, edits ...Edit) *Reply {
	return a.op.Send(a.ExchangeRequest(response, edits...))
}

// RefreshRequest is the request that Refresh sends.
func (a *App) RefreshRequest(refreshToken string, edits ...Edit) rpclient.Request {
	if refreshToken == "" {
		a.op.Abort("there is no refresh token to use")
	}
	return a.Authenticated(rpclient.RefreshRequest(a.op.Endpoint("token_endpoint"), refreshToken), edits...)
}

// Refresh redeems a refresh token.
func (a *App) Refresh(refreshToken string, edits ...Edit) *Reply {
	return a.op.Send(a.RefreshRequest(refreshToken, edits...))
}

// ClientCredentials asks for a token for the app itself.
func (a *App) ClientCredentials(edits ...Edit) *Reply {
	return a.op.Send(a.Authenticated(rpclient.ClientCredentialsRequest(a.op.Endpoint("token_endpoint")), edits...))
}

// Introspect asks about a token.
func (a *App) Introspect(token string, edits ...Edit) *Reply {
	return a.Post("introspection_endpoint", slices.Insert(edits, 0, Set("token", token))...)
}

// Revoke revokes a token.
func (a *App) Revoke(token string, edits ...Edit) *Reply {
	return a.Post("revocation_endpoint", slices.Insert(edits, 0, Set("token", token))...)
}
