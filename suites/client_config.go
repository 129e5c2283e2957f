package suites

import (
	"cmp"
	"net/http"

	. "github.com/opvet/opvet/internal/check"
)

// clientConfigTokenBits lets a random UUID pass, since RFC 7592 asks for "sufficient entropy" and names no number.
const clientConfigTokenBits = 120

func clientConfigChecks() []Check {
	return []Check{{
		ID: "client-config.read", Title: "A client can read its registration",
		// RFC 7592 demands this answer, but the later OpenID Connect text only recommends it.
		Rule: Should(Registration, "4.3"), Needs: Needs(clientConfigOffered),
		Sends:    "A GET of registration_client_uri with the registration access token.",
		Requires: "The answer is JSON with status 200, and has the same client_id and redirect URIs.",
		Why:      "This is how a client learns its current settings, and the first step of every update.",
		Mend:     "Return the stored client, as the registration did.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			id, addresses := client.metadata.String("client_id"), registrationSorted(client.metadata, "redirect_uris")

			reply := client.send(http.MethodGet, nil)

			if Expect(reply).To(HaveStatus(http.StatusOK)) {
				Expect(reply).To(HaveMediaType("application/json"), HaveMember("client_id", Exactly(id)))
				That(reply, "member redirect_uris", registrationSorted(reply.JSON, "redirect_uris"), Exactly(addresses))
			}
		},
	}, {
		ID: "client-config.needs-own-token", Title: "A registration is open only to its own token",
		Rule: Must(RFC7592, "2"), Needs: Needs(clientConfigOffered),
		Sends:    "A read, and where offered an update and a deletion, each with no token, a made-up one and another client's.",
		Requires: "Each is refused.",
		Why:      "A registration holds the client's secret and decides where its codes go.",
		Mend:     "Check on every method that the token was issued for the client in the address.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			client.mustRead()
			methods := []string{http.MethodGet}
			if op.Has(clientConfigUpdates) {
				methods = append(methods, http.MethodPut)
			}
			if op.Has(clientConfigDeletions) {
				methods = append(methods, http.MethodDelete)
			}
			for _, method := range methods {
				try := func(edit Edit) { Expect(op.Send(client.request(method, nil), edit)).To(bearerRefusal) }
				op.Case(method+" with no token", func() { try(Header("Authorization", "")) })
				op.Case(method+" with a made-up token", func() { try(Bearer(Random())) })
				op.Case(method+" with another client's token", func() {
					// A provider may revoke a misused token, so each is used once. It may
					// also serve all clients at one address (Registration 4.1).
					other := registrationAccepted(op, nil)
					if other.address() != client.address() {
						try(Bearer(other.token()))
					}
					registrationRelease(op, other.metadata)
				})
			}
		},
	}, {
		ID: "client-config.invalid-token-401", Title: "An invalid registration access token gets 401 and a Bearer challenge",
		Rule: Must(Registration, "4.4"), Needs: Needs(clientConfigReads, clientConfigGuarded),
		Sends:    "A read of a registration with a made-up token.",
		Requires: "The refusal has status 401, never 404, and a WWW-Authenticate header for Bearer.",
		Why:      "On 401 a client knows that it must register again, and a guesser learns nothing about which clients exist.",
		Mend:     "Answer as a protected resource does, with the error invalid_token.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			client.mustRead()

			reply := op.Send(client.request(http.MethodGet, nil), Bearer(Random()))

			Expect(reply).To(bearerWorded(HaveStatus(http.StatusUnauthorized)), bearerWorded(bearerHaveChallenge))
		},
	}, {
		ID: "client-config.token-entropy", Title: "A registration access token is too long to guess",
		Rule: Must(RFC7592, "5"), Needs: Needs(clientConfigOffered),
		Sends:    "Six registrations.",
		Requires: "The characters that vary in the tokens have room for about 128 bits. A random UUID is enough.",
		Why:      "The token alone reads the client's secret and changes its redirect URIs, for as long as the client exists.",
		Mend:     "Make each token from 32 bytes of a cryptographic random source.",
		Run: func(op *Session) {
			tokens := make([]string, entropySamples)
			for i := range tokens {
				client := registrationAccepted(op, nil)
				tokens[i] = client.token()
				registrationRelease(op, client.metadata)
			}
			op.That("the bits that registration access tokens have room for", entropyCeiling(tokens), entropyAtLeast(clientConfigTokenBits))
		},
	}, {
		ID: "client-config.allows-scripts", Title: "A browser app can read its registration",
		Rule: Should(Registration, "4"), Needs: Needs(clientConfigOffered),
		Sends:    "The CORS preflight of a read of registration_client_uri from the app's origin.",
		Requires: "The answer allows that origin, and the header Authorization.",
		Why:      "Without it, an app that runs in the browser cannot manage its registration.",
		Mend:     "Answer OPTIONS before asking for a token, and name Authorization in Access-Control-Allow-Headers.",
		Run: func(op *Session) {
			registrationExpectPreflight(op, op.AppFor(OrdinaryClient).Metadata.String("registration_client_uri"), http.MethodGet, "authorization")
		},
	}, {
		ID: "client-config.update-replaces", Title: "An update replaces a client's values",
		Rule: Must(RFC7592, "2.2"), Needs: Needs(clientConfigUpdates),
		Sends:    "An update from two redirect URIs to one of them and a new one, and then sign-ins.",
		Requires: "The answer has status 200 and exactly the new list. The new URI works, and the removed one does not.",
		Why:      "A redirect URI is often removed because its host has changed hands.",
		Mend:     "Store the request's values in place of the old ones, and drop any cached copy of the client.",
		Run: func(op *Session) {
			addresses := registrationTwoURIs(op)
			kept, removed, added := addresses[0], addresses[1], addresses[0]+"/third"
			client := registrationAccepted(op, Object{"redirect_uris": addresses})
			client.app(kept).Code() // fills any cache

			reply := client.send(http.MethodPut, Object{"redirect_uris": []string{kept, added}})

			if Expect(reply).To(HaveStatus(http.StatusOK)) &&
				That(reply, "member redirect_uris", registrationSorted(reply.JSON, "redirect_uris"), Exactly([]string{kept, added})) {
				op.Case("the new URI", func() { Expect(client.app(added).Authorize()).To(Succeed()) })
				op.Case("the removed URI", func() { Expect(client.app(removed).Authorize()).To(GrantNothing()) })
			}
		},
	}, {
		ID: "client-config.update-keeps-credentials", Title: "A client cannot choose its own secret or ID in an update",
		Rule: Must(RFC7592, "2.2"), Needs: Needs(clientConfigUpdatesWork),
		Sends:    "Updates with a client_secret, and with a client_id, that the client made up. Then a sign-in with each, and with the old secret.",
		Requires: "The chosen value does not work, whatever the answer says. A client that is left with no secret that works warns.",
		Why:      "A chosen secret may be weak, and a chosen ID may be another client's.",
		Mend:     "Refuse the update unless both are the current ones.",
		Run: func(op *Session) {
			op.Case("client_secret", func() { clientConfigChooseSecret(op) })
			op.Case("client_id", func() {
				client, chosen := registrationAccepted(op, nil), Random()
				app := client.app("")
				app.ID = chosen
				if Expect(client.send(http.MethodPut, Object{"client_id": chosen})).To(clientConfigAnswered) {
					Expect(app.Authorize()).To(GrantNothing())
				}
			})
		},
	}, {
		ID: "client-config.update-validates", Title: "An update is validated as a registration is",
		Rule: Must(RFC7592, "2.2"), Needs: Needs(clientConfigUpdatesWork, registrationRefusesFragments),
		Sends:    "An update to a redirect URI with a fragment.",
		Requires: "If a registration with that URI is refused, the update does not store it either.",
		Why:      "Otherwise every rule can be avoided in two steps.",
		Mend:     "Run both requests through the same validation.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			address := client.metadata.Strings("redirect_uris")[0] + "#part"
			changes := Object{"redirect_uris": []string{address}}

			Expect(client.send(http.MethodPut, changes)).To(registrationNotKeep("redirect_uris", address))
		},
	}, {
		ID: "client-config.delete-answers-204", Title: "A deletion is answered with 204",
		Rule: Must(RFC7592, "2.3"), Needs: Needs(clientConfigDeletions),
		Sends:    "A DELETE of registration_client_uri with the registration access token.",
		Requires: "The status is 204.",
		Why:      "Libraries take any other status for a failure.",
		Mend:     "Answer 204 with no body.",
		Run: func(op *Session) {
			Expect(registrationAccepted(op, nil).send(http.MethodDelete, nil)).To(HaveStatus(http.StatusNoContent))
		},
	}, {
		ID: "client-config.deleted-client-refused", Title: "A deleted client can no longer be used",
		Rule: Must(RFC7592, "2.3"), Needs: Needs(clientConfigDeletions),
		Sends:    "After a deletion, the client's earlier code and a new authorization request.",
		Requires: "Both are refused.",
		Why:      "Deleting a client is how its owner stops a leaked secret.",
		Mend:     "Remove the client from the store and from every cache.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			app := client.app("")
			app.SignIn()
			code := app.Code()

			client.mustDelete()

			op.Case("token endpoint", func() { Expect(app.Exchange(code)).To(BeRefusal()) })
			op.Case("authorization endpoint", func() { Expect(app.Authorize()).To(GrantNothing()) })
		},
	}, {
		ID: "client-config.deleted-token-401", Title: "A deleted client's registration access token gets 401",
		Rule: Must(RFC7592, "5"), Needs: Needs(clientConfigDeletions),
		Sends:    "A read of a registration after its deletion.",
		Requires: "The status is 401, not 404.",
		Why:      "The token must end with the client, and the answer must not show which clients exist.",
		Mend:     "Delete the token with the client, and treat an unknown client as an invalid token.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			client.mustRead()

			client.mustDelete()

			Expect(client.send(http.MethodGet, nil)).To(bearerWorded(HaveStatus(http.StatusUnauthorized)))
		},
	}, {
		ID: "client-config.delete-ends-tokens", Title: "Deleting a client ends its access tokens",
		Rule: Should(RFC7592, "2.3"), Needs: Needs(clientConfigDeletions, userinfoAnswers),
		Sends:    "An access token to UserInfo, after its client has been deleted.",
		Requires: "UserInfo refuses it.",
		Why:      "Whoever misused the client keeps their access otherwise.",
		Mend:     "Revoke the client's grants with it, or look the client up on every use of a token.",
		Run: func(op *Session) {
			client := registrationAccepted(op, nil)
			token := bearerWorkingToken(op, client.app("")).Access

			client.mustDelete()

			Expect(Soon("The deletion", func() *Reply { return op.UserInfo(token) }, bearerRefusal)).To(bearerRefusal)
		},
	}}
}

