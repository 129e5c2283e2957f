package check

import (
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// The clients that many checks use.
var (
	// MainClient is the first in the target file that signs users in with a code.
	MainClient = target.Want{Name: "a client with a redirect URI"}

	ConfidentialClient = target.Want{Name: "a client with a secret and a redirect URI", Fits: hasSecret}

	PublicClient = target.Want{
		Name:     "a public client (one with no secret)",
		Metadata: rpclient.Object{"token_endpoint_auth_method": rpclient.NoAuth},
	}

	MachineClient = target.Want{
		Name:     "a client with the client_credentials grant",
		Metadata: rpclient.Object{"grant_types": []string{"client_credentials"}},
		Fits:     func(c rpclient.Client) bool { return c.AuthMethod != rpclient.NoAuth && !c.Metadata.Bool("agent") },
	}
)

func hasSecret(c rpclient.Client) bool {
	return c.AuthMethod == rpclient.SecretBasic || c.AuthMethod == rpclient.SecretPost
}

// ClientFor wants a client that may use a response type.
func ClientFor(responseType string) target.Want {
	if responseType == "code" {
		return MainClient
	}
	words := strings.Fields(responseType)
	grants := []string{}
	if words[0] == "code" {
		grants = append(grants, "authorization_code")
	}
	if strings.Contains(responseType, "token") {
		grants = append(grants, "implicit")
	}
	want := target.Want{
		Name:     "a client with the response type \"" + responseType + "\"",
		Metadata: rpclient.Object{"response_types": []string{responseType}, "grant_types": []string{}},
	}
	want.Register = func(*target.Provider) (rpclient.Object, error) {
		if len(grants) == 0 {
			return rpclient.Object{"grant_types": []string{"authorization_code"}, "response_types": []string{"code", responseType}}, nil
		}
		return rpclient.Object{"grant_types": grants}, nil
	}
	return want
}

// The needs that many checks share.
var (
	UserInfo      = Endpoint("userinfo_endpoint")
	Introspection = Endpoint("introspection_endpoint")
	Revocation    = Endpoint("revocation_endpoint")
	PKCE          = Listed("code_challenge_methods_supported", "S256")

	// SecondClient needs Session.OtherApp.
	SecondClient = Need{Test: func(op *Session) *Lack { return Client(op.otherClient()).Test(op) }}

	SecondUser = Configured(func(c *target.Config) bool { return len(c.Users) > 1 },
		"The target has only one user.", "Add a second user to the target file.")

	// Concurrency needs Session.SendTogether.
	Concurrency = Configured(func(c *target.Config) bool { return c.Limits.Parallel != 1 },
		"The target takes only one request at a time.", "Remove limits.parallel from the target file; --parallel 1 still allows races.")

	DynamicRegistration = Need{Test: func(op *Session) *Lack {
		if !op.Provider.Registers() {
			return op.Provider.NoRegistration()
		}
		return Client(target.Want{Name: "an ordinary web client", Dynamic: true}).Test(op)
	}}

	// RealBrowser needs JavaScript or frames.
	RealBrowser = Need{Test: func(op *Session) *Lack {
		if op.env.driver.Browser() == "" {
			return NotConfigured("The http agent runs no JavaScript.", "Run with --agent browser.")
		}
		return nil
	}}

	// Listener needs Session.Route.
	Listener = Need{Listens: true, Test: func(op *Session) *Lack {
		_, err := op.Provider.Listener()
		return op.lack(err)
	}}

	// SingleSignOn needs a second sign-in in one browser to show no login page.
	SingleSignOn = Need{Test: func(op *Session) *Lack {
		return Remember(op, "single sign-on", func() *Lack {
			op.App().Code()
			if op.App().Code().Met(rpclient.LoginPage) {
				return NotOffered("The provider keeps no session: it asks for a login every time.")
			}
			return nil
		})
	}}

	// KeyRotation needs Session.RotateKeys.
	KeyRotation = hook("rotate_keys", func(h target.Hooks) *target.Hook { return h.RotateKeys })

	// MembershipChange needs Session.SuspendMembership.
	MembershipChange = hook("set_membership", func(h target.Hooks) *target.Hook { return h.SetMembership })
)

func hook(name string, pick func(target.Hooks) *target.Hook) Need {
	need := Configured(func(c *target.Config) bool { return pick(c.Hooks) != nil },
		"The target has no "+name+" hook.", "Add hooks."+name+" to the target file.")
	need.Disturbs = true
	return need
}

// ResponseType needs Session.AppWith to work for a response type.
func ResponseType(responseType string) Need {
	if responseType == "code" {
		return Client(MainClient) // The first login has used it, whatever discovery lists.
	}
	return AllOf(Listed("response_types_supported", responseType), Client(ClientFor(responseType)))
}

// ResponseMode needs a response mode.
func ResponseMode(mode string) Need {
	if mode == WebMessage {
		return AllOf(Listed("response_modes_supported", mode), RealBrowser, SingleSignOn)
	}
	return Listed("response_modes_supported", mode)
}
