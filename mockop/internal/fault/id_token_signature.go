package fault

import (
	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// signWith changes the algorithm to one of the provider's own keys.
func (t *JWT) signWith(c *Context, alg string) {
	t.Alg, t.Key = alg, c.Keys.Current(alg)
	t.Header["alg"], t.Header["kid"] = alg, t.Key.ID
}

func (t *JWT) signWithSecret(secret string) {
	t.Alg, t.Key, t.Header["alg"] = "HS256", jose.Secret(secret), "HS256"
	delete(t.Header, "kid")
}

func signWithStranger(_ *Context, t *JWT) {
	if jose.IsAsymmetric(t.Alg) {
		t.Key = jose.Foreign(t.Alg)
	}
}

func idTokenSignatureFaults() []Fault {
	signing := func(name, summary string, edit Edit[JWT]) Fault {
		return Fault{Name: name, Summary: summary, IDToken: edit}
	}
	// A registration that names no algorithm is stored with the default.
	undecided := func(c *Context) bool { return c.Client.IDTokenAlg == c.Settings.Signing.DefaultAlg }
	return []Fault{
		signing("id-token-bad-signature", "ID tokens carry a signature that does not verify.", func(_ *Context, t *JWT) { t.BreakSignature() }),
		signing("id-token-bad-signature-es256", "ID tokens claim ES256, and the signature does not verify.", func(c *Context, t *JWT) {
			t.signWith(c, "ES256")
			t.BreakSignature()
		}),
		signing("id-token-bad-signature-hs256", "ID tokens claim HS256, and the client's secret did not sign them.",
			func(_ *Context, t *JWT) { t.signWithSecret(oauth.Random()) }),
		signing("id-token-unpublished-key", "ID tokens are signed with a key that is not published.", signWithStranger),
		signing("id-token-unsigned", "ID tokens have the algorithm none.", func(_ *Context, t *JWT) { t.Unsign() }),
		signing("id-token-not-a-jwt", "ID tokens are opaque strings.", func(_ *Context, t *JWT) { t.Signed = func(string) string { return oauth.Random() } }),
		onlyWhen(OnGrant(oauth.GrantCode), editJSON(Token, "id-token-left-out", "A code is exchanged without an ID token.", dropMember("id_token"))),
		signing("id-token-padded-signature", "The signature of ID tokens is padded with =.", func(_ *Context, t *JWT) { t.Signed = padBase64 }),
		signing("id-token-no-kid", "ID tokens have no kid, though several keys are published.", func(_ *Context, t *JWT) { delete(t.Header, "kid") }),
		signing("id-token-unknown-kid", "ID tokens have a kid that no published key has.", func(_ *Context, t *JWT) { t.Header["kid"] = "default" }),
		signing("id-token-key-in-header", "ID tokens carry their key in the header.", func(_ *Context, t *JWT) {
			if jose.IsAsymmetric(t.Alg) {
				t.Header["jwk"] = t.Key.PublicJWK()
			}
		}),
		signing("id-token-chosen-alg-ignored", "ID tokens have the default algorithm, whichever the client registered.", func(c *Context, t *JWT) {
			if alg := c.Settings.Signing.DefaultAlg; jose.IsAsymmetric(alg) {
				t.signWith(c, alg)
			}
		}),
		onlyWhen(undecided, signing("id-token-es256-by-default", "Clients that are registered with the default algorithm get ES256.",
			func(c *Context, t *JWT) { t.signWith(c, "ES256") })),
		onlyWhen(func(c *Context) bool { return c.Client.Public() },
			signing("id-token-hmac-for-public-clients", "Public clients get ID tokens that are signed with a shared secret.",
				func(c *Context, t *JWT) { t.signWithSecret("one secret for " + c.Issuer) })),
		{
			Name: "id-token-unsigned-in-browser", Summary: "A client may register the algorithm none for ID tokens that come through the browser.",
			Skip: Rules("registration.algorithms"),
		},
		{
			Name: "id-token-hmac-secret-short", Summary: "Registered clients get secrets of 40 characters, too few for HS384 and HS512.",
			Secret: func(_ *Context, s *Secret) {
				if s.Name == "client_secret" {
					s.Value = s.Value[:min(len(s.Value), 40)]
				}
			},
		},
		{
			Name: "legal-es256-by-default", Summary: "ES256 signs for clients that choose nothing, and a registration says so.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Signing.Algs, s.Signing.DefaultAlg = s.Signing.Offered(), "ES256" },
		},
		{
			Name: "legal-key-rotates-once", Summary: "The signing key is rotated just before the first ID token is signed, and the old one stays published.",
			Kind: Legal,
			IDToken: func(c *Context, t *JWT) {
				if jose.IsAsymmetric(t.Alg) && t.Header.Has("kid") {
					c.Keys.RotateOnce()
					t.signWith(c, t.Alg)
				}
			},
		},
	}
}
