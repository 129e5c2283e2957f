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
		Rule: May(Discovery, "3"),
		Needs: Needs(DynamicRegistration, tokenTrait("The provider registers no client for a listed assertion algorithm.", func(op *Session) bool {
			return slices.ContainsFunc(clientAssertionAlgs, func(alg string) bool { return op.Has(clientAssertionWith(op, alg)) })
		})),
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
		Rule: Must(Registration, "2"),
		Needs: Needs(DynamicRegistration, tokenTrait("The provider does not register RS256 or HS256 as token_endpoint_auth_signing_alg.", func(op *Session) bool {
			return clientAssertionPins(op, "HS256") || clientAssertionPins(op, "RS256")
		})),
		Sends:    "An assertion made with the client's own key or secret, but not with its token_endpoint_auth_signing_alg.",
		Requires: "The request is refused.",
		Why:      "A client pins the algorithm so that nobody can pick a weaker one in its name.",
		Mend:     "Compare the assertion's alg with the registered one before verifying.",
		Run: func(op *Session) {
			for _, pair := range [][2]string{{"HS256", "HS384"}, {"RS256", "RS384"}} {
				if registered, other := pair[0], pair[1]; clientAssertionPins(op, registered) {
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
		Needs: Needs(Listed(clientAuthMethodList, rpclient.PrivateKeyJWT), DynamicRegistration, Listener, Need{Test: func(op *Session) *Lack {
			return Client(clientAssertionHosted(op.Route("jwks"), nil)).Test(op)
		}}),
		Sends:    "A sign-in with one key and, a minute after the client has published another in its place, a refresh or an exchange with that.",
		Requires: "Tokens are issued.",
		Why:      "A client that replaces a leaked key would be locked out.",
		Mend:     "Fetch jwks_uri again when an assertion names a kid that you do not have.",
		Run: func(op *Session) {
			route, refreshes := op.Route("jwks"), op.Has(refreshWorks)
			publish := func(key *rpclient.Key) {
				route.Serve("application/json", Object{"keys": []Object{key.Public()}}.JSON())
			}
			old, err := op.Provider.AssertionKey()
			op.Require(err)
			publish(old)
			app := op.NewApp(clientAssertionHosted(route, old))
			before := app.SignIn()

			app.Key = assertionKey(op, old.Alg, "rotated")
			publish(app.Key)
			op.Wait(clientAssertionKeyCache)

			if refreshes && before.Refresh != "" {
				Expect(app.Refresh(before.Refresh)).To(IssueTokens())
				return
			}
			Expect(app.Exchange(app.Code())).To(IssueTokens())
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
	return AllOf(Listed(clientAssertionAlgList, alg), Listed(clientAuthMethodList, clientAssertionMethod(alg)), Client(clientAssertionWant(op, alg)))
}

func clientAssertionPins(op *Session, alg string) bool {
	return op.Has(clientAssertionWith(op, alg)) && confirms("token_endpoint_auth_signing_alg")(op.AppFor(clientAssertionWant(op, alg)).Client)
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
