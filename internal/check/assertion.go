package check

import (
	"slices"
	"time"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// JWTGrantType is the grant of RFC 7523 2.1.
const JWTGrantType = "urn:ietf:params:oauth:grant-type:jwt-bearer"

var (
	JWTGrantClient = target.Want{Name: "a client with the JWT bearer grant", Metadata: Object{"grant_types": []string{JWTGrantType}}}

	// JWTGrantOffered needs App.JWTGrantClaims and Session.TrustedKey.
	JWTGrantOffered = AllOf(
		Listed("grant_types_supported", JWTGrantType),
		Configured(func(c *target.Config) bool { return c.TrustedIssuer != nil },
			"The target names no issuer whose assertions the provider trusts.", "Add trusted_issuer to the target file."),
		Client(JWTGrantClient),
	)

	// JWTGrantWorks needs a sound assertion to get a token for JWTGrantClient.
	JWTGrantWorks = AllOf(JWTGrantOffered, Works("jwt-bearer.redeemable", "The provider rejects a valid JWT bearer grant.", func(op *Session) bool {
		app := op.AppFor(JWTGrantClient)
		return IssueTokens().Matches(app.JWTGrant(op.Sign(op.TrustedKey(), nil, app.JWTGrantClaims())))
	}))
)

// TrustedKey is the key of the target's trusted issuer.
func (op *Session) TrustedKey() *rpclient.Key {
	key, err := op.Provider.Config.TrustedIssuer.Key()
	op.Require(err)
	if key == nil {
		op.Skip(NotConfigured("The target's trusted issuer has no key.", "Add private_key or private_key_file to trusted_issuer in the target file."))
	}
	return key
}

// JWTGrant trades an assertion for a token, with the client's scope if it has one.
func (a *App) JWTGrant(assertion string, edits ...Edit) *Reply {
	grant := []Edit{Set("grant_type", JWTGrantType), Set("assertion", assertion), setUnlessEmpty(a.Metadata.String("scope"), "")}
	return a.Post("token_endpoint", slices.Concat(grant, edits)...)
}

// JWTGrantClaims are the claims of a new, valid assertion by the trusted issuer. Its
// audience is the one that the provider takes, of those that RFC 7523 3 allows.
func (a *App) JWTGrantClaims() Object {
	op, trusted := a.op, a.op.Provider.Config.TrustedIssuer
	claims := func(audience string) Object {
		return Object{
			"iss": trusted.Issuer, "sub": trusted.Subject, "aud": audience,
			"jti": Random(), "iat": op.Now().Unix(), "exp": op.Now().Add(time.Minute).Unix(),
		}
	}
	return claims(op.audienceThat("JWT grants of "+a.Label(), func(audience string) bool {
		return a.JWTGrant(op.Sign(op.TrustedKey(), nil, claims(audience))).Grants()
	}))
}

// ClientAssertionAudience is the audience that the provider takes in the app's client
// assertions. It shows by the error for a made-up code, which costs no sign-in.
func (a *App) ClientAssertionAudience() string {
	endpoint := a.op.Endpoint("token_endpoint")
	if a.AuthMethod != rpclient.SecretJWT && a.AuthMethod != rpclient.PrivateKeyJWT {
		return endpoint
	}
	return a.op.audienceThat("client assertions of "+a.Label(), func(audience string) bool {
		credentials, err := a.Credentials(audience, a.op.Now())
		a.op.Require(err)
		reply := a.op.Send(rpclient.CodeRequest(endpoint, Random(), a.RedirectURI, NewVerifier()), credentials)
		return reply.JSON.String("error") == "invalid_grant"
	})
}

// audienceThat returns the token endpoint, unless only the issuer is taken.
func (op *Session) audienceThat(use string, taken func(audience string) bool) string {
	return Remember(op, "audience of "+use, func() string {
		endpoint := op.Endpoint("token_endpoint")
		if !taken(endpoint) && taken(op.Issuer()) {
			return op.Issuer()
		}
		return endpoint
	})
}
