package fault

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func logoutFaults() []Fault {
	return slices.Concat(logoutRequestFaults(), logoutReturnFaults())
}

func logoutRequestFaults() []Fault {
	refuse := func(description string, when func(*Context) bool) Refusals {
		return Refusals{"logout.single-parameters": func(c *Context) *oauth.Error {
			if when(c) {
				return oauth.InvalidRequest("%s", description)
			}
			return nil
		}}
	}
	hinted := func(c *Context) bool { return c.Param("id_token_hint") != "" }
	return []Fault{
		{
			Name: "logout-keeps-session", Summary: "A logout looks complete and leaves the session alive.",
			Skip: Rules("logout.ends-session"),
		},
		{
			Name: "logout-needs-hint", Summary: "A logout without id_token_hint is refused.",
			Stricter: refuse("id_token_hint is missing", func(c *Context) bool { return !hinted(c) }),
		},
		{
			Name: "logout-never-asks", Summary: "A logout without id_token_hint needs no confirmation.",
			When: func(c *Context) bool { return !hinted(c) }, Skip: Rules("logout.asks-user"),
		},
		{
			Name: "logout-trusts-any-hint", Summary: "Any user's ID token signs this user out without a confirmation.",
			When: hinted, Skip: Rules("logout.asks-user"),
		},
		{
			Name: "logout-refuses-post", Summary: "The end-session endpoint takes logout requests by GET only.",
			Stricter: refuse("use GET", func(c *Context) bool { return c.HTTP.Method == http.MethodPost }),
		},
		{
			Name: "logout-by-post-keeps-session", Summary: "A logout by POST returns to the app and leaves the session alive.",
			When: func(c *Context) bool { return c.HTTP.Method == http.MethodPost && hinted(c) }, Skip: Rules("logout.ends-session"),
		},
		{
			Name: "logout-refuses-expired-hint", Summary: "An expired ID token is refused as the hint of a logout.",
			Stricter: refuse("id_token_hint has expired", func(c *Context) bool {
				expires, ok := c.Assertion.Claims.Time("exp")
				return ok && c.Now.After(expires)
			}),
		},
		{
			Name: "logout-needs-session", Summary: "A logout is an error when the hinted session has already ended.",
			Stricter: refuse("there is no session to end", func(c *Context) bool {
				_, alive := c.Store.Sessions.Get(c.Assertion.Claims.Text("sid"))
				return hinted(c) && !alive
			}),
		},
		{
			Name: "logout-needs-login", Summary: "A logout in a browser with no session leads to the login page.", At: At(EndSession),
			When: func(c *Context) bool { return hinted(c) && sessionOfBrowser(c).Secret == "" && c.User.Username == "" },
			Response: func(c *Context, r *Response) {
				if c.Refused() || len(c.Client.RedirectURIs) == 0 {
					return
				}
				login := url.Values{"response_type": {"code"}, "scope": {"openid"}, "client_id": {c.Client.ID}, "redirect_uri": c.Client.RedirectURIs[:1]}
				r.Replace(http.StatusFound, "text/plain", "")
				r.Header.Set("Location", oauth.AddQuery(c.Issuer+c.Settings.Paths.Authorization, login))
			},
		},
		{
			Name: "logout-refuses-foreign-hint", Summary: "Another session's ID token gets an error page, and the user is not asked.",
			Stricter: refuse("id_token_hint is not of this session", func(c *Context) bool {
				session := sessionOfBrowser(c).Login.SessionID
				return hinted(c) && session != "" && session != c.Assertion.Claims.Text("sid")
			}),
		},
		{
			Name: "logout-refuses-unknown-locale", Summary: "A logout that asks for a language other than English is refused.",
			Stricter: refuse("the language is not supported", func(c *Context) bool {
				return c.Param("ui_locales") != "" && !oauth.ParseList(c.Param("ui_locales")).Has("en")
			}),
		},
		{
			Name: "logout-hint-unverified", Summary: "The signature of a logout's hint is not verified.",
			At: At(EndSession), Skip: Rules("hint.signature"),
		},
		{
			Name: "logout-client-id-unchecked", Summary: "A logout's client_id is not compared with its hint.",
			Skip: Rules("logout.client-matches-hint"),
		},
		{
			Name: "logout-keeps-refresh-tokens", Summary: "A logout leaves the session's refresh tokens working.",
			Skip: Rules("logout.ends-tokens"),
		},
		{
			Name: "logout-ends-offline-tokens", Summary: "A logout ends refresh tokens for offline access too.",
			Stricter: Refusals{"refresh.unrevoked": func(c *Context) *oauth.Error {
				if ended := c.Presented.Grant.Login.Ended; ended != nil && ended.Load() {
					return oauth.InvalidGrant("the session has ended")
				}
				return nil
			}},
		},
		{
			Name: "legal-logout-for-one-client", Summary: "Only the client web2 may start a logout; others get 401.", Kind: Legal,
			Stricter: Refusals{"logout.client-known": func(c *Context) *oauth.Error {
				if c.Client.ID == "" || c.Client.ID == "web2" {
					return nil
				}
				return oauth.Refuse("invalid_client", "this client may not start a logout").WithStatus(http.StatusUnauthorized)
			}},
		},
		{
			Name: "legal-logout-always-asks", Summary: "Every logout is confirmed by the user.", Kind: Legal,
			At: At(EndSession), Policy: func(s *dialect.Settings) { s.Logout.AlwaysConfirm = true },
		},
		{
			Name: "legal-logout-ignores-bad-uri", Summary: "With an unregistered return address, a logout ends on the provider's page.", Kind: Legal,
			At: At(EndSession), Policy: func(s *dialect.Settings) { s.Logout.IgnoreBadRedirect = true },
		},
	}
}

