package suites

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const clientAuthMethodList = "token_endpoint_auth_methods_supported"

var clientAuthPunctuation = regexp.MustCompile(`[^A-Za-z0-9]`)

var clientAuthPunctuated = target.Want{
	Name: "a client that uses HTTP Basic and has punctuation in its ID or secret",
	Fits: func(c rpclient.Client) bool {
		return c.AuthMethod == rpclient.SecretBasic && clientAuthPunctuation.MatchString(c.ID+c.Secret)
	},
}

func clientAuthWant(method string) target.Want {
	return target.Want{Name: "a client with the auth_method " + method, Metadata: Object{"token_endpoint_auth_method": method}}
}

func clientAuthOffered(method string) Need {
	return AllOf(Listed(clientAuthMethodList, method), Client(clientAuthWant(method)))
}

// clientAuthWorks needs a client that gets tokens with a method.
func clientAuthWorks(method string) Need {
	owner := map[string]string{
		rpclient.SecretBasic: "client-auth.basic-works", rpclient.SecretPost: "client-auth.post-works",
		rpclient.SecretJWT: "client-auth.secret-jwt-works", rpclient.PrivateKeyJWT: "client-auth.private-key-jwt-works",
	}[method]
	return AllOf(Client(clientAuthWant(method)), Works(owner, "The token endpoint rejects "+method+".", func(op *Session) bool {
		return IssueTokens().Matches(codeGrant(op.AppFor(clientAuthWant(method))).request())
	}))
}

// clientAuthExpectSignIn judges both halves of a sign-in, since a client may be turned away at either.
func clientAuthExpectSignIn(op *Session, app *App) bool {
	if op.Provider.IsStatic(app.Client) {
		op.RestsOn("the credentials and auth_method of client %q", app.ID)
	}
	response := app.Authorize()
	return Expect(response).To(Succeed()) && Expect(app.Exchange(response)).To(IssueTokens())
}

func clientAuthMethodChecks() []Check {
	return []Check{{
		ID: "client-auth.basic-works", Title: "A client can send its secret by HTTP Basic",
		Rule: Must(RFC6749, "2.3.1"), Needs: Needs(AnyOf(Client(clientAuthWant(rpclient.SecretBasic)), Client(ConfidentialClient))),
		Sends:    "A sound exchange with the ID and secret in the Authorization header, and nowhere else.",
		Requires: "Tokens are issued.",
		Why:      "Basic is the default of OpenID Connect and of most libraries.",
		Mend:     "Read credentials from the header too. If this client is registered for another method, give its auth_method in the target file.",
		Run:      clientAuthBasicWorks,
	}, {
		ID: "client-auth.basic-form-decoded", Title: "Basic credentials are form-decoded",
		Rule:     Must(RFC6749, "2.3.1"),
		Needs:    Needs(Client(ConfidentialClient), clientAuthUsesBasic, Client(clientAuthPunctuated)),
		Sends:    "Basic credentials in which every character but letters and digits is percent-encoded, as appendix B has it.",
		Requires: "Tokens are issued.",
		Why:      "Clients that follow the standard are locked out as soon as an ID or secret has punctuation.",
		Mend:     "Split the pair at the first colon, and then form-decode each half.",
		Run: func(op *Session) {
			app := op.AppFor(clientAuthPunctuated)
			pair := clientAuthEscape(app.ID) + ":" + clientAuthEscape(app.Secret)

			reply := app.Exchange(app.Code(), clientAuthBasic(pair))

			Expect(reply).To(IssueTokens())
		},
	}, {
		ID: "client-auth.basic-with-client-id", Title: "A client may send client_id beside Basic credentials",
		Rule: Must(RFC6749, "3.2.1"), Needs: Needs(Client(ConfidentialClient), clientAuthUsesBasic),
		Sends:    "A sound request for each grant, with the client's own ID in the form as well as in the header.",
		Requires: "Tokens are issued.",
		Why:      "The section lets any client send client_id, and many libraries always do.",
		Mend:     "Count client_secret as a second way to authenticate, but not client_id.",
		Run: func(op *Session) {
			eachTokenGrant(op, ConfidentialClient, func(grant tokenGrant) {
				grant.request().Tokens()
				Expect(grant.request(Set("client_id", grant.app.ID))).To(IssueTokens())
			})
		},
	}, {
		ID: "client-auth.post-works", Title: "A client can send its secret in the body",
		Rule: Must(Core, "9"), Needs: Needs(Listed(clientAuthMethodList, rpclient.SecretPost), clientAuthMayPost),
		Sends:    "A sound exchange with client_id and client_secret in the form.",
		Requires: "Tokens are issued.",
		Why:      "Discovery offers client_secret_post, and some clients have nothing else.",
		Mend:     "Read credentials from the form too, or take the method out of discovery.",
		Run:      func(op *Session) { clientAuthExpectSignIn(op, clientAuthPoster(op)) },
	}, {
		ID: "client-auth.none-works", Title: "A public client redeems its code with no secret",
		Rule: Must(Core, "9"), Needs: Needs(Client(PublicClient)),
		Sends:    "A public client's exchange with client_id and a PKCE verifier.",
		Requires: "Tokens are issued. If discovery does not list the method none, a refusal only warns.",
		Why:      "Apps in browsers and on phones cannot keep a secret.",
		Mend:     "Ask for credentials only from clients that have some.",
		Run: func(op *Session) {
			op.Under(promisedIf(op.Provider.Lists(clientAuthMethodList, rpclient.NoAuth), Core, "9"), func() {
				clientAuthExpectSignIn(op, op.AppFor(PublicClient))
			})
		},
	}, {
		ID: "client-auth.secret-jwt-works", Title: "A client can prove its secret with a JWT",
		Rule: Must(Core, "9"), Needs: Needs(clientAuthOffered(rpclient.SecretJWT)),
		Sends:    "A sound exchange with a client_secret_jwt assertion.",
		Requires: "Tokens are issued.",
		Why:      "Discovery offers the method, so clients will choose it.",
		Mend:     "Verify the HMAC with the bytes of the secret, and accept the token endpoint as audience.",
		Run:      func(op *Session) { clientAuthExpectSignIn(op, op.AppFor(clientAuthWant(rpclient.SecretJWT))) },
	}, {
		ID: "client-auth.private-key-jwt-works", Title: "A client can authenticate with its private key",
		Rule: Must(Core, "9"), Needs: Needs(clientAuthOffered(rpclient.PrivateKeyJWT)),
		Sends:    "Sound exchanges with a private_key_jwt assertion, with and without client_id beside it.",
		Requires: "Tokens are issued.",
		Why:      "Discovery offers the method, and it is the one that RFC 9700 recommends.",
		Mend:     "Find the client by the assertion's sub, verify with its registered keys, and accept the token endpoint as audience.",
		Run: func(op *Session) {
			grant := codeGrant(op.AppFor(clientAuthWant(rpclient.PrivateKeyJWT)))
			if clientAuthExpectSignIn(op, grant.app) {
				op.Case("no client_id", func() { Expect(grant.request(Remove("client_id"))).To(IssueTokens()) })
			}
		},
	}}
}

