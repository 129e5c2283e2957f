package suites

import (
	. "github.com/opvet/opvet/internal/check"
)

func requestObjectChecks() []Check {
	anyAlg := Needs(requestObjectAnyAlg(requestObjectAll))
	return []Check{{
		ID: "request-object.never-ignored", Title: "A request object is used or refused, never ignored",
		Rule:     Must(Core, "6.1"),
		Sends:    "A request with an unsigned request object, whose state differs from the one outside.",
		Requires: "The object's state comes back, or the request is refused: with request_not_supported if the provider takes no objects.",
		Why:      "The app believes that what it put in the object, such as max_age or claims, is being enforced.",
		Mend:     "Answer request_not_supported whenever the request parameter is present and you do not read it.",
		Run: func(op *Session) {
			op.App().Code()
			sent := requestObjectUnsigned(op).send(nil)
			switch {
			case sent.ignored():
				Expect(sent.Response).To(func(r *Response) []Mismatch {
					return Unless(false, "the end of the visit", "a refusal, or the request object's state", r.String()+" and the query's state")
				})
			case sent.Grants():
				Expect(sent.Response).To(stateKept(op, sent.state))
			case op.Has(requestObjectOffered):
				Expect(sent.Response).To(BeRefused())
			default:
				// invalid_request_object comes from a provider that reads signed objects without saying so.
				Expect(sent.Response).To(ReturnError("request_not_supported", "invalid_request_object"))
			}
		},
	}, {
		ID: "request-object.advertised-algorithms-work", Title: "Request objects work with the advertised algorithms",
		Rule: Must(Core, "6.1"), Needs: Needs(requestObjectRead),
		Sends:    "A sound request object for one advertised algorithm of each family, and an unsigned one if none is advertised too.",
		Requires: "Each is used, and its code can be redeemed. If discovery lists no algorithm, one must work, and RS256 should.",
		Why:      "Apps choose how to sign from discovery.",
		Mend:     "Verify with the client's registered key, or take the algorithm out of discovery.",
		Run: func(op *Session) {
			for _, alg := range requestObjectAll {
				op.Case(alg, func() { requestObjectExpectAlg(op, alg) })
			}
		},
	}, {
		ID: "request-object.supersedes-query", Title: "A parameter in the request object wins over the one outside",
		Rule: Must(Core, "6.3.3"), Needs: anyAlg,
		Sends:    "Request objects whose state, nonce or redirect_uri differs from the value in the query.",
		Requires: "The object's value is used. With two redirect URIs, a refusal is accepted too.",
		Why:      "Anyone can change the query. The object is what the app signed.",
		Mend:     "Lay the object's members over the other parameters before validating any.",
		Run: func(op *Session) {
			sender, nonce := requestObjectFirst(op, requestObjectAll), Random()
			sent := sender.send(Object{"nonce": nonce})
			if Expect(sent.Response).To(Succeed()) {
				Expect(sent.Response).To(stateKept(op, sent.state))
				requestObjectExpectNonce(op, sender.app.Redeem(sent.Response).IssuedIDToken(), nonce)
			}
			op.Case("foreign redirect_uri outside", func() {
				Expect(sender.send(nil, Set("redirect_uri", authorizeForeignURI)).Response).To(redirectOnlyTo(sender.app.RedirectURI), NotCrash())
			})
		},
	}, {
		ID: "request-object.stands-alone", Title: "A parameter counts when it is only in the request object",
		Rule: Must(Core, "6.3.3"), Needs: anyAlg,
		Sends:    "Request objects that alone hold the redirect URI, state, nonce and PKCE, or max_age as a JSON number, or prompt=none.",
		Requires: "The first two succeed, with the object's state and nonce. The silent one, with no session, brings an error.",
		Why:      "Apps send only client_id, response_type and scope beside the object, and rely on all that is in it.",
		Mend:     "Lay all of the object's members over the other parameters before validating any.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectAll)
			op.Case("redirect_uri, state, nonce and PKCE", func() {
				nonce, verifier := Random(), NewVerifier()
				sent := sender.send(Object{"nonce": nonce, "code_challenge": Challenge(verifier)}, Remove("redirect_uri", "state", "nonce"), WithoutPKCE)
				if !Expect(sent.Response).To(Succeed()) {
					return
				}
				Expect(sent.Response).To(stateKept(op, sent.state))
				reply := sender.app.Exchange(sent.Response, Set("redirect_uri", sender.app.RedirectURI), Set("code_verifier", verifier))
				if !reply.Grants() {
					sender.app.SignIn()
				}
				if Expect(reply).To(IssueTokens()) {
					requestObjectExpectNonce(op, reply.Tokens().IssuedIDToken(), nonce)
				}
			})
			op.Case("max_age", func() { Expect(sender.send(Object{"max_age": 86400}).Response).To(Succeed()) })
			op.Case("prompt=none", func() {
				op.Need(promptNoneFails)
				op.FreshBrowser()
				sender.app = authorizeUnattended(sender.app)
				Expect(sender.send(Object{"prompt": "none"}).Response).To(ReturnError())
			})
		},
	}, {
		ID: "request-object.response-type-matches", Title: "The response type in the query does not override a request object's",
		Rule: Must(Core, "6.3.3"), Needs: anyAlg,
		Sends:    "Request objects whose response_type is not the one in the query: id_token against code, and code against token.",
		Requires: "Each is refused, or answered as the object says.",
		Why:      "Anyone could change the flow of a signed request, and so move its tokens into the browser.",
		Mend:     "Refuse a request whose two response types differ, or read the object's alone.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectAll)
			for _, types := range []struct{ inner, outer, unwanted string }{{"id_token", "code", "code"}, {"code", "token", "access_token"}} {
				op.Case(types.inner+" in the object, "+types.outer+" in the query", func() {
					response := sender.send(Object{"response_type": types.inner}, Set("response_type", types.outer)).Response
					if response.Grants() {
						Expect(response).To(HaveParam(types.unwanted, Absent))
					} else {
						Expect(response).To(BeRefused())
					}
				})
			}
		},
	}}
}

