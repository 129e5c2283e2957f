package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func keysRotationChecks() []Check {
	return []Check{{
		ID: "keys.rotation-publishes-new-key", Title: "After a rotation, the new key is published under a new ID",
		Rule: Must(Core, "10.1.1"), Needs: Needs(KeyRotation, idTokenUsesPublishedKey, keysNamedInTokens),
		Sends:    "A sign-in, a call to the rotate_keys hook, another sign-in, and a GET for the key set.",
		Requires: "The second ID token verifies with a published key. If that key is new, so is its kid.",
		Why:      "Clients fetch the set again only when they meet an unknown kid, and must find the key there at once.",
		Mend:     "Publish a key before signing with it, clear any cache of the set, and never reuse a kid.",
		Run: func(op *Session) {
			app := op.App()
			before := app.SignIn().IDToken()
			oldKey := keysSignerOf(op, before)

			op.RotateKeys()

			after := app.SignIn().IDToken()
			Expect(after).To(BeSignedFor(app))
			if _, err := after.Verify([]Object{oldKey}, ""); err != nil {
				Expect(after).To(HaveJOSEHeader("kid", Not(Exactly(before.Header["kid"]))))
			}
		},
	}, {
		ID: "keys.rotation-keeps-old-key", Title: "After a rotation, the old key stays published",
		Rule: Should(Core, "10.1.1"), Needs: Needs(KeyRotation, idTokenUsesPublishedKey, keysNamedInTokens),
		Sends:    "A sign-in, a call to the rotate_keys hook, and a GET for the key set.",
		Requires: "The key that signed the ID token is still in the set.",
		Why:      "Otherwise every token in circulation stops verifying at the moment of rotation.",
		Mend:     "Keep a retired key in the set until the last token that it signed has expired.",
		Run: func(op *Session) {
			oldKey := keysSignerOf(op, op.App().SignIn().IDToken())

			op.RotateKeys()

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

// keysSignerOf is set-up: the published key that signed a token.
func keysSignerOf(op *Session, token *Token) Object {
	key, err := token.Verify(op.PublishedKeys(), "")
	if err != nil {
		op.Abort("the %s for set-up does not verify: %v", token.Name, err)
	}
	return key
}
