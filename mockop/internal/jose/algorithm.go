// Package jose signs, parses and verifies JWTs and keeps signing keys.
// It is the only package of the mock that imports jwx, and of the mock's packages it imports oauth alone.
package jose

import (
	"crypto"
	_ "crypto/sha256" // links the hashes that crypto.Hash names
	_ "crypto/sha512"
	"encoding/base64"
	"slices"
	"strings"
)

// None is the algorithm of an unsigned JWT.
const None = "none"

// Algorithms lists every algorithm that signs.
func Algorithms() []string {
	return slices.Concat(AsymmetricAlgorithms(), []string{"HS256", "HS384", "HS512"})
}

// AsymmetricAlgorithms lists the algorithms whose keys can be published.
func AsymmetricAlgorithms() []string {
	return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
}

// IsHMAC reports whether the algorithm signs with a shared secret.
func IsHMAC(alg string) bool { return alg == "HS256" || alg == "HS384" || alg == "HS512" }

// IsAsymmetric reports whether the algorithm signs with a private key.
func IsAsymmetric(alg string) bool { return familyOf(alg) != "" }

// family is a kind of key. All RS and PS algorithms share one, since an RSA key is slow to make.
type family string

const (
	familyRSA     family = "RSA"
	familyP256    family = "P-256"
	familyP384    family = "P-384"
	familyP521    family = "P-521"
	familyEd25519 family = "Ed25519"
)

func familyOf(alg string) family {
	switch alg {
	case "RS256", "RS384", "RS512", "PS256", "PS384", "PS512":
		return familyRSA
	case "ES256":
		return familyP256
	case "ES384":
		return familyP384
	case "ES512":
		return familyP521
	case "EdDSA":
		return familyEd25519
	}
	return ""
}

// hashOf returns the algorithm's hash. Ed25519 has SHA-512 built in, so by convention at_hash uses that.
func hashOf(alg string) crypto.Hash {
	switch {
	case strings.HasSuffix(alg, "384"):
		return crypto.SHA384
	case strings.HasSuffix(alg, "512"), alg == "EdDSA":
		return crypto.SHA512
	}
	return crypto.SHA256
}

func digest(alg string, data []byte) []byte {
	h := hashOf(alg).New()
	h.Write(data)
	return h.Sum(nil)
}

// HalfHash computes at_hash and c_hash (OIDC Core 3.3.2.11).
func HalfHash(alg, value string) string {
	sum := digest(alg, []byte(value))
	return b64.EncodeToString(sum[:len(sum)/2])
}

var b64 = base64.RawURLEncoding
