package wire

import (
	"encoding/base64"
	"encoding/json"
	"strings"
)

// JWT is a signed token, found at some place in a text. Nothing is verified.
type JWT struct {
	Header, Claims        string // decoded
	Start, Signature, End int    // positions in the text
}

// FindJWTs returns the signed or unsecured tokens in text. The signature of a
// token that has been masked is empty. Encrypted tokens are not included.
func FindJWTs(text string) []JWT {
	var found []JWT
	for at := 0; ; {
		// The base64 of `{"` and of `{ ` starts with these letters.
		next := strings.Index(text[at:], "ey")
		if next < 0 {
			return found
		}
		jwt, ok := jwtAt(text, at+next)
		if ok {
			found = append(found, jwt)
		}
		at = jwt.End
	}
}

// IsJWT reports whether text is one token and nothing else.
func IsJWT(text string) bool {
	jwt, ok := jwtAt(text, 0)
	return ok && jwt.End == len(text)
}

// jwtAt reads a token. If there is none, End is where to search on.
func jwtAt(text string, start int) (JWT, bool) {
	header, headerEnd := jsonSegment(text, start)
	if header == "" {
		return JWT{End: headerEnd}, false
	}
	claims, claimsEnd := jsonSegment(text, headerEnd+1)
	if claims == "" {
		return JWT{End: headerEnd}, false
	}
	signature := claimsEnd + 1
	return JWT{Header: header, Claims: claims, Start: start, Signature: signature, End: segmentEnd(text, signature)}, true
}

// jsonSegment decodes base64 that holds JSON and is followed by a dot.
func jsonSegment(text string, start int) (string, int) {
	end := segmentEnd(text, start)
	if !strings.HasPrefix(text[end:], ".") {
		return "", end
	}
	decoded, err := base64.RawURLEncoding.DecodeString(text[start:end])
	if err != nil || !json.Valid(decoded) || decoded[0] != '{' {
		return "", end
	}
	return string(decoded), end
}

func segmentEnd(text string, start int) int {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	return len(text) - len(strings.TrimLeft(text[start:], alphabet))
}
