package server_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

const assertionType = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"

// demoKey derives the private half of the built-in key as the manual says.
func demoKey(t testing.TB) *jose.Key {
	set, scalar := dialect.DemoKeySet(), sha256.Sum256([]byte("keyed-secret"))
	set["keys"].([]any)[0].(map[string]any)["d"] = base64.RawURLEncoding.EncodeToString(scalar[:])
	data, _ := json.Marshal(set)
	ring := jose.NewRing("")
	NewWithT(t).Expect(ring.Import(data)).To(Succeed())
	return ring.Current("ES256")
}

func sign(t testing.TB, alg string, key *jose.Key, header, claims oauth.Object) string {
	full := oauth.Object{"alg": alg}
	full.Merge(header)
	token, err := jose.Sign(alg, key, full, claims)
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	return token
}

// serve returns the address of a server on loopback that stops with the test.
func serve(t testing.TB, handler http.HandlerFunc) string {
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return s.URL
}

// assertion returns sound claims with changes, among which nil removes a claim.
func (r *rig) assertion(issuer, subject string, changes oauth.Object) oauth.Object {
	claims := oauth.Object{
		"iss": issuer, "sub": subject, "aud": r.BackChannelURL(r.paths.Token), "jti": oauth.Random(),
		"exp": r.Clock.Now().Add(time.Hour).Unix(),
	}
	for name, value := range changes {
		if claims[name] = value; value == nil {
			delete(claims, name)
		}
	}
	return claims
}

func TestEveryAlgorithmSigns(t *testing.T) {
	r := start(t, "standard")
	for _, alg := range jose.Algorithms() {
		client := directory.Client{ID: alg, Secret: alg + "-secret", RedirectURIs: []string{callback}, IDTokenAlg: alg, UserInfoAlg: alg}
		r.Expect(r.PutClient(client)).To(Succeed())
		tokens := r.login(as(alg))
		info := r.userInfo(tokens)
		r.Expect(info.header.Get("Content-Type")).To(Equal("application/jwt"))
		for _, text := range []string{tokens.Text("id_token"), info.body} {
			token, _ := jose.Parse(text)
			r.Expect(token.Alg()).To(Equal(alg))
			if jose.IsHMAC(alg) {
				r.Expect(token.SignedWithSecret(client.Secret)).To(BeTrue())
			} else {
				r.Expect(r.claims(text)).To(HaveKeyWithValue("aud", alg))
			}
		}
		r.Expect(r.authorize(as(alg), with{"prompt": "none", "id_token_hint": tokens.Text("id_token")})).To(HaveKey("code"))
	}
	r.Expect(r.get(r.paths.JWKS).body).NotTo(Or(ContainSubstring(`"d"`), ContainSubstring(`"k"`)))
}

func TestRotationKeepsOldTokensVerifiable(t *testing.T) {
	r := start(t, "authpi")
	before := r.login().Text("id_token")
	r.Keys.Rotate()
	after := r.login().Text("id_token")

	old, _ := jose.Parse(before)
	current, _ := jose.Parse(after)
	r.Expect(current.Header["kid"]).NotTo(Equal(old.Header["kid"]))
	r.Expect(r.claims(before)["sub"]).To(Equal(r.claims(after)["sub"]))
}

func TestClientAssertions(t *testing.T) {
	r, key := start(t, "standard"), demoKey(t)
	send := func(assertion string) string {
		return r.post(r.paths.Token, with{
			"grant_type": oauth.GrantClientCredentials, "client_assertion": assertion,
			"client_assertion_type": assertionType,
		}).outcome()
	}
	sound := sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", nil))
	r.Expect([]string{send(sound), send(sound)}).To(Equal([]string{"ok", "invalid_client"}))
	r.Expect(send(sign(t, "HS256", jose.Secret("service-secret"), nil, r.assertion("service", "service", nil)))).To(Equal("ok"))

	edwards := jose.Foreign("EdDSA")
	r.Expect(r.PutClient(directory.Client{
		ID: "ed", JWKS: oauth.Object{"keys": []any{edwards.PublicJWK()}}, GrantTypes: []string{oauth.GrantClientCredentials},
	})).To(Succeed())
	r.Expect(send(sign(t, "EdDSA", edwards, oauth.Object{"alg": "Ed25519"}, r.assertion("ed", "ed", nil)))).To(Equal("ok"))

	for rule, assertion := range map[string]string{
		"issuer":      sign(t, "ES256", key, nil, r.assertion("web", "keyed", nil)),
		"jti-present": sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", oauth.Object{"jti": nil})),
		"signed":      sign(t, jose.None, nil, nil, r.assertion("keyed", "keyed", nil)),
		"signature":   sign(t, "ES256", jose.Foreign("ES256"), nil, r.assertion("keyed", "keyed", nil)),
		"audience":    sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", oauth.Object{"aud": "https://other.invalid"})),
		"exp-present": sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", oauth.Object{"exp": nil})),
		"unexpired":   sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", oauth.Object{"exp": 1})),
		"not-before":  sign(t, "ES256", key, nil, r.assertion("keyed", "keyed", oauth.Object{"nbf": 1e11})),
	} {
		r.Expect(send(assertion)).To(Equal("invalid_client"), rule)
		r.Expect(r.lastRule()).To(Equal("client-assertion." + rule))
	}
}

func TestBasicCredentialsAreFormDecoded(t *testing.T) {
	r := start(t, "standard")
	r.Expect(r.PutClient(directory.Client{ID: "a:b", Secret: "c d+%", GrantTypes: []string{oauth.GrantClientCredentials}})).To(Succeed())
	send := func(credentials, body string) reply {
		return r.send(http.MethodPost, r.paths.Token, "grant_type=client_credentials"+body,
			"Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(credentials)))
	}
	r.Expect(send("a%3Ab:c+d%2B%25", "").outcome()).To(Equal("ok"))
	r.Expect(send("a%3Ab:c+d%2B%25", "&client_secret=x").outcome()).To(Equal("invalid_request"))
	wrong := send("a%3Ab:wrong", "")
	r.Expect(wrong.status).To(Equal(http.StatusUnauthorized))
	r.Expect(wrong.header.Get("WWW-Authenticate")).To(HavePrefix("Basic "))
}

func TestJWTBearerGrant(t *testing.T) {
	for name, selfIssued := range map[string]string{"standard": "ok", "authrim": "invalid_grant"} {
		r, key := start(t, name), demoKey(t)
		send := func(key *jose.Key, alg, issuer string) reply {
			return r.token(as("dev"), with{"grant_type": oauth.GrantJWTBearer, "assertion": sign(t, alg, key, nil, r.assertion(issuer, "alice", nil))})
		}
		granted := send(key, "ES256", "https://issuer.invalid").json
		r.Expect(r.claims(granted.Text("access_token"))).To(HaveKeyWithValue("sub", "usr_alice"))
		r.Expect(granted).NotTo(HaveKey("refresh_token"))
		r.Expect(send(key, "ES256", "https://other.invalid").outcome()).To(Equal("invalid_grant"))
		r.Expect(send(jose.Foreign("ES256"), "ES256", "https://issuer.invalid").outcome()).To(Equal("invalid_grant"))
		r.Expect(send(jose.Secret("dev-secret"), "HS256", "dev").outcome()).To(Equal(selfIssued))
	}
}
