package fault

import (
	"slices"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

var assertionClaims = oauth.List{"iss", "sub", "aud", "jti", "exp", "iat", "nbf"}

func assertionFaults() []Fault {
	return slices.Concat(
		laxAssertions("client-assertion", "A client assertion", "invalid_client"), laxAssertions("jwt-bearer", "An assertion grant", "invalid_grant"),
		clientAssertionFaults(), jwtBearerFaults(),
	)
}

// laxAssertions are the mistakes and choices that both uses of an assertion share. The prefix names the faults and the rules.
func laxAssertions(prefix, subject, refusal string) []Fault {
	lax := func(name, summary, rule string) Fault {
		return Fault{Name: prefix + "-" + name, Summary: subject + " " + summary, At: At(Token), Skip: Rules(prefix + "." + rule)}
	}
	byPrefix := lax("audience-prefix", "may have any aud that starts with the issuer.", "audience")
	byPrefix.When = func(c *Context) bool { return strings.HasPrefix(c.Assertion.Claims.Text("aud"), c.Issuer) }
	const limit = 10 * time.Minute
	byAge := lax("age-for-expiry", "counts for ten minutes from its iat, whatever its exp.", "unexpired")
	byAge.When = func(c *Context) bool {
		issued, _ := c.Assertion.Claims.Time("iat")
		return c.Now.Sub(issued) < limit
	}
	byLifetime := lax("lifetime-for-nbf", "must expire within ten minutes, but its nbf is not read.", "not-before")
	byLifetime.When = func(c *Context) bool {
		expires, _ := c.Assertion.Claims.Time("exp")
		return expires.Sub(c.Now) < limit
	}
	issuerOnly := Fault{
		Name: "legal-" + prefix + "-issuer-audience-only", Summary: subject + " must have the issuer as its aud.", Kind: Legal,
		Stricter: refusedWhen(prefix+".audience", refusal, "aud must be the issuer", func(c *Context) bool {
			return c.Endpoint == Token && !c.Assertion.Claims.Texts("aud").Has(c.Issuer)
		}),
	}
	return []Fault{
		byAge, byLifetime, issuerOnly,
		lax("unsigned", "may have the algorithm none.", "signed"),
		lax("any-signature", "may be signed with any key.", "signature"),
		lax("any-subject", "may lack sub or have any.", "subject"),
		lax("any-audience", "may have any aud.", "audience"),
		byPrefix,
		lax("exp-optional", "may lack exp.", "exp-present"),
		lax("never-expires", "works after its exp.", "unexpired"),
		lax("nbf-ignored", "works before its nbf.", "not-before"),
	}
}

func clientAssertionFaults() []Fault {
	refused := func(description string, condition func(*Context) bool) Refusals {
		return refusedWhen("client-assertion.audience", "invalid_client", description, condition)
	}
	return []Fault{
		{Name: "client-assertion-any-issuer", Summary: "A client assertion may have any iss.", Skip: Rules("client-assertion.issuer")},
		{Name: "client-assertion-replayable", Summary: "A client assertion works any number of times.", Skip: Rules("client-assertion.single-use")},
		{Name: "client-assertion-jti-optional", Summary: "A client assertion may lack jti.", Skip: Rules("client-assertion.jti-present")},
		{Name: "client-assertion-any-type", Summary: "client_assertion_type is not looked at.", Skip: Rules("client-assertion.type")},
		{
			Name: "client-assertion-any-algorithm", Summary: "A client's token_endpoint_auth_signing_alg is not enforced.",
			Skip: Rules("client-assertion.algorithm"),
		},
		{
			Name: "client-assertion-issuer-audience-refused", Summary: "A client assertion cannot be addressed to the issuer.",
			Stricter: refused("aud must be the token endpoint", func(c *Context) bool { return c.Assertion.Claims.Text("aud") == c.Issuer }),
		},
		{
			Name: "client-assertion-unknown-claim-refused", Summary: "A client assertion with an unknown claim is refused.",
			Stricter: refused("the assertion has an unknown claim", func(c *Context) bool {
				for name := range c.Assertion.Claims {
					if !assertionClaims.Has(name) {
						return true
					}
				}
				return false
			}),
		},
		{
			Name: "client-assertion-pss-refused", Summary: "The PS algorithms are listed for client assertions, but do not verify.",
			Stricter: refused("unsupported algorithm", func(c *Context) bool { return strings.HasPrefix(c.Assertion.Alg(), "PS") }),
		},
		{
			Name: "client-assertion-keys-cached", Summary: "The key from a client's jwks_uri is kept for a day, and a new one is not fetched.",
			Stricter: refused("no key has this kid", func(c *Context) bool { return c.Client.JWKSURI != "" && !isFirstKey(c) }),
		},
	}
}

// isFirstKey reports whether the assertion names the key that the client used first today.
func isFirstKey(c *Context) bool {
	client, until := "cached key of "+c.Client.ID, c.Now.AddDate(0, 0, 1)
	key := client + " " + c.Assertion.Header.Text("kid")
	if c.Store.SeenAssertions.Add(client, struct{}{}, until) {
		c.Store.SeenAssertions.Put(key, struct{}{}, until)
	}
	_, cached := c.Store.SeenAssertions.Get(key)
	return cached
}

func jwtBearerFaults() []Fault {
	onBearer := OnGrant(oauth.GrantJWTBearer)
	return []Fault{
		{Name: "jwt-bearer-any-issuer", Summary: "An assertion grant may come from any issuer.", Skip: Rules("jwt-bearer.issuer-trusted")},
		{
			Name: "jwt-bearer-refused", Summary: "The JWT bearer grant is listed, but has no handler.",
			Stricter: refusedWhen("token.grant-type-supported", "unsupported_grant_type", "unsupported grant type", onBearer),
		},
		{
			Name: "jwt-bearer-client-unchecked", Summary: "Client credentials beside an assertion grant are not verified.",
			When: onBearer, Skip: Rules("client.secret-matches", "client-assertion.signature"),
		},
	}
}
