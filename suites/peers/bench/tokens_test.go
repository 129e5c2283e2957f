//go:build unix

package bench

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/go-jose/go-jose/v4"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

// The Go peers sign no client-credentials token: zitadel's are opaque, and mockoidc lacks the grant.
var nodePeers = []peer.Name{peer.OIDCProvider, peer.OAuth2MockServer}

func (b *bench) rs256(t *testing.T) {
	rates := race(t, append([]contender{bareSigning(t)}, tokenIssuers(t, jose.RS256)...)...)
	b.add("RS256 tokens, against signing alone", rates[1], atLeast(0.85), rates[0])
	b.add("RS256 tokens, against the peers", rates[1], atLeast(1), rates[2:]...)
}

func (b *bench) es256(t *testing.T) {
	rates := race(t, tokenIssuers(t, jose.ES256)...)
	b.add("ES256 tokens", rates[0], atLeast(4), rates[1:]...)
}

func bareSigning(t *testing.T) contender {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	digest := sha256.Sum256(nil)
	sign := func() error {
		_, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:])
		return err
	}
	return contender{"crypto/rsa", runtime.GOMAXPROCS(0), func() (func() error, func()) { return sign, func() {} }}
}

// tokenIssuers starts mockop and then the peers.
func tokenIssuers(t *testing.T, alg jose.SignatureAlgorithm) []contender {
	config := writeFile(t, "mockop.yaml", "signing: {default_alg: "+string(alg)+"}")
	all := []contender{tokenIssuer(t, "mockop", peer.Start(t, peer.Mockop(t, "--quiet", "--config", config)), alg)}
	for _, name := range nodePeers {
		all = append(all, tokenIssuer(t, string(name), peer.Start(t, name.Command(t, "--alg", string(alg))), alg))
	}
	return all
}

func tokenIssuer(t *testing.T, name string, provider peer.Process, alg jose.SignatureAlgorithm) contender {
	form := url.Values{"grant_type": {"client_credentials"}, "scope": {"read:data"}}
	request, err := post(discover(t, provider.Issuer).Token, form, "service")
	must(t, err)

	probe := dial(t, provider.Issuer)
	defer probe.Close()
	must(t, probe.expect(request, "access_token"))
	var answer struct {
		Token string `json:"access_token"`
	}
	must(t, json.Unmarshal(probe.body.Bytes(), &answer))
	if _, err := jose.ParseSignedCompact(answer.Token, []jose.SignatureAlgorithm{alg}); err != nil {
		t.Fatalf("%s does not sign with %s, so its rate would not compare: %v", name, alg, err)
	}

	return contender{name, connections, func() (func() error, func()) {
		c := dial(t, provider.Issuer)
		return func() error { return c.expect(request, "access_token") }, c.Close
	}}
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