// promisedIf makes a feature that does not work a failure if it is advertised, and otherwise a warning.
func promisedIf(advertised bool, standard Standard, section string) Rule {
	if advertised {
		return Must(standard, section)
	}
	return Should(standard, section)
}

func clientAuthBasicWorks(op *Session) {
	want := clientAuthWant(rpclient.SecretBasic)
	if op.Has(Client(want)) {
		if !clientAuthExpectSignIn(op, op.AppFor(want)) {
			return
		}
		if clientAuthUnpinned(op) == nil || op.AppFor(ConfidentialClient).AuthMethod == rpclient.SecretBasic {
			return
		}
	}
	// The client sends its secret in the body. A provider may hold it to that, if it has Basic for others.
	app := op.AppFor(ConfidentialClient)
	app.SignIn()

	reply := app.WithAuthMethod(rpclient.SecretBasic).Exchange(app.Code())

	if !reply.Grants() && op.Provider.Lists(clientAuthMethodList, rpclient.SecretBasic) && clientAuthUnpinned(op) == nil {
		op.Need(Client(want))
	}
	Expect(reply).To(IssueTokens())
}

var clientAuthUsesBasic = Need{Test: func(op *Session) *Lack {
	switch {
	case op.AppFor(ConfidentialClient).AuthMethod == rpclient.SecretBasic:
		return nil
	case !op.Provider.Lists(clientAuthMethodList, rpclient.SecretBasic):
		return NotOffered("The provider does not list client_secret_basic in %s.", clientAuthMethodList)
	}
	return NotConfigured("The first client with a secret does not send it by HTTP Basic.",
		"List a client with the auth_method client_secret_basic first in the target file.")
}}

// clientAuthMayPost lets a client of unknown method stand in, unless it is
// refused: a provider may hold each client to the one method that it registered.
var clientAuthMayPost = Need{Test: func(op *Session) *Lack {
	lack := Client(clientAuthWant(rpclient.SecretPost)).Test(op)
	if lack == nil || Remember(op, "a client of unknown method may post", func() bool {
		return clientAuthUnpinned(op) != nil && codeGrant(clientAuthPoster(op)).request().Grants()
	}) {
		return nil
	}
	return lack
}}

// clientAuthPostWorks needs clientAuthPoster to get tokens.
var clientAuthPostWorks = AllOf(Listed(clientAuthMethodList, rpclient.SecretPost), clientAuthMayPost,
	Works("client-auth.post-works", "The token endpoint rejects a secret in the body.", func(op *Session) bool {
		return IssueTokens().Matches(codeGrant(clientAuthPoster(op)).request())
	}))

func clientAuthPoster(op *Session) *App {
	if want := clientAuthWant(rpclient.SecretPost); op.Has(Client(want)) {
		return op.AppFor(want)
	}
	return clientAuthUnpinned(op).WithAuthMethod(rpclient.SecretPost)
}

// clientAuthUnpinned returns the confidential client if the target file names no
// method for it, so that the harness chose one, and otherwise nil.
func clientAuthUnpinned(op *Session) *App {
	if !op.Has(Client(ConfidentialClient)) {
		return nil
	}
	app := op.AppFor(ConfidentialClient)
	if !slices.ContainsFunc(op.Provider.Config.Clients, func(c target.Client) bool { return c.ID == app.ID && c.Secret != "" && c.AuthMethod == "" }) {
		return nil
	}
	return app
}

func clientAuthBasic(pair string) Edit {
	return Header("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(pair)))
}

func clientAuthEscape(text string) string {
	return clientAuthPunctuation.ReplaceAllStringFunc(text, func(mark string) (escaped string) {
		if mark == " " {
			return "+"
		}
		for _, octet := range []byte(mark) {
			escaped += fmt.Sprintf("%%%02X", octet)
		}
		return escaped
	})
}
