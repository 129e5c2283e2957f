package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// requestURIOffered goes by Discovery 3, where an absent member means true.
var requestURIOffered = Need{Test: func(op *Session) *Lack {
	const member = "request_uri_parameter_supported"
	if op.Provider.Metadata.Has(member) && !op.Provider.Metadata.Bool(member) {
		return NotOffered("The provider sets %s to false.", member)
	}
	return nil
}}

// requestURIWant registers an address on the listener, since a provider may insist on that.
func requestURIWant(alg string) target.Want {
	want := requestObjectWant(alg)
	want.Name, want.Dynamic = "a client with request_uris and "+alg+" request objects", true
	want.Register = func(p *target.Provider) (Object, error) {
		listener, err := p.Listener()
		if err != nil {
			return nil, err
		}
		return Object{"request_uris": []string{listener.URL() + "/" + Random() + "/request.jwt"}}, nil
	}
	return want
}

func requestURIAlg(alg string) Need {
	return AllOf(Listed("request_object_signing_alg_values_supported", alg), Client(requestURIWant(alg)))
}

func requestURIChecks() []Check {
	return []Check{{
		ID: "request-uri.never-ignored", Title: "A request_uri that cannot be used is refused, never ignored",
		Rule:     Must(Core, "6.2"),
		Sends:    "An otherwise complete request whose request_uri is at a host that cannot exist.",
		Requires: "It is refused: with request_uri_not_supported if the provider says that it takes none.",
		Why:      "The app believes that what it put in the object is being enforced.",
		Mend:     "Answer request_uri_not_supported, or invalid_request_uri if the fetch fails.",
		Run: func(op *Session) {
			op.App().Code()
			response := op.App().Authorize(Set("request_uri", authorizeForeignOrigin+"/request.jwt"))
			// Pushed requests (RFC 9126) use the same parameter, and have errors of their own.
			if op.Has(AnyOf(requestURIOffered, Endpoint("pushed_authorization_request_endpoint"))) {
				Expect(response).To(BeRefused())
				return
			}
			Expect(response).To(ReturnError("request_uri_not_supported"))
		},
	}, {
		ID: "request-uri.fetched", Title: "A request object is fetched from request_uri and used",
		Rule:     Must(Core, "6.2.3"),
		Needs:    Needs(requestURIOffered, Listener, AnyOf(requestURIAlg("RS256"), requestURIAlg("ES256"))),
		Sends:    "The address of a signed request object that opvet hosts, and of an unsigned one if opvet can be reached by https.",
		Requires: "The request succeeds with the object's state.",
		Why:      "Apps pass large requests by reference where discovery says that they can.",
		Mend:     "Fetch the address with GET and treat the body as a request object, or set request_uri_parameter_supported to false.",
		Run: func(op *Session) {
			algs := []string{"RS256", "ES256"}
			// Core 6.2 allows plain http only for an object that is signed.
			if strings.HasPrefix(op.Provider.Config.Network.PublicURL, "https:") {
				algs = append(algs, "none")
			}
			for _, alg := range algs {
				op.Case(alg, func() {
					if op.Has(requestURIAlg(alg)) {
						requestURIExpectUse(op, op.NewApp(requestURIWant(alg)))
					}
				})
			}
		},
	}}
}

func requestURIExpectUse(op *Session, app *App) {
	registered := app.Metadata.Strings("request_uris")
	if len(registered) == 0 {
		op.Abort("the provider did not register request_uris")
	}
	sender, route, state := requestObjectSenderOf(op, app), op.RouteAt(registered[0]), Random()

	response := app.Authorize(func(r *rpclient.Request) {
		route.Serve("application/oauth-authz-req+jwt", sender.object(r, Object{"state": state}))
		// No fragment: the content never changes, and a provider may compare the whole address with the registered one.
		*r = r.With(Set("request_uri", route.URL))
	})

	if (response.Get("error") == "invalid_request_uri" || !response.Returned()) && len(route.Await(op.Context(), 0)) == 0 {
		op.Abort("the provider would not call %s; set network.public_url to an https address that it can reach", route.URL)
	}
	Expect(response).To(Succeed(), HaveParam("state", Optional(Exactly(state))))
}
