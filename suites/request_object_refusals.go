package suites

import (
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func requestObjectRefusalChecks() []Check {
	anySigned, anyAlg := Needs(requestObjectAnyAlg(requestObjectSigned)), Needs(requestObjectAnyAlg(requestObjectAll))
	return []Check{{
		ID: "request-object.redirect-uri-checked", Title: "The redirect URI in a request object must be registered",
		Rule: Must(Core, "6.3.3"), Needs: anyAlg,
		Sends:    "An unsigned and a signed request object with a foreign redirect URI, and the registered one outside.",
		Requires: "The browser does not go to the foreign address.",
		Why:      "A provider that validates the query and then obeys the object sends codes anywhere.",
		Mend:     "Validate the request only after the object has been laid over it.",
		Run: func(op *Session) {
			try := func(algs ...string) {
				op.Need(requestObjectAnyAlg(algs))
				sender := requestObjectFirst(op, algs)
				response := sender.send(Object{"redirect_uri": authorizeForeignURI}).Response
				Expect(response).To(redirectOnlyTo(sender.app.RedirectURI))
				authorizeWarnOfCrash(op, redirectInformsUser, response)
			}
			op.Case("an unsigned object", func() { try("none") })
			op.Case("a signed object", func() { try(requestObjectSigned...) })
		},
	}, {
		ID: "request-object.signature-verified", Title: "A request object with a wrong signature is refused",
		Rule:     Must(Core, "6.3.2"),
		Sends:    "Request objects signed by a key that is not the client's, whatever discovery says. For each algorithm that works, also one that brings its key along, and one whose signature is cut off.",
		Requires: "All are refused.",
		Why:      "The signature is all that shows that the app, and nobody else, made the request.",
		Mend:     "Verify the object with the keys of the client that client_id names.",
		Run: func(op *Session) {
			op.App().Code()
			for _, alg := range []string{"RS256", "ES256", "HS256"} {
				op.Case(alg+" from a client without that key", requestObjectUnsigned(op).forging(alg).expectUnused)
			}
			op.Need(anySigned...)
			for _, alg := range requestObjectSigned {
				if sender, lack := requestObjectWorking(op, alg); lack == nil {
					op.Case(alg, func() { requestObjectExpectVerified(op, sender.control()) })
				}
			}
		},
	}, {
		ID: "request-object.registered-algorithm-enforced", Title: "A request object must use the algorithm that the client registered",
		Rule: Must(Core, "6.3.2"), Needs: anySigned,
		Sends:    "An unsigned request object, and one made with the client's secret, from a client that registered another algorithm.",
		Requires: "Both are refused.",
		Why:      "Otherwise anyone can get round the signature by choosing none.",
		Mend:     "Compare alg with the client's request_object_signing_alg before verifying.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectSigned)
			if !sender.registersAlg() {
				op.Need(Client(requestObjectWant(sender.key.Alg)), registrationConfirmed(sender.app, "request_object_signing_alg"))
				op.Skip(NotOffered("The provider takes request objects only from a client that has registered no algorithm."))
			}
			op.Case("none", func() { Expect(sender.signingWith(requestObjectNoKey).send(nil).Response).To(BeRefused()) })
			if secret := sender.app.Secret; secret != "" && sender.key.Alg != "HS256" {
				op.Case("HS256", func() {
					Expect(sender.signingWith(rpclient.SecretKey("HS256", secret)).send(nil).Response).To(BeRefused())
				})
			}
		},
	}, {
		ID: "request-object.client-id-matches", Title: "A request object that names another client is refused",
		Rule: Must(Core, "6.1"), Needs: anyAlg,
		Sends:    "A request object whose client_id is not the one in the query.",
		Requires: "It is refused.",
		Why:      "One client's key would otherwise vouch for another's request.",
		Mend:     "Compare client_id inside and outside the object.",
		Run: func(op *Session) {
			sender, other := requestObjectFirst(op, requestObjectAll), op.App().ID
			if other == sender.app.ID {
				other = Random()
			}
			Expect(sender.send(Object{"client_id": other}).Response).To(BeRefused())
		},
	}, {
		ID: "request-object.expired-refused", Title: "An expired request object is refused",
		Rule: Must(RFC7519, "4.1.4"), Needs: anySigned,
		Sends:    "A signed request object that expired an hour ago.",
		Requires: "It is refused.",
		Why:      "An object from a log or a browser's history could otherwise be used for ever.",
		Mend:     "Check exp as for any other JWT.",
		Run: func(op *Session) {
			expired := op.Now().Add(-time.Hour)
			issued := expired.Add(-requestObjectLifetime).Unix()
			sender := requestObjectFirst(op, requestObjectSigned)
			Expect(sender.send(Object{"iat": issued, "nbf": issued, "exp": expired.Unix()}).Response).To(BeRefused())
		},
	}, {
		ID: "request-object.audience-checked", Title: "A request object for another provider is refused",
		Rule: Must(RFC7519, "4.1.3"), Needs: anySigned,
		Sends:    "A signed request object whose aud names another issuer.",
		Requires: "It is refused.",
		Why:      "A provider that received the object could otherwise replay it here.",
		Mend:     "If aud is present, require your issuer in it.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectSigned)
			Expect(sender.send(Object{"aud": authorizeForeignOrigin}).Response).To(BeRefused())
		},
	}}
}

func requestObjectExpectVerified(op *Session, sender requestObjectSender) {
	forger := sender.forging(sender.key.Alg)
	op.Case("another key", func() { Expect(forger.send(nil).Response).To(BeRefused()) })
	if sender.key.Alg != "HS256" {
		forger.header = Object{"jwk": forger.key.Public()}
		op.Case("another key, in the header", func() { Expect(forger.send(nil).Response).To(BeRefused()) })
	}
	op.Case("no signature", func() {
		cut := func(r *rpclient.Request) {
			object := r.Params.Get("request")
			*r = r.With(Set("request", object[:strings.LastIndex(object, ".")+1]))
		}
		Expect(sender.send(nil, cut).Response).To(BeRefused())
	})
}
