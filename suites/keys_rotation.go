package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func keysRotationChecks() []Check {
	return []Check{{
		ID: "keys.rotation-publishes-new-key", Title: "After a rotation, the new key is published under a new ID",
		Rule: Must(Core, "10.1"), Needs: Needs(KeyRotation, idTokenUsesPublishedKey, keysNamedInTokens),
		Sends:    "A sign-in, a call to the rotate_keys hook, another sign-in, and a GET for the key set.",
		Requires: "The second ID token verifies with a published key. If that key is new and its kid is not, that warns.",
		Why:      "Clients fetch the set again only when they meet an unknown kid, and must find the key there at once.",
		Mend:     "Publish a key before signing with it, clear any cache of the set, and never reuse a kid.",
		Run: func(op *Session) {
			before, after, oldKey := keysRotate(op)

			Expect(after).To(BeSignedFor(op.App()))
			if _, err := after.Verify([]Object{oldKey}, ""); err != nil {
				op.Under(Should(Core, "10.1.1"), func() { Expect(after).To(HaveJOSEHeader("kid", Not(Exactly(before.Header["kid"])))) })
			}
		},
	}, {
		ID: "keys.rotation-keeps-old-key", Title: "After a rotation, the old key stays published",
		Rule: Should(Core, "10.1.1"), Needs: Needs(KeyRotation, idTokenUsesPublishedKey, keysNamedInTokens),
		Sends:    "A sign-in, a call to the rotate_keys hook, another sign-in, and a GET for the key set.",
		Requires: "The key that signed the ID token is still in the set.",
		Why:      "Otherwise every token in circulation stops verifying at the moment of rotation.",
		Mend:     "Keep a retired key in the set until the last token that it signed has expired.",
		Run: func(op *Session) {
			_, _, oldKey := keysRotate(op)

			kept := slices.ContainsFunc(op.PublishedKeys(), func(key Object) bool { return keysSame(key, oldKey) })
			op.That("the old key's presence in the set", kept, Exactly(true))
		},
	}}
}

// keysNamedInTokens needs kid, on which the rotation of Core 10.1.1 rests.
var keysNamedInTokens = Need{Test: func(op *Session) *Lack {
	if !idTokenUsualHeader(op).Has("kid") {
		return NotOffered("ID tokens have no kid, so keys cannot overlap during a rotation.")
	}
	return nil
}}

// keysRotate is set-up: ID tokens from before and after a rotation, and the key that signed the first.
func keysRotate(op *Session) (before, after *Token, oldKey Object) {
	before = idTokenOf(op.App()).Token
	published := op.PublishedKeys()
	oldKey, err := before.Verify(published, "")
	if err != nil {
		op.Skip(BlockedBy("id-token.signature", "The ID token does not verify even before a rotation."))
	}

	op.RotateKeys()

	after = idTokenOf(op.App()).Token
	// A provider may publish a key some time before it signs with it.
	isOld := func(key Object) bool {
		return slices.ContainsFunc(published, func(old Object) bool { return keysSame(old, key) || old.JSON() == key.JSON() })
	}
	if _, err := after.Verify([]Object{oldKey}, ""); err == nil {
		if now := op.PublishedKeys(); len(now) == len(published) && len(slices.DeleteFunc(now, isOld)) == 0 {
			op.Skip(NotConfigured("The rotate_keys hook changed neither the signing key nor the key set.",
				"Make hooks.rotate_keys return only when the provider signs with a new key."))
		}
	}
	return before, after, oldKey
}
