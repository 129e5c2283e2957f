package authorize

import (
	"cmp"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var pkceRules = []rule{
	{Name: "pkce.challenge-required", Spec: "RFC 7636 4.4.1", Check: func(r *request) *oauth.Error {
		if r.Auth.Challenge = r.Param("code_challenge"); r.Auth.Challenge != "" {
			r.Auth.ChallengeMethod = cmp.Or(r.Param("code_challenge_method"), r.Settings.PKCE.DefaultMethod)
			return nil
		}
		policy := r.Settings.PKCE.RequiredFor
		required := r.Client.RequirePKCE || policy == dialect.PKCEForAll || policy == dialect.PKCEForPublic && r.Client.Public()
		if required && r.Auth.ResponseType.Has("code") {
			return oauth.InvalidRequest("client %q must use PKCE: send code_challenge with code_challenge_method S256", r.Client.ID)
		}
		return nil
	}},
	{Name: "pkce.method-needs-challenge", Spec: "RFC 7636 4.3", Check: func(r *request) *oauth.Error {
		// A client that must use PKCE is the business of the rule above.
		if r.Param("code_challenge_method") != "" && !r.Client.Public() {
			return r.Require("code_challenge")
		}
		return nil
	}},
	{Name: "pkce.method-supported", Spec: "RFC 7636 4.4.1", Check: func(r *request) *oauth.Error {
		if method, offered := r.Auth.ChallengeMethod, oauth.List(r.Settings.PKCE.Methods); method != "" && !offered.Has(method) {
			return oauth.InvalidRequest("code_challenge_method %q is not supported; send %s", method, offered).Comparing(method, offered...)
		}
		return nil
	}},
	{Name: "pkce.challenge-syntax", Spec: "RFC 7636 4.2", Check: func(r *request) *oauth.Error {
		if r.Auth.Challenge != "" && !oauth.IsPKCEValue(r.Auth.Challenge) {
			return oauth.InvalidRequest("code_challenge must be 43 to 128 characters of base64url without padding")
		}
		return nil
	}},
}
