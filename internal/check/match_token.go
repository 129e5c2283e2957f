package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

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
// rule of its own. A key set that another check reports skips the case.
func BeSignedFor(app *App) Matcher[*Token] {
	return func(t *Token) []Mismatch {
		alg := t.Header.String("alg")
		subject := fmt.Sprintf("the %s's %s signature", t.Name, alg)
		if strings.HasPrefix(alg, "HS") {
			_, err := t.Verify(nil, app.Secret)
			return Unless(err == nil, subject, "one made with the client's secret", "one that does not verify with it")
		}
		if !IsAsymmetric(alg) {
			return Unless(false, "the "+t.Name, "a signature", "the algorithm "+Show(Member(t.Header, "alg")))
		}
		keys, lack := t.op.keySet()
		if lack != nil && (lack.BlockedBy != "" || lack.Unlock != "") {
			t.op.Skip(lack)
		}
		_, err := t.Verify(keys, "")
		return Unless(err == nil, subject, "one that verifies with a key in the JWKS", fmt.Sprintf("one that fits none of its %d keys", len(keys)))
	}
}

// IsAsymmetric reports whether an algorithm signs with a private key.
func IsAsymmetric(alg string) bool {
	return alg != "" && !strings.HasPrefix(alg, "HS") && !strings.EqualFold(alg, "none")
}

// IssuedIDToken is IDToken after a sign-in with the scope openid. A missing or
// unreadable token is one check's finding, which blocks the others.
func (t *Tokens) IssuedIDToken() *Token {
	if t.ID == "" {
		t.Reply.op.Skip(BlockedBy("id-token.issued", "The token response has no ID token."))
	}
	t.Reply.op.needReadable(t.ID)
	return t.IDToken()
}

// IssuedIDToken is the same for a response that has an ID token.
func (r *Response) IssuedIDToken() *Token {
	if raw := r.Get("id_token"); raw != "" {
		r.op.needReadable(raw)
	}
	return r.IDToken()
}

func (op *Session) needReadable(idToken string) {
	if IsEncrypted(idToken) {
		op.Skip(NotConfigured("The client's ID tokens are encrypted.", "Put a client without ID token encryption first in the target file."))
	}
	if _, err := rpclient.ParseJWT(idToken); err != nil {
		op.Skip(BlockedBy("id-token.compact-form", "The ID token is not a JWT: %v.", err))
	}
}

// IsEncrypted reports whether a token has the five parts of a JWE.
func IsEncrypted(token string) bool { return strings.Count(token, ".") == 4 }

var (
	// KeySetAddress needs Session.FetchKeys.
	KeySetAddress = Need{Test: func(op *Session) *Lack {
		if op.Provider.Endpoint("jwks_uri") != "" {
			return nil
		}
		switch document := op.FetchDiscovery().JSON; {
		case document.Has("issuer") && !document.Has("jwks_uri"):
			return BlockedBy("discovery.required-members", "Discovery has no jwks_uri.")
		case !document.Has("jwks_uri"), op.Provider.Metadata.String("jwks_uri") != document.String("jwks_uri"):
			return NotConfigured("The address of the provider's keys is not known.", "Set metadata.jwks_uri in the target file.")
		case !AString.Holds(document["jwks_uri"]):
			return BlockedBy("discovery.member-types", "Discovery's jwks_uri is not a string.")
		}
		return BlockedBy("discovery.endpoints-are-urls", "Discovery's jwks_uri is not a web address.")
	}}

	// PublicKeySigning needs the provider to list a public-key algorithm for ID tokens, or to use one.
	PublicKeySigning = Probe("ID tokens are signed with public keys", func(op *Session) *Lack {
		if slices.ContainsFunc(op.Provider.Offered("id_token_signing_alg_values_supported"), IsAsymmetric) {
			return nil
		}
		defer op.visitInSharedBrowser()()
		if token, err := rpclient.ParseJWT(op.App().SignIn().ID); err == nil && IsAsymmetric(token.Header.String("alg")) {
			return nil
		}
		return NotOffered("The provider signs no ID tokens with a public-key algorithm.")
	})
)

// PublishedKeys is set-up: the keys in the provider's key set, of which there is at
// least one. Otherwise it skips the case, naming the check that reports the cause.
func (op *Session) PublishedKeys() []Object {
	keys, lack := op.keySet()
	if lack != nil {
		op.Skip(lack)
	}
	return keys
}

func (op *Session) keySet() ([]Object, *Lack) {
	if lack := KeySetAddress.Test(op); lack != nil {
		return nil, lack
	}
	return op.FetchKeys().Keys()
}

// Keys returns the keys in the answer from jwks_uri, or why there are none.
func (r *Reply) Keys() ([]Object, *Lack) {
	if _, array := r.JSON["keys"].([]any); !array || !r.OK() {
		return nil, BlockedBy("keys.set-is-well-formed", "The answer from jwks_uri is no key set: %s.", r)
	}
	if keys := r.JSON.Objects("keys"); len(keys) > 0 {
		return keys, nil
	}
	if !r.op.Has(PublicKeySigning) {
		return nil, NotOffered("The provider publishes no keys, and signs no ID tokens with one.")
	}
	return nil, BlockedBy("keys.set-not-empty", "The key set is empty.")
}
