package fault

import (
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// raceWindow is the time between reading a code or token and recording its use.
// The winner's answer takes as long, so a client that waits for it never gets in.
const raceWindow = 25 * time.Millisecond

func racy(name, summary, grantType, rule string, spentAt func(*Context) time.Time) Fault {
	return Fault{
		Name: name, Summary: summary, Skip: Rules(rule),
		When: func(c *Context) bool {
			return c.GrantType() == grantType && (spentAt(c).IsZero() || c.Now.Sub(spentAt(c)) < raceWindow)
		},
		Response: func(_ *Context, r *Response) { r.Delay = raceWindow },
	}
}

// mixedUp builds the ID token of an exchange partly from the client's latest grant.
func mixedUp(name, summary string, edit func(c *Context, latest *store.Grant, t *JWT)) Fault {
	key := func(c *Context) string { return "latest grant of " + c.Client.ID }
	return Fault{
		Name: name, Summary: summary,
		// The entry has no expiry of its own, so it cannot be redeemed.
		Grant: func(c *Context, g *store.Grant) {
			c.Store.Codes.Put(key(c), store.Code{Grant: g}, c.Now.Add(time.Hour))
		},
		IDToken: func(c *Context, t *JWT) {
			if latest, ok := c.Store.Codes.Get(key(c)); ok && c.GrantType() == oauth.GrantCode && latest.Grant != c.Grant {
				edit(c, latest.Grant, t)
			}
		},
	}
}

func codeFaults() []Fault {
	const spentMemory = 20 * time.Second
	return []Fault{
		{Name: "code-unverified", Summary: "Any text passes as a code, another issuer's code too.", Skip: Rules("code.known")},
		{Name: "code-unknown-wrong-error", Summary: "An unknown code gets invalid_request.", Errors: answeredWith("code.known", "invalid_request")},
		{
			Name: "code-lost-beside-token", Summary: "The code of the response type code token is never stored.",
			Stricter: refusedWhen("code.known", "invalid_grant", "the code was not issued here", func(c *Context) bool {
				return c.Auth.ResponseType.Has("token") && !c.Auth.ResponseType.Has("id_token")
			}),
		},
		{Name: "code-any-client", Summary: "Any client can redeem a code.", Skip: Rules("code.same-client")},
		mixedUp("code-nonce-of-latest-request", "The nonce is kept for the client, so a code gets that of its latest sign-in.",
			func(_ *Context, latest *store.Grant, t *JWT) {
				t.Claims.SetText("nonce", latest.Request.Params.Get("nonce"))
			}),
		mixedUp("code-user-of-latest-login", "The user is kept for the client, so a code names whoever signed in last.",
			func(c *Context, latest *store.Grant, t *JWT) {
				if user := c.Directory.FindUser(latest.Login.Username); user != nil && user.Username != c.User.Username {
					t.Claims["sub"] = user.Subject
				}
			}),
		{Name: "code-redirect-uri-unchecked", Summary: "The redirect_uri of an exchange is not compared.", Skip: Rules("code.same-redirect-uri")},
		{
			Name: "code-redirect-uri-prefix", Summary: "The redirect_uri of an exchange need only start like the first.",
			When: func(c *Context) bool { return strings.HasPrefix(c.Param("redirect_uri"), c.Auth.RedirectURI) },
			Skip: Rules("code.same-redirect-uri"),
		},
		{
			Name: "code-redirect-uri-any-registered", Summary: "An exchange may name any of the client's redirect URIs.",
			When: func(c *Context) bool { return oauth.List(c.Client.RedirectURIs).Has(c.Param("redirect_uri")) },
			Skip: Rules("code.same-redirect-uri"),
		},
		{Name: "code-redirect-uri-optional", Summary: "An exchange may always leave redirect_uri out.", Skip: Rules("code.redirect-uri-present")},
		{
			Name: "code-redirect-uri-left-to-pkce", Summary: "An exchange with a verifier may leave redirect_uri out.",
			When: func(c *Context) bool { return c.Auth.Challenge != "" }, Skip: Rules("code.redirect-uri-present"),
		},
		{
			Name: "code-guarded-by-pkce-alone", Summary: "Only the challenge is spent, so a code without one works any number of times.",
			When: func(c *Context) bool { return c.Auth.Challenge == "" }, Skip: Rules("code.single-use"),
		},
		{
			Name: "code-scope-from-exchange", Summary: "The scope parameter of an exchange replaces the one that the user granted.",
			When:         func(c *Context) bool { return c.GrantType() == oauth.GrantCode && c.Param("scope") != "" },
			AccessRecord: func(c *Context, t *store.Token) { t.Scope = oauth.ParseList(c.Param("scope")) },
		},
		{
			Name: "code-lasts-a-month", Summary: "Codes last thirty days.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.Code = 30 * dialect.Day },
		},
		{Name: "code-expiry-unchecked", Summary: "An expired code works until it is cleaned away, an hour later.", Skip: Rules("code.unexpired")},
		{Name: "code-reusable", Summary: "A code works any number of times.", Skip: Rules("code.single-use")},
		{
			Name: "code-use-forgotten", Summary: "The record of a code's use is kept for twenty seconds only.",
			When: func(c *Context) bool { return c.Now.Sub(c.Code.SpentAt) > spentMemory },
			Skip: Rules("code.single-use"),
		},
		racy("code-spent-late", "Simultaneous exchanges of one code all succeed.", oauth.GrantCode, "code.single-use",
			func(c *Context) time.Time { return c.Code.SpentAt }),
		{Name: "code-replay-keeps-tokens", Summary: "Replaying a code leaves its tokens working.", Skip: Rules("code.reuse-revokes")},
		{
			Name: "code-refusal-clears-use", Summary: "Refusing a used code clears the record of its use, so the next try works.",
			When: func(c *Context) bool { return c.GrantType() == oauth.GrantCode && !c.Code.SpentAt.IsZero() },
			Skip: Rules("code.reuse-revokes"),
			Response: func(c *Context, _ *Response) {
				c.Store.Codes.Update(c.Param("code"), func(code *store.Code) { code.SpentAt = time.Time{} })
			},
		},
		{
			Name: "code-race-crashes", Summary: "The losers of simultaneous exchanges of one code get 500.",
			When: func(c *Context) bool {
				return c.GrantType() == oauth.GrantCode && (c.Code.SpentAt.IsZero() || c.Now.Sub(c.Code.SpentAt) < raceWindow)
			},
			Errors:   crashesOn("code.single-use"),
			Response: func(_ *Context, r *Response) { r.Delay = raceWindow },
		},
		{
			Name: "code-scope-reaches-refresh-token", Summary: "The scope parameter of an exchange goes into the refresh token.",
			When:          func(c *Context) bool { return c.GrantType() == oauth.GrantCode && c.Param("scope") != "" },
			RefreshRecord: func(c *Context, t *store.Token) { t.Scope = oauth.ParseList(c.Param("scope")) },
		},
		{
			Name: "legal-optional-redirect-uri", Summary: "A client with one redirect URI may leave it out of the exchange.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Token.OptionalRedirectURI = true },
		},
	}
}
