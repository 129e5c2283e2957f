package rpclient

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"net/url"
	"time"
)

// The methods of client authentication.
const (
	SecretBasic   = "client_secret_basic"
	SecretPost    = "client_secret_post"
	SecretJWT     = "client_secret_jwt"
	PrivateKeyJWT = "private_key_jwt"
	NoAuth        = "none"
)

const (
	assertionType     = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
	assertionLifetime = time.Minute
)

// Client is a relying party as the provider knows it.
type Client struct {
	ID          string
	Secret      string
	AuthMethod  string
	RedirectURI string
	// Key is the private key whose public half the provider knows, if any.
	Key *Key
	// Metadata is what is registered, under the names of RFC 7591.
	Metadata Object
	// Assumed names the metadata that was asked for, and that the registration's
	// answer did not repeat. The provider may have ignored it (RFC 7591 2).
	Assumed []string
}

// Credentials returns the edit that authenticates a request as the client. An
// assertion is addressed to audience and dated now.
func (c Client) Credentials(audience string, now time.Time) (Edit, error) {
	switch c.AuthMethod {
	case NoAuth:
		return Set("client_id", c.ID), nil
	case SecretBasic:
		// RFC 6749 2.3.1: both parts are form-encoded first.
		pair := url.QueryEscape(c.ID) + ":" + url.QueryEscape(c.Secret)
		return Header("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(pair))), nil
	case SecretPost:
		return func(r *Request) { *r = r.With(Set("client_id", c.ID), Set("client_secret", c.Secret)) }, nil
	case SecretJWT, PrivateKeyJWT:
		key := c.AssertionKey()
		if key == nil {
			return nil, fmt.Errorf("client %q has no private key for %s", c.ID, PrivateKeyJWT)
		}
		assertion, err := key.Sign(nil, c.AssertionClaims(audience, now))
		return func(r *Request) {
			*r = r.With(Set("client_id", c.ID), Set("client_assertion_type", assertionType), Set("client_assertion", assertion))
		}, err
	}
	return nil, fmt.Errorf("client %q has the unknown authentication method %q", c.ID, c.AuthMethod)
}

// AssertionKey is the key that signs the client's assertions.
func (c Client) AssertionKey() *Key {
	if c.AuthMethod != SecretJWT {
		return c.Key
	}
	if alg := c.Metadata.String("token_endpoint_auth_signing_alg"); alg != "" {
		return SecretKey(alg, c.Secret)
	}
	return SecretKey("HS256", c.Secret)
}

// AssertionClaims are the claims of a new, well-formed client assertion.
func (c Client) AssertionClaims(audience string, now time.Time) Object {
	return Object{
		"iss": c.ID, "sub": c.ID, "aud": audience, "jti": rand.Text(),
		"iat": now.Unix(), "exp": now.Add(assertionLifetime).Unix(),
	}
}
