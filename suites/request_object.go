package suites

import (
	"slices"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const requestObjectLifetime = 5 * time.Minute

var (
	// requestObjectSigned has one algorithm of each family, cheapest key first.
	requestObjectSigned = []string{"ES256", "RS256", "PS256", "EdDSA", "HS256"}
	requestObjectAll    = append(slices.Clone(requestObjectSigned), "none")

	requestObjectOffered = Flag("request_parameter_supported")
	requestObjectNoKey   = &rpclient.Key{Alg: "none"}
)

// requestObjectWant is a client that has registered to sign with alg.
func requestObjectWant(alg string) target.Want {
	want := target.Want{
		Name:     "a client with metadata.request_object_signing_alg " + alg,
		Metadata: Object{"request_object_signing_alg": alg},
	}
	switch alg {
	case "none":
	case "HS256":
		want.Fits = func(c rpclient.Client) bool { return c.Secret != "" }
	default:
		want.Fits = func(c rpclient.Client) bool { return c.Key != nil && c.Key.Alg == alg }
		want.Key = func(*target.Provider) (*rpclient.Key, error) { return NamedKey(alg, "client") }
	}
	return want
}

func requestObjectAlg(alg string) Need {
	return AllOf(Listed("request_object_signing_alg_values_supported", alg), Client(requestObjectWant(alg)))
}

func requestObjectAnyAlg(algs []string) Need {
	needs := make([]Need, len(algs))
	for i, alg := range algs {
		needs[i] = requestObjectAlg(alg)
	}
	return AnyOf(needs...)
}

// requestObjectSender is an app with the key that signs its request objects.
type requestObjectSender struct {
	op  *Session
	app *App
	key *rpclient.Key
}

func requestObjectSenderOf(op *Session, app *App) requestObjectSender {
	switch alg := app.Metadata.String("request_object_signing_alg"); alg {
	case "none":
		return requestObjectSender{op, app, requestObjectNoKey}
	case "HS256":
		return requestObjectSender{op, app, rpclient.SecretKey(alg, app.Secret)}
	}
	return requestObjectSender{op, app, app.Key}
}

// requestObjectFirst uses the first of algs on offer. It needs requestObjectAnyAlg.
func requestObjectFirst(op *Session, algs []string) requestObjectSender {
	at := slices.IndexFunc(algs, func(alg string) bool { return op.Has(requestObjectAlg(alg)) })
	return requestObjectSenderOf(op, op.AppFor(requestObjectWant(algs[at])))
}

// object holds all of the request's parameters, and then the changes.
func (s requestObjectSender) object(r *rpclient.Request, changes Object) string {
	*r = r.With(AlsoScope(s.op.Provider.Config.Scopes...))
	now := s.op.Now()
	claims := Object{
		"iss": s.app.ID, "aud": s.op.Issuer(), "jti": Random(),
		"iat": now.Unix(), "nbf": now.Add(-time.Minute).Unix(), "exp": now.Add(requestObjectLifetime).Unix(),
	}
	for _, param := range r.Params {
		claims[param.Name] = param.Value
	}
	return s.op.Sign(s.key, nil, claims.With(changes))
}

// send repeats the parameters outside the object, so that a provider may read either.
func (s requestObjectSender) send(changes Object, outside ...Edit) *Response {
	wrap := func(r *rpclient.Request) { *r = r.With(Set("request", s.object(r, changes))) }
	return s.app.Authorize(append([]Edit{wrap}, outside...)...)
}

func (s requestObjectSender) signingWith(key *rpclient.Key) requestObjectSender {
	s.key = key
	return s
}

// control is set-up: a sound object, which must be accepted.
func (s requestObjectSender) control() requestObjectSender {
	if response := s.send(nil); !response.Succeeded() {
		s.op.Abort("a sound request object gave %s", response)
	}
	return s
}

func requestObjectChecks() []Check {
	anySigned := Needs(requestObjectOffered, requestObjectAnyAlg(requestObjectSigned))
	anyAlg := Needs(requestObjectOffered, requestObjectAnyAlg(requestObjectAll))
	return []Check{{
		ID: "request-object.never-ignored", Title: "A request object is used or refused, never ignored",
		Rule:     Must(Core, "6.1"),
		Sends:    "A request with an unsigned request object, whose state differs from the one outside.",
		Requires: "The object's state comes back, or the request is refused: with request_not_supported if the provider takes no objects.",
		Why:      "The app believes that what it put in the object, such as max_age or claims, is being enforced.",
		Mend:     "Answer request_not_supported whenever the request parameter is present and you do not read it.",
		Run: func(op *Session) {
			op.App().Code()
			inner := Random()
			response := requestObjectSender{op, op.App(), requestObjectNoKey}.send(Object{"state": inner})
			switch {
			case response.Grants():
				Expect(response).To(func(r *Response) []Mismatch {
					ignored := r.Params.Has("state") && r.Get("state") != inner
					return Unless(!ignored, "the end of the visit", "a refusal, or the request object's state", r.String()+" and another state")
				})
			case op.Has(requestObjectOffered):
				Expect(response).To(BeRefused())
			default:
				// invalid_request_object comes from a provider that reads signed objects without saying so.
				Expect(response).To(ReturnError("request_not_supported", "invalid_request_object"))
			}
		},
	}, {
		ID: "request-object.advertised-algorithms-work", Title: "Request objects work with the advertised algorithms",
		Rule: Must(Core, "6.1"), Needs: anyAlg,
		Sends:    "A sound request object for one advertised algorithm of each family, and an unsigned one if none is advertised too.",
		Requires: "Each succeeds, and its code can be redeemed.",
		Why:      "Apps choose how to sign from discovery.",
		Mend:     "Verify with the client's registered key, or take the algorithm out of discovery.",
		Run: func(op *Session) {
			for _, alg := range requestObjectAll {
				op.Case(alg, func() {
					if !op.Has(requestObjectAlg(alg)) {
						return
					}
					sender := requestObjectFirst(op, []string{alg})
					if response := sender.send(nil); Expect(response).To(Succeed()) {
						Expect(sender.app.Exchange(response)).To(IssueTokens())
					}
				})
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
			sender, state, nonce := requestObjectFirst(op, requestObjectAll).control(), Random(), Random()
			response := sender.send(Object{"state": state, "nonce": nonce})
			if Expect(response).To(Succeed(), HaveParam("state", Optional(Exactly(state)))) {
				Expect(sender.app.Redeem(response).IDToken()).To(HaveClaim("nonce", Not(Exactly(response.Sent.Get("nonce")))))
			}
			op.Case("foreign redirect_uri outside", func() {
				Expect(sender.send(nil, Set("redirect_uri", authorizeForeignURI))).To(redirectOnlyTo(sender.app.RedirectURI))
			})
		},
	}, {
		ID: "request-object.stands-alone", Title: "A parameter counts when it is only in the request object",
		Rule: Must(Core, "6.3.3"), Needs: anyAlg,
		Sends:    "Request objects that alone hold the redirect URI, state, nonce and PKCE, or max_age as a JSON number, or prompt=none.",
		Requires: "The first two succeed. The silent one, with no session, brings an error.",
		Why:      "Apps send only client_id, response_type and scope beside the object, and rely on all that is in it.",
		Mend:     "Lay all of the object's members over the other parameters before validating any.",
		Run: func(op *Session) {
			sender, state := requestObjectFirst(op, requestObjectAll).control(), Random()
			op.Case("redirect_uri, state, nonce and PKCE", func() {
				response := sender.send(Object{"state": state}, Remove("redirect_uri", "state", "nonce", "code_challenge", "code_challenge_method"))
				Expect(response).To(Succeed(), HaveParam("state", Optional(Exactly(state))))
			})
			op.Case("max_age", func() { Expect(sender.send(Object{"max_age": 86400})).To(Succeed()) })
			if op.Has(promptNoneFails) {
				op.FreshBrowser()
				sender.app = authorizeUnattended(sender.app)
				op.Case("prompt=none", func() { Expect(sender.send(Object{"prompt": "none"})).To(ReturnError()) })
			}
		},
	}, {
		ID: "request-object.redirect-uri-checked", Title: "The redirect URI in an unsigned request object must be registered",
		Rule: Must(Core, "6.3.3"), Needs: Needs(requestObjectOffered, requestObjectAlg("none")),
		Sends:    "An unsigned request object with a foreign redirect URI, and the registered one outside.",
		Requires: "The browser does not go to the foreign address.",
		Why:      "A provider that validates the query and then obeys the object sends codes anywhere.",
		Mend:     "Validate the request only after the object has been laid over it.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, []string{"none"}).control()
			Expect(sender.send(Object{"redirect_uri": authorizeForeignURI})).To(redirectOnlyTo(sender.app.RedirectURI))
		},
	}, {
		ID: "request-object.signature-verified", Title: "A request object with a wrong signature is refused",
		Rule: Must(Core, "6.3.2"), Needs: anySigned,
		Sends:    "A request object signed by a key that is not the client's, and one whose signature is cut off.",
		Requires: "Both are refused.",
		Why:      "The signature is all that shows that the app, and nobody else, made the request.",
		Mend:     "Verify the object with the keys of the client that client_id names.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectSigned).control()
			op.Case("another key", func() {
				foreign := *rpclient.SecretKey("HS256", NewVerifier())
				if sender.key.Alg != foreign.Alg {
					foreign = *op.Key(sender.key.Alg, "foreign")
				}
				foreign.ID = sender.key.ID
				Expect(sender.signingWith(&foreign).send(nil)).To(BeRefused())
			})
			op.Case("no signature", func() {
				cut := func(r *rpclient.Request) {
					object := r.Params.Get("request")
					*r = r.With(Set("request", object[:strings.LastIndex(object, ".")+1]))
				}
				Expect(sender.send(nil, cut)).To(BeRefused())
			})
		},
	}, {
		ID: "request-object.registered-algorithm-enforced", Title: "A request object must use the algorithm that the client registered",
		Rule: Must(Core, "6.3.2"),
		Needs: Needs(AllOf(anySigned...), tokenTrait("The provider does not register request_object_signing_alg.", func(op *Session) bool {
			return confirms("request_object_signing_alg")(requestObjectFirst(op, requestObjectSigned).app.Client)
		})),
		Sends:    "An unsigned request object, and one made with the client's secret, from a client that registered another algorithm.",
		Requires: "Both are refused.",
		Why:      "Otherwise anyone can get round the signature by choosing none.",
		Mend:     "Compare alg with the client's request_object_signing_alg before verifying.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectSigned).control()
			op.Case("none", func() { Expect(sender.signingWith(requestObjectNoKey).send(nil)).To(BeRefused()) })
			if secret := sender.app.Secret; secret != "" && sender.key.Alg != "HS256" {
				op.Case("HS256", func() { Expect(sender.signingWith(rpclient.SecretKey("HS256", secret)).send(nil)).To(BeRefused()) })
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
			sender, other := requestObjectFirst(op, requestObjectAll).control(), op.App().ID
			if other == sender.app.ID {
				other = Random()
			}
			Expect(sender.send(Object{"client_id": other})).To(BeRefused())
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
			sender := requestObjectFirst(op, requestObjectSigned).control()
			Expect(sender.send(Object{"iat": issued, "nbf": issued, "exp": expired.Unix()})).To(BeRefused())
		},
	}, {
		ID: "request-object.audience-checked", Title: "A request object for another provider is refused",
		Rule: Must(RFC7519, "4.1.3"), Needs: anySigned,
		Sends:    "A signed request object whose aud names another issuer.",
		Requires: "It is refused.",
		Why:      "A provider that received the object could otherwise replay it here.",
		Mend:     "If aud is present, require your issuer in it.",
		Run: func(op *Session) {
			sender := requestObjectFirst(op, requestObjectSigned).control()
			Expect(sender.send(Object{"aud": authorizeForeignOrigin})).To(BeRefused())
		},
	}}
}