func logoutReturnFaults() []Fault {
	sent := func(c *Context) string { return c.Param("post_logout_redirect_uri") }
	registeredByAny := func(c *Context) bool {
		return c.Endpoint == EndSession && slices.ContainsFunc(c.Directory.Clients(), func(client *directory.Client) bool {
			return slices.Contains(client.PostLogoutRedirectURIs, sent(c))
		})
	}
	// loosely takes an address that is like a registered one.
	loosely := func(name, summary string, alike func(sent, registered string) bool) Fault {
		return Fault{Name: name, Summary: summary, Skip: Rules("logout.return-registered"), When: func(c *Context) bool {
			return slices.ContainsFunc(c.Client.PostLogoutRedirectURIs, func(registered string) bool { return alike(sent(c), registered) })
		}}
	}
	return []Fault{
		{
			Name: "logout-never-returns", Summary: "post_logout_redirect_uri is ignored.",
			AfterLogout: func(_ *Context, cb *Callback) { cb.URI = "" },
		},
		{
			Name: "logout-state-dropped", Summary: "The return from a logout has no state.",
			AfterLogout: func(_ *Context, cb *Callback) { cb.Params.Del("state") },
		},
		{
			Name: "logout-state-replaced", Summary: "The return from a logout has a state of the provider's own.",
			AfterLogout: func(_ *Context, cb *Callback) { cb.Params.Set("state", oauth.Random()) },
		},
		{
			Name: "logout-state-encoded-twice", Summary: "The state of a logout is encoded twice.",
			AfterLogout: func(_ *Context, cb *Callback) {
				if cb.Params.Has("state") {
					cb.Params.Set("state", url.QueryEscape(cb.Params.Get("state")))
				}
			},
		},
		{
			Name: "logout-drops-query", Summary: "The return from a logout loses the registered address's query.",
			AfterLogout: func(_ *Context, cb *Callback) { cb.URI, _, _ = strings.Cut(cb.URI, "?") },
		},
		{
			Name: "logout-returns-anywhere", Summary: "A known client may return to any address after a logout.",
			Skip: Rules("logout.return-registered"),
		},
		{
			Name: "logout-open-redirect", Summary: "A logout that names no client returns to any address.",
			Skip: Rules("logout.return-needs-client"),
		},
		{
			Name: "logout-returns-without-client", Summary: "A logout that names no client returns to an address that any client has registered.",
			When: registeredByAny, Skip: Rules("logout.return-needs-client"),
		},
		loosely("logout-uri-prefix-match", "A logout returns to any address that starts with a registered one.", strings.HasPrefix),
		loosely("logout-uri-any-case", "A logout's return address is compared without regard to case.", strings.EqualFold),
		{
			Name: "logout-uri-of-any-client", Summary: "A logout returns to an address that any client has registered.",
			Skip: Rules("logout.return-registered"), When: registeredByAny,
		},
	}
}
