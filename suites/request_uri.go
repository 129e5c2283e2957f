package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

const (
	requestURIFlag  = "request_uri_parameter_supported"
	requestURIOwner = "request-uri.fetched"
	// requestURICount gives each object of a check its own address, since a provider may cache them.
	requestURICount = 3
)

// requestURIOffered goes by Discovery 3, where an absent member means true.
var requestURIOffered = Need{Test: func(op *Session) *Lack {
	if op.Provider.Metadata.Has(requestURIFlag) && !op.Provider.Metadata.Bool(requestURIFlag) {
		return NotOffered("The provider sets %s to false.", requestURIFlag)
	}
	return nil
}}

// requestURIWant registers addresses on the listener, since a provider may insist on that.
func requestURIWant(alg string) target.Want {
	want := requestObjectWant(alg)
	want.Name, want.Dynamic = "a client with request_uris and "+alg+" request objects", true
	want.Register = func(p *target.Provider) (Object, error) {
		listener, err := p.Listener()
		if err != nil {
			return nil, err
		}
		addresses := make([]string, requestURICount)
		for i := range addresses {
			addresses[i] = listener.URL() + "/" + Random() + "/request.jwt"
		}
		return Object{"request_uris": addresses}, nil
	}
	return want
}

var requestURIHeeded = Works("request-uri.never-ignored", "The provider ignores request_uri.", func(op *Session) bool {
	return !requestURIUnusable(op).Grants()
})

func requestURIUnusable(op *Session) *Response {
	return op.App().Authorize(Set("request_uri", authorizeForeignOrigin+"/request.jwt"))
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
			response := requestURIUnusable(op)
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
		Needs:    Needs(requestURIOffered, Listener),
		Sends:    "The address of a signed request object that opvet hosts, and of an unsigned one if opvet can be reached by https.",
		Requires: "The request succeeds with the object's state. A provider that promises request_uri only by leaving the member out of discovery gets a warning.",
		Why:      "Apps pass large requests by reference where discovery says that they can.",
		Mend:     "Fetch the address with GET and treat the body as a request object, or set request_uri_parameter_supported to false.",
		Run: func(op *Session) {
			op.App().Code()
			algs := requestURIAlgs(op)
			// Core 6.2 allows plain http only for an object that is signed.
			if requestURISecure(op) && op.Provider.Lists(requestObjectAlgs, "none") {
				algs = append(algs, "none")
			}
			for _, alg := range algs {
				op.Case(alg, func() {
					sent, rule := requestURIControl(op, requestURISenders(op, alg)[0]), Must(Core, "6.2.3")
					if !sent.Succeeded() && !op.Provider.Metadata.Has(requestURIFlag) {
						rule = Should(Discovery, "3")
					}
					op.Under(rule, func() { requestObjectExpectUse(op, sent) })
				})
			}
		},
	}, {
		ID: "request-uri.signature-verified", Title: "A request object at request_uri is refused if its signature is wrong",
		Rule: Must(Core, "6.3.2"), Needs: Needs(requestURIOffered, Listener),
		Sends:    "The addresses of request objects that opvet hosts: signed by a key that is not the client's, and unsigned although the client registered an algorithm.",
		Requires: "They are refused.",
		Why:      "Whoever can change the document, or name another, would speak for the app.",
		Mend:     "Verify a fetched object as you do one in the request parameter.",
		Run: func(op *Session) {
			op.App().Code()
			op.Case("from a client without that key", func() {
				forger := requestObjectUnsigned(op).forging("RS256")
				forger.route = op.Route("request.jwt")
				forger.expectUnused()
			})
			alg := requestURIAlgs(op)[0]
			senders := requestURISenders(op, alg)
			if sent := requestURIControl(op, senders[0]); !sent.Succeeded() || sent.ignored() {
				op.Skip(BlockedBy(requestURIOwner, "A sound request object at request_uri does not work."))
			}
			op.Case("another key", func() { Expect(senders[1].forging(alg).send(nil).Response).To(BeRefused()) })
			if senders[2].registersAlg() {
				op.Case("unsigned", func() { Expect(senders[2].signingWith(requestObjectNoKey).send(nil).Response).To(BeRefused()) })
			}
		},
	}}
}

func requestURISecure(op *Session) bool {
	return strings.HasPrefix(op.Provider.Config.Network.PublicURL, "https:")
}

// requestURIAlgs returns one or two signing algorithms to try.
func requestURIAlgs(op *Session) []string {
	if !op.Provider.Registers() {
		op.Need(requestObjectAnyAlg(requestObjectSigned))
		return []string{requestObjectFirst(op, requestObjectSigned).key.Alg}
	}
	if len(op.Provider.Offered(requestObjectAlgs)) == 0 {
		return []string{"RS256"}
	}
	listed := slices.DeleteFunc(slices.Clone(requestObjectSigned), func(alg string) bool { return !op.Provider.Lists(requestObjectAlgs, alg) })
	if len(listed) == 0 {
		op.Skip(NotOffered("The provider lists none of %s for request objects.", strings.Join(requestObjectSigned, ", ")))
	}
	return listed[:min(len(listed), 2)]
}

// requestURISenders returns one client's senders, each with an address of its own.
func requestURISenders(op *Session, alg string) (senders [requestURICount]requestObjectSender) {
	sender, lack := requestObjectSender{op: op}, (*Lack)(nil)
	if op.Provider.Registers() {
		sender.app = op.NewApp(requestURIWant(alg))
		sender.key = requestObjectKey(sender.app.Client, alg)
	} else if sender, lack = requestObjectWorking(op, alg); lack != nil {
		op.Skip(lack)
	}
	registered := sender.app.Metadata.Strings("request_uris")
	for i := range senders {
		if senders[i] = sender; i < len(registered) && op.Provider.Registers() {
			senders[i].route = op.RouteAt(registered[i])
		} else {
			senders[i].route = op.Route("request.jwt")
		}
	}
	return senders
}

// requestURIControl sends a sound object, and skips where the provider has reason not to fetch it.
func requestURIControl(op *Session, sender requestObjectSender) requestObjectResponse {
	sent := sender.send(nil)
	if sent.ignored() {
		op.Need(requestURIHeeded)
	}
	declined := BeRefused().Matches(sent.Response) && sent.Get("error") != "request_uri_not_supported"
	if !declined || len(sender.route.Await(op.Context(), 0)) > 0 {
		return sent
	}
	switch {
	case !op.Provider.Registers():
		op.Skip(NotPermitted("The provider does not fetch a request_uri that the client has not registered, or cannot reach opvet.",
			"Allow the client any request_uri under network.public_url."))
	case !requestURISecure(op):
		op.Skip(NotConfigured("The provider would not call opvet's listener, which has no https address.",
			"Set network.public_url to an https address that the provider can reach."))
	}
	op.RestsOn("network.public_url")
	return sent
}
