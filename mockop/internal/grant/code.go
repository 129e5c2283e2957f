package grant

import (
	"crypto/sha256"
	"encoding/base64"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

var codeReuseRevokes = core.Duty{Name: "code.reuse-revokes", Spec: "RFC 6749 4.1.2"}

var codeRules = []rule{
	{Name: "code.present", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		return c.Require("code")
	}},
	{Name: "code.known", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		code, ok := c.Store.Codes.Get(c.Param("code"))
		if !ok {
			guess := tokens.Improvise(c)
			code = store.Code{Grant: guess.Grant, Expires: guess.Expires}
			// The guess agrees with the request, so that no later rule objects in this one's place.
			code.Grant.Request.RedirectURI = c.Param("redirect_uri")
			code.Grant.Request.Challenge = c.Param("code_verifier")
		}
		c.Code = &code
		c.UseGrant(code.Grant)
		if !ok && c.Param("code") != "" {
			return oauth.InvalidGrant("the code was not issued here")
		}
		return nil
	}},
	{Name: "code.same-client", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		return sameClient(c, "code")
	}},
	{Name: "code.unexpired", Spec: "RFC 6749 4.1.2", Check: func(c *core.Call) *oauth.Error {
		if !c.Now.Before(c.Code.Expires) && c.Code.SpentAt.IsZero() { // a late replay is still a replay
			return oauth.InvalidGrant("the code has expired")
		}
		return nil
	}},
	{Name: "code.unrevoked", Spec: "RFC 6749 5.2", Check: func(c *core.Call) *oauth.Error {
		// The grant is read before the code: if a replay has revoked it, the code is sure to show as spent.
		revoked := c.Grant.Revoked()
		if code, _ := c.Store.Codes.Get(c.Param("code")); revoked && code.SpentAt.IsZero() {
			return oauth.InvalidGrant("the code was revoked, by a logout for instance")
		}
		return nil
	}},
	{Name: "code.redirect-uri-present", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		optional := c.Settings.Token.OptionalRedirectURI && len(c.Client.RedirectURIs) <= 1
		if c.AuthParam("redirect_uri") != "" && c.Param("redirect_uri") == "" && !optional {
			return oauth.InvalidRequest("redirect_uri is missing; send the one of the authorization request").Comparing("", c.Auth.RedirectURI)
		}
		return nil
	}},
	{Name: "code.same-redirect-uri", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		if sent := c.Param("redirect_uri"); sent != "" && sent != c.Auth.RedirectURI {
			return oauth.InvalidGrant("redirect_uri is not the one of the authorization request").Comparing(sent, c.Auth.RedirectURI)
		}
		return nil
	}},
}

var verifierRules = []rule{
	{Name: "pkce.no-downgrade", Spec: "RFC 9700 4.8.2", Check: func(c *core.Call) *oauth.Error {
		if c.Auth.Challenge == "" && c.Param("code_verifier") != "" {
			return oauth.InvalidGrant("code_verifier was sent, but the authorization request had no code_challenge")
		}
		return nil
	}},
	{Name: "pkce.verifier-present", Spec: "RFC 7636 4.5", Check: func(c *core.Call) *oauth.Error {
		if c.Auth.Challenge != "" && c.Param("code_verifier") == "" {
			return oauth.InvalidGrant("code_verifier is missing, and the authorization request had a code_challenge")
		}
		return nil
	}},
	{Name: "pkce.verifier-syntax", Spec: "RFC 7636 4.1", Check: func(c *core.Call) *oauth.Error {
		if verifier := c.Param("code_verifier"); verifier != "" && !oauth.IsPKCEValue(verifier) {
			return oauth.InvalidGrant("code_verifier must be 43 to 128 letters, digits or any of -._~")
		}
		return nil
	}},
	{Name: "pkce.verifier-matches", Spec: "RFC 7636 4.6", Check: func(c *core.Call) *oauth.Error {
		derived := c.Param("code_verifier")
		if derived == "" || c.Auth.Challenge == "" {
			return nil
		}
		if c.Auth.ChallengeMethod == "S256" {
			sum := sha256.Sum256([]byte(derived))
			derived = base64.RawURLEncoding.EncodeToString(sum[:])
		}
		if !oauth.SameSecret(derived, c.Auth.Challenge) {
			return oauth.InvalidGrant("code_verifier does not match the code_challenge")
		}
		return nil
	}},
}

// spendCodeRules come last, so that only a request that is otherwise sound can spend a code or end its grant.
var spendCodeRules = []rule{
	{Name: "code.single-use", Spec: "RFC 6749 4.1.2", Check: func(c *core.Call) *oauth.Error {
		before, _ := c.Store.Codes.Update(c.Param("code"), func(code *store.Code) {
			if code.SpentAt.IsZero() {
				code.SpentAt = c.Now
			}
		})
		if c.Code.SpentAt = before.SpentAt; !before.SpentAt.IsZero() {
			return oauth.InvalidGrant("the code has been used before")
		}
		return nil
	}, OnRefusal: func(c *core.Call) {
		if !c.Code.SpentAt.IsZero() && c.Does(codeReuseRevokes) {
			c.Grant.Revoke()
		}
	}},
}

func sameClient(c *core.Call, what string) *oauth.Error {
	if c.Grant.ClientID != c.Client.ID {
		return oauth.InvalidGrant("the %s was issued to another client", what).Comparing(c.Client.ID, c.Grant.ClientID)
	}
	return nil
}

func exchangeCode(c *core.Call) (oauth.Object, *oauth.Error) {
	if refusal := core.ApplyAll(c, c, codeRules, verifierRules, userRules, spendCodeRules); refusal != nil {
		return nil, refusal
	}
	return tokens.UserResponse(c, aimed(c, tokens.For(c.Grant))), nil
}
