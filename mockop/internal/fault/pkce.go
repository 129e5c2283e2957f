package fault

import (
	"crypto/sha256"
	"encoding/base64"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/store"
)

func pkceFaults() []Fault {
	offerPlain := func(s *dialect.Settings) { s.PKCE.Methods = []string{"S256", "plain"} }
	return []Fault{
		{
			Name: "pkce-verifier-unchecked", Summary: "Any code_verifier redeems a code.",
			Skip: Rules("pkce.verifier-matches"),
		},
		{
			Name: "pkce-wrong-error", Summary: "A wrong code_verifier gets access_denied, not invalid_grant.",
			Errors: answeredWith("pkce.verifier-matches", "access_denied"),
		},
		{
			Name: "pkce-unsupported", Summary: "PKCE is neither advertised nor looked at.",
			Skip:     Rules("pkce.challenge-required"),
			Request:  func(c *Context) { deleteParams(c, "code_challenge", "code_challenge_method", "code_verifier") },
			Response: func(_ *Context, r *Response) { delete(r.JSON, "code_challenge_methods_supported") },
		},
		{
			Name: "pkce-unadvertised", Summary: "PKCE works, but discovery does not say so.",
			Response: func(_ *Context, r *Response) { delete(r.JSON, "code_challenge_methods_supported") },
		},
		{
			Name: "pkce-challenge-per-client", Summary: "Challenges are kept for the client, so the verifier of any sign-in redeems any of its codes.",
			Skip: Rules("pkce.verifier-matches"),
			When: func(c *Context) bool {
				sum := sha256.Sum256([]byte(c.Param("code_verifier")))
				_, seen := c.Store.SeenAssertions.Get(challengeKey(c, base64.RawURLEncoding.EncodeToString(sum[:])))
				return seen || c.Endpoint != Token
			},
			AuthRequest: func(c *Context, a *store.AuthRequest) {
				c.Store.SeenAssertions.Put(challengeKey(c, a.Challenge), struct{}{}, c.Now.Add(time.Hour))
			},
		},
		{
			Name: "pkce-lost-in-hybrid", Summary: "The challenge is not stored with the code of a hybrid response.",
			When: func(c *Context) bool { return len(c.Auth.ResponseType) > 1 }, Skip: Rules("pkce.verifier-matches"),
		},
		{Name: "pkce-verifier-optional", Summary: "code_verifier is checked only when it is sent.", Skip: Rules("pkce.verifier-present")},
		{
			Name: "pkce-challenge-as-verifier", Summary: "The verifier is also compared unhashed, so the challenge passes for it.",
			When: func(c *Context) bool { return c.Param("code_verifier") == c.Auth.Challenge }, Skip: Rules("pkce.verifier-matches"),
		},
		{Name: "pkce-downgrade", Summary: "A verifier is ignored when the code has no challenge.", Skip: Rules("pkce.no-downgrade")},
		{Name: "pkce-any-verifier-length", Summary: "A verifier may have any length.", Skip: Rules("pkce.verifier-syntax")},
		{
			Name: "pkce-verifier-base64-only", Summary: "A verifier with a dot or a tilde is refused.",
			Stricter: refusedWhen("pkce.verifier-syntax", "invalid_grant", "code_verifier is not base64url", func(c *Context) bool {
				return strings.ContainsAny(c.Param("code_verifier"), ".~")
			}),
		},
		{
			Name: "pkce-challenge-in-code", Summary: "The code carries the challenge, encoded but not encrypted.",
			Secret: func(c *Context, s *Secret) {
				if s.Name == "code" {
					s.Value += "." + base64.RawURLEncoding.EncodeToString([]byte(c.Auth.Challenge))
				}
			},
		},
		{Name: "pkce-optional-for-public", Summary: "Public clients may do without PKCE.", Skip: Rules("pkce.challenge-required")},
		{
			Name: "pkce-required-wrong-error", Summary: "A missing challenge gets access_denied, not invalid_request.",
			Errors: answeredWith("pkce.challenge-required", "access_denied"),
		},
		{Name: "pkce-any-method", Summary: "An unknown code_challenge_method is taken for plain.", Skip: Rules("pkce.method-supported")},
		{
			Name: "pkce-error-unexplained", Summary: "Refusals over PKCE have no error_description.",
			When:     func(c *Context) bool { return strings.HasPrefix(c.Refusal.Rule, "pkce.") },
			Callback: func(_ *Context, cb *Callback) { cb.Params.Del("error_description") },
		},
		{
			Name: "pkce-default-s256", Summary: "A challenge without a method is taken for S256.",
			Policy: func(s *dialect.Settings) { s.PKCE.DefaultMethod = "S256" },
		},
		{
			Name: "pkce-plain-dropped", Summary: "The method plain is accepted, and its challenge is then forgotten.",
			Policy: offerPlain, Skip: Rules("pkce.no-downgrade"),
			When: func(c *Context) bool { return c.Endpoint != Token || c.Auth.ChallengeMethod == "plain" },
			AuthRequest: func(_ *Context, a *store.AuthRequest) {
				if a.ChallengeMethod == "plain" {
					a.Challenge = ""
				}
			},
		},
		{Name: "legal-pkce-plain", Summary: "The method plain is offered beside S256.", Kind: Legal, Policy: offerPlain},
		{
			Name: "pkce-missing-challenge-crashes", Summary: "A public client's request without a challenge gets server_error.",
			Errors: answeredWith("pkce.challenge-required", "server_error"),
		},
		{
			Name: "legal-pkce-for-all", Summary: "Confidential clients must use PKCE too.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForAll },
		},
	}
}

func challengeKey(c *Context, challenge string) string {
	return "challenge of " + c.Client.ID + " " + challenge
}

func deleteParams(c *Context, names ...string) {
	for _, name := range names {
		c.Params.Del(name)
	}
}
