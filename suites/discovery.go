package suites

import (
	"net/http"
	"net/url"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	discoveryRequest        = "A GET for the discovery document."
	discoveryIssuerRelation = "http://openid.net/specs/connect/1.0/issuer"
)

func discoveryChecks() []Check {
	return []Check{{
		ID: "discovery.served-as-json", Title: "The discovery document is served as JSON with status 200",
		Rule: Must(Discovery, "4.2"), Needs: Needs(discoveryAttempted(discoveryPublished)),
		Sends:    discoveryRequest,
		Requires: "Status 200, the media type application/json, and a JSON object.",
		Why:      "Client libraries look at the status and the media type before they read the document.",
		Mend:     "Set Content-Type explicitly. A static file with no extension is often served as text or as a download.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveStatus(http.StatusOK), HaveMediaType("application/json"), BeJSONObject())
		},
	}, {
		ID: "discovery.not-redirected", Title: "The discovery document is at its own address, with no redirect",
		Rule: Should(Discovery, "4"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "The first answer is no redirect. The text puts the document at this path and is silent on redirects, so one within the origin only warns.",
		Why:      "Some client libraries follow no redirect here, and cannot start.",
		Mend:     "Route the path without a final slash, and exempt it from redirects to a language or a canonical address.",
		Run: func(op *Session) {
			Expect(op.Send(target.DiscoveryRequest(op.Issuer()))).To(Either(HaveStatus(http.StatusOK), HaveHeader("Location", Absent)))
		},
	}, {
		ID: "discovery.issuer-matches", Title: "Discovery names the issuer that it was fetched from",
		Rule: Must(Discovery, "4.3"), Needs: Needs(discoveryHas("issuer")),
		Sends:    discoveryRequest,
		Requires: "The member issuer equals the target's issuer character for character, a final slash included.",
		Why:      "Clients must discard a document that names another issuer, since it could be an impersonation.",
		Mend:     "Publish the address that clients use, not the one behind the proxy. If only a final slash differs, check the target's issuer too.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("issuer", Exactly(op.Issuer())))
		},
	}, {
		ID: "discovery.required-members", Title: "Discovery has every required member",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "The issuer, the authorization and token endpoints, jwks_uri, and the lists of response types, subject types and ID token algorithms.",
		Why:      "Strict client libraries refuse to start when one is missing.",
		Mend:     "Add the missing member, even if its list has a single value.",
		Run: func(op *Session) {
			document := op.FetchDiscovery()
			for _, name := range discoveryRequired {
				Expect(document).To(HaveMember(name, Present))
			}
		},
	}, {
		ID: "discovery.recommended-members", Title: "Discovery names UserInfo, the scopes and the claims",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "The members userinfo_endpoint, scopes_supported and claims_supported. Dynamic registration is left to the provider's choice.",
		Why:      "Without them a client has to be told by hand what it can ask for, and where.",
		Mend:     "Add the missing member.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(
				HaveMember("userinfo_endpoint", Present), HaveMember("scopes_supported", Present), HaveMember("claims_supported", Present))
		},
	}, {
		ID: "discovery.member-types", Title: "Each member of discovery has its defined type",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "Addresses are strings, lists are arrays of strings, flags are booleans, and locales are language tags. None is null.",
		Why:      "A client that reads the document into typed fields fails on all of it when one type is wrong.",
		Mend:     "Write real arrays and booleans, and leave out a member that has no value.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(func(r *Reply) []Mismatch { return discoveryTypeMismatches(r.JSON) })
		},
	}, {
		ID: "discovery.list-values", Title: "The values in discovery's lists are spelt as they are defined",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "No entry is empty, holds several values, or is a defined value in another letter case. Values of extensions are free.",
		Why:      "Clients compare the entries exactly, and conclude that the feature is missing.",
		Mend:     "Give each value an entry of its own, as the standard spells it.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(func(r *Reply) []Mismatch { return discoveryValueMismatches(r.JSON) })
		},
	}, {
		ID: "discovery.no-empty-arrays", Title: "Discovery leaves out lists that have no values",
		Rule: Must(Discovery, "4.2"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "No member is an empty array.",
		Why:      "An absent list has a defined meaning, often a default. An empty one has none, so clients guess.",
		Mend:     "Omit empty lists when writing the document.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(func(r *Reply) []Mismatch { return discoveryEmptyArrays(r.JSON) })
		},
	}, {
		ID: "discovery.endpoints-are-urls", Title: "Each endpoint is a whole URL with no fragment",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    discoveryRequest,
		Requires: "An endpoint has a scheme and a host, and may add a port, a path and a query, but nothing else.",
		Why:      "Clients use the value as it stands. A bare path leads nowhere, and parameters added after a fragment are never sent.",
		Mend:     "Build each address from the public base URL, and omit an endpoint that is turned off.",
		Run: func(op *Session) {
			whole := Where("an absolute web address with no fragment", func(address string) bool {
				return discoveryIsWebAddress(address) && !strings.Contains(address, "#")
			})
			document := op.FetchDiscovery()
			for _, name := range discoveryEndpoints {
				if address, isText := document.JSON[name].(string); isText {
					That(document, "member "+name, address, whole)
				}
			}
		},
	}, {
		ID: "discovery.endpoints-exist", Title: "Each advertised endpoint exists",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryPublished), JudgesOutages: true,
		Sends:    "A request with no credentials and no parameters to each endpoint in the document but the authorization endpoint. After a success, the same to a made-up address.",
		Requires: "The answer is the endpoint's own: not 404, 410 or 501, a lasting 502, 503 or 504, or a catch-all page. A refusal shows that the endpoint is there.",
		Why:      "Clients turn features on because discovery lists them, and then fail in use.",
		Mend:     "Correct the address, route it through the proxy, or stop advertising it.",
		Run:      discoveryProbeEndpoints,
	}, {
		ID: "discovery.offers-rs256", Title: "RS256 is offered for ID tokens",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryHas("id_token_signing_alg_values_supported")),
		Sends:    discoveryRequest,
		Requires: "The list id_token_signing_alg_values_supported includes RS256.",
		Why:      "It is the one algorithm that every client can count on.",
		Mend:     "Add an RSA signing key and list RS256, even if another algorithm is preferred.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("id_token_signing_alg_values_supported", discoveryListing("RS256")))
		},
	}, {
		ID: "discovery.lists-openid-scope", Title: "The scope openid is listed",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryHas("scopes_supported")),
		Sends:    discoveryRequest,
		Requires: "The list scopes_supported includes openid.",
		Why:      "Some clients ask only for listed scopes, and without openid they get no ID token.",
		Mend:     "List openid beside the configured scopes.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("scopes_supported", discoveryListing("openid")))
		},
	}, {
		ID: "discovery.lists-subject-type", Title: "A defined subject type is listed",
		Rule: Must(Core, "8"), Needs: Needs(discoveryHas("subject_types_supported")),
		Sends:    discoveryRequest,
		Requires: "The list subject_types_supported includes public or pairwise.",
		Why:      "It tells a client whether other clients know the user by the same sub.",
		Mend:     "List the types in use, in lower case.",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember("subject_types_supported", discoveryListing("public", "pairwise")))
		},
	}, {
		ID: "discovery.no-unsigned-client-assertions", Title: "The algorithm none is not offered for client authentication",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryHas("token_endpoint_auth_signing_alg_values_supported")),
		Sends:    discoveryRequest,
		Requires: "No list of algorithms for client assertions includes none.",
		Why:      "An unsigned assertion proves nothing about who sent it.",
		Mend:     "Keep this list apart from the one for ID tokens or request objects.",
		Run: func(op *Session) {
			document := op.FetchDiscovery()
			for _, endpoint := range discoveryAuthenticated {
				Expect(document).To(HaveMember(endpoint+"_auth_signing_alg_values_supported", Not(discoveryListing("none"))))
			}
		},
	}, {
		ID: "discovery.accepts-rs256-from-clients", Title: "RS256 is offered for what clients sign",
		Rule: Should(Discovery, "3"),
		Needs: Needs(AnyOf(
			AllOf(Listed("token_endpoint_auth_methods_supported", rpclient.PrivateKeyJWT), discoveryHas("token_endpoint_auth_signing_alg_values_supported")),
			discoveryHas("request_object_signing_alg_values_supported"))),
		Sends:    discoveryRequest,
		Requires: "Where algorithms are listed for private_key_jwt or for request objects, RS256 is among them.",
		Why:      "Many clients can sign with nothing else.",
		Mend:     "Accept RS256 from clients, and list it.",
		Run: func(op *Session) {
			document, withRS256 := op.FetchDiscovery(), Optional(discoveryListing("RS256"))
			Expect(document).To(HaveMember("request_object_signing_alg_values_supported", withRS256))
			if op.Has(Listed("token_endpoint_auth_methods_supported", rpclient.PrivateKeyJWT)) {
				Expect(document).To(HaveMember("token_endpoint_auth_signing_alg_values_supported", withRS256))
			}
		},
	}, {
		ID: "discovery.webfinger-names-issuer", Title: "WebFinger names the same issuer as discovery",
		Rule: Must(Discovery, "3"), Needs: Needs(discoveryWebFingerOffered),
		Sends:    "A WebFinger query about the issuer's own address.",
		Requires: "The issuer link in the answer is the provider's issuer, character for character.",
		Why:      "A client that starts from WebFinger rejects a discovery document that names anything else.",
		Mend:     "Take the link's href from the same setting as the issuer in discovery.",
		Run: func(op *Session) {
			reply := discoveryWebFinger(op)
			That(reply, "the issuer link", Member(discoveryIssuerLink(reply), "href"), op.TheIssuer())
		},
	}}
}

// discoveryWebFingerOffered leaves out an issuer with a path, whose host may speak for other issuers too.
var discoveryWebFingerOffered = Need{Test: func(op *Session) *Lack {
	if strings.TrimSuffix(op.Issuer(), "/") != Origin(op.Issuer()) {
		return NotOffered("The issuer has a path, so WebFinger on its host may name another.")
	}
	if discoveryIssuerLink(discoveryWebFinger(op)) == nil {
		return NotOffered("The provider does not name an issuer by WebFinger.")
	}
	return nil
}}

func discoveryWebFinger(op *Session) *Reply {
	address, err := url.JoinPath(Origin(op.Issuer()), ".well-known", "webfinger")
	op.Require(err)
	return op.Get(address, Set("resource", op.Issuer()), Set("rel", discoveryIssuerRelation))
}

func discoveryIssuerLink(reply *Reply) Object {
	for _, link := range reply.JSON.Objects("links") {
		if link.String("rel") == discoveryIssuerRelation {
			return link
		}
	}
	return nil
}
