package rpclient

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/opvet/opvet/rpclient/internal/jose"
)

// JWT is a signed token taken apart, not yet verified.
type JWT struct {
	Raw    string
	Header Object
	Claims Object

	signature []byte
}

// ParseJWT reads the compact form. It forgives padding, which Raw still shows.
func ParseJWT(raw string) (*JWT, error) {
	parts := strings.Split(raw, ".")
	if len(parts) != 3 {
		return nil, fmt.Errorf("it has %d parts between dots, not 3", len(parts))
	}
	var decoded [3][]byte
	for i, part := range parts {
		var err error
		if decoded[i], err = base64.RawURLEncoding.DecodeString(strings.TrimRight(part, "=")); err != nil {
			return nil, fmt.Errorf("its part %d is not base64url", i+1)
		}
	}
	header, err := ParseObject(decoded[0])
	if err != nil {
		return nil, fmt.Errorf("its header is %w", err)
	}
	claims, err := ParseObject(decoded[1])
	if err != nil {
		return nil, fmt.Errorf("its payload is %w", err)
	}
	return &JWT{Raw: raw, Header: header, Claims: claims, signature: decoded[2]}, nil
}

// Verify returns the first of keys that made the signature, whatever its kid.
// The HMAC algorithms use secret instead, and return no key.
func (t *JWT) Verify(keys []Object, secret string) (Object, error) {
	alg := t.Header.String("alg")
	switch {
	case alg == "" || strings.EqualFold(alg, "none"):
		return nil, errors.New("the token is not signed")
	case strings.HasPrefix(alg, "HS"):
		key := Object{"kty": "oct", "k": base64.RawURLEncoding.EncodeToString([]byte(secret))}
		if !t.signedBy(key) {
			return nil, errors.New("the client's secret did not make the signature")
		}
		return nil, nil
	}
	for _, key := range keys {
		if t.signedBy(key) {
			return key, nil
		}
	}
	return nil, fmt.Errorf("none of the %d published keys made the %s signature", len(keys), alg)
}

// signedBy passes on the key material alone, so that a defect in another member
// of the key is not also reported as a bad signature.
func (t *JWT) signedBy(key Object) bool {
	material := Object{}
	for _, name := range []string{"kty", "n", "e", "crv", "x", "y", "k"} {
		if key.Has(name) {
			material[name] = key[name]
		}
	}
	input := t.Raw[:strings.LastIndexByte(t.Raw, '.')]
	return jose.Verify(t.Header.String("alg"), []byte(material.JSON()), []byte(input), t.signature) == nil
}
