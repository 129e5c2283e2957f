package fault

import (
	"fmt"
	"net/http"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func introspectionFaults() []Fault {
	return append(introspectionAnswerFaults(), []Fault{
		{
			Name: "introspection-always-inactive", Summary: "Introspection finds no token.",
			Stricter: Refusals{"introspection.token-known": reportInactive},
		},
		{
			Name: "introspection-trusts-hint", Summary: "Introspection looks only among the tokens of the hinted type.",
			When: hintMisleads, Stricter: Refusals{"introspection.token-known": reportInactive},
		},
		{
			Name: "introspection-refuses-unknown-token", Summary: "Introspecting an unknown token is an error.",
			Errors: Errors{"introspection.token-known": func(e *oauth.Error) { e.Code = "invalid_token" }},
		},
		{
			Name: "introspection-unknown-token-401", Summary: "Introspecting an unknown token gets 401, as if it were the caller's own.",
			Errors: Errors{"introspection.token-known": func(e *oauth.Error) { e.Code, e.Status = "invalid_token", http.StatusUnauthorized }},
		},
		{
			Name: "introspection-refuses-foreign-jwt", Summary: "Introspecting an unknown JWT gets unsupported_token_type.",
			Errors: Errors{"introspection.token-known": func(e *oauth.Error) { e.Code = "unsupported_token_type" }},
			When: func(c *Context) bool {
				_, err := jose.Parse(c.Param("token"))
				return c.Endpoint == Introspection && err == nil
			},
		},
		{
			Name: "introspection-ignores-revocation", Summary: "Revoked tokens are reported as active.",
			Skip: Rules("introspection.token-unrevoked"),
		},
		{
			Name: "introspection-ignores-expiry", Summary: "Expired tokens are reported as active.",
			Skip: Rules("introspection.token-unexpired"),
		},
		{
			Name: "introspection-ignores-rotation", Summary: "Replaced refresh tokens are reported as active.",
			Skip: Rules("introspection.token-unrotated"),
		},
		{
			Name: "introspection-ignores-signature", Summary: "Any JWT that names this issuer is reported as active.",
			At: At(Introspection), Skip: Rules("introspection.token-known"), When: namesThisIssuer,
		},
		{
			Name: "introspection-unauthenticated", Summary: "Introspection does not authenticate the caller.",
			At: At(Introspection), Skip: clientProofRules(),
		},
		{
			Name: "introspection-open-to-public-clients", Summary: "A public client's ID is enough to introspect any token.",
			Skip: Rules("introspection.confidential"),
		},
		{
			Name: "introspection-hides-wrong-secret", Summary: "A wrong secret gets active false, not 401.",
			At: At(Introspection), Response: func(c *Context, r *Response) {
				if c.Refusal.Rule == "client.secret-matches" {
					r.Status, r.JSON = http.StatusOK, oauth.Object{"active": false}
				}
			},
		},
		{
			Name: "introspection-refuses-assertions", Summary: "Introspection advertises client assertions and refuses them.",
			At: At(Introspection), Stricter: refuseAuthMethods(oauth.AuthPrivateKey, oauth.AuthSecretJWT),
		},
		{
			Name: "introspection-wrong-secret-invalid-request", Summary: "A wrong secret gets 401 with invalid_request, not invalid_client.",
			At: At(Introspection), Errors: answeredWith("client.secret-matches", "invalid_request"),
		},
		{Name: "introspection-crashes-on-revoked-token", Summary: "Introspecting a revoked token gets 500.", Errors: crashesOn("introspection.token-unrevoked")},
		{Name: "introspection-crashes-on-expired-token", Summary: "Introspecting an expired token gets 500.", Errors: crashesOn("introspection.token-unexpired")},
		{
			Name: "introspection-crashes-on-forged-token", Summary: "Introspecting a JWT of this issuer whose signature is wrong gets 500.",
			Errors: crashesOn("introspection.token-known"), When: namesThisIssuer,
		},
		{
			Name: "legal-introspection-for-audience-only", Kind: Legal,
			Summary: "Tokens are addressed to an API, and only clients without a redirect URI, as APIs are, are told about them.",
			Policy:  func(s *dialect.Settings) { s.Audience.Default = "https://default-api.example.com" },
			Stricter: Refusals{"introspection.token-known": func(c *Context) *oauth.Error {
				if len(c.Client.RedirectURIs) > 0 {
					return reportInactive(c)
				}
				return nil
			}},
		},
		{
			Name: "legal-introspection-own-tokens-only", Summary: "Other clients' tokens are reported as inactive.", Kind: Legal,
			At: At(Introspection), Policy: func(s *dialect.Settings) { s.Introspection.OwnTokensOnly = true },
		},
		{
			Name: "legal-introspection-access-tokens-only", Summary: "Refresh tokens are reported as inactive.", Kind: Legal,
			At: At(Introspection), When: func(c *Context) bool { return storedTokenType(c) == "refresh_token" },
			Stricter: Refusals{"introspection.token-known": reportInactive},
		},
		{
			Name: "legal-introspection-active-only", Summary: "Introspection answers with active and nothing else.", Kind: Legal,
			At: At(Introspection), Response: func(_ *Context, r *Response) {
				if r.JSON.Has("active") {
					r.JSON = oauth.Object{"active": r.JSON["active"]}
				}
			},
		},
	}...)
}

func introspectionAnswerFaults() []Fault {
	// answer edits the answers in which active has the given value.
	answer := func(name, summary string, active bool, edit func(*Context, oauth.Object)) Fault {
		return Fault{Name: name, Summary: summary, At: At(Introspection), Response: func(c *Context, r *Response) {
			if r.JSON["active"] == active {
				edit(c, r.JSON)
			}
		}}
	}
	return []Fault{
		{
			Name: "introspection-active-as-string", Summary: "The member active is a string.",
			At: At(Introspection), Response: func(_ *Context, r *Response) {
				if r.JSON.Has("active") {
					r.Set("active", fmt.Sprint(r.JSON["active"]))
				}
			},
		},
		answer("introspection-omits-false", "The answer about an inactive token is an empty object.", false,
			func(_ *Context, body oauth.Object) { delete(body, "active") }),
		answer("introspection-describes-inactive", "The answer about an inactive token still names its client and user.", false,
			func(c *Context, body oauth.Object) {
				body["client_id"], body["username"] = c.Grant.ClientID, c.Grant.Login.Username
			}),
		answer("introspection-scope-as-array", "Introspection gives scope as an array.", true,
			func(c *Context, body oauth.Object) { body["scope"] = c.Presented.Scope }),
		answer("introspection-names-caller", "Introspection gives the caller's client_id, not the token's.", true,
			func(c *Context, body oauth.Object) { body["client_id"] = c.Client.ID }),
		answer("introspection-sub-is-client", "Introspection gives the client's ID as the sub of a user's token.", true,
			func(c *Context, body oauth.Object) { body["sub"] = c.Grant.ClientID }),
		answer("introspection-exp-as-lifetime", "Introspection gives exp as the seconds that are left.", true,
			func(c *Context, body oauth.Object) { body["exp"] = c.Presented.Expires.Unix() - c.Now.Unix() }),
		answer("introspection-reports-all-scopes", "Introspection gives every scope on offer, not those granted.", true,
			func(c *Context, body oauth.Object) { body["scope"] = oauth.List(c.Settings.Scopes.Supported).String() }),
	}
}

func reportInactive(*Context) *oauth.Error {
	return oauth.Refuse("inactive", "the token was not found")
}

func namesThisIssuer(c *Context) bool {
	token, err := jose.Parse(c.Param("token"))
	return err == nil && token.Claims.Text("iss") == c.Issuer
}
