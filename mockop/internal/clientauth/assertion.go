package clientauth

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// leeway allows for the sender's clock.
const leeway = 5 * time.Second

// Assertion is a JWT that authenticates a client or serves as a grant. The JWT itself is the call's Assertion.
type Assertion struct {
	*core.Call
	// Verify checks the signature.
	Verify func() error
	// Syntax is why the text is not a JWT.
	Syntax error
}

// ReadAssertion parses an assertion and makes it the call's.
func ReadAssertion(c *core.Call, text string) Assertion {
	a := Assertion{Call: c}
	c.Assertion, a.Syntax = jose.Parse(text)
	return a
}

func (a *Assertion) namesClient(claim string) *oauth.Error {
	if a.Syntax != nil {
		return oauth.InvalidClient("client_assertion is not a JWT: %v", a.Syntax)
	}
	if sent := a.Assertion.Claims.Text(claim); sent != a.Client.ID {
		return oauth.InvalidClient("the assertion's %s must be the client's ID", claim).Comparing(sent, a.Client.ID)
	}
	return nil
}

// AssertionRules returns the rules that both uses of an assertion share, under a prefix and with one error code.
func AssertionRules(prefix string, refuse func(format string, args ...any) *oauth.Error) []core.Rule[*Assertion] {
	const spec = "RFC 7523 3"
	return []core.Rule[*Assertion]{
		{Name: prefix + ".signed", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			if a.Assertion.Alg() == jose.None {
				return refuse("the assertion is unsigned")
			}
			return nil
		}},
		{Name: prefix + ".signature", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			if a.Assertion.Alg() == jose.None {
				return nil
			}
			if err := a.Verify(); err != nil {
				return refuse("the assertion cannot be trusted: %v", err)
			}
			return nil
		}},
		{Name: prefix + ".audience", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			paths := &a.Settings.Paths
			ours := slices.Concat([]string{a.Issuer}, a.Provider.Names(paths.Token), a.Provider.Names(paths.Of(string(a.Endpoint))))
			if sent := a.Assertion.Claims.Texts("aud"); !slices.ContainsFunc(ours, sent.Has) {
				return refuse("the assertion's aud must name the issuer or the token endpoint").Comparing(sent.String(), ours[:2]...)
			}
			return nil
		}},
		{Name: prefix + ".exp-present", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			if _, ok := a.Assertion.Claims.Time("exp"); !ok {
				return refuse("the assertion needs a numeric exp")
			}
			return nil
		}},
		{Name: prefix + ".unexpired", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			if Expired(a.Call, a.Assertion) {
				return refuse("the assertion has expired by the provider's clock")
			}
			return nil
		}},
		{Name: prefix + ".not-before", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			if Premature(a.Call, a.Assertion) {
				return refuse("the assertion is not valid yet by the provider's clock")
			}
			return nil
		}},
		{Name: prefix + ".single-use", Spec: spec, Check: func(a *Assertion) *oauth.Error {
			claims := a.Assertion.Claims
			expires, _ := claims.Time("exp")
			key := store.TokenKey(prefix + "\x00" + claims.Text("iss") + "\x00" + claims.Text("jti"))
			if claims.Text("jti") != "" && !a.Store.SeenAssertions.Add(key, struct{}{}, expires.Add(leeway)) {
				return refuse("the assertion's jti has been used before")
			}
			return nil
		}},
	}
}

// Expired reports whether a JWT has an exp that has passed.
func Expired(c *core.Call, token *jose.JWT) bool {
	expires, ok := token.Claims.Time("exp")
	return ok && c.Now.After(expires.Add(leeway))
}

// Premature reports whether a JWT has an nbf that is still to come.
func Premature(c *core.Call, token *jose.JWT) bool {
	notBefore, ok := token.Claims.Time("nbf")
	return ok && c.Now.Add(leeway).Before(notBefore)
}

// SignedByClient returns an error unless the call's client signed the token, with its secret or one of its keys.
func SignedByClient(c *core.Call, token *jose.JWT) error {
	switch {
	case c.Client.IsStranger():
		return nil // it has no known credentials, so any will do
	case !jose.IsHMAC(token.Alg()):
		return SignedByKeys(c, token, c.Client.JWKS, c.Client.JWKSURI)
	case !token.SignedWithSecret(c.Client.Secret):
		return errors.New("its MAC was not made with the client's secret")
	}
	return nil
}

// SignedByKeys returns an error unless a key of the set, or else of the set at the address, signed the token.
// The address is fetched every time, so its owner can rotate keys at will.
func SignedByKeys(c *core.Call, token *jose.JWT, set oauth.Object, address string) error {
	if set == nil && address == "" {
		return errors.New("its sender has registered neither jwks nor jwks_uri")
	}
	if set == nil {
		data, err := c.Provider.Outbound.Get(c.HTTP.Context(), address)
		if err != nil {
			return fmt.Errorf("fetching jwks_uri: %w", err)
		}
		set, _ = oauth.ParseObject(data) // ParseKeySet explains what a set looks like
	}
	keys, err := jose.ParseKeySet(set)
	if err == nil && !token.SignedBy(keys...) {
		return errors.New("no registered key verifies its signature")
	}
	return err
}
