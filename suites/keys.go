package suites

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

const (
	keysRequest    = "A GET for the key set at jwks_uri."
	keysMinRSABits = 2048
)

var keysBase64URL = Matching("base64url with no padding", regexp.MustCompile(`^[A-Za-z0-9_-]+$`))

func keysChecks() []Check {
	return []Check{{
		ID: "keys.set-is-well-formed", Title: "The key set is an object with an array of keys",
		Rule: Must(RFC7517, "5"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "Status 200 and a JSON object whose member keys is an array of objects.",
		Why:      "A client that cannot read the set can verify no token.",
		Mend:     "Wrap the keys as {\"keys\": [...]}, even a single one, and serve them without authentication.",
		Run: func(op *Session) {
			objects := Where("an array of objects", func(items []any) bool {
				return !slices.ContainsFunc(items, func(item any) bool { return !AnObject.Holds(item) })
			})
			Expect(op.FetchKeys()).To(HaveStatus(http.StatusOK), BeJSONObject(), HaveMember("keys", objects))
		},
	}, {
		ID: "keys.set-not-empty", Title: "The key set has a key",
		Rule: Must(Core, "10.1"), Needs: Needs(KeySetAddress, PublicKeySigning),
		Sends:    keysRequest,
		Requires: "A provider that lists or uses a public-key algorithm for ID tokens publishes at least one key.",
		Why:      "Without it no client can verify a token.",
		Mend:     "Publish the public half of each signing key, on every node of the provider.",
		Run: func(op *Session) {
			set := op.FetchKeys()
			keys, lack := set.Keys()
			if lack != nil && lack.BlockedBy != "keys.set-not-empty" {
				op.Skip(lack)
			}
			Expect(set).To(func(*Reply) []Mismatch {
				return Unless(len(keys) > 0, "the key set at jwks_uri", "at least one key", "an empty set")
			})
		},
	}, {
		ID: "keys.required-members", Title: "Each key has its type and its public values",
		Rule: Must(RFC7517, "4.1"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "Each key has kty, spelt as registered. An RSA key has n and e, and a key on a curve has crv and its coordinates, even beside a certificate.",
		Why:      "Clients pass over such a key, or reject the whole set.",
		Mend:     "Export the key with a JOSE library rather than by hand.",
		Run: func(op *Session) {
			misspelt := Or(AnyCase("RSA"), AnyCase("EC"), AnyCase("OKP"))
			keysExpectEach(op, func(key Object, _ []Object) []Mismatch {
				kty := key.String("kty")
				if keysPublicValues[kty] == nil {
					return Unless(kty != "" && !misspelt.Holds(kty), "member kty", "a key type such as \"RSA\"", Show(Member(key, "kty")))
				}
				var mismatches []Mismatch
				if kty != "RSA" {
					mismatches = keysMember(key, "crv", ANonEmptyString)
				}
				for _, name := range keysPublicValues[kty] {
					mismatches = append(mismatches, keysMember(key, name, ANonEmptyString)...)
				}
				return mismatches
			})
		},
	}, {
		ID: "keys.member-types", Title: "What describes a key is well typed and agrees with it",
		Rule: Must(RFC7517, "4"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "The members kid, use and alg are strings, key_ops and x5c are arrays, alg suits the key, and key_ops agrees with use.",
		Why:      "Clients choose a key by these members, and strict ones reject a set in which one is wrong.",
		Mend:     "Write kid as a string, omit members that have no value, and take alg from the key itself.",
		Run:      func(op *Session) { keysExpectEach(op, keysDescriptionMismatches) },
	}, {
		ID: "keys.values-are-base64url", Title: "Key values are base64url with no padding",
		Rule: Must(RFC7518, "6"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "The members n, e, x and y hold only letters, digits, - and _.",
		Why:      "Strict decoders refuse +, / and =, and then no token can be verified.",
		Mend:     "Use the URL-safe alphabet and drop the padding.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, _ []Object) (mismatches []Mismatch) {
				for _, name := range keysPublicValues[key.String("kty")] {
					if key.String(name) != "" {
						mismatches = append(mismatches, keysMember(key, name, keysBase64URL)...)
					}
				}
				return mismatches
			})
		},
	}, {
		ID: "keys.ec-coordinates-full-size", Title: "EC coordinates have the curve's full size",
		Rule: Must(RFC7518, "6.2.1.2"), Needs: Needs(keysOfType("EC")),
		Sends:    keysRequest,
		Requires: "The members x and y decode to exactly 32, 48 or 66 bytes for P-256, P-384 or P-521.",
		Why:      "Strict clients reject the key. The mistake shows only on some keys, so it tends to appear after a rotation.",
		Mend:     "Pad each coordinate with zeros on the left to the fixed size, and add no sign byte.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, _ []Object) (mismatches []Mismatch) {
				for _, name := range []string{"x", "y"} {
					if size, actual := keysCoordinateSizes[key.String("crv")], len(keysBytes(key, name)); size > 0 && actual > 0 {
						mismatches = append(mismatches,
							Unless(actual == size, "member "+name, fmt.Sprintf("%d bytes", size), fmt.Sprintf("%d bytes", actual))...)
					}
				}
				return mismatches
			})
		},
	}, {
		ID: "keys.rsa-values-minimal", Title: "RSA values have no leading zero byte",
		Rule: Must(RFC7518, "6.3.1.1"), Needs: Needs(keysOfType("RSA")),
		Sends:    keysRequest,
		Requires: "The members n and e use as few bytes as their numbers need.",
		Why:      "Strict clients reject the key, and its thumbprint comes out differently.",
		Mend:     "Strip the sign byte that some big-number libraries put in front.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, _ []Object) (mismatches []Mismatch) {
				for _, name := range keysPublicValues["RSA"] {
					value := keysBytes(key, name)
					mismatches = append(mismatches, Unless(len(value) == 0 || value[0] != 0, "member "+name, "no leading zero byte", "one")...)
				}
				return mismatches
			})
		},
	}, {
		ID: "keys.rsa-long-enough", Title: "RSA keys have at least 2048 bits",
		Rule: Must(RFC7518, "3.3"), Needs: Needs(keysOfType("RSA")),
		Sends:    keysRequest,
		Requires: "Every RSA modulus has 2048 bits or more.",
		Why:      "Clients trust every published key, so whoever factors a short one can forge tokens.",
		Mend:     "Replace the key, and remove it from the set.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, _ []Object) []Mismatch {
				// Some generators give a modulus one bit short of its nominal size, so whole bytes are counted.
				bits := 8 * len(keysNumber(key, "n").Bytes())
				return Unless(bits == 0 || bits >= keysMinRSABits, "the size", "2048 bits or more", fmt.Sprintf("%d bits", bits))
			})
		},
	}, {
		ID: "keys.nothing-private", Title: "The key set holds no private or symmetric key",
		Rule: Must(Discovery, "3"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "No key has a value for d, p, q, dp, dq, qi, oth or k.",
		Why:      "Anyone who fetches the set could sign tokens for any user.",
		Mend:     "Publish only the public half, and replace every key that was exposed.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, _ []Object) (mismatches []Mismatch) {
				for _, name := range []string{"d", "p", "q", "dp", "dq", "qi", "oth", "k"} {
					mismatches = append(mismatches, Unless(key[name] == nil || key[name] == "", "member "+name, "absent", "a secret value")...)
				}
				return mismatches
			})
		},
	}, {
		ID: "keys.distinct-ids", Title: "Different keys have different IDs",
		Rule: Should(RFC7517, "4.5"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "No two different keys of one type share a kid.",
		Why:      "A client takes the first key with the token's kid, and rejects the token if that is the wrong one.",
		Mend:     "Derive kid from the key, for example as its thumbprint.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, all []Object) []Mismatch {
				id := key.String("kid")
				shared := id != "" && keysPublicValues[key.String("kty")] != nil && slices.ContainsFunc(all, func(other Object) bool {
					return other.String("kid") == id && other.String("kty") == key.String("kty") && !keysSame(key, other)
				})
				return Unless(!shared, "member kid", "one that no other key has", Show(id))
			})
		},
	}, {
		ID: "keys.use-stated", Title: "Beside an encryption key, every key states its use",
		Rule: Must(Discovery, "3"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "If the set has both signing and encryption keys, each has the member use.",
		Why:      "Otherwise a client may encrypt to a signing key, or verify with an encryption key.",
		Mend:     "Give each key \"use\": \"sig\" or \"enc\".",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, all []Object) []Mismatch {
				mixed := slices.ContainsFunc(all, keysEncrypts) && slices.ContainsFunc(all, func(k Object) bool { return !keysEncrypts(k) })
				return Unless(!mixed || key.Has("use"), "member use", "present", "absent")
			})
		},
	}, {
		ID: "keys.one-use-each", Title: "No key serves for both signing and encryption",
		Rule: Should(Discovery, "3"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "No public key is listed once for signatures and again for encryption.",
		Why:      "A weakness in decryption could then be turned into forged signatures.",
		Mend:     "Make a separate key for encryption.",
		Run: func(op *Session) {
			keysExpectEach(op, func(key Object, all []Object) []Mismatch {
				signsToo := keysEncrypts(key) && slices.ContainsFunc(all, func(other Object) bool { return !keysEncrypts(other) && keysSame(key, other) })
				return Unless(!signsToo, "the use", "encryption alone", "signing as well")
			})
		},
	}, {
		ID: "keys.certificate-matches", Title: "No key comes with another key's certificate",
		Rule: Must(RFC7517, "4.7"), Needs: Needs(KeySetAddress),
		Sends:    keysRequest,
		Requires: "Where a key has x5c, the first entry is plain base64, certifies that very key, and has the thumbprints in x5t and x5t#S256.",
		Why:      "Some clients use the certificate and others the bare values, so a mismatch breaks only some of them.",
		Mend:     "Derive the values, the chain and the thumbprints from one certificate, and renew them together.",
		Run:      func(op *Session) { keysExpectEach(op, keysCertificateMismatches) },
	}}
}