// clientConfigAnswered accepts a success, whose effect is judged next, and a refusal that is no crash.
func clientConfigAnswered(r *Reply) []Mismatch {
	if r.OK() {
		return nil
	}
	return BeRefusal()(r)
}

func clientConfigChooseSecret(op *Session) {
	client, chosen := registrationAccepted(op, nil), Random()+Random()
	app := client.app("")
	if !ConfidentialClient.Fits(app.Client) {
		op.Skip(NotOffered("A registered client sends no secret."))
	}
	exchange := func(secret string) *Reply { return app.WithSecret(secret).Exchange(app.Code()) }
	if !exchange(app.Secret).Grants() {
		op.Skip(BlockedBy("registration.client-works", "A registered client gets no token."))
	}

	reply := client.send(http.MethodPut, Object{"client_secret": chosen})

	Expect(reply).To(clientConfigAnswered)
	if withChosen := exchange(chosen); withChosen.Grants() {
		if exchange(Random()).Grants() {
			op.Skip(BlockedBy("client-auth.wrong-secret", "The token endpoint takes any secret."))
		}
		Expect(withChosen).To(BeRefusal())
		return
	}
	// The provider may have issued a new secret.
	secret := cmp.Or(reply.JSON.String("client_secret"), app.Secret)
	if secret == chosen {
		op.Note("The answer to an update repeats a client_secret that the provider did not store")
		secret = app.Secret
	}
	op.Under(Should(RFC7592, "2.2"), func() { Expect(exchange(secret)).To(IssueTokens()) })
}

var (
	clientConfigGuarded = Works("client-config.needs-own-token", "A made-up registration access token is not refused.", func(op *Session) bool {
		return bearerRefused(op.Send(registrationAccepted(op, nil).request(http.MethodGet, nil), Bearer(Random())))
	})

	registrationRefusesFragments = Works("registration.redirect-uri-syntax", "A redirect URI with a fragment can be registered.", func(op *Session) bool {
		return BeRefusal().Matches(registrationTry(op, Object{"redirect_uris": []string{registrationTwoURIs(op)[0] + "#part"}}))
	})
)
