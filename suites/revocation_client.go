package suites

import (
	"net/http"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const revocationAuthMethods = "revocation_endpoint_auth_methods_supported"

func revocationClientChecks() []Check {
	return []Check{{
		ID: "revocation.other-clients-token-survives", Title: "One client cannot revoke another's token",
		Rule: Must(RFC7009, "2.1"), Needs: Needs(AnyOf(revocationOfRefreshTokens, revocationOfAccessTokens), SecondClient),
		Sends:    "One client's tokens to the revocation endpoint, with another client's credentials, and in a public client's name.",
		Requires: "The tokens still work, whatever the answer was.",
		Why:      "An API or another app that has seen a token could otherwise sign the user out.",
		Mend:     "Compare the token's client with the authenticated one before revoking.",
		Run: func(op *Session) {
			other := op.OtherApp()
			op.Case("by another client", func() { revocationExpectSurvival(op, other) })
			if !op.Has(Client(PublicClient)) {
				return
			}
			if public := op.AppFor(PublicClient); public.ID != other.ID && public.ID != op.App().ID {
				op.Case("by a public client", func() { revocationExpectSurvival(op, public) })
			}
		},
	}, {
		ID: "revocation.needs-client-authentication", Title: "A confidential client must authenticate to revoke",
		Rule: Must(RFC7009, "2.1"), Needs: Needs(Revocation, Client(ConfidentialClient)),
		Sends:    "A confidential client's token with a wrong secret, with its client_id alone, and with no client at all.",
		Requires: "Each request is refused, and the token still works.",
		Why:      "Anyone who has seen a token could otherwise end it, and a client with a stale secret would never learn of it.",
		Mend:     "Authenticate the client as the token endpoint does, before looking at the token.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			revocationAccepted(op, app)
			for _, impostor := range impostorsOf(app) {
				op.Case(impostor.label, func() {
					if !op.Has(refreshWorks, RefreshFor(ConfidentialClient)) {
						Expect(impostor.app.Revoke(app.SignIn().Access, impostor.edits...)).To(BeRefusal())
						return
					}
					token := revocationRefreshed(app, app.SignInForRefresh()).Refresh
					Expect(impostor.app.Revoke(token, impostor.edits...)).To(BeRefusal())
					Expect(app.Refresh(token)).To(IssueTokens())
				})
			}
		},
	}, {
		ID: "revocation.error-format", Title: "A refused revocation is an OAuth error",
		Rule: Must(RFC7009, "2.2.1"), Needs: Needs(Revocation, Client(ConfidentialClient), revocationRefusesWrongSecret),
		Sends:    "A revocation with a wrong client secret.",
		Requires: "The refusal is JSON with the error invalid_client, as at the token endpoint.",
		Why:      "Client libraries read both endpoints' errors with the same code.",
		Mend:     "Send the error through the token endpoint's error writer.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			impostor := app.WithSecret(Random())
			// A wrong code that both endpoints share is the token endpoint's finding.
			usual := impostor.ExchangeUnknownCode()
			asAtTokenEndpoint := func(r *Reply) []Mismatch {
				code := r.JSON.String("error")
				return Unless(code != "" && code == usual.JSON.String("error") && r.Status == usual.Status, "the answer", "the token endpoint's error", r.String())
			}

			reply := impostor.Revoke(app.SignIn().Access)

			Expect(reply).To(Either(BeOAuthError("invalid_client"), asAtTokenEndpoint))
		},
	}, {
		ID: "revocation.public-client", Title: "A public client can revoke its own token",
		Rule: Must(RFC7009, "2.1"), Needs: Needs(Revocation, revocationOpenToPublicClients, refreshWorksFor(PublicClient)),
		Sends:    "A public client's refresh token, with its client_id and no credentials.",
		Requires: "The request succeeds and the token stops working.",
		Why:      "Browser and mobile apps have no secret, and their tokens are the most exposed.",
		Mend:     "Ask for credentials only from confidential clients.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			token := app.SignInForRefresh().Refresh

			// A revocation that works for no client is the finding of refresh-token-stops-working.
			if Expect(app.Revoke(token)).To(BeOK()) && (!op.Has(Refresh) || op.Has(revocationOfRefreshTokens)) {
				Expect(app.Refresh(token)).To(BeRefusal())
			}
		},
	}, {
		ID: "revocation.advertised-auth-methods", Title: "Each advertised way to authenticate works at the revocation endpoint",
		Rule: Must(RFC8414, "2"), Needs: Needs(Revocation, advertisedAuthMethod(revocationAuthMethods)),
		Sends:    "A revocation of its own access token by a client of each method in " + revocationAuthMethods + ".",
		Requires: "The client's credentials are accepted.",
		Why:      "Libraries choose their method from this list.",
		Mend:     "Share the token endpoint's client authentication, or list only what works here.",
		Run: func(op *Session) {
			expectAdvertisedAuthMethods(op, revocationAuthMethods, "revocation_endpoint")
		},
	}}
}

