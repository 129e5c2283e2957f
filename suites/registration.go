package suites

import (
	"net/http"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
)

func registrationChecks() []Check {
	return append([]Check{{
		ID: clientreg.Owner, Title: "An ordinary client can be registered",
		Rule: Must(RFC7591, "3"), Needs: Needs(RegistrationEndpoint),
		Sends:    "The metadata of a confidential web client of the code flow, with values that discovery offers.",
		Requires: "The answer has a client_id. A refusal that names a policy, a limit or a missing token skips the check.",
		Why:      "Clients that find registration_endpoint in discovery have no other way to start.",
		Mend:     "Fix the endpoint, or take it out of discovery. If a rule forbids the client, answer 401 or 403, or name the rule in error_description.",
		Run:      func(op *Session) { registrationExpectClient(op, OrdinaryClient) },
	}, {
		ID: "registration.status-created", Title: "A registration is answered with 201 and JSON",
		Rule: Should(Registration, "3.2"), Needs: Needs(DynamicRegistration),
		Sends:    "The metadata of an ordinary web client.",
		Requires: "The status is 201 and the type application/json.",
		Why:      "Libraries that follow RFC 7591 take any other status for a failure.",
		Mend:     "Answer 201, not 200, and set Content-Type.",
		Run: func(op *Session) {
			Expect(registrationAccepted(op, nil).reply).To(HaveStatus(http.StatusCreated), HaveMediaType("application/json"))
		},
	}, {
		ID: "registration.member-types", Title: "The members of a registration have their defined types",
		Rule: Must(RFC7591, "3.2.1"), Needs: Needs(DynamicRegistration),
		Sends:    "The metadata of an ordinary web client.",
		Requires: "Identifiers and credentials are strings, lists are arrays, and client_id_issued_at is the present in seconds.",
		Why:      "Typed libraries fail on the whole answer, and the new client is lost.",
		Mend:     "Write times as JSON numbers of seconds, and lists as arrays even with one item.",
		Run: func(op *Session) {
			reply := registrationAccepted(op, nil).reply
			Expect(reply).To(HaveMember("client_id", ANonEmptyString), HaveMember("client_id_issued_at", Optional(Near(op.Now(), ClockSkew))),
				HaveMember("client_secret_expires_at", Optional(ANumber)))
			for _, name := range []string{"client_secret", "registration_access_token", "token_endpoint_auth_method", "client_name", "scope"} {
				Expect(reply).To(HaveMember(name, Optional(AString)))
			}
			for _, name := range []string{"redirect_uris", "grant_types", "response_types"} {
				Expect(reply).To(HaveMember(name, Optional(AnArrayOfString)))
			}
		},
	}, {
		ID: "registration.secret-has-expiry", Title: "A client secret comes with client_secret_expires_at",
		Rule: Must(Registration, "3.2"), Needs: Needs(DynamicRegistration, registrationWithSecret),
		Sends:    "The metadata of a client with a secret.",
		Requires: "client_secret_expires_at is 0, for never, or a time to come.",
		Why:      "The client must know when to register again.",
		Mend:     "Always write the member with a secret. Serializers often drop it because it is 0.",
		Run: func(op *Session) {
			reply := registrationAccepted(op, nil).reply
			if Expect(reply).To(HaveMember("client_secret_expires_at", Present)) {
				expires, _ := reply.JSON.Int("client_secret_expires_at")
				That(reply, "member client_secret_expires_at", expires,
					Where("0, or a time to come", func(at int64) bool { return at == 0 || at > op.Now().Add(-ClockSkew).Unix() }))
			}
		},
	}, {
		ID: "registration.credentials-unique", Title: "Each registration gets its own ID and credentials",
		Rule: Must(Registration, "3.2"), Needs: Needs(DynamicRegistration),
		Sends:    "Two registrations, the second of which asks for the first one's client_id and secret.",
		Requires: "The second is refused, or gets another ID, secret and registration access token.",
		Why:      "Whoever registers next could act as an existing client.",
		Mend:     "Draw all three at random, and ignore them in a request.",
		Run: func(op *Session) {
			first := registrationAccepted(op, nil).reply.JSON
			expectOwn := func(second *Reply) {
				for _, name := range []string{"client_id", "client_secret", "registration_access_token"} {
					if first.String(name) != "" {
						That(second, "whether "+name+" is the other client's", second.JSON.String(name) == first.String(name), Exactly(false))
					}
				}
			}
			op.Case("another name", func() { expectOwn(registrationAccepted(op, Object{"client_name": "opvet " + Random()}).reply) })
			op.Case("the other client's ID", func() {
				second := registrationSend(op, Object{"client_id": first["client_id"], "client_secret": first["client_secret"]})
				if registrationSucceed.Matches(second) {
					expectOwn(second)
				} else {
					Expect(second).To(BeRefusal())
				}
			})
		},
	}, {
		ID: "registration.returns-metadata", Title: "A registration is answered with the registered metadata",
		Rule: Must(RFC7591, "3.2.1"), Needs: Needs(DynamicRegistration),
		Sends:    "A client with two redirect URIs.",
		Requires: "The answer has redirect_uris, with both as they were sent.",
		Why:      "The answer is the client's only record of what was registered, and redirect URIs may not be replaced.",
		Mend:     "Return the whole stored client, and store its URIs untouched.",
		Run: func(op *Session) {
			addresses := registrationTwoURIs(op)

			reply := registrationAccepted(op, Object{"redirect_uris": addresses}).reply

			That(reply, "member redirect_uris", registrationSorted(reply.JSON, "redirect_uris"), Exactly(slices.Sorted(slices.Values(addresses))))
		},
	}, {
		ID: "registration.client-works", Title: "A newly registered client can sign a user in",
		Rule: Must(Core, "3.1.2.5"), Needs: Needs(DynamicRegistration),
		Sends:    "A client with two redirect URIs, and a sign-in with each, using the credentials and method in the answer.",
		Requires: "Both sign-ins give tokens.",
		Why:      "A registration that is only partly stored fails later, far from its cause.",
		Mend:     "Store all the metadata before answering, and report any value that you replaced.",
		Run: func(op *Session) {
			addresses := registrationTwoURIs(op)
			app := op.NewApp(registrationWith("two redirect URIs", Object{"redirect_uris": addresses}))
			for _, app.RedirectURI = range addresses {
				op.Case(app.RedirectURI, func() { registrationExpectSignIn(app) })
			}
		},
	}, {
		ID: "registration.defaults-apply", Title: "A client that gives only its redirect URI gets working defaults",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Listed("token_endpoint_auth_methods_supported", rpclient.SecretBasic)),
		Sends:    "A registration with nothing but redirect_uris, and then a sign-in.",
		Requires: "The code flow works with HTTP Basic, or with the method that the answer names. A refusal that only a client_name mends warns.",
		Why:      "These members are optional, and simple clients leave them out.",
		Mend:     "Fill in authorization_code, code and client_secret_basic.",
		Run:      registrationExpectDefaults,
	}, {
		ID: "registration.unknown-metadata-ignored", Title: "Unknown metadata does not stop a registration",
		Rule: Must(RFC7591, "2"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations with a member that no standard defines, and with a name in a second language.",
		Requires: "The client is registered.",
		Why:      "Extensions add members, and clients send them to every provider.",
		Mend:     "Turn off the JSON parser's refusal of unknown fields.",
		Run: func(op *Session) {
			op.Case("an extension", func() {
				Expect(registrationTry(op, Object{"future_extension": Object{"levels": []int{1, 2}}})).To(registrationSucceed)
			})
			op.Case("a language tag", func() {
				Expect(registrationSend(op, Object{"client_name#ja-Jpan-JP": "検査"})).To(registrationSucceed)
			})
		},
	}, {
		ID: "registration.management-pair", Title: "A registration has both a configuration address and its token, or neither",
		Rule: Must(Registration, "3.2"), Needs: Needs(DynamicRegistration),
		Sends:    "The metadata of an ordinary web client.",
		Requires: "registration_client_uri, a whole URL, and registration_access_token come together.",
		Why:      "Either is useless without the other, and the client may not build the address itself.",
		Mend:     "Return both, the address with scheme and host.",
		Run: func(op *Session) {
			reply := registrationAccepted(op, nil).reply
			empty := Not(ANonEmptyString)
			address, token := empty, empty
			if reply.JSON.String("registration_client_uri") != "" || reply.JSON.String("registration_access_token") != "" {
				address, token = anAbsoluteWebAddress, ANonEmptyString
			}
			Expect(reply).To(HaveMember("registration_client_uri", address), HaveMember("registration_access_token", token))
		},
	}, {
		ID: "registration.initiate-login-uri-kept", Title: "A registered initiate_login_uri is returned unchanged",
		Rule: May(Registration, "2"), Needs: Needs(DynamicRegistration, registrationKnows("initiate_login_uri", registrationLoginURI)),
		Sends:    "A registration with an https initiate_login_uri, and a read of it where that is possible.",
		Requires: "Both answers have the address as it was sent.",
		Why:      "Portals start a sign-in at this address.",
		Mend:     "Store the member with the client, and return it with the rest.",
		Run: func(op *Session) {
			kept := HaveMember("initiate_login_uri", Exactly(registrationLoginURI))
			client := registrationAccepted(op, Object{"initiate_login_uri": registrationLoginURI})
			if Expect(client.reply).To(kept) && op.Has(clientConfigReads) {
				op.Case("read back", func() { Expect(client.mustRead()).To(kept) })
			}
		},
	}, {
		ID: "registration.allows-scripts", Title: "A browser app can call the registration endpoint",
		Rule: Should(Registration, "3"), Needs: Needs(DynamicRegistration),
		Sends:    "The CORS preflight of a registration from the app's origin.",
		Requires: "The answer allows that origin, and the header Content-Type.",
		Why:      "Without it, an app that runs in the browser cannot register itself.",
		Mend:     "Answer OPTIONS with Access-Control-Allow-Origin, and allow the header Content-Type.",
		Run: func(op *Session) {
			registrationExpectPreflight(op, op.Endpoint("registration_endpoint"), http.MethodPost, "content-type")
		},
	}}, registrationAnswerChecks()...)
}

