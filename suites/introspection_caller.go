package suites

import (
	"net/http"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const introspectionAuthMethods = "introspection_endpoint_auth_methods_supported"

func introspectionCallerChecks() []Check {
	return []Check{{
		ID: "introspection.needs-authorization", Title: "Introspection tells an unauthenticated caller nothing",
		Rule: Must(RFC7662, "2.1"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "A confidential client's live token with a wrong secret, with its client_id alone, with no client, and in a public client's name.",
		Requires: "The token is never reported as active.",
		Why:      "An open endpoint lets anyone test guessed or stolen tokens, and read whose they are.",
		Mend:     "Demand credentials. A public client's ID is not one.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			token := app.SignIn().Access
			callers := impostorsOf(app)
			if op.Has(Client(PublicClient)) {
				callers = append(callers, impostor{label: "a public client", app: op.AppFor(PublicClient)})
			}
			for _, caller := range callers {
				op.Case(caller.label, func() { Expect(caller.app.Introspect(token, caller.edits...)).To(introspectionNotBeActive) })
			}
		},
	}, {
		ID: "introspection.wrong-credentials-401", Title: "Wrong credentials at the introspection endpoint get status 401",
		Rule: Must(RFC7662, "2.3"), Needs: Needs(introspectionOpen, introspectionReadsSecret),
		Sends:    "A live token with a wrong client secret.",
		Requires: "The status is 401, or 400 if the secret was in the body.",
		Why:      "An API with a stale secret must be able to tell that from its users' tokens being dead.",
		Mend:     "Answer invalid_client as the token endpoint does, not active false.",
		Run: func(op *Session) {
			app := op.AppFor(ConfidentialClient)
			statuses := []int{http.StatusUnauthorized}
			if app.AuthMethod == rpclient.SecretPost {
				statuses = append(statuses, http.StatusBadRequest) // RFC 6749 5.2
			}

			reply := app.WithSecret(Random()).Introspect(app.SignIn().Access)

			Expect(reply).To(HaveStatus(statuses...))
		},
	}, {
		ID: "introspection.advertised-auth-methods", Title: "Each advertised way to authenticate works at the introspection endpoint",
		Rule: Must(RFC8414, "2"), Needs: Needs(introspectionOpen, advertisedAuthMethod(introspectionAuthMethods)),
		Sends:    "An introspection of its own access token by a client of each method in " + introspectionAuthMethods + ".",
		Requires: "The client's credentials are accepted.",
		Why:      "Libraries choose their method from this list.",
		Mend:     "Share the token endpoint's client authentication, or list only what works here.",
		Run: func(op *Session) {
			expectAdvertisedAuthMethods(op, introspectionAuthMethods, "introspection_endpoint")
		},
	}}
}

var introspectionReadsSecret = Witnessed("A wrong secret is as good as the right one; see introspection.needs-authorization.", func(op *Session) bool {
	app := op.AppFor(ConfidentialClient)
	return !app.WithSecret(Random()).Introspect(app.SignIn().Access).JSON.Bool("active")
})
