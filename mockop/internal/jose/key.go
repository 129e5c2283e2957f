package jose

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/lestrrat-go/jwx/v2/jwk"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Key is a private key or a shared secret. It never changes, so any number of requests may sign with it at once.
type Key struct {
	ID      string
	family  family
	private crypto.Signer
	secret  []byte
	public  oauth.Object
}

// Secret returns an HMAC key.
func Secret(secret string) *Key { return &Key{secret: []byte(secret)} }

// Foreign returns a key for an asymmetric algorithm that no provider publishes.
func Foreign(alg string) *Key { return pooled(poolSlot{generation: -1, family: familyOf(alg)}) }

// Spare returns a key for an asymmetric algorithm that signs nothing, for a fault to publish.
func Spare(alg string) *Key { return pooled(poolSlot{generation: -2, family: familyOf(alg)}) }

// PublicJWK returns a new copy of the public half.
func (k *Key) PublicJWK() oauth.Object {
	public := oauth.Object{"kid": k.ID, "use": "sig"}
	public.Merge(k.public)
	return public
}

// PrivateJWK returns the whole key.
func (k *Key) PrivateJWK() oauth.Object {
	private := must(describe(must(jwk.FromRaw(k.private))))
	private["kid"] = k.ID
	return private
}

func newKey(private crypto.Signer, id string) (*Key, error) {
	key := &Key{ID: id, private: private}
	switch private := private.(type) {
	case *rsa.PrivateKey:
		if private.N.BitLen() < 2048 {
			return nil, errors.New("an RSA key needs at least 2048 bits")
		}
		private.Precompute()
		key.family = familyRSA
	case *ecdsa.PrivateKey:
		key.family = family(private.Curve.Params().Name)
	case ed25519.PrivateKey:
		key.family = familyEd25519
	default:
		return nil, fmt.Errorf("a %T cannot sign tokens", private)
	}
	public, err := jwk.FromRaw(private.Public())
	if err != nil {
		return nil, err
	}
	if key.public, err = describe(public); err != nil {
		return nil, err
	}
	if id == "" {
		key.ID = PublicKey{public}.Thumbprint()
	}
	return key, nil
}

func describe(key jwk.Key) (oauth.Object, error) {
	data, err := json.Marshal(key)
	if err != nil {
		return nil, err
	}
	return oauth.ParseObject(data)
}

type poolSlot struct {
	group      string
	generation int
	family     family
}

// pool holds a func() *Key per slot, so that each key is made at most once per process, on first use.
var pool sync.Map

func pooled(slot poolSlot) *Key {
	get, _ := pool.LoadOrStore(slot, sync.OnceValue(func() *Key { return must(newKey(generate(slot.family), "")) }))
	return get.(func() *Key)()
}

func generate(f family) crypto.Signer {
	curves := map[family]elliptic.Curve{familyP256: elliptic.P256(), familyP384: elliptic.P384(), familyP521: elliptic.P521()}
	if curve, ok := curves[f]; ok {
		return must(ecdsa.GenerateKey(curve, rand.Reader))
	}
	if f == familyEd25519 {
		seed := make([]byte, ed25519.SeedSize)
		must(rand.Read(seed))
		return ed25519.NewKeyFromSeed(seed)
	}
	return must(rsa.GenerateKey(rand.Reader, 2048))
}

// must is for operations on our own valid keys, which no input can make fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