// revocationExpectSurvival lets another app try to revoke the main app's tokens.
func revocationExpectSurvival(op *Session, other *App) {
	app := op.App()
	if op.Has(revocationOfAccessTokens) {
		op.Case("access token", func() {
			token := app.SignIn().Access
			op.UserInfo(token).Object()
			other.Revoke(token)
			Expect(op.UserInfo(token)).To(BeOK())
		})
	}
	if op.Has(revocationOfRefreshTokens) {
		op.Case("refresh token", func() {
			token := revocationRefreshed(app, app.SignInForRefresh()).Refresh
			other.Revoke(token)
			Expect(app.Refresh(token)).To(IssueTokens())
		})
	}
}

var revocationRefusesWrongSecret = Witnessed("A wrong secret is not refused; see revocation.needs-client-authentication.", func(op *Session) bool {
	app := op.AppFor(ConfidentialClient)
	return BeRefusal().Matches(app.WithSecret(Random()).Revoke(app.SignIn().Access))
})

var revocationOpenToPublicClients = Need{Test: func(op *Session) *Lack {
	if op.Provider.Metadata.Has(revocationAuthMethods) {
		return Listed(revocationAuthMethods, rpclient.NoAuth).Test(op)
	}
	return nil
}}

// impostor claims to be a confidential client, and cannot prove it.
type impostor struct {
	label string
	app   *App
	edits []Edit
}

func impostorsOf(app *App) []impostor {
	bare := app.WithAuthMethod(rpclient.NoAuth)
	return []impostor{
		{label: "a wrong secret", app: app.WithSecret(Random())},
		{label: "client_id alone", app: bare},
		{label: "no client at all", app: bare, edits: []Edit{Remove("client_id")}},
	}
}

var methodsWithCredentials = []string{rpclient.SecretBasic, rpclient.SecretPost, rpclient.SecretJWT, rpclient.PrivateKeyJWT}

func clientAuthenticatingBy(method string) target.Want {
	return target.Want{Name: "a client whose auth_method is " + method, Metadata: Object{"token_endpoint_auth_method": method}}
}

// advertisedAuthMethod needs a client for at least one method that a metadata member lists.
func advertisedAuthMethod(member string) Need {
	var needs []Need
	for _, method := range methodsWithCredentials {
		needs = append(needs, AllOf(Listed(member, method), Client(clientAuthenticatingBy(method))))
	}
	published := Need{Test: func(op *Session) *Lack {
		if !op.Provider.Metadata.Has(member) {
			return NotOffered("The provider does not publish %s.", member)
		}
		return nil
	}}
	return AllOf(published, AnyOf(needs...))
}

// expectAdvertisedAuthMethods sends a client's own token to an endpoint by each method in a metadata member.
func expectAdvertisedAuthMethods(op *Session, member, endpoint string) {
	// With 403 the provider knows the client, and does not let it use the endpoint.
	accepted := func(r *Reply) []Mismatch {
		return Unless(okOrUnsupported.Matches(r) || r.Status == http.StatusForbidden, "the answer", "the credentials to be accepted", r.String())
	}
	for _, method := range methodsWithCredentials {
		op.Case(method, func() {
			if !op.Has(Listed(member, method), Client(clientAuthenticatingBy(method))) {
				return
			}
			app := op.AppFor(clientAuthenticatingBy(method))
			// The control. A method that fails at the token endpoint has its finding there.
			token := app.Exchange(app.Code()).JSON.String("access_token")
			if token == "" {
				return
			}
			reply := app.Post(endpoint, Set("token", token))
			if slices.Contains([]string{rpclient.SecretJWT, rpclient.PrivateKeyJWT}, method) {
				// No text says which audience an assertion has here.
				for _, audience := range []string{op.Issuer(), op.Endpoint(endpoint)} {
					if len(accepted(reply)) > 0 {
						credentials, err := app.Credentials(audience, op.Now())
						op.Require(err)
						reply = op.Post(op.Endpoint(endpoint), credentials, Set("token", token))
					}
				}
			}
			Expect(reply).To(accepted)
		})
	}
}
