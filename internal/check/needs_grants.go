package check

import (
	"fmt"
	"slices"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// maxScopeTrials bounds the search among a provider's scopes, of which some list hundreds.
const maxScopeTrials = 8

var (
	// PublicClientWorks needs App.SignIn to work for PublicClient.
	PublicClientWorks = AllOf(Client(PublicClient), Works("client-auth.none-works", "The public client gets no token.", func(op *Session) bool {
		defer op.visitInSharedBrowser()()
		app := op.AppFor(PublicClient)
		return IssueTokens().Matches(app.Exchange(app.Code()))
	}))

	// MachineClientOffered takes a machine client in the target file as an offer,
	// whatever discovery says.
	MachineClientOffered = AllOf(
		Need{Test: func(op *Session) *Lack {
			if listed, err := op.Provider.Listed(MachineClient); err == nil && len(listed) > 0 {
				return nil
			}
			return Listed("grant_types_supported", "client_credentials").Test(op)
		}},
		Client(MachineClient),
		Probe("a scope for client credentials", func(op *Session) *Lack {
			// RFC 6749 3.3 lets a provider insist on a scope, and only the user knows one.
			app := op.AppFor(MachineClient)
			if app.Metadata.String("scope") == "" && app.MachineToken().JSON.String("error") == "invalid_scope" {
				return NotConfigured("The provider wants a scope for client credentials.", "Add a machine client with its scope to the target file.")
			}
			return nil
		}),
	)

	// MachineClientWorks needs App.MachineToken to work for MachineClient.
	MachineClientWorks = AllOf(MachineClientOffered, Works("client-credentials.redeemable", "The machine client gets no token.", func(op *Session) bool {
		return IssueTokens().Matches(op.AppFor(MachineClient).MachineToken())
	}))
)

// SignInWorksFor needs a client and, if that is a public one, that such clients get tokens.
func SignInWorksFor(want target.Want) Need {
	return AllOf(Client(want), Need{Test: func(op *Session) *Lack {
		if op.AppFor(want).AuthMethod != rpclient.NoAuth {
			return nil
		}
		return PublicClientWorks.Test(op)
	}})
}

// MachineToken is ClientCredentials with the scope and API that the client is known
// to get, since many providers have no default.
func (a *App) MachineToken(edits ...Edit) *Reply {
	return a.ClientCredentials(slices.Insert(edits, 0, a.ForMachineToken())...)
}

// ForMachineToken is the edit that MachineToken adds.
func (a *App) ForMachineToken() Edit {
	scope := a.Metadata.String("scope")
	if scope == "" {
		scope = Remember(a.op, "scope that is demanded of "+a.Label(), a.demandedScope)
	}
	return setUnlessEmpty(scope, a.Metadata.String("audience"))
}

// demandedScope is "" unless the provider wants a scope, and grants one that it lists.
func (a *App) demandedScope() string {
	ask := func(scope string) *Reply {
		return a.ClientCredentials(setUnlessEmpty(scope, a.Metadata.String("audience")))
	}
	if ask("").JSON.String("error") != "invalid_scope" {
		return ""
	}
	for _, scope := range a.op.ListedAPIScopes() {
		if ask(scope).Grants() {
			return scope
		}
	}
	return ""
}

func setUnlessEmpty(scope, audience string) Edit {
	return func(r *rpclient.Request) {
		if scope != "" {
			*r = r.With(Scope(scope))
		}
		if audience != "" {
			*r = r.With(Set("audience", audience))
		}
	}
}

// visitInSharedBrowser moves a probe to the shared browser until undo, since the
// check may be in one that must stay as it is.
func (op *Session) visitInSharedBrowser() (undo func()) {
	before := op.Browser()
	op.Use(op.shared)
	return func() { op.Use(before) }
}

// plain returns the app without the edits and the behaviour that a check gave it.
func (a App) plain() *App {
	a.defaults, a.visiting = nil, nil
	return &a
}

// Description names the client in a sentence.
func (a *App) Description() string {
	if a.op.Provider.IsStatic(a.Client) {
		return fmt.Sprintf("client %q", a.ID)
	}
	return "a client that opvet registers"
}

// KnownToHaveGrant reports whether the target file or the answer to a registration
// says so, as opposed to opvet's guess.
func (a *App) KnownToHaveGrant(grantType string) bool {
	guessed := a.Metadata.Bool("grant_types_assumed") || slices.Contains(a.Assumed, "grant_types")
	return !guessed && slices.Contains(a.Metadata.Strings("grant_types"), grantType)
}

// RestsOnGrantTypes says that a finding would rest on the client's grant_types, if
// they come from the target file.
func (a *App) RestsOnGrantTypes() {
	if a.op.Provider.IsStatic(a.Client) {
		a.op.RestsOn("grant_types of client %q", a.ID)
	}
}

// AlsoPublic reports whether the target lists the app's ID as a public client too.
func (a *App) AlsoPublic() bool {
	public, err := a.op.Provider.Listed(target.Want{Metadata: PublicClient.Metadata.With(Object{"grant_types": []string{}})})
	a.op.Require(err)
	return a.AuthMethod != rpclient.NoAuth && slices.ContainsFunc(public, func(c rpclient.Client) bool { return c.ID == a.ID })
}
