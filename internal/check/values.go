package check

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"sync"

	"golang.org/x/oauth2"

	"github.com/opvet/opvet/rpclient"
)

// Names from rpclient that nearly every check uses.
type (
	Edit   = rpclient.Edit
	Object = rpclient.Object
)

// The edits of rpclient, so that a check reads without the package's name.
var (
	Set    = rpclient.Set
	Add    = rpclient.Add
	Remove = rpclient.Remove
	Header = rpclient.Header
	ByGET  = rpclient.Method(http.MethodGet)
	ByPOST = rpclient.Method(http.MethodPost)
)

// Scope sets the scope parameter.
func Scope(scope string) Edit { return Set("scope", scope) }

// Bearer sends an access token in the Authorization header.
func Bearer(token string) Edit { return Header("Authorization", "Bearer "+token) }

// WithoutPKCE takes the challenge out of an authorization request.
var WithoutPKCE = Remove("code_challenge", "code_challenge_method")

// Random returns 26 letters and digits that nobody has seen before.
func Random() string { return rand.Text() }

// NewVerifier returns a well-formed PKCE verifier.
func NewVerifier() string { return oauth2.GenerateVerifier() }

// Challenge is the S256 challenge of any text.
func Challenge(verifier string) string {
	sum := sha256.Sum256([]byte(verifier))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

var namedKeys sync.Map // of func() (*rpclient.Key, error)

// NamedKey returns this process's key of that algorithm and name. Keys are kept
// because making an RSA key takes longer than most checks.
func NamedKey(alg, name string) (*rpclient.Key, error) {
	create, _ := namedKeys.LoadOrStore(alg+" "+name, sync.OnceValues(func() (*rpclient.Key, error) { return rpclient.NewKey(alg) }))
	return create.(func() (*rpclient.Key, error))()
}

// Key is NamedKey, and aborts on an unknown algorithm.
func (op *Session) Key(alg, name string) *rpclient.Key {
	key, err := NamedKey(alg, name)
	op.Require(err)
	return key
}

// Sign returns a JWT. The header's members change or remove alg and kid.
func (op *Session) Sign(key *rpclient.Key, header, claims Object) string {
	token, err := key.Sign(header, claims)
	op.Require(err)
	return token
}
