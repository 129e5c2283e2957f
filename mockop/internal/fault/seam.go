package fault

import (
	"crypto/tls"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// JWT is a token about to be signed. Alg and Key make the signature, whatever Header says.
type JWT struct {
	Header, Claims oauth.Object
	Alg            string
	Key            *jose.Key
	// Signed, when set, changes the finished token.
	Signed func(compact string) string
}

// Unsign turns the token into one with the algorithm none.
func (t *JWT) Unsign() {
	t.Alg, t.Header["alg"] = jose.None, jose.None
	delete(t.Header, "kid")
}

// BreakSignature leaves the signature well formed but wrong.
func (t *JWT) BreakSignature() {
	t.Signed = func(compact string) string {
		at := strings.LastIndex(compact, ".") + 9
		if at >= len(compact) {
			return compact
		}
		other := "A"
		if compact[at] == 'A' {
			other = "B"
		}
		return compact[:at] + other + compact[at+1:]
	}
}

// Secret is a new random value.
type Secret struct {
	// Name is the parameter that carries it: code, access_token, refresh_token, device_code,
	// user_code, client_id, client_secret or registration_access_token.
	Name  string
	Value string
}

// Callback is a message that the browser carries to the client.
type Callback struct {
	URI    string
	Mode   string
	Params url.Values
	// TargetOrigin is who may read a web message.
	TargetOrigin string
}

// Notification tells one client of a logout. Of a front-channel one, only URI, Params and Drop count.
type Notification struct {
	Method, URI, ContentType string
	Params                   url.Values
	// Body, when set, is sent in place of Params.
	Body string
	// Drop sends nothing, and Twice sends a back-channel request two times.
	Drop, Twice bool
}

// Connection is how a server with TLS treats a client that has just connected.
type Connection struct {
	TLS *tls.Config
	// Plain also serves a client that starts no handshake.
	Plain bool
}

// Response is an HTTP response that has not been sent.
type Response struct {
	Status int
	Header http.Header
	// JSON is the body if it is not nil; otherwise Body is.
	JSON oauth.Object
	Body []byte
	// Delay holds the response back, and Abort closes the connection in its place.
	Delay time.Duration
	Abort bool
}

// Set changes a member of a JSON body, and leaves any other body alone.
func (r *Response) Set(name string, value any) {
	if r.JSON != nil {
		r.JSON[name] = value
	}
}

// Replace swaps the status and the body.
func (r *Response) Replace(status int, contentType, body string) {
	r.Status, r.JSON, r.Body = status, nil, []byte(body)
	r.Header.Set("Content-Type", contentType)
	r.Header.Del("Location")
}

// Keys returns the keys of a JWKS response, which may be changed in place.
func (r *Response) Keys() []oauth.Object {
	keys, _ := r.JSON["keys"].([]oauth.Object)
	return keys
}