// requestObjectExpectAlg judges an algorithm that is promised, or that works without being so.
func requestObjectExpectAlg(op *Session, alg string) {
	sender, lack := requestObjectWorking(op, alg)
	switch {
	case lack == nil:
		if response := sender.send(nil).Response; Expect(response).To(Succeed()) {
			reply := sender.app.Exchange(response)
			if !reply.Grants() {
				op.App().SignIn()
			}
			Expect(reply).To(IssueTokens())
		}
	case lack.BlockedBy == requestObjectOwner:
		app, rule := op.AppFor(requestObjectWant(alg)), Must(Core, "6.1")
		if !op.Provider.Lists(requestObjectAlgs, alg) && op.Has(requestObjectAnyAlg(requestObjectAll)) {
			rule = Should(Discovery, "3")
		}
		if op.Provider.IsStatic(app.Client) {
			op.RestsOn("metadata.request_object_signing_alg of client %q", app.ID)
		}
		sent := requestObjectSender{op: op, app: app, key: requestObjectKey(app.Client, alg)}.send(nil)
		op.Under(rule, func() { requestObjectExpectUse(op, sent) })
	default:
		op.Skip(lack)
	}
}

func requestObjectExpectUse(op *Session, sent requestObjectResponse) bool {
	return Expect(sent.Response).To(Succeed()) && Expect(sent.Response).To(stateKept(op, sent.state))
}

// requestObjectExpectNonce passes over a provider whose ID tokens never have the nonce, which is another finding.
func requestObjectExpectNonce(op *Session, token *Token, nonce string) {
	same := HaveClaim("nonce", Exactly(nonce))
	if !same.Matches(token) {
		if ordinary := op.App().SignIn(); ordinary.IssuedIDToken().Claims.String("nonce") != ordinary.Response.Sent.Get("nonce") {
			return
		}
	}
	Expect(token).To(same)
}
