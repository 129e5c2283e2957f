package suites

import (
	"maps"
	"net/http"
	"net/url"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const metadataRequest = "A GET for /.well-known/oauth-authorization-server, followed by the issuer's path."

func metadataChecks() []Check {
	return []Check{{
		ID: "metadata.served-as-json", Title: "The OAuth metadata is served as JSON with status 200",
		Rule: Must(RFC8414, "3.2"), Needs: Needs(discoveryAttempted(metadataPublished)),
		Sends:    metadataRequest,
		Requires: "Status 200, the media type application/json, and a JSON object.",
		Why:      "OAuth clients that do not speak OpenID Connect configure themselves from this document.",
		Mend:     "Set Content-Type to application/json.",
		Run: func(op *Session) {
			Expect(metadataFetch(op)).To(HaveStatus(http.StatusOK), HaveMediaType("application/json"), BeJSONObject())
		},
	}, {
		ID: "metadata.issuer-matches", Title: "The OAuth metadata names the issuer that it was fetched for",
		Rule: Must(RFC8414, "3.3"), Needs: Needs(metadataPublished),
		Sends:    metadataRequest,
		Requires: "The member issuer equals the provider's issuer character for character.",
		Why:      "Clients must discard a document that names another issuer.",
		Mend:     "Build both metadata documents from one issuer setting.",
		Run: func(op *Session) {
			Expect(metadataFetch(op)).To(HaveMember("issuer", op.TheIssuer()))
		},
	}, {
		ID: "metadata.required-members", Title: "The OAuth metadata has every required member",
		Rule: Must(RFC8414, "2"), Needs: Needs(metadataPublished),
		Sends:    metadataRequest,
		Requires: "The authorization and token endpoints, the response types, and a list of algorithms for each endpoint that takes client assertions.",
		Why:      "These have no default, so a client cannot work without them.",
		Mend:     "Add the missing member.",
		Run: func(op *Session) {
			document := metadataFetch(op)
			Expect(document).To(HaveMember("authorization_endpoint", Present), HaveMember("token_endpoint", Present),
				HaveMember("response_types_supported", Present))
			for _, endpoint := range discoveryAuthenticated {
				if discoveryListing(rpclient.PrivateKeyJWT, rpclient.SecretJWT).Holds(document.JSON[endpoint+"_auth_methods_supported"]) {
					Expect(document).To(HaveMember(endpoint+"_auth_signing_alg_values_supported", Present))
				}
			}
		},
	}, {
		ID: "metadata.member-types", Title: "Each member of the OAuth metadata has its defined type",
		Rule: Must(RFC8414, "3.2"), Needs: Needs(metadataPublished),
		Sends:    metadataRequest,
		Requires: "Addresses are strings, and lists are arrays of strings with at least one value. What merely repeats discovery is judged there.",
		Why:      "A client that reads the document into typed fields fails on all of it when one type is wrong.",
		Mend:     "Write real arrays, and leave out a member that has no value.",
		Run: func(op *Session) {
			discovery := op.FetchDiscovery().JSON

			Expect(metadataFetch(op)).To(func(r *Reply) []Mismatch {
				own := maps.Clone(r.JSON)
				maps.DeleteFunc(own, func(name string, value any) bool { return Exactly(value).Holds(Member(discovery, name)) })
				return append(discoveryTypeMismatches(own), discoveryEmptyArrays(own)...)
			})
		},
	}}
}

var metadataPublished = Probe("OAuth metadata is published", func(op *Session) *Lack {
	return discoveryReadable(metadataFetch(op), "RFC 8414 metadata", "metadata.served-as-json")
})

// metadataFetch puts the well-known name between the issuer's host and its path (RFC 8414 3.1).
// It follows redirects within the origin, by which many providers serve discovery here.
func metadataFetch(op *Session) *Reply {
	const maxRedirects = 3
	issuer, err := url.Parse(op.Issuer())
	op.Require(err)
	origin := Origin(op.Issuer())
	reply := op.Get(origin + "/.well-known/oauth-authorization-server" + strings.TrimSuffix(issuer.EscapedPath(), "/"))
	for range maxRedirects {
		next := reply.Redirect()
		if next == nil || Origin(next.String()) != origin {
			break
		}
		reply = op.Get(next.String())
	}
	return reply
}
