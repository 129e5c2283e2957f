package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"fmt"

	"github.com/go-jose/go-jose/v4"
	"github.com/zitadel/oidc/v3/example/server/exampleop"
	"github.com/zitadel/oidc/v3/example/server/storage"
	"github.com/zitadel/oidc/v3/pkg/op"
)

func signingWith(alg string, store *storage.Storage) (exampleop.Storage, error) {
	switch alg {
	case "RS256":
		return store, nil
	case "ES256":
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		return es256Storage{Storage: store, key: key}, err
	default:
		return nil, fmt.Errorf("--alg is RS256 or ES256, not %q", alg)
	}
}

// es256Storage replaces the example's RSA key, which cannot be configured.
type es256Storage struct {
	*storage.Storage
	key *ecdsa.PrivateKey
}

func (s es256Storage) SigningKey(context.Context) (op.SigningKey, error) {
	return es256Key{s.key}, nil
}

func (s es256Storage) KeySet(context.Context) ([]op.Key, error) {
	return []op.Key{es256Key{&s.key.PublicKey}}, nil
}

func (es256Storage) SignatureAlgorithms(context.Context) ([]jose.SignatureAlgorithm, error) {
	return []jose.SignatureAlgorithm{jose.ES256}, nil
}

// es256Key presents either half of the key pair.
type es256Key struct{ half any }

func (k es256Key) Key() any                                  { return k.half }
func (es256Key) ID() string                                  { return "es256" }
func (es256Key) Use() string                                 { return "sig" }
func (es256Key) Algorithm() jose.SignatureAlgorithm          { return jose.ES256 }
func (es256Key) SignatureAlgorithm() jose.SignatureAlgorithm { return jose.ES256 }
