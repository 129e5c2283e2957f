package oauth

import (
	"net/url"
	"strings"
)

// maxWords bounds a scope or a list of resources, since comparing two lists takes the product of their lengths.
const maxWords = 500

// CheckScope refuses a scope with characters outside those of RFC 6749 3.3.
func CheckScope(scope List) *Error {
	if len(scope) > maxWords {
		return Refuse("invalid_scope", "a scope may have at most %d words", maxWords)
	}
	for _, word := range scope {
		if strings.ContainsFunc(word, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' }) {
			return Refuse("invalid_scope", "the scope %q has a character that scopes cannot have", word)
		}
	}
	return nil
}

// CheckResources refuses a resource that is not an absolute URI without a fragment (RFC 8707 2).
func CheckResources(resources List) *Error {
	if len(resources) > maxWords {
		return Refuse("invalid_target", "a request may name at most %d resources", maxWords)
	}
	for _, resource := range resources {
		if u, err := url.Parse(resource); err != nil || !u.IsAbs() || strings.Contains(resource, "#") {
			return Refuse("invalid_target", "resource %q must be an absolute URI without a fragment", resource)
		}
	}
	return nil
}

// IsPKCEValue reports whether text can be a code verifier or a code challenge (RFC 7636 4.1 and 4.2).
func IsPKCEValue(text string) bool {
	const unreserved = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~"
	return len(text) >= 43 && len(text) <= 128 && strings.Trim(text, unreserved) == ""
}
