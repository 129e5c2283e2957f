package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

// clientCredentialsOffered takes a machine client in the target file as an offer, whatever discovery says.
var clientCredentialsOffered = AllOf(
	AnyOf(Listed("grant_types_supported", "client_credentials"), Client(target.Want{
		Name: "a configured client with the client_credentials grant", Metadata: MachineClient.Metadata, Fits: MachineClient.Fits, Static: true,
	})),
	Client(MachineClient),
	Need{Test: func(op *Session) *Lack {
		// RFC 6749 3.3 lets a provider insist on a scope, and only the user knows one.
		return Remember(op, "machine scope", func() *Lack {
			app := op.AppFor(MachineClient)
			if app.Metadata.String("scope") == "" && machineGrant(app).request().JSON.String("error") == "invalid_scope" {
				return NotConfigured("The provider wants a scope for client credentials.", "Add a machine client with its scope to the target file.")
			}
			return nil
		})
	}},
)

func clientCredentialsChecks() []Check {
	needs := Needs(clientCredentialsOffered)
	return []Check{{
		ID: "client-credentials.redeemable", Title: "A machine client's credentials buy an access token",
		Rule: May(RFC6749, "4.4.3"), Needs: needs,
		Sends:    "A client credentials request with the scope that the target file gives for the client.",
		Requires: "An access token is issued.",
		Why:      "Services that call each other have no other grant.",
		Mend:     "Allow the client the grant and its scopes, or take the grant out of discovery.",
		Run: func(op *Session) {
			Expect(machineGrant(op.AppFor(MachineClient)).request()).To(IssueTokens())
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
		Rule: Must(RFC6749, "4.4"), Needs: Needs(clientCredentialsOffered, Client(PublicClient)),
		Sends:    "A client credentials request with nothing but a public client's ID.",
		Requires: "The request is refused.",
		Why:      "The ID is in every copy of the app, so anyone could get its tokens.",
		Mend:     "Refuse this grant to clients that have no credentials, whatever their grant types say.",
		Run: func(op *Session) {
			machineGrant(op.AppFor(MachineClient)).request().Tokens()

			Expect(op.AppFor(PublicClient).ClientCredentials()).To(BeRefusal())
		},
	}, {
		ID: "client-credentials.scope-when-different", Title: "A machine client is told when it does not get the scope it asked for",
		Rule: Must(RFC6749, "3.3"), Needs: needs,
		Sends:    "A client credentials request with a scope that does not exist.",
		Requires: "The token endpoint answers invalid_scope, or names the scope that was really granted.",
		Why:      "A misspelt scope would show only later, as a refusal by some API.",
		Mend:     "Refuse unknown scopes with invalid_scope, or put the granted scope in the response.",
		Run: func(op *Session) {
			app := op.AppFor(MachineClient)
			machineGrant(app).request().Tokens()
			requested := strings.TrimSpace(app.Metadata.String("scope") + " " + tokenUnknownScope())

			reply := machineGrant(app).request(Scope(requested))

			if reply.Grants() {
				tokenExpectTrueScope(op, app, reply.Tokens(), requested)
				return
			}
			Expect(reply).To(BeOAuthError("invalid_scope"))
		},
	}, {
		ID: "client-credentials.scope-limited", Title: "A machine client gets no scope beyond its own",
		Rule: Should(RFC9700, "2.3"),
		Needs: Needs(clientCredentialsOffered, Need{Test: func(op *Session) *Lack {
			if op.AppFor(MachineClient).Metadata.String("scope") == "" {
				return NotConfigured("The machine client's scopes are not known.", "Add a machine client with its scope to the target file.")
			}
			return nil
		}}),
		Sends:    "A client credentials request with one scope more than the target file gives for the client.",
		Requires: "The request is refused, or the token lacks that scope.",
		Why:      "No user approves this grant, so the client's registration is the only limit on its rights.",
		Mend:     "Compare the requested scope with the client's registered one.",
		Run: func(op *Session) {
			app, extra := op.AppFor(MachineClient), tokenUnknownScope()
			machineGrant(app).request().Tokens()
			own := app.Metadata.String("scope")

			reply := machineGrant(app).request(Scope(own + " " + extra))

			if reply.Grants() {
				That(reply, "the access token's scope", tokenScope(op, app, reply.Tokens(), own), refreshScopeWithout(extra))
				return
			}
			Expect(reply).To(BeRefusal())
		},
	}}
}
