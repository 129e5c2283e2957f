// Package jose is the harness's only door to the JOSE library: it makes keys,
// signs bytes and verifies signatures. Tokens are taken apart elsewhere, since
// the library forgives what the harness must report.
package jose

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jwk"
	"github.com/lestrrat-go/jwx/v2/jws"
)

const rsaBits = 2048

// Generate returns a new private key that signs with alg.
func Generate(alg string) (crypto.Signer, error) {
	switch {
	case strings.HasPrefix(alg, "RS"), strings.HasPrefix(alg, "PS"):
		return rsa.GenerateKey(rand.Reader, rsaBits)
	case alg == "ES256":
		return ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	case alg == "ES384":
		return ecdsa.GenerateKey(elliptic.P384(), rand.Reader)
	case alg == "ES512":
		return ecdsa.GenerateKey(elliptic.P521(), rand.Reader)
	case algorithm(alg) == jwa.EdDSA:
		_, key, err := ed25519.GenerateKey(rand.Reader)
		return key, err
	}
	return nil, fmt.Errorf("cannot make a key for the algorithm %q", alg)
}

// ParsePrivate reads a private key in PEM or as a JWK, and returns it with its
// usual algorithm and, from a JWK, its ID.
func ParsePrivate(data []byte) (key crypto.Signer, alg, id string, err error) {
	parsed, err := jwk.ParseKey(data, jwk.WithPEM(!json.Valid(data)))
	if err != nil {
		return nil, "", "", err
	}
	var raw any
	if err := parsed.Raw(&raw); err != nil {
		return nil, "", "", err
	}
	switch private := raw.(type) {
	case *rsa.PrivateKey:
		key, alg = private, "RS256"
	case *ecdsa.PrivateKey:
		key, alg = private, fmt.Sprintf("ES%d", min(private.Curve.Params().BitSize, 512))
	case ed25519.PrivateKey:
		key, alg = private, "EdDSA"
	default:
		return nil, "", "", fmt.Errorf("this %s key is not a private signing key", parsed.KeyType())
	}
	if named := parsed.Algorithm().String(); named != "" {
		alg = named
	}
	return key, alg, parsed.KeyID(), nil
}

// PublicJWK returns the public half of key as JSON.
func PublicJWK(key crypto.Signer) ([]byte, error) {
	public, err := jwk.FromRaw(key.Public())
	if err != nil {
		return nil, err
	}
	return json.Marshal(public)
}

// Sign signs input with a private key, or with a []byte for the HMAC algorithms.
func Sign(alg string, key any, input []byte) ([]byte, error) {
	signer, err := jws.NewSigner(algorithm(alg))
	if err != nil {
		return nil, err
	}
	return signer.Sign(input, key)
}

// Verify checks a signature against a key given as a JWK.
func Verify(alg string, keyJSON, input, signature []byte) (err error) {
	// The key comes from a provider, and crypto panics on some impossible ones.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("unusable key: %v", cause)
		}
	}()
	verifier, err := jws.NewVerifier(algorithm(alg))
	if err != nil {
		return err
	}
	key, err := jwk.ParseKey(keyJSON)
	if err != nil {
		return err
	}
	var raw any
	if err := key.Raw(&raw); err != nil {
		return err
	}
	return verifier.Verify(input, signature, raw)
}

// algorithm also knows Ed25519, the fully specified name of EdDSA on that curve.
func algorithm(name string) jwa.SignatureAlgorithm {
	if name == "Ed25519" {
		return jwa.EdDSA
	}
	return jwa.SignatureAlgorithm(name)
}
