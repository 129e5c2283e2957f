// Package clientauth authenticates clients and judges JWT assertions. It imports core and the packages below it.
package clientauth

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

const assertionType = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"

// credentials are what the request presents.
type credentials struct {
	*core.Call
	id, secret string
	// ways counts the kinds of credentials presented.
	ways      int
	badHeader bool
	assertion Assertion
}

var rules = []core.Rule[*credentials]{
	{Name: "client.single-method", Spec: "RFC 6749 2.3", Check: func(r *credentials) *oauth.Error {
		if r.ways > 1 {
			return oauth.InvalidRequest("the client authenticates in more than one way; use one")
		}
		return nil
	}},
	{Name: "client.basic-syntax", Spec: "RFC 6749 2.3.1", Check: func(r *credentials) *oauth.Error {
		if r.badHeader {
			return oauth.InvalidClient("the Authorization header must hold the form-encoded ID and secret, joined by a colon, in base64")
		}
		return nil
	}},
	{Name: "client.identified", Spec: "RFC 6749 3.2.1", Check: func(r *credentials) *oauth.Error {
		if r.id != "" {
			return nil
		}
		r.Identify(presumedClient(r.Call))
		return oauth.InvalidClient("the request names no client; send its credentials, or client_id for a public client")
	}},
	{Name: "client.known", Spec: "RFC 6749 5.2", Check: func(r *credentials) *oauth.Error {
		if r.id != "" && !r.Identify(r.id) {
			return oauth.InvalidClient("there is no client %q", r.id)
		}
		return nil
	}},
	{Name: "client.same-id", Spec: "RFC 6749 3.2.1", Check: func(r *credentials) *oauth.Error {
		if named := r.Param("client_id"); named != "" && named != r.id {
			return oauth.InvalidClient("client_id is not the client of the credentials").Comparing(named, r.id)
		}
		return nil
	}},
	{Name: "client.credentials-present", Spec: "RFC 6749 3.2.1", Check: func(r *credentials) *oauth.Error {
		provenByPKCE := r.Settings.ClientAuth.VerifierReplacesSecret && r.GrantType() == oauth.GrantCode && r.Param("code_verifier") != ""
		if r.AuthMethod == oauth.AuthNone && r.id != "" && !r.Client.Public() && !r.Client.IsStranger() && !provenByPKCE {
			return oauth.InvalidClient("client %q is confidential and must authenticate with %s", r.id, r.Client.Method())
		}
		return nil
	}},
	{Name: "client.method-offered", Spec: "RFC 6749 5.2", Check: func(r *credentials) *oauth.Error {
		if offered := oauth.List(r.Settings.ClientAuth.Methods); r.id != "" && !offered.Has(r.AuthMethod) {
			return oauth.InvalidClient("%s is not supported", r.AuthMethod).Comparing(r.AuthMethod, offered...)
		}
		return nil
	}},
	{Name: "client.method-registered", Spec: "OIDC Core 9", Check: func(r *credentials) *oauth.Error {
		if r.AuthMethod != oauth.AuthNone && !r.Client.MayAuthenticateWith(r.AuthMethod) {
			return oauth.InvalidClient("client %q authenticates with %s, not %s", r.id, r.Client.Method(), r.AuthMethod)
		}
		return nil
	}},
	{Name: "client.secret-matches", Spec: "RFC 6749 2.3.1", Check: func(r *credentials) *oauth.Error {
		sendsSecret := r.AuthMethod == oauth.AuthBasic || r.AuthMethod == oauth.AuthPost
		if sendsSecret && !r.Client.IsStranger() && !oauth.SameSecret(r.secret, r.Client.Secret) {
			return oauth.InvalidClient("the secret of client %q is wrong", r.id)
		}
		return nil
	}},
	{Name: "client.agents-offered", Spec: "AuthPI, client credentials", Check: func(r *credentials) *oauth.Error {
		if r.Client.Agent && !r.Settings.Token.Agents {
			return oauth.InvalidClient("client %q is an agent, and this dialect has no agents", r.id)
		}
		return nil
	}},
}