const registrationLoginURI = "https://app.opvet.invalid/start-login"

var registrationWithSecret = Need{Test: func(op *Session) *Lack {
	if op.AppFor(OrdinaryClient).Secret == "" {
		return NotOffered("The provider gives a registered client no secret.")
	}
	return nil
}}

// registrationApp puts the client of a successful registrationSend to work.
func registrationApp(op *Session, changes Object, reply *Reply) *App {
	return (&managedClient{op: op, metadata: op.Provider.OrdinaryMetadata().With(changes).With(reply.JSON)}).app("")
}

// registrationExpectDefaults sends the redirect URI, and whatever the target file adds to every registration.
func registrationExpectDefaults(op *Session) {
	omitted := Object{}
	for name := range op.Provider.OrdinaryMetadata() {
		if _, configured := op.Provider.Config.Registration.Metadata[name]; !configured && name != "redirect_uris" {
			omitted[name] = nil
		}
	}
	reply := registrationSend(op, omitted)
	if nameless := reply; !registrationSucceed.Matches(reply) && !reply.Crashed() {
		// A provider may insist on a name to show to its users, though the member is optional.
		delete(omitted, "client_name")
		if reply = registrationSend(op, omitted); registrationSucceed.Matches(reply) {
			op.Under(Should(Registration, "2"), func() { op.Case("without client_name", func() { Expect(nameless).To(registrationSucceed) }) })
		}
	}
	if Expect(reply).To(registrationSucceed) {
		registrationExpectSignIn(registrationApp(op, omitted, reply))
	}
}
