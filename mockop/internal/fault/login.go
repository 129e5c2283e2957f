package fault

import (
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func silentRequest(c *Context) bool { return c.AuthParam("prompt") == "none" }

// findingNoSession answers login_required to the requests that meet a condition.
func findingNoSession(when func(*Context) bool) Refusals {
	return Refusals{"authorize.hint-valid": func(c *Context) *oauth.Error {
		if when(c) {
			return oauth.Refuse("login_required", "nobody is signed in")
		}
		return nil
	}}
}

// sessionOfBrowser is empty if the request names none.
func sessionOfBrowser(c *Context) store.Session {
	for _, cookie := range c.HTTP.Cookies() {
		id, _, _ := strings.Cut(cookie.Value, ".")
		if session, found := c.Store.Sessions.Get(id); found {
			return session
		}
	}
	return store.Session{}
}

// latestLogin is when the user last signed in, in any browser.
func latestLogin(c *Context, username string) time.Time {
	if latest, _ := c.Store.LatestLogins.Get(username); !latest.After(c.Now) {
		return latest
	}
	return time.Time{} // the clock has been moved back
}

func promptFaults() []Fault {
	answerWith := func(code string) Errors { return Errors{"login.session": func(e *oauth.Error) { e.Code = code }} }
	return []Fault{
		{
			Name: "session-for-each-client", Summary: "A login counts for one client, so a second app asks for the password again.", At: At(Authorization),
			Stricter: refusedWhen("login.session", "login_required", "nobody is signed in to this client", func(c *Context) bool {
				session := sessionOfBrowser(c)
				return len(session.Clients) > 0 && !session.Clients.Has(c.Client.ID)
			}),
		},
		{Name: "prompt-none-ignored", Summary: "prompt=none shows the login and consent pages.", Skip: Rules("prompt.none-shows-nothing")},
		{
			Name: "prompt-none-error-page", Summary: "prompt=none with no session ends on an error page.",
			Errors: Errors{"login.session": func(e *oauth.Error) { e.NoRedirect = true }},
		},
		{
			Name: "prompt-none-crashes", Summary: "Every request with prompt=none ends in a 500.",
			Stricter: crashingOn("silent sign-in is not implemented", func(c *Context) bool { return oauth.ParseList(c.Param("prompt")).Has("none") }),
		},
		{Name: "prompt-none-wrong-error", Summary: "prompt=none with no session gets access_denied.", Errors: answerWith("access_denied")},
		{
			Name: "prompt-none-needs-hint", Summary: "prompt=none finds no session unless id_token_hint is sent.",
			Stricter: findingNoSession(func(c *Context) bool { return silentRequest(c) && !c.Params.Has("id_token_hint") }),
		},
		{Name: "prompt-none-skips-consent", Summary: "prompt=none needs no consent.", When: silentRequest, Skip: Rules("consent.given")},
		{Name: "prompt-none-combined", Summary: "none beside another prompt value is ignored.", Skip: Rules("prompt.none-stands-alone")},
		{Name: "prompt-login-ignored", Summary: "prompt=login uses the existing session.", Skip: Rules("login.prompt-login")},
		{
			Name: "prompt-not-split", Summary: "prompt=login is honoured only when it stands alone.", Skip: Rules("login.prompt-login"),
			When: func(c *Context) bool { return strings.Contains(c.AuthParam("prompt"), " ") },
		},
		{Name: "prompt-consent-ignored", Summary: "prompt=consent uses the consent on record.", Skip: Rules("consent.prompt-consent")},
		{Name: "prompt-select-account-ignored", Summary: "prompt=select_account uses the existing session.", Skip: Rules("login.prompt-select-account")},
		{
			Name: "prompt-select-account-shows-consent", Summary: "prompt=select_account brings only the consent page that every request gets.",
			Skip: Rules("login.prompt-select-account"), Policy: func(s *dialect.Settings) { s.Login.RememberConsent = false },
		},
		{
			Name: "consent-denial-recorded-as-consent", Summary: "A denial is reported, but the same request then needs no consent.",
			When: func(c *Context) bool { return c.Refusal.Code == "access_denied" },
			Callback: func(c *Context, _ *Callback) {
				user := sessionOfBrowser(c).Login.Username
				given := store.Consent{OfUser: c.Store.UserConsents.Of(user), Items: c.Auth.Scope}
				c.Store.Consents.Put(store.ConsentKey(user, c.Client.ID), given, c.Now.Add(time.Hour))
			},
		},
		{Name: "consent-denial-ignored", Summary: "Deny on the consent page grants the request.", Skip: Rules("consent.denial-refuses")},
		{
			Name: "consent-denial-wrong-error", Summary: "A denial comes back as server_error.",
			When:     func(c *Context) bool { return c.Refusal.Code == "access_denied" },
			Callback: func(_ *Context, cb *Callback) { cb.Params.Set("error", "server_error") },
		},
		{
			Name: "consent-ignores-scope", Summary: "One consent covers whatever the client asks for later.", Skip: Rules("consent.given"),
			When: func(c *Context) bool {
				_, given := c.Store.Consents.Get(store.ConsentKey(c.User.Username, c.Client.ID))
				return given
			},
		},
		{
			Name: "legal-interaction-required", Summary: "prompt=none with no session gets interaction_required.", Kind: Legal,
			Errors: answerWith("interaction_required"),
		},
		{
			Name: "legal-consent-for-one-client", Summary: "Only the client web2 is ever asked for consent.", Kind: Legal,
			When: func(c *Context) bool { return c.Client.ID != "web2" }, Skip: Rules("consent.given", "consent.prompt-consent"),
		},
		{
			Name: "legal-consent-every-time", Summary: "Consent is never remembered.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Login.RememberConsent = false },
		},
	}
}

func maxAgeFaults() []Fault {
	return []Fault{
		{Name: "max-age-ignored", Summary: "max_age never brings a new login.", Skip: Rules("login.max-age")},
		{
			Name: "max-age-zero-ignored", Summary: "max_age=0 is taken for absent.", Skip: Rules("login.max-age"),
			When: func(c *Context) bool { return c.AuthParam("max_age") == "0" },
		},
		{
			Name: "max-age-in-milliseconds", Summary: "max_age is counted in milliseconds.",
			When:        func(c *Context) bool { return c.Auth.MaxAge != nil },
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.MaxAge = new(*a.MaxAge / 1000) },
		},
		{
			Name: "max-age-no-auth-time", Summary: "The ID token has no auth_time, even with max_age.",
			When:    func(c *Context) bool { return !c.Client.RequireAuthTime && !c.Auth.IDTokenClaims.Has("auth_time") },
			IDToken: func(_ *Context, t *JWT) { delete(t.Claims, "auth_time") },
		},
		{
			Name: "max-age-default-ignored", Summary: "A client's default_max_age is not applied.", At: At(Authorization),
			Client: func(_ *Context, client *directory.Client) { client.DefaultMaxAge = nil },
		},
		{
			Name: "auth-time-of-request", Summary: "auth_time is the time of the authorization request, not of the login.",
			Grant: func(c *Context, g *store.Grant) { g.Login.Time = c.Now },
		},
		{
			Name: "auth-time-per-user", Summary: "auth_time is kept for the user, so a login in another browser renews an old session.",
			AuthRequest: func(c *Context, a *store.AuthRequest) {
				if login := sessionOfBrowser(c).Login; latestLogin(c, login.Username).After(login.Time) {
					c.Store.Sessions.Update(login.SessionID, func(s *store.Session) { s.Login.Time = latestLogin(c, login.Username) })
				}
			},
			Grant: func(c *Context, g *store.Grant) {
				if user := g.Login.Username; g.Login.Time.After(latestLogin(c, user)) {
					c.Store.LatestLogins.Put(user, g.Login.Time, c.Now.Add(c.Settings.Lifetimes.Session.Std()))
				}
			},
		},
		{
			Name: "auth-time-of-first-login", Summary: "A login forced by prompt=login leaves auth_time in the past.",
			When: func(c *Context) bool { return c.Auth.Prompt.Has("login") }, Skip: Rules("login.renews-auth-time"),
		},
		{
			Name: "auth-time-stale-after-max-age", Summary: "A login forced by max_age leaves auth_time in the past.",
			When: func(c *Context) bool { return !c.Auth.Prompt.Has("login") && c.Auth.MaxAge != nil }, Skip: Rules("login.renews-auth-time"),
		},
	}
}