var assertionRules = append([]core.Rule[*Assertion]{
	{Name: "client-assertion.type", Spec: "RFC 7523 2.2", Check: func(a *Assertion) *oauth.Error {
		if sent := a.Param("client_assertion_type"); sent != assertionType {
			return oauth.InvalidClient("client_assertion_type must be %s", assertionType).Comparing(sent, assertionType)
		}
		return nil
	}},
	{Name: "client-assertion.issuer", Spec: "OIDC Core 9", Check: func(a *Assertion) *oauth.Error {
		return a.namesClient("iss")
	}},
	{Name: "client-assertion.subject", Spec: "RFC 7523 3", Check: func(a *Assertion) *oauth.Error {
		return a.namesClient("sub")
	}},
	{Name: "client-assertion.algorithm", Spec: "OIDC Registration 2", Check: func(a *Assertion) *oauth.Error {
		if want := a.Client.AuthAlg; want != "" && a.Assertion.Alg() != want {
			return oauth.InvalidClient("the client registered %s for its assertions", want).Comparing(a.Assertion.Alg(), want)
		}
		return nil
	}},
	{Name: "client-assertion.jti-present", Spec: "OIDC Core 9", Check: func(a *Assertion) *oauth.Error {
		if a.Assertion.Claims.Text("jti") == "" {
			return oauth.InvalidClient("the assertion has no jti")
		}
		return nil
	}},
}, AssertionRules("client-assertion", oauth.InvalidClient)...)

// Rules describes the package's rules.
func Rules() []core.Duty { return append(core.Describe(rules), core.Describe(assertionRules)...) }

// Authenticate makes the requesting client the call's, or refuses.
func Authenticate(c *core.Call) *oauth.Error {
	r := read(c)
	if refusal := core.Apply(c, rules, r); refusal != nil || c.Param("client_assertion") == "" {
		return refusal
	}
	refusal := core.Apply(c, assertionRules, &r.assertion)
	// A Basic challenge is no help with an assertion, and makes some libraries hide the description.
	// RFC 6749 5.2 allows 400 here; RFC 7662 2.3 does not.
	if refusal != nil && refusal.Status == http.StatusUnauthorized && c.Endpoint == fault.Token {
		return refusal.WithChallenge(http.StatusBadRequest, "")
	}
	return refusal
}

func read(c *core.Call) *credentials {
	r := &credentials{Call: c, id: c.Param("client_id"), secret: c.Param("client_secret")}
	c.AuthMethod = oauth.AuthNone
	if r.secret != "" {
		r.ways++
		c.AuthMethod = oauth.AuthPost
	}
	if scheme, _, _ := strings.Cut(c.HTTP.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Basic") {
		r.readBasic()
	}
	if text := c.Param("client_assertion"); text != "" {
		r.ways++
		r.assertion = ReadAssertion(c, text)
		r.assertion.Verify = func() error { return SignedByClient(c, c.Assertion) }
		r.id = cmp.Or(c.Param("client_id"), c.Assertion.Claims.Text("sub"), c.Assertion.Claims.Text("iss"))
		c.AuthMethod = oauth.AuthPrivateKey
		if client := c.Directory.Client(r.id); jose.IsHMAC(c.Assertion.Alg()) ||
			c.Assertion.Alg() == jose.None && client != nil && client.AuthMethod == oauth.AuthSecretJWT {
			c.AuthMethod = oauth.AuthSecretJWT
		}
	}
	return r
}

func (r *credentials) readBasic() {
	rawID, rawSecret, ok := r.HTTP.BasicAuth()
	id, idErr := url.QueryUnescape(rawID)
	secret, secretErr := url.QueryUnescape(rawSecret)
	if r.badHeader = !ok || idErr != nil || secretErr != nil; r.badHeader {
		return
	}
	r.id = id
	// Some libraries name a public client this way, with an empty secret.
	if client := r.Directory.Client(id); secret != "" || client == nil || !client.Public() {
		r.ways++
		r.secret, r.AuthMethod = secret, oauth.AuthBasic
	}
}

// presumedClient is the owner of the code or token in the request, whom a careless provider takes for its sender.
func presumedClient(c *core.Call) string {
	if code, ok := c.Store.Codes.Get(c.Param("code")); ok {
		return code.Grant.ClientID
	}
	key := store.TokenKey(cmp.Or(c.Param("refresh_token"), c.Param("token")))
	for _, table := range []*store.Table[store.Token]{c.Store.RefreshTokens, c.Store.AccessTokens} {
		if token, ok := table.Get(key); ok {
			return token.Grant.ClientID
		}
	}
	return "anonymous"
}
