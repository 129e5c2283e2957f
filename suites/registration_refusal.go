package suites

import (
	"encoding/json"
	"net/http"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const registrationPlainURI = "http://app.opvet.invalid/callback"

func registrationRefusalChecks() []Check {
	return []Check{{
		ID: "registration.error-format", Title: "Invalid metadata is refused with 400 and an error code",
		Rule: Must(RFC7591, "3.2.2"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations with a redirect URI that is no URI, with members of the wrong type, and with a body that is not JSON.",
		Requires: "A refusal of metadata has status 400 and a JSON body with error. Nothing gives a server error.",
		Why:      "The developer must learn that the request is at fault, and which part of it.",
		Mend:     "Turn parser and validation failures into invalid_redirect_uri or invalid_client_metadata.",
		Run: func(op *Session) {
			for _, bad := range []Object{{"redirect_uris": []string{"://"}}, {"redirect_uris": 7}, {"grant_types": Object{"code": true}}} {
				op.Case(bad.JSON(), func() {
					// A provider may replace a bad value, and other checks say which it may not keep.
					if reply := registrationTry(op, bad); !registrationSucceed.Matches(reply) {
						op.As(Worded, func() {
							Expect(reply).To(HaveStatus(http.StatusBadRequest), HaveMediaType("application/json"), HaveMember("error", ANonEmptyString))
						})
					}
				})
			}
			op.Case("not JSON", func() {
				request := op.Provider.RegistrationRequest(nil)
				request.Body = `{"redirect_uris": [`
				Expect(op.Send(request)).To(bearerWorded(func(r *Reply) []Mismatch {
					return Unless(r.Status/100 == 4, "the answer", "a status of 4xx", r.String())
				}))
			})
		},
	}, {
		ID: "registration.redirect-uri-required", Title: "A client of the code flow cannot register without a redirect URI",
		Rule: Must(RFC7591, "5"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations for the code flow with no redirect_uris, and with an empty list.",
		Requires: "Each is refused, or registered without the code grant.",
		Why:      "With nothing to compare with, the client is useless, or takes any address.",
		Mend:     "Answer invalid_redirect_uri when a redirecting grant has no URI.",
		Run: func(op *Session) {
			refused := registrationRefusedOr(func(r *Reply) []Mismatch {
				// An answer that names no grant types has the default, which is the code grant.
				kept := Optional(Including("authorization_code")).Holds(Member(r.JSON, "grant_types"))
				return Unless(!kept, "the answer", "a refusal", "a registered client of the code grant")
			})
			op.Case("absent", func() { Expect(registrationTry(op, Object{"redirect_uris": nil})).To(refused) })
			op.Case("empty", func() { Expect(registrationTry(op, Object{"redirect_uris": []string{}})).To(refused) })
		},
	}, {
		ID: "registration.redirect-uri-syntax", Title: "A redirect URI that is relative or has a fragment cannot be registered",
		Rule: Must(RFC6749, "3.1.2"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations with a redirect URI that has a fragment, alone and after a good one, and with a relative one.",
		Requires: "Each is refused.",
		Why:      "A fragment collides with the response, and a relative URI points into the provider itself.",
		Mend:     "Parse every URI in the list, and answer invalid_redirect_uri.",
		Run: func(op *Session) {
			good := op.Provider.OrdinaryMetadata().Strings("redirect_uris")[0]
			for _, addresses := range [][]string{{good + "#part"}, {good, good + "#part"}, {"/callback"}} {
				op.Case(strings.Join(addresses, " "), func() { Expect(registrationTry(op, Object{"redirect_uris": addresses})).To(BeRefusal()) })
			}
		},
	}, {
		ID: "registration.no-script-redirect", Title: "A script or an inline page cannot be registered as a redirect URI",
		Rule: Must(RFC7591, "5"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations whose redirect URI has the scheme javascript or data, and does nothing. No browser is sent there.",
		Requires: "Each is refused: it is neither a web site nor an address that only the app receives.",
		Why:      "As the action of a form_post page or as a link, such a URI runs the registrant's script in the provider's origin.",
		Mend:     "Refuse the schemes that a browser handles by itself, in any letter case, for every type of client.",
		Run: func(op *Session) {
			try := func(kind string, metadata Object) {
				for _, address := range []string{"javascript:void(0)", "JavaScript://app.opvet.invalid/callback", "data:text/html,opvet"} {
					op.Case(kind+", "+address, func() {
						Expect(registrationTry(op, metadata.With(Object{"redirect_uris": []string{address}}))).To(BeRefusal())
					})
				}
			}
			try("a web client", nil)
			if op.Has(Client(registrationNativeClient)) {
				try("a native client", registrationNativeClient.Metadata)
			}
		},
	}, {
		ID: "registration.no-plain-http-redirect", Title: "A web client cannot register a redirect URI with plain HTTP",
		Rule: Must(RFC9700, "2.6"), Needs: Needs(DynamicRegistration),
		Sends:    "A registration of a confidential client whose redirect URI has the scheme http and a host that is not loopback.",
		Requires: "It is refused, or at least no code is sent to that address. OpenID Connect Core allowed it, and the later text forbids it.",
		Why:      "Codes would cross the network unencrypted.",
		Mend:     "Allow http only on loopback.",
		Run: func(op *Session) {
			changes := Object{"redirect_uris": []string{registrationPlainURI}, "post_logout_redirect_uris": nil}
			reply := registrationSend(op, changes)
			if !registrationSucceed.Matches(reply) {
				Expect(reply).To(BeRefusal())
				return
			}
			Expect(registrationApp(op, changes, reply).Authorize()).To(GrantNothing())
		},
	}, {
		ID: "registration.implicit-needs-https", Title: "A web client of the implicit grant must register https and no localhost",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Client(registrationImplicitClient)),
		Sends:    "Registrations of such a client with an http address, and with an https address on localhost.",
		Requires: "Each is refused, or registered without the implicit grant.",
		Why:      "The tokens themselves travel to this address.",
		Mend:     "Check the redirect URIs against application_type and grant_types.",
		Run: func(op *Session) {
			for _, address := range []string{registrationPlainURI, "https://localhost/callback"} {
				op.Case(address, func() {
					reply := registrationTry(op, registrationImplicitClient.Metadata.With(Object{"application_type": "web", "redirect_uris": []string{address}}))
					Expect(reply).To(registrationNotKeep("grant_types", "implicit"))
				})
			}
		},
	}, {
		ID: "registration.native-needs-loopback", Title: "A native client may register http only on loopback",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Client(registrationNativeClient)),
		Sends:    "A registration of a native client whose redirect URI is http on another host.",
		Requires: "It is refused, or not registered as native.",
		Why:      "Native clients get leeway, such as any port, that is safe only on the user's own device.",
		Mend:     "Allow a native client private schemes, https, and http on localhost, 127.0.0.1 or [::1].",
		Run: func(op *Session) {
			reply := registrationTry(op, registrationNativeClient.Metadata.With(Object{"redirect_uris": []string{registrationPlainURI}}))
			Expect(reply).To(registrationNotKeep("application_type", "native"))
		},
	}, {
		ID: "registration.types-agree", Title: "A client cannot register a response type without its grant type",
		Rule: Should(RFC7591, "2.1"), Needs: Needs(DynamicRegistration),
		Sends:    "A registration with the response type code, and refresh_token as its only grant type.",
		Requires: "It is refused, or one of the two lists is corrected.",
		Why:      "The client would get codes that it may not redeem.",
		Mend:     "Answer invalid_client_metadata, or add the grant type that is implied.",
		Run: func(op *Session) {
			reply := registrationTry(op, Object{"response_types": []string{"code"}, "grant_types": []string{"refresh_token"}})
			Expect(reply).To(registrationRefusedOr(
				Either(registrationNotKeep("response_types", "code"), HaveMember("grant_types", Optional(Including("authorization_code"))))))
		},
	}, {
		ID: "registration.unsupported-value-not-kept", Title: "A method or algorithm that does not exist is not registered",
		Rule: Should(RFC7591, "3.2.2"), Needs: Needs(DynamicRegistration),
		Sends:    "Registrations with a made-up token_endpoint_auth_method, and a made-up id_token_signed_response_alg.",
		Requires: "Each is refused, or the value is replaced.",
		Why:      "The client is told that it has something which cannot work.",
		Mend:     "Compare the values with what discovery offers.",
		Run: func(op *Session) {
			for _, member := range []string{"token_endpoint_auth_method", "id_token_signed_response_alg"} {
				op.Case(member, func() {
					Expect(registrationTry(op, Object{member: "made_up"})).To(registrationNotKeep(member, "made_up"))
				})
			}
		},
	}, {
		ID: "registration.no-unsigned-front-tokens", Title: "A client that gets ID tokens through the browser cannot register the algorithm none",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Client(registrationImplicitClient)),
		Sends:    "A registration with the response type id_token and id_token_signed_response_alg none, and if both are kept, a sign-in.",
		Requires: "It is refused, or one of the two is replaced. If both are kept and no unsigned token follows, that only warns.",
		Why:      "Anyone could write such a token and hand it to the app.",
		Mend:     "Allow none only when no response type has id_token.",
		Run: func(op *Session) {
			changes := registrationImplicitClient.Metadata.With(Object{"id_token_signed_response_alg": "none"})
			dropped := registrationNotKeepAll(Object{"id_token_signed_response_alg": "none", "response_types": "id_token"})

			reply := registrationSend(op, changes)

			op.Under(Should(Registration, "2"), func() { Expect(reply).To(dropped) })
			if !registrationSucceed.Matches(reply) {
				return
			}
			if response := registrationApp(op, changes, reply).Authorize(Set("response_type", "id_token")); response.Get("id_token") != "" {
				Expect(response.IssuedIDToken()).To(HaveJOSEHeader("alg", Not(AnyCase("none"))))
			}
		},
	}, {
		ID: "registration.no-unsigned-assertions", Title: "A client cannot register the algorithm none for its assertions",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, Client(registrationKeyedClient)),
		Sends:    "A registration for private_key_jwt with token_endpoint_auth_signing_alg none.",
		Requires: "It is refused, or the value is replaced.",
		Why:      "Anyone could authenticate as this client.",
		Mend:     "Take none out of the algorithms allowed for this member.",
		Run: func(op *Session) {
			const member = "token_endpoint_auth_signing_alg"
			Expect(registrationTry(op, registrationKeyedClient.Metadata.With(Object{member: "none"}))).To(registrationNotKeep(member, "none"))
		},
	}, {
		ID: "registration.one-key-source", Title: "A client cannot have both jwks and jwks_uri",
		Rule: Must(RFC7591, "2"), Needs: Needs(DynamicRegistration, Client(registrationKeyedClient)),
		Sends:    "A registration with both members.",
		Requires: "It is refused, or the answer has only one of them.",
		Why:      "A key that was removed from one would still be trusted through the other.",
		Mend:     "Answer invalid_client_metadata.",
		Run: func(op *Session) {
			reply := registrationTry(op, registrationKeyedClient.Metadata.With(Object{
				"jwks": Object{"keys": []Object{op.Key("RS256", "client").Public()}}, "jwks_uri": "https://app.opvet.invalid/jwks",
			}))
			Expect(reply).To(registrationRefusedOr(Either(HaveMember("jwks_uri", Absent), HaveMember("jwks", Absent))))
		},
	}, {
		ID: "registration.initiate-login-needs-https", Title: "An initiate_login_uri with plain HTTP is not registered",
		Rule: Should(Registration, "2"), Needs: Needs(DynamicRegistration, registrationKnows("initiate_login_uri", registrationLoginURI)),
		Sends:    "A registration whose initiate_login_uri has the scheme http.",
		Requires: "It is refused, or the member is dropped. The text describes the client's value and gives the provider no duty, so this only warns.",
		Why:      "The request that starts a sign-in names the issuer, and could be changed on its way.",
		Mend:     "Answer invalid_client_metadata unless the scheme is https.",
		Run: func(op *Session) {
			address := strings.Replace(registrationLoginURI, "https:", "http:", 1)
			Expect(registrationTry(op, Object{"initiate_login_uri": address})).To(registrationNotKeep("initiate_login_uri", address))
		},
	}, {
		ID: "registration.sector-lists-redirect-uris", Title: "A sector document must list all of a client's redirect URIs",
		Rule: Must(Registration, "5"), Needs: Needs(Listed("subject_types_supported", "pairwise"), Client(subjectPlainPairwiseClient), Listener, registrationOfSectors),
		Sends:    "Registrations with a sector_identifier_uri whose document lists both of the redirect URIs, only one, or is no list.",
		Requires: "The first is accepted, and the others are refused.",
		Why:      "Anyone could join another site's sector, and learn its users' pairwise identifiers.",
		Mend:     "Fetch the document at registration, and look for every redirect URI in it.",
		Run: func(op *Session) {
			addresses := registrationTwoURIs(op)
			if !Expect(registrationWithSector(op, op.Route("sector.json"), addresses)).To(registrationSucceed) {
				return
			}
			op.Case("one is missing", func() { Expect(registrationWithSector(op, op.Route("sector.json"), addresses[:1])).To(BeRefusal()) })
			op.Case("no list", func() { Expect(registrationWithSector(op, op.Route("sector.json"), nil)).To(BeRefusal()) })
		},
	}}
}

// These are the controls: the same clients without the defect.
var (
	registrationImplicitClient = target.Want{
		Name: "a registered client with the response type id_token", Dynamic: true,
		Metadata: Object{"response_types": []string{"id_token"}, "grant_types": []string{"implicit"}},
	}
	registrationNativeClient = target.Want{
		Name: "a registered native client", Dynamic: true,
		Metadata: Object{
			"application_type": "native", "token_endpoint_auth_method": rpclient.NoAuth,
			"redirect_uris": []string{"http://127.0.0.1/callback"},
		},
	}
	registrationKeyedClient = target.Want{
		Name: "a registered client that uses private_key_jwt", Dynamic: true,
		Metadata: Object{"token_endpoint_auth_method": rpclient.PrivateKeyJWT},
	}
)

// registrationOfSectors needs a sector document that the provider will read. The
// text demands https, so only over plain HTTP is a refusal no finding.
var registrationOfSectors = Probe("sector documents are read", func(op *Session) *Lack {
	route := op.Route("sector.json")
	reply := registrationWithSector(op, route, registrationTwoURIs(op))
	switch secure := strings.HasPrefix(op.Provider.Config.Network.PublicURL, "https:"); {
	case reply.OK() && !reply.JSON.Has("sector_identifier_uri") && len(route.Await(op.Context(), 0)) == 0:
		return NotOffered("The provider neither returns nor fetches a sector_identifier_uri, so it is taken to ignore it.")
	case !reply.OK() && !secure:
		return NotConfigured("The provider takes no sector document from opvet's plain HTTP listener.",
			"Put HTTPS in front of the listener, and set network.public_url in the target file.")
	}
	return nil
})

// registrationWithSector registers two redirect URIs with a document that lists those given, or is null.
func registrationWithSector(op *Session, route *rpclient.Route, listed []string) *Reply {
	document, err := json.Marshal(listed)
	op.Require(err)
	route.Serve("application/json", string(document))
	return registrationTry(op, Object{"redirect_uris": registrationTwoURIs(op), "subject_type": "pairwise", "sector_identifier_uri": route.URL})
}
