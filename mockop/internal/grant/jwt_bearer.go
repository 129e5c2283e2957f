package grant

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

var bearerRules = []rule{
	{Name: "jwt-bearer.present", Spec: "RFC 7523 2.1", Check: func(c *core.Call) *oauth.Error {
		return c.Require("assertion")
	}},
}

var assertionRules = append([]core.Rule[*clientauth.Assertion]{
	{Name: "jwt-bearer.syntax", Spec: "RFC 7523 3", Check: func(a *clientauth.Assertion) *oauth.Error {
		if a.Syntax != nil {
			return oauth.InvalidGrant("the assertion is not a JWT: %v", a.Syntax)
		}
		return nil
	}},
	{Name: "jwt-bearer.issuer-trusted", Spec: "RFC 7523 3", Check: func(a *clientauth.Assertion) *oauth.Error {
		issuer, policy := a.Assertion.Claims.Text("iss"), &a.Settings.JWTBearer
		i := slices.IndexFunc(policy.TrustedIssuers, func(t dialect.TrustedIssuer) bool { return t.Issuer == issuer })
		switch {
		case i >= 0:
			trusted := policy.TrustedIssuers[i]
			a.Verify = func() error { return clientauth.SignedByKeys(a.Call, a.Assertion, trusted.JWKS, trusted.JWKSURI) }
		case selfIssued(a.Call):
			a.Verify = func() error { return clientauth.SignedByClient(a.Call, a.Assertion) }
		default:
			a.Verify = func() error { return nil } // there is no key to try
			return oauth.InvalidGrant("the assertion's issuer %q is not among jwt_bearer.trusted_issuers", issuer)
		}
		return nil
	}},
	{Name: "jwt-bearer.subject", Spec: "RFC 7523 3", Check: func(a *clientauth.Assertion) *oauth.Error {
		subject := a.Assertion.Claims.Text("sub")
		if subject == "" {
			return oauth.InvalidGrant("the assertion has no sub")
		}
		if selfIssued(a.Call) && subject != a.Client.ID && a.Directory.FindUser(subject) == nil {
			return oauth.InvalidGrant("%v", a.Directory.NoSuchUser(subject))
		}
		return nil
	}},
}, clientauth.AssertionRules("jwt-bearer", oauth.InvalidGrant)...)

// selfIssued is never true of a stranger, whose signature cannot be checked.
func selfIssued(c *core.Call) bool {
	return c.Settings.JWTBearer.ClientIssued && c.Assertion.Claims.Text("iss") == c.Client.ID && !c.Client.IsStranger()
}

func jwtBearer(c *core.Call) (oauth.Object, *oauth.Error) {
	if refusal := core.ApplyAll(c, c, bearerRules, machineTargetRules); refusal != nil {
		return nil, refusal
	}
	assertion := clientauth.ReadAssertion(c, c.Param("assertion"))
	if refusal := core.Apply(c, assertionRules, &assertion); refusal != nil {
		return nil, refusal
	}
	grant := &store.Grant{Subject: c.Assertion.Claims.Text("sub"), Login: store.Login{Time: c.Now}}
	if user := c.Directory.FindUser(grant.Subject); user != nil {
		grant.Login.Username = user.Username
	}
	return accessOnly(c, grant), nil
}
