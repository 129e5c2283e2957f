package suites

import (
	"slices"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	clientAssertionAlgList = "token_endpoint_auth_signing_alg_values_supported"
	// clientAssertionKeyCache is how long a provider may put off fetching a client's keys again.
	clientAssertionKeyCache = 61 * time.Second
)

var clientAssertionAlgs = []string{
	"ES256", "ES384", "ES512", "EdDSA", "HS256", "HS384", "HS512", "RS256", "RS384", "RS512", "PS256", "PS384", "PS512",
}

func clientAssertionKeyChecks() []Check {
	return []Check{{
		ID: "client-assertion.listed-algorithms", Title: "Every listed algorithm works for client assertions",
		Rule: Must(Discovery, "3"), Needs: Needs(DynamicRegistration, clientAssertionWithAny(clientAssertionAlgs, clientAssertionWith)),
		Sends:    "For each algorithm in token_endpoint_auth_signing_alg_values_supported, an exchange by a client that registered it.",
		Requires: "Tokens are issued.",
		Why:      "Clients pick their algorithm from this list.",
		Mend:     "Derive the list from what the verifier really supports.",
		Run: func(op *Session) {
			for _, alg := range clientAssertionAlgs {
				if op.Has(clientAssertionWith(op, alg)) {
					op.Case(alg, func() { Expect(codeGrant(op.AppFor(clientAssertionWant(op, alg))).request()).To(IssueTokens()) })
				}
			}
		},
	}, {
		ID: "client-assertion.registered-algorithm", Title: "A client assertion must use the registered algorithm",
		Rule: Must(Registration, "2"), Needs: Needs(DynamicRegistration, clientAssertionWithAny([]string{"HS256", "RS256"}, clientAssertionPins)),
		Sends:    "An assertion made with the client's own key or secret, but not with its token_endpoint_auth_signing_alg.",
		Requires: "The request is refused.",
		Why:      "A client pins the algorithm so that nobody can pick a weaker one in its name.",
		Mend:     "Compare the assertion's alg with the registered one before verifying.",
		Run: func(op *Session) {
			for _, pair := range [][2]string{{"HS256", "HS384"}, {"RS256", "RS384"}} {
				if registered, other := pair[0], pair[1]; op.Has(clientAssertionPins(op, registered)) {
					op.Case(other+" for "+registered, func() {
						app := op.AppFor(clientAssertionWant(op, registered))
						app.SignIn()
						use, key := clientAssertionUse(op, app), *app.AssertionKey()
						key.Alg = other
						Expect(use.send(op.Sign(&key, nil, use.claims()))).To(BeRefusal())
					})
				}
			}
		},
	}, {
		ID: "client-assertion.key-rotation", Title: "A client can change the key at its jwks_uri",
		Rule: Should(Core, "10.1.1"), Waits: clientAssertionKeyCache,
		Needs: Needs(clientAssertionWorks(rpclient.PrivateKeyJWT), DynamicRegistration, Listener, Need{Test: func(op *Session) *Lack {
			return Client(clientAssertionHosted(op.Route("jwks"), nil)).Test(op)
		}}),
		Sends:    "A sign-in with one key and, once the client has published another in its place, an exchange with that. If that is refused, another a minute later.",
		Requires: "Tokens are issued.",
		Why:      "A client that replaces a leaked key would be locked out.",
		Mend:     "Fetch jwks_uri again when an assertion names a kid that you do not have.",
		Run: func(op *Session) {
			route := op.Route("jwks")
			publish := func(key *rpclient.Key) {
				route.Serve("application/json", Object{"keys": []Object{key.Public()}}.JSON())
			}
			old, err := op.Provider.AssertionKey()
			op.Require(err)
			publish(old)
			app := op.NewApp(clientAssertionHosted(route, old))
			app.SignIn()

			app.Key = assertionKey(op, old.Alg, "rotated")
			publish(app.Key)
			reply := app.Exchange(app.Code())
			if !reply.Grants() {
				op.Wait(clientAssertionKeyCache)
				reply = app.Exchange(app.Code())
			}

			Expect(reply).To(IssueTokens())
		},
	}}
}

func clientAssertionMethod(alg string) string {
	if strings.HasPrefix(alg, "HS") {
		return rpclient.SecretJWT
	}
	return rpclient.PrivateKeyJWT
}

// clientAssertionWith makes no key unless the algorithm is listed.
func clientAssertionWith(op *Session, alg string) Need {
	return AllOf(Listed(clientAssertionAlgList, alg), clientAssertionWorks(clientAssertionMethod(alg)), Client(clientAssertionWant(op, alg)))
}

func clientAssertionPins(op *Session, alg string) Need {
	return AllOf(clientAssertionWith(op, alg), Need{Test: func(op *Session) *Lack {
		app := op.AppFor(clientAssertionWant(op, alg))
		if slices.Contains(app.Assumed, "token_endpoint_auth_signing_alg") {
			return NotOffered("The provider does not confirm a registered token_endpoint_auth_signing_alg.")
		}
		return nil
	}}, Works("client-assertion.listed-algorithms", "The token endpoint rejects client assertions signed with "+alg+".", func(op *Session) bool {
		return IssueTokens().Matches(codeGrant(op.AppFor(clientAssertionWant(op, alg))).request())
	}))
}

func clientAssertionWithAny(algs []string, with func(*Session, string) Need) Need {
	return Need{Test: func(op *Session) *Lack {
		needs := make([]Need, len(algs))
		for i, alg := range algs {
			needs[i] = with(op, alg)
		}
		return AnyOf(needs...).Test(op)
	}}
}

func clientAssertionWant(op *Session, alg string) target.Want {
	method := clientAssertionMethod(alg)
	want := target.Want{
		Name: "a client that signs its assertions with " + alg, Dynamic: true,
		Metadata: Object{"token_endpoint_auth_method": method, "token_endpoint_auth_signing_alg": alg},
	}
	if method == rpclient.PrivateKeyJWT {
		want.Key = func(*target.Provider) (*rpclient.Key, error) { return assertionKey(op, alg, "client"), nil }
	}
	return want
}

// clientAssertionHosted wants a client with its keys at the route. Without a key, the registration makes one.
func clientAssertionHosted(route *rpclient.Route, key *rpclient.Key) target.Want {
	want := target.Want{
		Name: "a private_key_jwt client with a jwks_uri", Dynamic: true,
		Metadata: Object{"token_endpoint_auth_method": rpclient.PrivateKeyJWT, "jwks_uri": route.URL},
	}
	if key != nil {
		want.Key = func(*target.Provider) (*rpclient.Key, error) { return key, nil }
	}
	return want
}
