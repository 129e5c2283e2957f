package jose

import (
	"crypto"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/lestrrat-go/jwx/v2/jwk"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// maxRetired bounds the old keys that stay published.
const maxRetired = 50

// Ring is one issuer's keys: a current key per family, made on first use, and the retired ones.
type Ring struct {
	group string

	mu         sync.RWMutex
	generation int
	current    map[family]*Key
	retired    []*Key
	imported   []*Key
}

// NewRing returns a ring. Rings of one group share their keys within a process; rings of different groups never do.
func NewRing(group string) *Ring { return &Ring{group: group, current: map[family]*Key{}} }

// Current returns the key that signs with an asymmetric algorithm.
func (r *Ring) Current(alg string) *Key {
	f := familyOf(alg)
	for {
		r.mu.RLock()
		key, group, generation := r.current[f], r.group, r.generation
		r.mu.RUnlock()
		if key != nil {
			return key
		}
		key = pooled(poolSlot{group, generation, f})
		r.mu.Lock()
		if r.generation == generation && r.current[f] == nil {
			r.current[f] = key
		}
		r.mu.Unlock()
	}
}

// Rotate retires the current keys. They stay published (OIDC Core 10.1.1).
func (r *Ring) Rotate() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.rotate()
}

// RotateOnce is Rotate for a ring that still has its first keys.
func (r *Ring) RotateOnce() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.generation == 0 {
		r.rotate()
	}
}

func (r *Ring) rotate() {
	for _, key := range r.current {
		r.retired = slices.Insert(r.retired, 0, key)
	}
	r.retired = r.retired[:min(len(r.retired), maxRetired)]
	r.current = map[family]*Key{}
	r.generation++
}

// Reset undoes every rotation.
func (r *Ring) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.generation, r.current, r.retired = 0, map[family]*Key{}, nil
	for _, key := range r.imported {
		if r.current[key.family] == nil {
			r.current[key.family] = key
		} else {
			r.retired = append(r.retired, key)
		}
	}
}

// Keys returns the current keys of the asymmetric ones among algs, then the retired keys if asked.
func (r *Ring) Keys(algs []string, retired bool) []*Key {
	var keys []*Key
	for _, alg := range algs {
		if IsAsymmetric(alg) && !slices.Contains(keys, r.Current(alg)) {
			keys = append(keys, r.Current(alg))
		}
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	if retired {
		keys = append(keys, r.retired...)
	}
	return keys
}

// Published returns Keys as public JWKs. A key that serves just one of algs names it.
func (r *Ring) Published(algs []string, retired bool) []oauth.Object {
	published := []oauth.Object{}
	for _, key := range r.Keys(algs, retired) {
		public := key.PublicJWK()
		if served := oauth.List(algs).Keep(func(alg string) bool { return familyOf(alg) == key.family }); len(served) == 1 {
			public["alg"] = served[0]
		}
		published = append(published, public)
	}
	return published
}

// Signed reports whether a current or retired key signed the token.
func (r *Ring) Signed(token *JWT) bool {
	r.mu.RLock()
	keys := append(slices.Clone(r.retired), r.current[familyOf(token.Alg())])
	r.mu.RUnlock()
	return slices.ContainsFunc(keys, func(key *Key) bool {
		return key != nil && key.family == familyOf(token.Alg()) && token.verify(key.private.Public())
	})
}

// Held lists the algorithms whose current key exists already.
func (r *Ring) Held() oauth.List {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return oauth.List(AsymmetricAlgorithms()).Keep(func(alg string) bool { return r.current[familyOf(alg)] != nil })
}

// Export returns the private keys as a JWK Set, current keys first.
func (r *Ring) Export(algs []string) ([]byte, error) {
	keys := []oauth.Object{}
	for _, key := range r.Keys(append(r.Held(), algs...), true) {
		keys = append(keys, key.PrivateJWK())
	}
	return json.MarshalIndent(oauth.Object{"keys": keys}, "", "  ")
}

// Import replaces the keys with those of a private JWK Set. The first of each kind signs, under its own kid.
func (r *Ring) Import(data []byte) error {
	set, err := jwk.Parse(data)
	if err != nil {
		return fmt.Errorf("not a JWK Set: %w", err)
	}
	if set.Len() == 0 {
		return errors.New("it holds no key")
	}
	keys := make([]*Key, set.Len())
	for i := range keys {
		entry, _ := set.Key(i)
		if keys[i], err = importKey(entry); err != nil {
			return fmt.Errorf("key %d: %w", i+1, err)
		}
	}
	r.mu.Lock()
	r.imported = keys
	// The set may have come from this very group, whose keys a rotation would then bring back.
	r.group = oauth.Random()
	r.mu.Unlock()
	r.Reset()
	return nil
}

func importKey(entry jwk.Key) (*Key, error) {
	var raw any
	if err := entry.Raw(&raw); err != nil {
		return nil, err
	}
	private, ok := raw.(crypto.Signer)
	if !ok {
		return nil, errors.New("it is not a private RSA, EC or Ed25519 key")
	}
	key, err := newKey(private, entry.KeyID())
	if err != nil {
		return nil, err
	}
	for _, alg := range AsymmetricAlgorithms() {
		if familyOf(alg) == key.family {
			return key, key.selfTest(alg)
		}
	}
	return nil, fmt.Errorf("no algorithm signs with a %s key", key.family)
}

// selfTest catches a damaged key when it is loaded rather than at the first login.
func (k *Key) selfTest(alg string) error {
	compact, err := Sign(alg, k, oauth.Object{"alg": alg}, oauth.Object{})
	if err != nil {
		return err
	}
	if token, err := Parse(compact); err != nil || !token.verify(k.private.Public()) {
		return errors.New("its private and public halves do not match")
	}
	return nil
}