func hintFaults() []Fault {
	return []Fault{
		{
			Name: "hint-finds-no-session", Summary: "A request with id_token_hint always gets login_required.",
			Stricter: findingNoSession(func(c *Context) bool { return c.Params.Has("id_token_hint") }),
		},
		{Name: "hint-ignored", Summary: "The authorization endpoint ignores id_token_hint.", At: At(Authorization), Request: droppingParameter("id_token_hint")},
		{
			Name: "hint-unchecked-after-login", Summary: "id_token_hint is compared with a session, but not with the user who then signs in.",
			When: func(c *Context) bool { return c.AuthParam("id_token_hint") != "" }, Skip: Rules("login.signed-in-as-hinted"),
		},
		{
			Name: "hint-signature-unchecked", Summary: "The authorization endpoint reads id_token_hint without verifying it.",
			At: At(Authorization), Skip: Rules("hint.signature"),
		},
		{
			Name: "hint-expired-refused", Summary: "The authorization endpoint refuses an expired id_token_hint.", At: At(Authorization),
			Stricter: Refusals{"hint.issuer": func(c *Context) *oauth.Error {
				if expires, ok := c.Assertion.Claims.Time("exp"); ok && expires.Before(c.Now) {
					return oauth.InvalidRequest("id_token_hint has expired")
				}
				return nil
			}},
		},
		{Name: "login-hint-refused", Summary: "A request with login_hint is refused.", Stricter: refusingParameter("login_hint")},
	}
}

