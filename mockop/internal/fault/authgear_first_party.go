package fault

import (
	"net/url"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func anonymousFaults() []Fault {
	return []Fault{
		editJSON(Challenge, "authgear-challenge-expiry-as-number", "expire_at of a challenge is a number, not a date and time.",
			func(_ *Context, answer oauth.Object) {
				result := answer.Object("result")
				if expires, err := time.Parse(time.RFC3339, result.Text("expire_at")); err == nil {
					result["expire_at"] = expires.Unix()
				}
			}),
		{
			Name: "authgear-challenge-reusable", Summary: "A challenge works any number of times.",
			Skip: Rules("anonymous.challenge-single-use"),
		},
		{
			Name: "authgear-challenge-never-expires", Summary: "A challenge still works after its five minutes.",
			Skip: Rules("anonymous.challenge-unexpired"),
		},
		{
			Name: "authgear-anonymous-signature-unchecked", Summary: "An anonymous request that names a known key may be signed by any.",
			Skip: Rules("anonymous.signature"),
		},
		{
			Name: "authgear-anonymous-type-unchecked", Summary: "An anonymous request may be a JWT of any typ.",
			Skip: Rules("anonymous.jwt-type"),
		},
		{
			Name: "authgear-anonymous-for-any-client", Summary: "Third-party clients may sign anonymous users in.",
			Skip: Rules("anonymous.first-party"),
		},
		{
			Name: "authgear-anonymous-key-forgotten", Summary: "An anonymous user's key is not kept, so its kid alone is refused.",
			Stricter: Refusals{"anonymous.key-known": func(c *Context) *oauth.Error {
				if !c.Assertion.Header.Has("jwk") {
					return oauth.InvalidGrant("the header of jwt has no jwk")
				}
				return nil
			}},
		},
		{
			Name: "authgear-anonymous-users-share-subject", Summary: "All anonymous users have the same sub in their ID tokens.",
			When:    func(c *Context) bool { return c.User.Anonymous },
			IDToken: func(_ *Context, t *JWT) { t.Claims["sub"] = "anonymous" },
		},
		{
			Name: "authgear-anonymous-hint-ignored", Summary: "A hint URL for an anonymous user leads to the login page.",
			Request: onHintURL(func(_ *Context, query url.Values) {
				if query.Get("type") == "anonymous" {
					clear(query)
				}
			}),
		},
		{
			Name: "authgear-anonymous-unmarked", Summary: "Tokens do not say that a user is anonymous.",
			Policy: func(s *dialect.Settings) { s.Claims.AnonymousName = "" },
		},
	}
}

func firstPartyFaults() []Fault {
	return []Fault{
		{
			Name: "authgear-first-party-asks-consent", Summary: "Users must give consent to first-party clients too.",
			Stricter: Refusals{"consent.given": func(c *Context) *oauth.Error {
				_, given := c.Store.Consents.Get(store.ConsentKey(c.User.Username, c.Client.ID))
				if c.Client.FirstParty && !given && c.Param("step") != "consent" {
					return oauth.Refuse("consent_required", "the user has not allowed this access")
				}
				return nil
			}},
		},
		{
			Name: "authgear-every-client-first-party", Summary: "is_first_party is true for every client.",
			Client: func(_ *Context, client *directory.Client) { client.FirstParty = true },
		},
		{
			Name: "authgear-full-access-refused", Summary: "The full-access scope is refused to first-party clients too.",
			Stricter: Refusals{"scope.first-party": func(c *Context) *oauth.Error {
				if len(c.Auth.Scope.Keep(oauth.List(c.Settings.Scopes.FirstParty).Has)) > 0 {
					return oauth.Refuse("invalid_scope", "full access is not allowed")
				}
				return nil
			}},
		},
		{
			Name: "authgear-session-token-ignored", Summary: "An app session token in login_hint opens no session.",
			Request: onHintURL(func(_ *Context, query url.Values) { query.Del("session_token") }),
		},
		{
			Name: "authgear-session-token-reusable", Summary: "An app session token works any number of times.",
			Skip: Rules("session-token.single-use"),
		},
		{
			Name: "authgear-session-token-for-any-refresh-token", Summary: "An unknown or revoked refresh token buys an app session token.",
			Skip: Rules("session-token.refresh-token-active"),
		},
		{
			Name: "authgear-session-outlives-refresh-token", Summary: "The session of an app session token survives its refresh token.",
			Skip: Rules("session-token.bound-to-refresh-token"),
		},
	}
}

func resolverFaults() []Fault {
	const valid = "X-Authgear-Session-Valid"
	return []Fault{
		{
			Name: "authgear-resolver-ignores-cookie", Summary: "The resolver reads only the bearer token.",
			At: At(Resolve), Request: func(c *Context) { c.HTTP.Header.Del("Cookie") },
		},
		{
			Name: "authgear-resolver-ignores-token", Summary: "The resolver reads only the cookie.",
			At: At(Resolve), Request: func(c *Context) { c.HTTP.Header.Del("Authorization") },
		},
		{
			Name: "authgear-resolver-hides-anonymous", Summary: "The resolver calls no user anonymous.",
			At: At(Resolve),
			Response: func(_ *Context, r *Response) {
				if r.Header.Get(valid) == "true" {
					r.Header.Set("X-Authgear-User-Anonymous", "false")
				}
			},
		},
		{
			Name: "authgear-resolver-judges-no-credentials", Summary: "The resolver calls a request without credentials invalid.",
			At: At(Resolve),
			Response: func(_ *Context, r *Response) {
				if r.Header.Get(valid) == "" {
					r.Header.Set(valid, "false")
				}
			},
		},
	}
}
