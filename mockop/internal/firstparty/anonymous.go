// Package firstparty serves what only an operator's own apps may use: anonymous users, app session tokens
// and the session resolver. It imports core and tokens.
package firstparty

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

const (
	challengeLifetime = 5 * time.Minute
	anonymousType     = "vnd.authgear.anonymous-request"
	anonymousSpec     = "Authgear, anonymous users"
)

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return slices.Concat(core.Describe(challengeRules, sessionTokenRules), core.Describe(anonymousRules),
		[]core.Duty{sessionTokenWorksOnce, sessionBoundToToken})
}

var challengeRules = []core.Rule[*core.Call]{
	{Name: "challenge.purpose", Spec: anonymousSpec, Check: func(c *core.Call) *oauth.Error {
		if c.Param("purpose") != "anonymous_request" {
			return oauth.InvalidRequest("purpose must be anonymous_request")
		}
		return nil
	}},
}

// Challenge issues the value that an anonymous request must sign.
func Challenge(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, challengeRules, c); refusal != nil {
		return refusal
	}
	token, expires := oauth.Random(), c.Now.Add(challengeLifetime)
	c.Store.Challenges.Put(token, expires, expires.Add(store.Afterlife))
	c.JSON(http.StatusOK, oauth.Object{"result": oauth.Object{"token": token, "expire_at": expires.UTC().Format(time.RFC3339)}})
	return nil
}

type anonymous struct {
	*core.Call
	syntax error
	// key is nil until it is known; keyID is the name that later requests give it.
	key   *jose.PublicKey
	keyID string
}

var anonymousRules = []core.Rule[*anonymous]{
	{Name: "anonymous.first-party", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if !a.Client.FirstParty {
			return oauth.Refuse("unauthorized_client", "only first-party clients may sign in anonymous users")
		}
		return nil
	}},
	{Name: "anonymous.jwt-type", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if a.syntax != nil || a.Assertion.Header.Text("typ") != anonymousType {
			return oauth.InvalidGrant("jwt must be a JWT with the typ %s", anonymousType)
		}
		return nil
	}},
	{Name: "anonymous.key-known", Spec: anonymousSpec, Check: (*anonymous).findKey},
	{Name: "anonymous.signature", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if a.key != nil && !a.Assertion.SignedBy(*a.key) {
			return oauth.InvalidGrant("the key does not verify the signature of jwt")
		}
		return nil
	}},
	{Name: "anonymous.action", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if a.Assertion.Claims.Text("action") != "auth" {
			return oauth.InvalidGrant("the action of jwt must be auth")
		}
		return nil
	}},
	{Name: "anonymous.challenge-known", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if _, ok := a.Store.Challenges.Get(a.challenge()); !ok {
			return oauth.InvalidGrant("the challenge was not issued here; get one from %s", a.Settings.Paths.Challenge)
		}
		return nil
	}},
	{Name: "anonymous.challenge-unexpired", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if expires, ok := a.Store.Challenges.Get(a.challenge()); ok && !a.Now.Before(expires) {
			return oauth.InvalidGrant("the challenge has expired")
		}
		return nil
	}},
	{Name: "anonymous.challenge-single-use", Spec: anonymousSpec, Check: func(a *anonymous) *oauth.Error {
		if !a.Store.SeenAssertions.Add(store.TokenKey("challenge\x00"+a.challenge()), struct{}{}, a.Now.Add(challengeLifetime)) {
			return oauth.InvalidGrant("the challenge has been used")
		}
		return nil
	}},
}

func (a *anonymous) challenge() string { return a.Assertion.Claims.Text("challenge") }

func (a *anonymous) findKey() *oauth.Error {
	header := a.Assertion.Header
	a.keyID = cmp.Or(header.Object("jwk").Text("kid"), header.Text("kid"))
	// A known ID keeps its first key, or anybody could take over the user by naming it.
	if key, ok := a.Store.AnonymousKeys.Get(store.TokenKey(a.keyID)); ok && a.keyID != "" {
		a.key = &key
		return nil
	}
	key, err := jose.ParsePublicKey(header.Object("jwk"))
	if err != nil {
		return oauth.InvalidGrant("the header of jwt needs the kid of a known key, or a public key as jwk")
	}
	a.key = &key
	return nil
}

// AnonymousLogin returns the login of the user who holds the key of a request JWT, adding that user on first use.
func AnonymousLogin(c *core.Call, jwt string) (store.Login, *oauth.Error) {
	a := &anonymous{Call: c}
	c.Assertion, a.syntax = jose.Parse(jwt)
	if refusal := core.Apply(c, anonymousRules, a); refusal != nil {
		return store.Login{}, refusal
	}
	name := "anonymous_" + oauth.Random()
	if a.key != nil {
		name = "anonymous_" + a.key.Thumbprint()
		c.Store.AnonymousKeys.Add(store.TokenKey(a.keyID), *a.key, c.Now.AddDate(10, 0, 0))
	}
	if err := c.Directory.SignUp(directory.User{Username: name, Anonymous: true}); err != nil && c.Directory.User(name) == nil {
		return store.Login{}, oauth.InvalidRequest("%v", err)
	}
	return store.Login{Username: name, Time: c.Now}, nil
}
