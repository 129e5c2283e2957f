package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var clientCredentialsPublic = target.Want{
	Name: "a public client with the client_credentials grant", Static: true,
	Metadata: PublicClient.Metadata.With(MachineClient.Metadata),
}

var clientCredentialsWithScope = target.Want{
	Name: "a machine client with its scope", Static: true, Metadata: MachineClient.Metadata,
	Fits: func(c rpclient.Client) bool { return MachineClient.Fits(c) && c.Metadata.String("scope") != "" },
}

// clientCredentialsScopedApp prefers a client whose scopes the target file gives.
func clientCredentialsScopedApp(op *Session) *App {
	if op.Has(Client(clientCredentialsWithScope)) {
		return op.AppFor(clientCredentialsWithScope)
	}
	return op.AppFor(MachineClient)
}

var clientCredentialsScoped = Need{Test: func(op *Session) *Lack {
	if clientCredentialsScope(op) == "" {
		return NotConfigured("No scope is known that the machine client can get.", "Add a machine client with its scope to the target file.")
	}
	return nil
}}

func clientCredentialsChecks() []Check {
	needs := Needs(MachineClientWorks)
	return []Check{{
		ID: "client-credentials.redeemable", Title: "A machine client's credentials buy an access token",
		Rule: Must(RFC6749, "4.4.3"), Needs: Needs(MachineClientOffered),
		Sends:    "A client credentials request with the scope that the target file gives for the client.",
		Requires: "An access token is issued. If discovery does not list the grant, a refusal only warns.",
		Why:      "Services that call each other have no other grant.",
		Mend:     "Allow the client the grant and its scopes, or take the grant out of discovery.",
		Run: func(op *Session) {
			app := op.AppFor(MachineClient)
			app.RestsOnGrantTypes()

			op.Under(promisedIf(op.Provider.Lists("grant_types_supported", "client_credentials"), RFC6749, "4.4.3"), func() {
				Expect(app.MachineToken()).To(IssueTokens())
			})
		},
	}, {
		ID: "client-credentials.no-refresh-token", Title: "Client credentials give no refresh token",
		Rule: Should(RFC6749, "4.4.3"), Needs: needs,
		Sends:    "A client credentials request.",
		Requires: "The response has no refresh token.",
		Why:      "The client can ask again at any time, so a refresh token is only one more secret to leak.",
		Mend:     "Issue refresh tokens only for grants that involve a user.",
		Run: func(op *Session) {
			tokens := machineGrant(op.AppFor(MachineClient)).request().Tokens()

			Expect(tokens.Reply).To(HaveMember("refresh_token", Not(ANonEmptyString)))
		},
	}, {
		ID: "client-credentials.public-client-refused", Title: "A public client cannot use client credentials",
		Rule: Must(RFC6749, "4.4"), Needs: Needs(MachineClientWorks, Client(PublicClient)),
		Sends:    "A client credentials request with nothing but a public client's ID, and the same from one that has this grant in the target file.",
		Requires: "The request is refused.",
		Why:      "The ID is in every copy of the app, so anyone could get its tokens.",
		Mend:     "Refuse this grant to clients that have no credentials, whatever their grant types say.",
		Run: func(op *Session) {
			machineGrant(op.AppFor(MachineClient)).request().Tokens()

			Expect(tokenForIntruder(op, op.AppFor(PublicClient))).To(BeRefusal())
			if op.Has(Client(clientCredentialsPublic)) {
				op.Case("registered for the grant", func() {
					Expect(machineGrant(op.AppFor(clientCredentialsPublic)).request()).To(BeRefusal())
				})
			}
		},
	}, {
		ID: "client-credentials.registers-confidential", Title: "A client cannot register for client credentials and go without any",
		Rule: Should(RFC9700, "2.5"), Needs: Needs(MachineClientWorks, DynamicRegistration),
		Sends:    "A registration for this grant with the method none and, if it is accepted as it is, that client's token request.",
		Requires: "The registration is refused or changed, or no token is issued. Whoever may register could as well get a secret, so this only warns.",
		Why:      "The client's ID would be all that protects its tokens, and an ID is no secret.",
		Mend:     "Refuse to register client_credentials with token_endpoint_auth_method none.",
		Run: func(op *Session) {
			machineGrant(op.AppFor(MachineClient)).request().Tokens()
			asked := op.Provider.OrdinaryMetadata().With(clientCredentialsPublic.Metadata).
				With(Object{"response_types": []string{}, "redirect_uris": nil, "post_logout_redirect_uris": nil})

			answer := op.Send(op.Provider.RegistrationRequest(asked))

			if !answer.OK() {
				Expect(answer).To(BeRefusal())
				return
			}
			app := op.AppOf(target.RegisteredClient(asked, answer.Object()))
			Expect(tokenForIntruder(op, app.WithAuthMethod(rpclient.NoAuth))).To(BeRefusal())
		},
	}, {
		ID: "client-credentials.scope-when-different", Title: "A machine client is told when it does not get the scope it asked for",
		Rule: Must(RFC6749, "3.3"), Needs: Needs(MachineClientWorks, clientCredentialsScoped),
		Sends:    "A client credentials request with a scope that the client can get, and one that does not exist.",
		Requires: "The token endpoint answers invalid_scope, or names the scope that was really granted.",
		Why:      "A misspelt scope would show only later, as a refusal by some API.",
		Mend:     "Refuse unknown scopes with invalid_scope, or put the granted scope in the response.",
		Run: func(op *Session) {
			clientCredentialsExpectTold(op, clientCredentialsScope(op)+" "+tokenUnknownScope())
		},
	}, {
		ID: "client-credentials.no-scope-granted", Title: "A machine client is told when it gets nothing that it asked for",
		Rule: Should(RFC6749, "3.3"), Needs: needs,
		Sends: "A client credentials request whose only scope does not exist.",
		Requires: "The token endpoint answers invalid_scope, or names the scope that was really granted. " +
			"The grammar has no way to name an empty scope, so silence only warns.",
		Why:  "The client holds a token that is good for nothing, and believes that it has what it asked for.",
		Mend: "Answer invalid_scope when none of the requested scopes can be granted.",
		Run:  func(op *Session) { clientCredentialsExpectTold(op, tokenUnknownScope()) },
	}, {
		ID: "client-credentials.scope-limited", Title: "A machine client gets no scope beyond its own",
		Rule: Should(RFC9700, "2.3"), Needs: Needs(MachineClientWorks, Client(clientCredentialsWithScope)),
		Sends:    "A client credentials request with one scope more than the target file gives for the client.",
		Requires: "The request is refused, or the token lacks that scope.",
		Why:      "No user approves this grant, so the client's registration is the only limit on its rights.",
		Mend:     "Compare the requested scope with the client's registered one.",
		Run: func(op *Session) {
			app, extra := op.AppFor(clientCredentialsWithScope), tokenUnknownScope()
			machineGrant(app).request().Tokens()
			own := app.Metadata.String("scope")
			op.RestsOn("scope of client %q", app.ID)

			reply := machineGrant(app).request(Scope(own + " " + extra))

			if reply.Grants() {
				That(reply, "the access token's scope", app.GrantedScopes(reply.Tokens(), own), tokenScopeWithout(extra))
				return
			}
			Expect(reply).To(BeRefusal())
		},
	}}
}

func clientCredentialsExpectTold(op *Session, requested string) {
	grant := machineGrant(clientCredentialsScopedApp(op))
	control := grant.request().Tokens()

	reply := grant.request(Scope(requested))

	if reply.Grants() {
		tokenExpectTrueScope(op, grant.app, reply.Tokens(), control, requested)
		return
	}
	Expect(reply).To(BeOAuthError("invalid_scope"))
}

// clientCredentialsScope is a scope that the machine client can get, or "": its
// registered one, its default, or the first in discovery that is not about a user.
func clientCredentialsScope(op *Session) string {
	return Remember(op, "a scope of the machine client", func() string {
		grant := machineGrant(clientCredentialsScopedApp(op))
		granted := func(requested string, edits ...Edit) string {
			if reply := grant.request(edits...); IssueTokens().Matches(reply) {
				return strings.Join(grant.app.GrantedScopes(reply.Tokens(), requested), " ")
			}
			return ""
		}
		if usual := granted(grant.app.Metadata.String("scope")); usual != "" {
			return usual
		}
		for _, scope := range op.ListedAPIScopes() {
			if got := granted(scope, Scope(scope)); got != "" {
				return got
			}
		}
		return ""
	})
}
