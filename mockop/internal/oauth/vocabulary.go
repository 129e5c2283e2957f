// Package oauth is the protocol's vocabulary: registered names, the error type, scopes and open JSON.
// It imports no other package of the mock.
package oauth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
)

// Grant types.
const (
	GrantCode              = "authorization_code"
	GrantImplicit          = "implicit"
	GrantRefresh           = "refresh_token"
	GrantClientCredentials = "client_credentials"
	GrantDevice            = "urn:ietf:params:oauth:grant-type:device_code"
	GrantJWTBearer         = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	GrantAnonymous         = "urn:authgear:params:oauth:grant-type:anonymous-request"
)

// Client authentication methods.
const (
	AuthBasic      = "client_secret_basic"
	AuthPost       = "client_secret_post"
	AuthSecretJWT  = "client_secret_jwt"
	AuthPrivateKey = "private_key_jwt"
	AuthNone       = "none"
)

// Response modes.
const (
	ModeQuery      = "query"
	ModeFragment   = "fragment"
	ModeFormPost   = "form_post"
	ModeWebMessage = "web_message"
)

// Scopes with a meaning to the protocol.
const (
	ScopeOpenID  = "openid"
	ScopeOffline = "offline_access"
)

// Random returns 192 random bits as URL-safe text, above the 160 that RFC 6749 10.10 recommends.
func Random() string {
	var b [24]byte
	_, _ = rand.Read(b[:]) // documented never to fail
	return base64.RawURLEncoding.EncodeToString(b[:])
}

// SameSecret compares two secrets in constant time.
func SameSecret(a, b string) bool {
	return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1
}
