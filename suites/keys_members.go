package suites

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"math/big"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

var (
	// keysPublicValues are the numbers that make up a public key, by kty.
	keysPublicValues = map[string][]string{"RSA": {"n", "e"}, "EC": {"x", "y"}, "OKP": {"x"}}
	// keysCoordinateSizes are in bytes.
	keysCoordinateSizes = map[string]int{"P-256": 32, "P-384": 48, "P-521": 66, "secp256k1": 32}
	keysCurveOfAlg      = map[string]string{"ES256": "P-256", "ES384": "P-384", "ES512": "P-521"}
)

// keysOfType needs a published key of one kty.
func keysOfType(kty string) Need {
	return Need{Test: func(op *Session) *Lack {
		if !slices.ContainsFunc(op.PublishedKeys(), func(key Object) bool { return key.String("kty") == kty }) {
			return NotOffered("The provider publishes no %s key.", kty)
		}
		return nil
	}}
}

// keysAddedNoted is always met. It goes before the needs that register an algorithm, and
// reports the keys that some providers make for it, since nothing can remove them.
var keysAddedNoted = Need{Test: func(op *Session) *Lack {
	var before []Object
	if !op.Provider.Registers() || op.Attempt(func() { before = op.PublishedKeys() }) != nil {
		return nil
	}
	op.CleanUp(func() {
		var added []string
		_ = op.Attempt(func() { // a key set that cannot be read is another check's finding
			for _, key := range op.PublishedKeys() {
				if !slices.ContainsFunc(before, func(old Object) bool { return old.String("kid") == key.String("kid") }) {
					added = append(added, cmp.Or(key.String("alg"), key.String("kty"))+" "+Show(key["kid"]))
				}
			}
		})
		if added != nil {
			op.Note("The run left new keys at the provider, which appeared while clients registered algorithms: %s", strings.Join(added, ", "))
		}
	})
	return nil
}}

// keysExpectEach judges every published key. The judge is given the whole set too.
func keysExpectEach(op *Session, judge func(key Object, all []Object) []Mismatch) {
	set := op.FetchKeys()
	all, lack := set.Keys()
	if lack != nil {
		op.Skip(lack)
	}
	Expect(set).To(func(*Reply) (mismatches []Mismatch) {
		for i, key := range all {
			for _, mismatch := range judge(key, all) {
				mismatch.Subject += fmt.Sprintf(" of key %d", i+1)
				mismatches = append(mismatches, mismatch)
			}
		}
		return mismatches
	})
}

func keysMember(key Object, name string, condition Condition) []Mismatch {
	return condition.Compare("member "+name, Member(key, name))
}

// keysBytes forgives padding and the wrong alphabet, which are a finding of their own.
func keysBytes(key Object, name string) []byte {
	text := strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(key.String(name))
	decoded, _ := base64.RawURLEncoding.DecodeString(text)
	return decoded
}

func keysNumber(key Object, name string) *big.Int { return new(big.Int).SetBytes(keysBytes(key, name)) }

// keysSame reports whether two entries hold one public key.
func keysSame(a, b Object) bool {
	values := keysPublicValues[a.String("kty")]
	return a.String("kty") == b.String("kty") && len(values) > 0 &&
		!slices.ContainsFunc(values, func(name string) bool { return keysNumber(a, name).Cmp(keysNumber(b, name)) != 0 })
}

func keysEncrypts(key Object) bool {
	alg := key.String("alg")
	return key.String("use") == "enc" || strings.HasPrefix(alg, "RSA") || strings.HasPrefix(alg, "ECDH") ||
		Or(Including("encrypt"), Including("wrapKey")).Holds(key["key_ops"])
}

// keysFitAlg reports whether a key can serve an algorithm. One that is not known fits any.
func keysFitAlg(key Object, alg string) bool {
	switch curve := keysCurveOfAlg[alg]; {
	case curve != "":
		return key.String("kty") == "EC" && (key.String("crv") == curve || !key.Has("crv"))
	case strings.HasPrefix(alg, "RS"), strings.HasPrefix(alg, "PS"):
		return key.String("kty") == "RSA"
	case alg == "EdDSA", alg == "Ed25519":
		return key.String("kty") == "OKP"
	case strings.HasPrefix(alg, "HS"):
		return key.String("kty") == "oct"
	}
	return true
}

func keysDescriptionMismatches(key Object, _ []Object) (mismatches []Mismatch) {
	for _, name := range []string{"kid", "use", "alg", "x5u", "x5t", "x5t#S256"} {
		mismatches = append(mismatches, keysMember(key, name, Optional(AString))...)
	}
	mismatches = slices.Concat(mismatches, keysMember(key, "key_ops", Optional(AnArrayOfString)), keysMember(key, "x5c", Optional(AnArrayOfString)))
	if alg := key.String("alg"); keysPublicValues[key.String("kty")] != nil {
		mismatches = append(mismatches, Unless(keysFitAlg(key, alg), "member alg", "an algorithm for this kind of key", Show(alg))...)
	}
	operations := key.Strings("key_ops")
	repeats := len(slices.Compact(slices.Sorted(slices.Values(operations)))) < len(operations)
	contrary := map[string][]string{"sig": {"encrypt", "decrypt", "wrapKey", "unwrapKey"}, "enc": {"sign", "verify"}}[key.String("use")]
	contradicts := slices.ContainsFunc(operations, func(operation string) bool { return slices.Contains(contrary, operation) })
	return append(mismatches, Unless(!repeats && !contradicts, "member key_ops", "distinct operations that agree with use", Show(operations))...)
}

func keysCertificateMismatches(key Object, _ []Object) []Mismatch {
	chain := key.Strings("x5c")
	if len(chain) == 0 {
		return nil
	}
	der, err := base64.StdEncoding.DecodeString(chain[0])
	if err != nil || len(der) == 0 {
		return Unless(false, "member x5c", "a certificate in plain base64", "text that is not base64")
	}
	var mismatches []Mismatch
	// The standard library refuses some certificates that others read, so only a readable one is compared.
	if certificate, err := x509.ParseCertificate(der); err == nil {
		mismatches = Unless(keysCertified(key, certificate), "member x5c", "a certificate for this key", "one for another key")
	}
	sum1, sum256 := sha1.Sum(der), sha256.Sum256(der)
	return slices.Concat(mismatches,
		keysMember(key, "x5t", Optional(Exactly(base64.RawURLEncoding.EncodeToString(sum1[:])))),
		keysMember(key, "x5t#S256", Optional(Exactly(base64.RawURLEncoding.EncodeToString(sum256[:])))))
}

func keysCertified(key Object, certificate *x509.Certificate) bool {
	is := func(name string, value []byte) bool {
		return !key.Has(name) || keysNumber(key, name).Cmp(new(big.Int).SetBytes(value)) == 0
	}
	switch public := certificate.PublicKey.(type) {
	case *rsa.PublicKey:
		return key.String("kty") == "RSA" && is("n", public.N.Bytes()) && is("e", big.NewInt(int64(public.E)).Bytes())
	case *ecdsa.PublicKey:
		point, err := public.Bytes() // a tag byte, then x and y
		return err == nil && key.String("kty") == "EC" && is("x", point[1:1+len(point)/2]) && is("y", point[1+len(point)/2:])
	case ed25519.PublicKey:
		return key.String("kty") == "OKP" && is("x", public)
	}
	return true
}
