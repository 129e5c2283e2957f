package suites

import (
	"net/http"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/clientreg"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

func registrationChecks() []Check {
	return []Check{{
		ID: clientreg.Owner, Title: "An ordinary client can be registered",
		Rule: Must(RFC7591, "3"), Needs: Needs(RegistrationEndpoint),
		Sends:    "The metadata of a confidential web client of the code flow, with values that discovery offers.",
		Requires: "The answer has a client_id. A refusal that names a policy, a limit or a missing token skips the check.",
		Why:      "Clients that find registration_endpoint in discovery have no other way to start.",
		Mend:     "Fix the endpoint, or take it out of discovery. If a rule forbids the client, answer 401 or 403, or name the rule in error_description.",
		Run:      func(op *Session) { op.ExpectClient(OrdinaryClient) },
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
				expectOwn(registrationSend(op, Object{"client_id": first["client_id"], "client_secret": first["client_secret"]}))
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
		Rule: Must(Registration, "3.1"), Needs: Needs(DynamicRegistration),
		Sends:    "A client with two redirect URIs, and a sign-in with each, using the credentials and method in the answer.",
		Requires: "Both sign-ins give tokens.",
		Why:      "A registration that is only partly stored fails later, far from its cause.",
		Mend:     "Store all the metadata before answering, and report any value that you replaced.",
		Run: func(op *Session) {
			addresses := registrationTwoURIs(op)
			app := op.NewApp(target.Want{
				Name:     "a client with two redirect URIs",
				Register: func(*target.Provider) (Object, error) { return Object{"redirect_uris": addresses}, nil },
			})
			for _, app.RedirectURI = range addresses {
				op.Case(app.RedirectURI, func() { registrationExpectSignIn(app) })
			}
		},
	}, {
		ID: "registration.defaults-apply", Title: "A client that gives only its redirect URI gets working defaults",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Listed("token_endpoint_auth_methods_supported", rpclient.SecretBasic)),
		Sends:    "A registration with no grant_types, response_types or token_endpoint_auth_method, and then a sign-in.",
		Requires: "The code flow works with HTTP Basic, or with the method that the answer names.",
		Why:      "These members are optional, and simple clients leave them out.",
		Mend:     "Fill in authorization_code, code and client_secret_basic.",
		Run: func(op *Session) {
			omitted := Object{"grant_types": nil, "response_types": nil, "token_endpoint_auth_method": nil, "post_logout_redirect_uris": nil}
			if reply := registrationSend(op, omitted); Expect(reply).To(registrationSucceed) {
				registrationExpectSignIn(op.AppOf(target.RegisteredClient(op.Provider.OrdinaryMetadata().With(omitted), reply.JSON)))
			}
		},
	}, {
		ID: "registration.unknown-metadata-ignored", Title: "Unknown metadata does not stop a registration",
		Rule: Must(RFC7591, "2"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations with a member that no standard defines, and with a name in a second language.",
		Requires: "The client is registered.",
		Why:      "Extensions add members, and clients send them to every provider.",
		Mend:     "Turn off the JSON parser's refusal of unknown fields.",
		Run: func(op *Session) {
			op.Case("an extension", func() {
				Expect(registrationSend(op, Object{"future_extension": Object{"levels": []int{1, 2}}})).To(registrationSucceed)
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
			if Expect(client.reply).To(kept) && op.Has(clientConfigOffered) {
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
	}}
}

const registrationLoginURI = "https://app.opvet.invalid/start-login"

var (
	registrationSucceed Matcher[*Reply] = func(r *Reply) []Mismatch {
		return Unless(r.OK() && r.JSON.String("client_id") != "", "the answer", "a registered client", r.String())
	}

	registrationWithSecret = Need{Test: func(op *Session) *Lack {
		if registrationAccepted(op, nil).reply.JSON.String("client_secret") == "" {
			return NotOffered("The provider gives a registered client no secret.")
		}
		return nil
	}}
)

// registrationKnows needs the provider to store an optional member, which it may ignore or refuse.
func registrationKnows(member string, value any) Need {
	return Witnessed("The provider does not register "+member+".", func(op *Session) bool {
		return registrationSend(op, Object{member: value}).JSON.String(member) != ""
	})
}

// registrationSend registers an ordinary client with changes. A nil value leaves a member out.
func registrationSend(op *Session, changes Object) *Reply {
	metadata := op.Provider.OrdinaryMetadata().With(changes)
	if metadata.String("token_endpoint_auth_method") == rpclient.PrivateKeyJWT && !metadata.Has("jwks") && !metadata.Has("jwks_uri") {
		metadata["jwks"] = Object{"keys": []Object{op.Key("RS256", "client").Public()}}
	}
	return op.Send(op.Provider.RegistrationRequest(metadata))
}

// registrationAccepted is set-up: a registration that must succeed.
func registrationAccepted(op *Session, changes Object) *managedClient {
	reply := registrationSend(op, changes)
	if !registrationSucceed.Matches(reply) {
		op.Abort("a registration for set-up gave %s", reply)
	}
	client := &managedClient{op: op, reply: reply, metadata: op.Provider.OrdinaryMetadata().With(changes)}
	client.remember(reply)
	return client
}

// registrationExpectPreflight asks, as a browser would, whether the app's scripts may send a request with a header.
func registrationExpectPreflight(op *Session, address, method, header string) {
	origin := Origin(op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0])
	reply := op.Send(rpclient.Request{Method: http.MethodOptions, URL: address}, Header("Origin", origin),
		Header("Access-Control-Request-Method", method), Header("Access-Control-Request-Headers", header))
	if Expect(reply).To(BeOK(), HaveHeader("Access-Control-Allow-Origin", OneOf("*", origin))) {
		Expect(reply).To(HaveHeader("Access-Control-Allow-Headers", Or(WithDirective(header), WithDirective("*"))))
	}
}

func registrationTwoURIs(op *Session) []string {
	first := op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0]
	return []string{first, first + "/Second"}
}

func registrationSorted(metadata Object, member string) []string {
	return slices.Sorted(slices.Values(metadata.Strings(member)))
}

func registrationExpectSignIn(app *App) {
	if response := app.Authorize(); Expect(response).To(Succeed()) {
		Expect(app.Exchange(response)).To(IssueTokens())
	}
}

// confirms is for a check that holds the provider to a client's option. A provider must
// ignore metadata that it does not know, and only its answer shows which it knows.
func confirms(option string) func(rpclient.Client) bool {
	return func(c rpclient.Client) bool { return !slices.Contains(c.Assumed, option) }
}
