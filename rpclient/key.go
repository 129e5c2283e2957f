package rpclient

import (
	"crypto"
	"crypto/rand"
	"encoding/base64"

	"github.com/opvet/opvet/rpclient/internal/jose"
)

// Key signs what a client sends: assertions, request objects, forged tokens.
// Key{Alg: "none"} makes unsigned ones.
type Key struct {
	Alg string
	ID  string

	private crypto.Signer
	secret  []byte
}

// NewKey generates a key for an RS, PS, ES or EdDSA algorithm.
func NewKey(alg string) (*Key, error) {
	private, err := jose.Generate(alg)
	if err != nil {
		return nil, err
	}
	return &Key{Alg: alg, ID: rand.Text(), private: private}, nil
}

// ParseKey reads a private key in PEM or as a JWK.
func ParseKey(data []byte) (*Key, error) {
	private, alg, id, err := jose.ParsePrivate(data)
	if err != nil {
		return nil, err
	}
	return &Key{Alg: alg, ID: id, private: private}, nil
}

// SecretKey returns the key for an HS algorithm.
func SecretKey(alg, secret string) *Key {
	return &Key{Alg: alg, secret: []byte(secret)}
}

// Public returns the public half as a JWK, or nil for a key that has none.
func (k *Key) Public() Object {
	if k.private == nil {
		return nil
	}
	// Neither call can fail on a key that NewKey or ParseKey accepted.
	data, _ := jose.PublicJWK(k.private)
	public, _ := ParseObject(data)
	return public.With(k.header()).With(Object{"use": "sig"})
}

// Sign returns a compact JWT. Its header has alg and kid, changed by header as
// in Object.With; the signature is made with the key's own algorithm regardless.
func (k *Key) Sign(header, claims Object) (string, error) {
	encode := base64.RawURLEncoding.EncodeToString
	input := encode([]byte(k.header().With(header).JSON())) + "." + encode([]byte(claims.JSON()))
	if k.Alg == "none" {
		return input + ".", nil
	}
	var material any = k.secret
	if k.private != nil {
		material = k.private
	}
	signature, err := jose.Sign(k.Alg, material, []byte(input))
	if err != nil {
		return "", err
	}
	return input + "." + encode(signature), nil
}

func (k *Key) header() Object {
	if k.ID == "" {
		return Object{"alg": k.Alg}
	}
	return Object{"alg": k.Alg, "kid": k.ID}
}
