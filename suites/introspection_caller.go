package suites

import (
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const introspectionAuthMethods = "introspection_endpoint_auth_methods_supported"

func introspectionCallerChecks() []Check {
	return []Check{{
		ID: "introspection.needs-authorization", Title: "Introspection tells an unauthenticated caller nothing",
		Rule: Must(RFC7662, "2.1"), Needs: Needs(introspectionOfAccessTokens),
		Sends:    "A confidential client's live token with a wrong secret, with its client_id alone, with no client, and in a public client's name.",
		Requires: "The token is never reported as active or described, and the endpoint does not crash.",
		Why:      "An open endpoint lets anyone test guessed or stolen tokens, and read whose they are.",
		Mend:     "Demand credentials. A public client's ID is not one.",
		Run: func(op *Session) {
			app, caller := introspectionApps(op)
			token := app.SignIn().Access
			strangers := impostorsOf(caller)
			if op.Has(Client(PublicClient)) {
				strangers = append(strangers, impostor{label: "a public client", app: op.AppFor(PublicClient)})
			}
			for _, stranger := range strangers {
				op.Case(stranger.label, func() { Expect(stranger.app.Introspect(token, stranger.edits...)).To(introspectionTellNothing) })
			}
		},
	}, {
		ID: "introspection.wrong-credentials-401", Title: "Wrong credentials at the introspection endpoint get status 401",
		Rule: Must(RFC7662, "2.3"), Needs: Needs(introspectionOpen),
		Sends:    "A live token with a wrong client secret.",
		Requires: "The status is 401, or 400 if the secret was in the body.",
		Why:      "An API with a stale secret must be able to tell that from its users' tokens being dead.",
		Mend:     "Answer invalid_client as the token endpoint does, not active false.",
		Run: func(op *Session) {
			impostor, reply := introspectionWithWrongSecret(op)

			Expect(reply).To(introspectionRefusalStatus(impostor))
		},
	}, {
		ID: "introspection.wrong-credentials-error", Title: "Wrong credentials at the introspection endpoint get invalid_client",
		Rule: Must(RFC7662, "2.3"), Needs: Needs(introspectionOpen),
		Sends:    "A live token with a wrong client secret.",
		Requires: "The refusal is JSON with the error invalid_client, as in RFC 6749 5.2.",
		Why:      "This error is what tells an API's operator that its secret is wrong, and not its request.",
		Mend:     "Answer a failed client authentication through the token endpoint's error writer.",
		Run: func(op *Session) {
			impostor, reply := introspectionWithWrongSecret(op)
			if !introspectionRefusalStatus(impostor).Matches(reply) {
				op.Skip(BlockedBy("introspection.wrong-credentials-401", "A wrong secret gets %s.", reply))
			}

			expectInvalidClient(op, impostor, reply)
		},
	}, {
		ID: "introspection.advertised-auth-methods", Title: "Each advertised way to authenticate works at the introspection endpoint",
		Rule: Must(RFC8414, "2"), Needs: Needs(introspectionOpen, advertisedAuthMethod(introspectionAuthMethods)),
		Sends:    "An introspection of its own access token by a client of each method in " + introspectionAuthMethods + ".",
		Requires: "The client's credentials are accepted.",
		Why:      "Libraries choose their method from this list.",
		Mend:     "Share the token endpoint's client authentication, or list only what works here.",
		Run: func(op *Session) {
			if lack := introspectionOwnClientRefused(op); lack != nil {
				op.Skip(lack)
			}
			expectAdvertisedAuthMethods(op, introspectionAuthMethods, "introspection_endpoint")
		},
	}}
}

// introspectionOwnClientRefused is the policy that admits only resource servers. A refusal
// of an ordinary client then says nothing about its method.
func introspectionOwnClientRefused(op *Session) *Lack {
	app, caller := introspectionAdmitted(op)
	if caller.ID == app.ID || app.Introspect(app.SignIn().Access).OK() {
		return nil
	}
	return NotPermitted("The provider lets only the resource server introspect.", "Let clients introspect their own tokens.")
}

func introspectionTellNothing(r *Reply) []Mismatch {
	if r.Crashed() {
		return BeRefusal()(r)
	}
	return Matcher[*Reply](func(r *Reply) []Mismatch {
		told := slices.DeleteFunc([]string{"sub", "username", "scope", "exp"}, func(name string) bool { return r.JSON.String(name) == "" })
		if r.JSON.Bool("active") {
			return Unless(false, "the token", "inactive, or a refusal", introspectionVerdict(r))
		}
		return Unless(len(told) == 0, "what is said of the token", "nothing", strings.Join(told, ", "))
	}).As(Given)(r)
}

func introspectionRefusalStatus(impostor *App) Matcher[*Reply] {
	if impostor.AuthMethod == rpclient.SecretBasic {
		return HaveStatus(http.StatusUnauthorized).As(Worded)
	}
	return HaveStatus(http.StatusUnauthorized, http.StatusBadRequest).As(Worded) // RFC 6749 5.2
}

func introspectionWithWrongSecret(op *Session) (impostor *App, reply *Reply) {
	app, caller := introspectionAdmitted(op)
	token, impostor := app.SignIn().Access, withWrongSecret(caller)
	return impostor, refusalOrBlocked(op, BlockedBy("introspection.needs-authorization", "Introspection accepts a wrong secret."), Must(RFC7662, "2.1"),
		func() *Reply { return impostor.Introspect(token) }, func(r *Reply) bool { return r.JSON.Bool("active") })
}
