package jose

import (
	"crypto"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jwk"
	"github.com/lestrrat-go/jwx/v2/jws"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// maxKeys bounds the keys that one request can make us try.
const maxKeys = 100

// maxModulusBits bounds an RSA key, since verifying takes the square of its length.
const maxModulusBits = 16384

// JWT is a parsed token whose signature has not been checked.
type JWT struct {
	Header, Claims oauth.Object
	input          string
	signature      []byte
}

// Parse splits a compact JWT. It returns an empty token with any error, so that later rules need no nil check.
func Parse(compact string) (*JWT, error) {
	parts := strings.SplitN(compact, ".", 4)
	if len(parts) != 3 {
		return &JWT{}, errors.New("a JWT has three parts separated by dots")
	}
	// The base64 decoder would skip them, which RFC 7515 5.2 forbids.
	if strings.ContainsAny(compact, "\r\n") {
		return &JWT{}, errors.New("it holds a line break; remove it")
	}
	header, headerErr := decodePart(parts[0])
	claims, claimsErr := decodePart(parts[1])
	signature, signatureErr := b64.Strict().DecodeString(parts[2])
	if headerErr != nil || claimsErr != nil || signatureErr != nil {
		return &JWT{}, errors.New("its parts are not base64url-encoded JSON objects and a signature")
	}
	if header.Has("crit") { // RFC 7515 4.1.11
		return &JWT{}, errors.New("its header lists critical extensions, and none is supported")
	}
	return &JWT{Header: header, Claims: claims, input: parts[0] + "." + parts[1], signature: signature}, nil
}

func decodePart(part string) (oauth.Object, error) {
	data, err := b64.DecodeString(part)
	if err != nil {
		return nil, err
	}
	return oauth.ParseObject(data)
}

// Alg returns the algorithm that the header names. Newer libraries call EdDSA by the name of its curve.
func (t *JWT) Alg() string {
	if alg := t.Header.Text("alg"); alg != "Ed25519" {
		return alg
	}
	return "EdDSA"
}

// SignedWithSecret reports whether the token carries an HMAC made with the secret.
func (t *JWT) SignedWithSecret(secret string) bool {
	return secret != "" && IsHMAC(t.Alg()) && t.verify([]byte(secret))
}

// SignedBy reports whether one of the keys signed the token. A kid in the header narrows the choice.
func (t *JWT) SignedBy(keys ...PublicKey) bool {
	kid := t.Header.Text("kid")
	return IsAsymmetric(t.Alg()) && slices.ContainsFunc(keys, func(k PublicKey) bool {
		if k.key.KeyUsage() == "enc" || kid != "" && k.ID() != "" && kid != k.ID() {
			return false
		}
		var raw any
		return k.key.Raw(&raw) == nil && t.verify(raw)
	})
}

func (t *JWT) verify(key any) bool {
	if public, ok := key.(ed25519.PublicKey); ok && len(public) != ed25519.PublicKeySize {
		return false // ed25519.Verify would panic
	}
	verifier, err := jws.NewVerifier(jwa.SignatureAlgorithm(t.Alg()))
	return err == nil && verifier.Verify([]byte(t.input), t.signature, key) == nil
}

// PublicKey is somebody else's verification key.
type PublicKey struct{ key jwk.Key }

// ID returns the key's kid.
func (k PublicKey) ID() string { return k.key.KeyID() }

// Thumbprint identifies the key material (RFC 7638).
func (k PublicKey) Thumbprint() string {
	sum, _ := k.key.Thumbprint(crypto.SHA256) // fails only for a key that verifies nothing
	return b64.EncodeToString(sum)
}

// ParsePublicKey reads one public JWK.
func ParsePublicKey(object oauth.Object) (PublicKey, error) {
	if object.Has("d") || object.Has("k") {
		return PublicKey{}, errors.New("it holds private key material; give the public half only")
	}
	if len(object.Text("n")) > base64.URLEncoding.EncodedLen(maxModulusBits/8) {
		return PublicKey{}, fmt.Errorf("an RSA key may have at most %d bits", maxModulusBits)
	}
	data, err := json.Marshal(object)
	if err != nil {
		return PublicKey{}, err
	}
	key, err := jwk.ParseKey(data)
	return PublicKey{key}, err
}

// ParseKeySet reads a JWK Set of public keys. Keys of unknown types are skipped (RFC 7517 5).
func ParseKeySet(set oauth.Object) ([]PublicKey, error) {
	var document struct {
		Keys []oauth.Object `json:"keys"`
	}
	data, err := json.Marshal(set)
	if err != nil || json.Unmarshal(data, &document) != nil || document.Keys == nil {
		return nil, errors.New("a JWK Set is an object with an array of keys named keys")
	}
	if len(document.Keys) > maxKeys {
		return nil, fmt.Errorf("a JWK Set may hold at most %d keys", maxKeys)
	}
	var keys []PublicKey
	for i, object := range document.Keys {
		if !slices.Contains([]string{"RSA", "EC", "OKP", "oct"}, object.Text("kty")) {
			continue
		}
		key, err := ParsePublicKey(object)
		if err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
		keys = append(keys, key)
	}
	return keys, nil
}
