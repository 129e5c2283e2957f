package suites

import (
	"net/http"
	"net/url"
	"regexp"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var clientAuthChallenge = Matching("a challenge with the scheme Basic", regexp.MustCompile(`(?i)(^|,)\s*basic(\s|,|$)`))

func clientAuthRefusalChecks() []Check {
	confidential := Client(ConfidentialClient)
	return []Check{{
		ID: "client-auth.wrong-secret", Title: "A wrong client secret is refused",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(confidential),
		Sends:    "A sound request for each grant with a wrong secret, and exchanges with half the secret and with an empty one.",
		Requires: "The token endpoint answers invalid_client. For the empty secret, invalid_request will do too.",
		Why:      "Client IDs are public, so the secret is all that tells the app from an impostor.",
		Mend:     "Compare the whole secret in constant time, before any grant is looked at.",
		Run: func(op *Session) {
			eachTokenGrant(op, ConfidentialClient, func(grant tokenGrant) {
				if grant.app.AuthMethod != rpclient.PrivateKeyJWT {
					grant.request().Tokens()
					Expect(grant.obtain()(grant.app.WithSecret(Random()))).To(BeOAuthError("invalid_client"))
				}
			})
			with := func(app *App, secret string) *Reply { return app.WithSecret(secret).Exchange(app.Code()) }
			app := op.AppFor(ConfidentialClient)
			op.Case("half the secret", func() { Expect(with(app, app.Secret[:len(app.Secret)/2])).To(BeRefusal()) })
			if !app.AlsoPublic() {
				op.Case("an empty secret", func() { Expect(with(app, "")).To(BeOAuthError("invalid_client", "invalid_request")) })
			}
			if op.Has(clientAuthPostWorks) {
				op.Case("in the body", func() { Expect(with(clientAuthPoster(op), Random())).To(BeOAuthError("invalid_client")) })
			}
		},
	}, {
		ID: "client-auth.credentials-required", Title: "A confidential client must authenticate",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(confidential),
		Sends: "A confidential client's request for each grant with only its client_id, and with nothing that names it. " +
			"A client that signs assertions also tries an empty secret.",
		Requires: "The token endpoint answers invalid_client or invalid_request. An ID that the target also lists as a public client may redeem a code, and gets a warning for a refresh.",
		Why:      "A stolen code or refresh token would be enough. PKCE does not replace the secret.",
		Mend:     "Let the client's registration, not the request, decide whether credentials are needed.",
		Run: func(op *Session) {
			refused := func(grant tokenGrant) {
				grant.request().Tokens()
				bare := grant.app.WithAuthMethod(rpclient.NoAuth)
				refusal := BeOAuthError("invalid_client", "invalid_request")
				op.Case("client_id alone", func() { clientAuthExpectIDRefused(op, grant, refusal) })
				op.Case("no client_id", func() { Expect(grant.obtain()(bare, Remove("client_id"))).To(refusal) })
			}
			eachTokenGrant(op, ConfidentialClient, refused)
			if op.Has(clientAssertionOffered) {
				eachAssertingClient(op, func(app *App) {
					refused(codeGrant(app))
					op.Case("Basic with an empty secret", func() {
						Expect(app.WithAuthMethod(rpclient.SecretBasic).WithSecret("").Exchange(app.Code())).To(BeRefusal())
					})
				})
			}
		},
	}, {
		ID: "client-auth.unknown-client", Title: "An unknown client is refused",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "A real code under the credentials of a client that does not exist.",
		Requires: "The token endpoint answers invalid_client.",
		Why:      "This error is what tells an operator that the app's settings are wrong, and not the user's sign-in.",
		Mend:     "Look the client up first, and answer invalid_client when there is none.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			Expect(clientAuthStranger(app).Exchange(app.Code())).To(BeOAuthError("invalid_client"))
		},
	}, {
		ID: "client-auth.basic-challenge", Title: "Failed Basic authentication gets 401 and a challenge",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(confidential, clientAuthUsesBasic),
		Sends:    "Exchanges with a wrong secret, and with an unknown client, in the Authorization header.",
		Requires: "The status is 401, and WWW-Authenticate names the scheme Basic.",
		Why:      "HTTP libraries go by this answer, and some fail on a 401 without a challenge.",
		Mend:     "Answer 401 with WWW-Authenticate: Basic realm=\"…\" whenever credentials in the header fail.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			app.SignIn()
			challenged := func(label, owner string, as *App) {
				op.Case(label, func() {
					reply := refusalOrBlocked(op, BlockedBy(owner, "The token endpoint accepts %s.", label), Must(RFC6749, "4.1.3"),
						func() *Reply { return as.Exchange(app.Code()) }, (*Reply).Grants)
					op.As(Worded, func() {
						Expect(reply).To(HaveStatus(http.StatusUnauthorized), HaveHeader("WWW-Authenticate", clientAuthChallenge))
					})
				})
			}
			challenged("a wrong secret", "client-auth.wrong-secret", app.WithSecret(Random()))
			challenged("an unknown client", "client-auth.unknown-client", clientAuthStranger(app))
		},
	}, {
		ID: "client-auth.malformed-basic", Title: "Basic credentials that cannot be decoded are refused cleanly",
		Rule: Must(RFC6749, "5.2"), Needs: Needs(confidential, clientAuthUsesBasic),
		Sends:    "Exchanges whose Basic credentials are not base64, have no colon, or have a broken percent-escape.",
		Requires: "The token endpoint answers invalid_client or invalid_request.",
		Why:      "Anyone can send such a header, so it must neither crash the provider nor get past it.",
		Mend:     "Treat each failure to decode the header as a failed authentication.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			app.SignIn()
			refused := func(label string, header Edit) {
				op.Case(label, func() { Expect(app.Exchange(app.Code(), header)).To(BeOAuthError("invalid_client", "invalid_request")) })
			}
			refused("not base64", Header("Authorization", "Basic !not-base64!"))
			refused("no colon", clientAuthBasic(url.QueryEscape(app.ID)))
			refused("a broken escape", clientAuthBasic(url.QueryEscape(app.ID)+":%zz"))
		},
	}, {
		ID: "client-auth.single-method", Title: "A request that authenticates in two ways is refused",
		Rule: Should(RFC6749, "5.2"), Needs: Needs(confidential, clientAuthUsesBasic),
		Sends:    "An exchange with the secret both in the Authorization header and in the form.",
		Requires: "The token endpoint answers invalid_request or invalid_client. The MUST binds the client, so tolerating this only warns.",
		Why:      "Two sets of credentials can name two clients, and parts of a provider may each believe another.",
		Mend:     "Count the kinds of credentials in the request, and refuse more than one.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			app.SignIn()

			reply := app.Exchange(app.Code(), Set("client_id", app.ID), Set("client_secret", app.Secret))

			Expect(reply).To(BeOAuthError("invalid_request", "invalid_client"))
		},
	}, {
		ID: "client-auth.id-cannot-override", Title: "client_id cannot turn one client's credentials into another's",
		Rule: Must(RFC6749, "4.1.3"),
		Needs: Needs(SecondClient, Need{Test: func(op *Session) *Lack {
			if app := op.App(); app.AuthMethod == rpclient.NoAuth || app.AlsoPublic() {
				return NotConfigured("The first client is public, so its ID is all that it has to send.", "List a confidential client first in the target file.")
			}
			return nil
		}}),
		Sends:    "One client's code and client_id, with the credentials of another client.",
		Requires: "The request is refused.",
		Why:      "Anyone with a client of their own could redeem the codes of all the others.",
		Mend:     "Take the client from the credentials alone, and refuse a client_id that differs.",
		Run: func(op *Session) {
			owner, rival := op.App(), op.OtherApp()
			owner.SignIn()
			if rival.AuthMethod != rpclient.NoAuth {
				rival.SignIn()
			}

			Expect(rival.Exchange(owner.Code(), Set("client_id", owner.ID))).To(BeRefusal())
		},
	}, {
		ID: "client-auth.secret-not-in-query", Title: "A secret in the address is not accepted",
		Rule: Should(RFC6749, "2.3.1"), Needs: Needs(clientAuthPostWorks),
		Sends:    "An exchange with client_secret in the query of the token endpoint's address.",
		Requires: "The request is refused. The MUST binds the client, so tolerating this only warns.",
		Why:      "Addresses are logged, and a client that works this way is never mended.",
		Mend:     "Read parameters from the body alone; many frameworks merge in the query by default.",
		Run: func(op *Session) {
			app := clientAuthPoster(op)
			app.SignIn()
			inQuery := func(r *rpclient.Request) {
				r.URL = rpclient.Request{URL: r.URL}.With(Set("client_secret", app.Secret)).Address()
			}

			Expect(app.Exchange(app.Code(), Remove("client_secret"), inQuery)).To(BeRefusal())
		},
	}, {
		ID: "client-auth.public-client-needs-id", Title: "A public client must name itself",
		Rule: Must(RFC6749, "4.1.3"), Needs: Needs(PublicClientWorks),
		Sends:    "A public client's exchange without client_id.",
		Requires: "The request is refused.",
		Why:      "The ID is how an app avoids redeeming a code that was issued to another.",
		Mend:     "Demand client_id, and do not take the client from the code.",
		Run: func(op *Session) {
			app := op.AppFor(PublicClient)
			app.SignIn()

			Expect(app.Exchange(app.Code(), Remove("client_id"))).To(BeRefusal())
		},
	}}
}

// clientAuthExpectIDRefused sends the grant with a client_id alone. RFC 6749 2.1 lets one
// client have a confidential and a public part, and a code does not say which asked for it.
func clientAuthExpectIDRefused(op *Session, grant tokenGrant, refusal Matcher[*Reply]) {
	send := func() { Expect(grant.obtain()(grant.app.WithAuthMethod(rpclient.NoAuth))).To(refusal) }
	switch {
	case !grant.app.AlsoPublic() || grant.name == "client_credentials":
		send()
	case grant.name == "refresh_token":
		op.Under(Should(RFC6749, "6"), send)
	default:
		op.Note("A code was not sent with the ID of client %q alone, since the target lists that as a public client too", grant.app.ID)
	}
}

// clientAuthStranger authenticates in the app's way, as a client that does not exist.
func clientAuthStranger(app *App) *App {
	stranger := app.WithSecret(Random() + Random())
	stranger.ID = "unknown-" + Random()
	return stranger
}
