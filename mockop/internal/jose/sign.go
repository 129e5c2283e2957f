package jose

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Sign returns a compact JWT. The header is written as given, so it may disagree with alg and key.
func Sign(alg string, key *Key, header, claims oauth.Object) (string, error) {
	headerJSON, err := json.Marshal(header)
	if err != nil {
		return "", err
	}
	claimsJSON, err := json.Marshal(claims)
	if err != nil {
		return "", err
	}
	return SignJSON(alg, key, headerJSON, claimsJSON)
}

// SignJSON is Sign for a header and claims that are already written.
func SignJSON(alg string, key *Key, headerJSON, claimsJSON []byte) (string, error) {
	const signatureRoom = 350
	compact := make([]byte, 0, b64.EncodedLen(len(headerJSON)+len(claimsJSON))+signatureRoom)
	compact = append(b64.AppendEncode(compact, headerJSON), '.')
	compact = b64.AppendEncode(compact, claimsJSON)
	signature, err := signature(alg, key, compact)
	if err != nil {
		return "", err
	}
	return string(b64.AppendEncode(append(compact, '.'), signature)), nil
}

// signature calls the standard library itself: jwx copies the private key for each
// signature, which defeats the precomputation that the standard library keeps per key.
func signature(alg string, key *Key, input []byte) ([]byte, error) {
	switch {
	case alg == None:
		return nil, nil
	case key == nil || key.family != familyOf(alg):
		return nil, fmt.Errorf("no key for algorithm %q", alg)
	case IsHMAC(alg):
		mac := hmac.New(hashOf(alg).New, key.secret)
		mac.Write(input)
		return mac.Sum(nil), nil
	}
	switch private := key.private.(type) {
	case *rsa.PrivateKey:
		if strings.HasPrefix(alg, "PS") {
			options := &rsa.PSSOptions{SaltLength: rsa.PSSSaltLengthEqualsHash}
			return rsa.SignPSS(rand.Reader, private, hashOf(alg), digest(alg, input), options)
		}
		return rsa.SignPKCS1v15(nil, private, hashOf(alg), digest(alg, input))
	case *ecdsa.PrivateKey:
		r, s, err := ecdsa.Sign(rand.Reader, private, digest(alg, input))
		if err != nil {
			return nil, err
		}
		size := (private.Curve.Params().BitSize + 7) / 8
		joined := make([]byte, 2*size)
		r.FillBytes(joined[:size])
		s.FillBytes(joined[size:])
		return joined, nil
	case ed25519.PrivateKey:
		return ed25519.Sign(private, input), nil
	}
	return nil, fmt.Errorf("unknown algorithm %q", alg)
}
