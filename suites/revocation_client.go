package suites

import (
	"net/http"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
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
			refreshes, delay := op.Has(RefreshFor(ConfidentialClient)), revocationDelay(op)
			for _, impostor := range impostorsOf(app) {
				op.Case(impostor.label, func() {
					if !refreshes {
						Expect(impostor.app.Revoke(app.SignIn().Access, impostor.edits...)).To(BeRefusal())
						return
					}
					token := revocationRefreshed(app, app.SignInForRefresh()).Refresh
					Expect(impostor.app.Revoke(token, impostor.edits...)).To(BeRefusal())
					op.Pause(delay)
					Expect(app.Refresh(token)).To(IssueTokens())
				})
			}
		},
	}, {
		ID: "revocation.error-format", Title: "A refused revocation is an OAuth error",
		Rule: Must(RFC7009, "2.2.1"), Needs: Needs(Revocation, Client(ConfidentialClient)),
		Sends:    "A revocation with a wrong client secret.",
		Requires: "The refusal is JSON with the error invalid_client, as at the token endpoint.",
		Why:      "Client libraries read both endpoints' errors with the same code.",
		Mend:     "Send the error through the token endpoint's error writer.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			revocationAccepted(op, app)
			impostor := app.WithSecret(Random())

			reply := refusalOrBlocked(op, BlockedBy("revocation.needs-client-authentication", "The revocation endpoint accepts a wrong secret."),
				Must(RFC7009, "2.1"), func() *Reply { return impostor.Revoke(app.SignIn().Access) }, func(r *Reply) bool { return !r.Refuses() })

			expectInvalidClient(op, impostor, reply)
		},
	}, {
		ID: "revocation.public-client", Title: "A public client can revoke its own token",
		Rule: Must(RFC7009, "2.1"), Needs: Needs(Revocation, revocationOpenToPublicClients, RefreshFor(PublicClient)),
		Sends:    "A public client's refresh token, with its client_id and no credentials.",
		Requires: "The request succeeds and the token stops working.",
		Why:      "Browser and mobile apps have no secret, and their tokens are the most exposed.",
		Mend:     "Ask for credentials only from confidential clients.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			// A revocation that works for no client is the finding of refresh-token-stops-working.
			judgeEffect := !op.Has(Refresh) || op.Has(revocationOfRefreshTokens)

			if Expect(app.Revoke(app.SignInForRefresh().Refresh)).To(BeOK()) && judgeEffect {
				Expect(app.RefreshOnceRevoked(func() string { return revocationOfNewRefreshToken(app) })).To(BeRefusal())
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
	app, delay := op.App(), revocationDelay(op)
	if op.Has(revocationOfAccessTokens) {
		op.Case("access token", func() {
			token := app.SignIn().Access
			op.UserInfo(token).Object()
			other.Revoke(token)
			op.Pause(delay)
			Expect(op.UserInfo(token)).To(BeOK())
		})
	}
	if op.Has(revocationOfRefreshTokens) {
		op.Case("refresh token", func() {
			token := revocationRefreshed(app, app.SignInForRefresh()).Refresh
			other.Revoke(token)
			op.Pause(delay)
			Expect(app.Refresh(token)).To(IssueTokens())
		})
	}
}

// expectInvalidClient judges the refusal of a wrong secret. A wrong error that the token
// endpoint gives too is the finding of that endpoint's check.
func expectInvalidClient(op *Session, impostor *App, reply *Reply) {
	due, code := BeOAuthError("invalid_client"), reply.JSON.String("error")
	if !due.Matches(reply) && code != "" && impostor.Label() == op.AppFor(ConfidentialClient).Label() {
		if usual := impostor.ExchangeUnknownCode(); code == usual.JSON.String("error") && reply.Status == usual.Status {
			op.Skip(BlockedBy("client-auth.wrong-secret", "A wrong secret gets %s, as at the token endpoint.", reply))
		}
	}
	Expect(reply).To(due)
}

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
	impostors := []impostor{
		{label: "a wrong secret", app: withWrongSecret(app)},
		{label: "no client at all", app: bare, edits: []Edit{Remove("client_id")}},
	}
	if app.AlsoPublic() {
		return impostors
	}
	return append(impostors, impostor{label: "client_id alone", app: bare})
}

// withWrongSecret gives a client that has a key a secret instead.
func withWrongSecret(app *App) *App {
	if app.AuthMethod == rpclient.PrivateKeyJWT {
		app = app.WithAuthMethod(rpclient.SecretBasic)
	}
	return app.WithSecret(Random() + Random())
}

var methodsWithCredentials = []string{rpclient.SecretBasic, rpclient.SecretPost, rpclient.SecretJWT, rpclient.PrivateKeyJWT}

// advertisedAuthMethod needs a client for at least one method that a metadata member lists.
func advertisedAuthMethod(member string) Need {
	var needs []Need
	for _, method := range methodsWithCredentials {
		needs = append(needs, AllOf(Listed(member, method), clientAuthWorks(method)))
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
			if !op.Has(Listed(member, method)) {
				return
			}
			op.Need(clientAuthWorks(method))
			app := op.AppFor(clientAuthWant(method))
			token := app.SignIn().Access
			reply := app.Post(endpoint, Set("token", token))
			if slices.Contains([]string{rpclient.SecretJWT, rpclient.PrivateKeyJWT}, method) {
				// No text says which audience an assertion has here.
				for _, audience := range []string{op.Issuer(), op.Endpoint(endpoint), op.Endpoint("token_endpoint")} {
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
