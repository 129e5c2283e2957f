package check

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const addResourceServer = "Add the client of an API that may introspect these tokens to the target file, with resource_server: true."

var resourceServer = target.Want{
	Name: "a resource server", Static: true, Metadata: Object{"grant_types": []string{}},
	Fits: func(c rpclient.Client) bool { return c.Metadata.Bool("resource_server") },
}

// IntrospectionFor needs App.Introspector for a client.
func IntrospectionFor(want target.Want) Need {
	return AllOf(IntrospectionOfferedFor(want), Need{Test: func(op *Session) *Lack {
		if op.AppFor(want).introspection().active {
			return nil
		}
		return BlockedBy("introspection.live-token-active", "Introspection does not call a new access token active.")
	}})
}

// IntrospectionOfferedFor is IntrospectionFor for the checks that report a live
// token called inactive. It needs a caller from which no policy explains that.
func IntrospectionOfferedFor(want target.Want) Need {
	works := Need{Test: func(op *Session) *Lack {
		if op.AppFor(want).RedirectURI == "" {
			return MachineClientWorks.Test(op)
		}
		return nil
	}}
	return AllOf(Introspection, SignInWorksFor(want), works, Need{Test: func(op *Session) *Lack { return op.AppFor(want).introspection().lack }})
}

// Introspector returns the client that may introspect the app's access tokens: the app
// itself, or else the target's resource server. Without one the check is skipped. The
// first call gets a token for the app, so a check should need IntrospectionFor.
func (a *App) Introspector() *App {
	found := a.introspection()
	if found.lack != nil {
		a.op.Skip(found.lack)
	}
	caller := a.introspectionCallers()[found.caller]
	if caller.Metadata.Bool("resource_server") {
		a.op.RestsOn("resource_server of client %q", caller.ID)
	}
	return caller
}

// introspectionCallers are the clients that might be told about the app's tokens.
func (a *App) introspectionCallers() (callers []*App) {
	if a.AuthMethod != rpclient.NoAuth {
		callers = append(callers, a.plain())
	}
	servers, err := a.op.Provider.Listed(resourceServer)
	a.op.Require(err)
	for _, server := range servers {
		callers = append(callers, a.op.AppOf(server))
	}
	if a.AuthMethod == rpclient.NoAuth && a.op.Has(Client(ConfidentialClient)) {
		callers = append(callers, a.op.AppFor(ConfidentialClient))
	}
	return callers
}

// introspectionChoice is the caller that sees a live token as active, or that ought to.
type introspectionChoice struct {
	caller int
	active bool
	lack   *Lack
}

func (a *App) introspection() introspectionChoice {
	return Remember(a.op, "introspection of the tokens of "+a.Label(), func() introspectionChoice {
		token := a.newAccessToken()
		choice := introspectionChoice{lack: NotConfigured("The target has no client with credentials to introspect with.", addResourceServer)}
		for i, caller := range a.introspectionCallers() {
			reply := caller.Introspect(token)
			if reply.JSON.Bool("active") {
				return introspectionChoice{caller: i, active: true}
			}
			if choice.lack != nil || caller.Metadata.Bool("resource_server") {
				choice = introspectionChoice{caller: i, lack: caller.keptFrom(token, reply)}
			}
		}
		return choice
	})
}

func (a *App) newAccessToken() string {
	if a.RedirectURI == "" {
		return a.MachineToken().Tokens().Access
	}
	defer a.op.visitInSharedBrowser()()
	return a.plain().SignIn().Access
}

// keptFrom returns the policy that explains why the app was not told of a live token,
// or nil. RFC 7662 2.2 and 4 let a provider keep any token from any caller.
func (a *App) keptFrom(token string, reply *Reply) *Lack {
	if a.Metadata.Bool("resource_server") {
		return nil
	}
	if reply.Status == http.StatusUnauthorized || reply.Status == http.StatusForbidden || reply.JSON.String("error") == "unauthorized_client" {
		return NotPermitted(fmt.Sprintf("The provider does not let %s introspect.", a.Description()), "Allow that at the provider. Or: "+addResourceServer)
	}
	parsed, err := rpclient.ParseJWT(token)
	if addressed := err == nil && slices.Contains(parsed.Claims.Strings("aud"), a.ID); addressed || !reply.OK() || !reply.JSON.Has("active") {
		return nil
	}
	return NotConfigured(fmt.Sprintf("Introspection tells %s nothing about a new access token; it may answer only the token's audience.", a.Description()),
		addResourceServer)
}
