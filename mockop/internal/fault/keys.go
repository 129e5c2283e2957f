package fault

import (
	"bytes"
	"crypto/ecdh"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/binary"
	"math/big"
	"slices"
	"sync"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// editKeySet is a fault that changes the published keys.
func editKeySet(name, summary string, edit func(*Context, []oauth.Object) []oauth.Object) Fault {
	return Fault{Name: name, Summary: summary, At: At(JWKS), Response: func(c *Context, r *Response) {
		if keys := r.Keys(); len(keys) > 0 {
			r.Set("keys", edit(c, keys))
		}
	}}
}

// editKeys is a fault that changes each published key of one type.
func editKeys(kty, name, summary string, edit func(*Context, oauth.Object)) Fault {
	return editKeySet(name, summary, func(c *Context, keys []oauth.Object) []oauth.Object {
		for _, key := range keys {
			if key.Text("kty") == kty {
				edit(c, key)
			}
		}
		return keys
	})
}

// addKey is a fault that publishes one more RSA key, which signs nothing.
func addKey(name, summary string, edit func(*Context, oauth.Object)) Fault {
	return editKeySet(name, summary, func(c *Context, keys []oauth.Object) []oauth.Object {
		key := jose.Spare("RS256").PublicJWK()
		edit(c, key)
		return append(keys, key)
	})
}

func keyFaults() []Fault {
	return []Fault{
		editKeySet("jwks-null-entry", "The key set has null in place of a key that could not be exported.",
			func(_ *Context, keys []oauth.Object) []oauth.Object { return append(keys, nil) }),
		editKeySet("jwks-empty", "The key set has no keys.", func(*Context, []oauth.Object) []oauth.Object { return []oauth.Object{} }),
		editJSON(JWKS, "jwks-without-keys-member", "The key set is an object without the member keys.", dropMember("keys")),
		addKey("jwks-key-without-type", "A published key has no kty.", dropMember("kty")),
		addKey("jwks-certificate-only", "A key is published as a certificate, without n and e.", func(_ *Context, key oauth.Object) {
			certifyKey(key, key)
			delete(key, "n")
			delete(key, "e")
		}),
		addKey("jwks-numeric-kid", "A published key has a number as its kid.", setMember("kid", 1)),
		addKey("jwks-alg-of-other-type", "A published RSA key claims the algorithm ES256.", setMember("alg", "ES256")),
		editKeys("RSA", "jwks-padded-base64", "The RSA modulus is in plain base64 with padding.", func(_ *Context, key oauth.Object) {
			key["n"] = base64.StdEncoding.EncodeToString(keyValue(key, "n"))
		}),
		editKeys("RSA", "jwks-modulus-sign-byte", "The RSA modulus starts with a zero byte.", func(_ *Context, key oauth.Object) {
			setKeyValue(key, "n", append([]byte{0}, keyValue(key, "n")...))
		}),
		editKeySet("jwks-ec-zeros-stripped", "EC coordinates lose their leading zero bytes, and one published key has such a byte.",
			func(_ *Context, keys []oauth.Object) []oauth.Object {
				spare := oauth.Object{"kty": "EC", "crv": "P-256", "use": "sig", "kid": "previous-ec"}
				setKeyValue(spare, "x", bytes.TrimLeft(pointWithLeadingZero()[:32], "\x00"))
				setKeyValue(spare, "y", pointWithLeadingZero()[32:])
				return append(keys, spare)
			}),
		addKey("jwks-short-rsa-key", "A 1024-bit RSA key is still published.", func(_ *Context, key oauth.Object) {
			modulus := keyValue(key, "n")[:128]
			modulus[127] |= 1
			setKeyValue(key, "n", modulus)
		}),
		// The secrets below belong to nothing that the provider signs with, since its keys may be real ones from a file.
		addKey("jwks-private-key", "A key is published with its private values.",
			func(_ *Context, key oauth.Object) { key.Merge(jose.Spare("RS256").PrivateJWK()) }),
		editKeySet("jwks-symmetric-key", "An HMAC key is published.", func(_ *Context, keys []oauth.Object) []oauth.Object {
			secret := oauth.Object{"kty": "oct", "kid": "hmac", "use": "sig", "alg": "HS256"}
			setKeyValue(secret, "k", []byte("a shared key that should never be published"))
			return append(keys, secret)
		}),
		addKey("jwks-duplicate-kid", "Two different RSA keys share a kid.",
			func(c *Context, key oauth.Object) { key["kid"] = c.Keys.Current("RS256").ID }),
		addKey("jwks-encryption-key-without-use", "An encryption key is published without use.", func(_ *Context, key oauth.Object) {
			key["alg"] = "RSA-OAEP"
			delete(key, "use")
		}),
		addKey("jwks-signing-key-also-encrypts", "The RSA signing key is published again for encryption.", func(c *Context, key oauth.Object) {
			key.Merge(c.Keys.Current("RS256").PublicJWK())
			key["use"], key["kid"] = "enc", "encryption"
		}),
		editKeys("RSA", "jwks-stale-certificate", "RSA keys come with the certificate of an earlier key.",
			func(_ *Context, key oauth.Object) { certifyKey(key, jose.Spare("RS256").PublicJWK()) }),
		editKeys("RSA", "jwks-signing-key-marked-enc", "The RSA signing key is published for encryption only.", setMember("use", "enc")),
		editKeys("RSA", "jwks-wrong-alg", "The RSA key is published for PS512 alone, whatever it signs with.", setMember("alg", "PS512")),
		asLegal(editKeys("RSA", "legal-key-certificates", "RSA keys come with their certificates.",
			func(_ *Context, key oauth.Object) { certifyKey(key, key) })),
		asLegal(addKey("legal-encryption-key", "An encryption key is published too.",
			func(_ *Context, key oauth.Object) { key["use"], key["alg"] = "enc", "RSA-OAEP" })),
		asLegal(redirected(JWKS, "legal-keys-redirected", "jwks_uri redirects to the current version of the key set.")),
		asLegal(editKeySet("legal-bare-keys", "Keys have neither use nor alg, and the one in use comes last.",
			func(_ *Context, keys []oauth.Object) []oauth.Object {
				for _, key := range keys {
					delete(key, "use")
					delete(key, "alg")
				}
				slices.Reverse(keys)
				return keys
			})),
	}
}

func keyRotationFaults() []Fault {
	fixedID := func(_ *Context, t *JWT) {
		if t.Header.Has("kid") {
			t.Header["kid"] = fixedKeyID(t.Key.PublicJWK())
		}
	}
	return []Fault{
		{
			Name: "rotation-drops-old-key", Summary: "A rotated key leaves the key set at once.",
			Policy: func(s *dialect.Settings) { s.Signing.PublishRetired = false },
		},
		editKeySet("rotation-stale-key-set", "After a rotation, the key set still holds only the old keys.",
			func(c *Context, keys []oauth.Object) []oauth.Object {
				if current := len(c.Keys.Keys(c.Settings.Signing.Offered(), false)); current < len(keys) {
					return keys[current:]
				}
				return keys
			}),
		{
			Name: "rotation-reuses-kid", Summary: "A new key replaces the old one under the same kid.",
			Policy:  func(s *dialect.Settings) { s.Signing.PublishRetired = false },
			IDToken: fixedID, AccessToken: fixedID, LogoutToken: fixedID, SignedUserInfo: fixedID,
			Response: func(_ *Context, r *Response) {
				for _, key := range r.Keys() {
					key["kid"] = fixedKeyID(key)
				}
			},
		},
	}
}

func fixedKeyID(key oauth.Object) string { return "main-" + key.Text("kty") + key.Text("crv") }

func keyValue(key oauth.Object, name string) []byte {
	value, _ := base64.RawURLEncoding.DecodeString(key.Text(name))
	return value
}

func setKeyValue(key oauth.Object, name string, value []byte) {
	key[name] = base64.RawURLEncoding.EncodeToString(value)
}

// pointWithLeadingZero returns x and y of a P-256 key, one of the few whose x starts with a zero byte.
var pointWithLeadingZero = sync.OnceValue(func() []byte {
	for n := uint64(0); ; n++ {
		scalar := sha256.Sum256(binary.BigEndian.AppendUint64(nil, n))
		if key, err := ecdh.P256().NewPrivateKey(scalar[:]); err == nil && key.PublicKey().Bytes()[1] == 0 {
			return key.PublicKey().Bytes()[1:]
		}
	}
})

// certifyKey gives key a certificate for the RSA key subject.
func certifyKey(key, subject oauth.Object) {
	public := &rsa.PublicKey{
		N: new(big.Int).SetBytes(keyValue(subject, "n")),
		E: int(new(big.Int).SetBytes(keyValue(subject, "e")).Int64()),
	}
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Unix(0, 0), NotAfter: time.Unix(1<<32, 0)}
	authority := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	if der, err := x509.CreateCertificate(rand.Reader, template, template, public, authority); err == nil {
		thumbprint := sha256.Sum256(der)
		key["x5c"] = []string{base64.StdEncoding.EncodeToString(der)}
		setKeyValue(key, "x5t#S256", thumbprint[:])
	}
}
