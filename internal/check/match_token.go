package check

import "strings"

// HaveClaim judges a claim.
func HaveClaim(name string, condition Condition) Matcher[*Token] {
	return func(t *Token) []Mismatch { return condition.Compare(t.Name+" claim "+name, Member(t.Claims, name)) }
}

// HaveJOSEHeader judges a member of the token's header.
func HaveJOSEHeader(name string, condition Condition) Matcher[*Token] {
	return func(t *Token) []Mismatch { return condition.Compare(t.Name+" header "+name, Member(t.Header, name)) }
}

// BeSignedFor expects a signature by any key that the provider publishes now or,
// with an HMAC algorithm, by the app's secret. Whether kid names that key is a
// rule of its own.
func BeSignedFor(app *App) Matcher[*Token] {
	return func(t *Token) []Mismatch {
		var keys []Object
		if !strings.HasPrefix(t.Header.String("alg"), "HS") {
			keys = t.op.PublishedKeys()
		}
		if _, err := t.Verify(keys, app.Secret); err != nil {
			return Unless(false, t.Name+" signature", "valid", err.Error())
		}
		return nil
	}
}

// PublishedKeys is set-up: the keys in the provider's key set.
func (op *Session) PublishedKeys() []Object {
	set := op.FetchKeys().Object()
	if _, array := set["keys"].([]any); !array {
		op.Abort("the key set has no array of keys")
	}
	return set.Objects("keys")
}