func acrFaults() []Fault {
	asked := func(c *Context) bool { return len(c.Auth.ACRValues) > 0 }
	return []Fault{
		{
			Name: "acr-unknown-refused", Summary: "acr_values with no known value is refused.",
			Stricter: refusingRequests("acr_values is not supported", func(c *Context) bool {
				values, levels := oauth.ParseList(c.Param("acr_values")), &c.Settings.Login
				return len(values) > 0 && !values.Has(levels.PasswordACR) && !values.Has(levels.MultiFactorACR)
			}),
		},
		{
			Name: "acr-echoed", Summary: "acr repeats the first requested value, met or not.", When: asked,
			Grant: func(c *Context, g *store.Grant) { g.ACR = c.Auth.ACRValues[0] },
		},
		{
			Name: "acr-omitted-when-unmet", Summary: "acr is left out when no requested value is met.", When: asked,
			Grant: func(c *Context, g *store.Grant) {
				if !c.Auth.ACRValues.Has(g.ACR) {
					g.ACR = ""
				}
			},
		},
		{Name: "acr-essential-ignored", Summary: "A login succeeds though it misses an essential acr.", Skip: Rules("login.essential-acr")},
		{
			Name: "acr-essential-ignored-after-login", Summary: "An unmet essential acr brings a new login, and then a code.",
			When: func(c *Context) bool { return c.Auth.IDTokenClaims.Object("acr")["essential"] == true }, Skip: Rules("login.essential-acr"),
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.Prompt = a.Prompt.With("login") },
		},
		{
			Name: "acr-essential-always-refused", Summary: "An essential acr is refused even when the login meets it.",
			Stricter: refusedWhen("login.essential-acr", "access_denied", "the acr cannot be met", func(c *Context) bool {
				return c.Auth.IDTokenClaims.Object("acr")["essential"] == true
			}),
		},
		{
			Name: "acr-essential-omitted", Summary: "An essential acr is met, and left out of the ID token.",
			When:    func(c *Context) bool { return c.Auth.IDTokenClaims.Object("acr")["essential"] == true },
			IDToken: func(_ *Context, t *JWT) { delete(t.Claims, "acr") },
		},
		{Name: "acr-no-step-up", Summary: "Asking for the multi-factor acr brings no second factor.", Skip: Rules("login.step-up")},
	}
}
