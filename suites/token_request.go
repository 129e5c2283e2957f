package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// tokenCodeOnlyClient is known, and not merely assumed, to lack the client credentials grant.
var tokenCodeOnlyClient = target.Want{
	Name: "a confidential client whose grant_types are listed and lack client_credentials",
	Fits: func(c rpclient.Client) bool {
		return c.AuthMethod != rpclient.NoAuth && !c.Metadata.Bool("grant_types_assumed") &&
			!Including("client_credentials").Holds(c.Metadata["grant_types"])
	},
}

// tokenNotIssued takes any answer without tokens, such as a page for a browser that strays in, but no crash.
func tokenNotIssued(r *Reply) []Mismatch {
	if r.Crashed() {
		return BeRefusal()(r)
	}
	return Unless(!r.Grants(), "the answer", "no tokens", r.String())
}

// tokenForIntruder asks for client credentials as a client that should get none. A
// complaint about the scope does not show that, so the machine client's scope is tried too.
func tokenForIntruder(op *Session, app *App) *Reply {
	reply := app.MachineToken()
	if reply.JSON.String("error") == "invalid_scope" {
		return app.ClientCredentials(op.AppFor(MachineClient).ForMachineToken())
	}
	return reply
}

func tokenRequestChecks() []Check {
	return []Check{{
		ID: "token.unknown-parameter-ignored", Title: "The token endpoint ignores parameters that it does not know",
		Rule:     Must(RFC6749, "3.2"),
		Sends:    "A sound token request for each grant, with one made-up parameter.",
		Requires: "Tokens are issued.",
		Why:      "Extensions add parameters, and clients send them without knowing which a provider has.",
		Mend:     "Read the parameters that you know, and do not reject the rest.",
		Run: func(op *Session) {
			eachTokenGrant(op, MainClient, func(grant tokenGrant) {
				grant.request().Tokens()
				Expect(grant.request(Set("future_extension", "a+b &c=é"))).To(IssueTokens())
			})
		},
	}, {
		ID: "token.empty-parameter-omitted", Title: "The token endpoint treats an empty parameter as absent",
		Rule:     Must(RFC6749, "3.2"),
		Sends:    "A sound token request for each grant with an empty optional parameter, and a public client's with an empty client_secret.",
		Requires: "Tokens are issued.",
		Why:      "Many libraries send every field of a form, filled or not.",
		Mend:     "Drop parameters without a value before validating the request.",
		Run: func(op *Session) {
			eachTokenGrant(op, MainClient, func(grant tokenGrant) {
				grant.request().Tokens()
				empty := "scope"
				if grant.name == "client_credentials" && tokenNamesScope(grant.app) {
					empty = "resource" // its scope may be needed
				}
				Expect(grant.request(Set(empty, ""))).To(IssueTokens())
			})
			if op.Has(PublicClientWorks) {
				op.Case("client_secret of a public client", func() {
					grant := codeGrant(op.AppFor(PublicClient))
					grant.request().Tokens()
					Expect(grant.request(Set("client_secret", ""))).To(IssueTokens())
				})
			}
		},
	}, {
		ID: "token.form-with-charset", Title: "The token endpoint takes a form that names its character set",
		Rule:     Should(RFC6749, "4.1.3"),
		Sends:    "A sound exchange with Content-Type: application/x-www-form-urlencoded;charset=UTF-8.",
		Requires: "Tokens are issued. The text names the format and the encoding, but not this parameter, so a refusal only warns.",
		Why:      "Browsers and many HTTP libraries add the character set by themselves.",
		Mend:     "Parse Content-Type and compare only its media type.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			reply := app.Exchange(app.Code(), Header("Content-Type", "application/x-www-form-urlencoded;charset=UTF-8"))

			Expect(reply).To(IssueTokens())
		},
	}, {
		ID: "token.post-only", Title: "The token endpoint issues nothing to a GET",
		Rule:     Should(RFC6749, "3.2"),
		Sends:    "A sound exchange as a GET, with its parameters in the address.",
		Requires: "No token is issued. The text binds the client, so a provider that tolerates this gets a warning.",
		Why:      "Addresses end up in logs and caches, and here they hold codes and secrets.",
		Mend:     "Route only POST to the token endpoint.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			reply := app.Exchange(app.Code(), ByGET)

			Expect(reply).To(tokenNotIssued)
		},
	}, {
		ID: "token.repeated-parameter", Title: "A token request that repeats a parameter is refused",
		Rule:     Should(RFC6749, "5.2"),
		Sends:    "Sound exchanges with a second, different code or redirect_uri after the first.",
		Requires: "The token endpoint answers invalid_request, or invalid_grant if it read the wrong value.",
		Why:      "A gateway and the provider behind it may each act on a different one of the values.",
		Mend:     "Refuse a request in which any parameter but resource occurs twice.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()
			for _, second := range []rpclient.Param{{Name: "code", Value: Random()}, {Name: "redirect_uri", Value: codeForeignURI}} {
				op.Case(second.Name, func() {
					Expect(app.Exchange(app.Code(), Add(second.Name, second.Value))).To(BeOAuthError("invalid_request", "invalid_grant"))
				})
			}
		},
	}, {
		ID: "token.missing-parameter", Title: "A token request that lacks a required parameter is refused",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "Sound requests less their grant_type, code or refresh_token.",
		Requires: "The token endpoint answers invalid_request, or the error for a wrong value of that parameter.",
		Why:      "A crash or a guess hides from the developer what the request lacks.",
		Mend:     "Test for each required parameter before using it.",
		Run: func(op *Session) {
			without := func(grant tokenGrant, name, wrongValue string) {
				op.Case("no "+name, func() { Expect(grant.request(Remove(name))).To(BeOAuthError("invalid_request", wrongValue)) })
			}
			app := op.App()
			app.SignIn()
			without(codeGrant(app), "grant_type", "unsupported_grant_type")
			without(codeGrant(app), "code", "invalid_grant")
			if op.Has(Refresh) {
				without(refreshGrant(app), "refresh_token", "invalid_grant")
			}
		},
	}, {
		ID: "token.unsupported-grant-type", Title: "An unknown grant type is refused as unsupported",
		Rule:     Must(RFC6749, "5.2"),
		Sends:    "A sound exchange with a made-up grant_type.",
		Requires: "The token endpoint answers unsupported_grant_type, or unauthorized_client.",
		Why:      "Clients go by this error to fall back on another grant.",
		Mend:     "Compare grant_type with the supported ones first, and answer unsupported_grant_type.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			reply := app.Exchange(app.Code(), Set("grant_type", "urn:example:grant-type:unknown"))

			Expect(reply).To(BeOAuthError("unsupported_grant_type", "unauthorized_client"))
		},
	}, {
		ID: "token.unauthorized-grant-type", Title: "A client cannot use a grant that it is not registered for",
		Rule: Should(RFC6749, "5.2"), Needs: Needs(MachineClientWorks, Client(tokenCodeOnlyClient)),
		Sends:    "A client credentials request from a client whose grant types lack it.",
		Requires: "The token endpoint answers unauthorized_client, or another error that blames the grant type or the scope. No text obliges a provider to keep grant types for each client, so this only warns.",
		Why:      "An app that may only act for users would get tokens with no user involved.",
		Mend:     "Compare grant_type with the client's registered grant types.",
		Run: func(op *Session) {
			machineGrant(op.AppFor(MachineClient)).request().Tokens()
			app := op.AppFor(tokenCodeOnlyClient)
			app.SignIn()
			app.RestsOnGrantTypes()

			reply := tokenForIntruder(op, app)

			Expect(reply).To(BeOAuthError("unauthorized_client", "unsupported_grant_type", "invalid_scope"))
		},
	}, {
		ID: "password.grant-refused", Title: "A user's password buys no token",
		Rule:     Must(RFC9700, "2.4"),
		Sends:    "A password grant with the user's right name and password.",
		Requires: "The request is refused.",
		Why:      "This grant shows the password to the app, and goes around second factors and consent.",
		Mend:     "Turn off the resource owner password grant, which some products call direct access.",
		Run: func(op *Session) {
			app, user := op.App(), op.User()
			if user.Password == "" {
				op.Skip(NotConfigured("The user signs in without a password.", "List a user with a password first in the target file."))
			}
			app.SignIn()

			reply := app.Post("token_endpoint",
				Set("grant_type", "password"), Set("username", user.Username), Set("password", user.Password), Scope("openid"))

			Expect(reply).To(BeRefusal())
		},
	}}
}

func tokenNamesScope(machine *App) bool {
	return rpclient.Request{}.With(machine.ForMachineToken()).Params.Get("scope") != ""
}
