package jose

import (
	"encoding/json"
	"testing"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func signedSample(tb testing.TB, alg string) (token string, key *Key) {
	tb.Helper()
	key = Foreign(alg)
	token, err := Sign(alg, key, oauth.Object{"alg": alg}, oauth.Object{"sub": "a"})
	if err != nil {
		tb.Fatal(err)
	}
	return token, key
}

func TestATokenWithALineBreakIsRefused(t *testing.T) {
	token, _ := signedSample(t, "ES256")
	for _, broken := range []string{token + "\n", token + "\r\n", token[:5] + "\n" + token[5:]} {
		if _, err := Parse(broken); err == nil {
			t.Errorf("%q was read", broken)
		}
	}
}

// FuzzClientKeys holds that no token or key set that a client sends makes verifying panic.
func FuzzClientKeys(f *testing.F) {
	for _, alg := range []string{"RS256", "ES256", "EdDSA"} {
		token, key := signedSample(f, alg)
		set, _ := json.Marshal(oauth.Object{"keys": []any{key.PublicJWK()}})
		f.Add(token, set)
		for _, impossible := range []string{`"EC","crv":"P-256","x":"AA","y":"AA"`, `"RSA","n":"AA","e":"AA"`, `"OKP","crv":"Ed25519","x":"AA"`} {
			f.Add(token, []byte(`{"keys":[{"kty":`+impossible+`}]}`))
		}
	}
	f.Fuzz(func(t *testing.T, compact string, setJSON []byte) {
		token, _ := Parse(compact)
		set, _ := oauth.ParseObject(setJSON)
		keys, _ := ParseKeySet(set)
		token.SignedBy(keys...)
		for _, key := range keys {
			key.Thumbprint()
		}
		if token.SignedWithSecret("a secret that the fuzzer does not have") {
			t.Errorf("a made-up token verified: %s", compact)
		}
	})
}

// FuzzKeysFile holds that a file is refused, or gives keys that can be saved and read again.
func FuzzKeysFile(f *testing.F) {
	for _, alg := range []string{"ES256", "EdDSA", "RS256"} {
		data, err := NewRing("").Export([]string{alg})
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	for _, impossible := range []string{
		`"EC","crv":"P-256","x":"AA","y":"AA"`, `"RSA","n":"AA","e":"AA","p":"AA","q":"AA"`, `"OKP","crv":"Ed25519","x":"AA"`,
	} {
		f.Add([]byte(`{"keys":[{"d":"AA","kty":` + impossible + `}]}`))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ring := NewRing("")
		if ring.Import(data) != nil {
			return
		}
		saved, err := ring.Export(nil)
		if err == nil {
			err = NewRing("").Import(saved)
		}
		if err != nil {
			t.Error(err)
		}
	})
}
