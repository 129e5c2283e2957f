package fault

import (
	"fmt"
	"hash/crc32"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// refusingRequests refuses the authorization requests that meet a condition, by redirect.
func refusingRequests(reason string, refused func(*Context) bool) Refusals {
	return Refusals{"authorize.state-present": func(c *Context) *oauth.Error {
		if refused(c) {
			return oauth.InvalidRequest("%s", reason)
		}
		return nil
	}}
}

// refusingParameter refuses the authorization requests that have a parameter.
func refusingParameter(name string) Refusals {
	return refusingRequests(name+" is not supported", func(c *Context) bool { return c.Params.Has(name) })
}

// droppingParameter makes the provider blind to a parameter.
func droppingParameter(name string) func(*Context) {
	return func(c *Context) { c.Params.Del(name) }
}

// crashing turns a refusal into the page of an unhandled exception.
func crashing(e *oauth.Error) {
	e.Code, e.Status, e.NoRedirect = "server_error", http.StatusInternalServerError, true
}

// crashingOn answers the authorization requests that meet a condition with such a page.
func crashingOn(reason string, crashes func(*Context) bool) Refusals {
	return Refusals{"authorize.state-present": func(c *Context) *oauth.Error {
		if !crashes(c) {
			return nil
		}
		failure := oauth.InvalidRequest("%s", reason)
		crashing(failure)
		return failure
	}}
}

func authorizationSucceeds(c *Context) bool { return !c.Refused() }

func authorizationFaults() []Fault {
	return []Fault{
		{
			Name: "authorize-code-in-fragment", Summary: "The code comes back in the fragment by default.",
			When: func(c *Context) bool {
				return !c.Refused() && c.AuthParam("response_mode") == "" && c.AuthParam("response_type") == "code"
			},
			Callback: func(_ *Context, cb *Callback) { cb.Mode = oauth.ModeFragment },
		},
		{
			Name: "authorize-login-hint-signs-in", Summary: "A request with login_hint needs no login.",
			When: func(c *Context) bool { return c.AuthParam("login_hint") != "" },
			Skip: Rules("login.session", "consent.given"),
		},
		{
			Name: "authorize-get-only", Summary: "The authorization endpoint answers 405 to POST.", At: At(Authorization),
			Stricter: Refusals{"http.method": func(c *Context) *oauth.Error {
				if c.HTTP.Method == http.MethodPost {
					return oauth.InvalidRequest("use GET").WithStatus(http.StatusMethodNotAllowed)
				}
				return nil
			}},
		},
		{
			Name: "authorize-unknown-parameter-refused", Summary: "An authorization request with an unknown parameter is refused.",
			Stricter: refusingRequests("the request has an unknown parameter", func(c *Context) bool {
				known := strings.Fields(`response_type response_mode client_id redirect_uri scope state nonce prompt max_age display
					ui_locales claims_locales id_token_hint login_hint acr_values claims request request_uri code_challenge
					code_challenge_method resource audience org screen_hint iss aud jti iat nbf exp`)
				for name := range c.Params {
					if !slices.Contains(known, name) {
						return true
					}
				}
				return false
			}),
		},
		{
			Name: "authorize-empty-max-age-refused", Summary: "An empty max_age is parsed as a number, and refused.",
			Stricter: refusingRequests("max_age is not a number", func(c *Context) bool { return c.Sent.Has("max_age") && !c.Params.Has("max_age") }),
		},
		{
			Name: "authorize-empty-max-age-is-zero", Summary: "An empty max_age is read as 0, and forces a login.", At: At(Authorization),
			When:        func(c *Context) bool { return c.Sent.Has("max_age") && !c.Params.Has("max_age") },
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.MaxAge = new(int64(0)) },
		},
		{
			Name: "authorize-openid-must-be-first", Summary: "openid is recognised only as the first scope.",
			Stricter: refusingRequests("the scope must start with openid", func(c *Context) bool {
				return strings.Contains(c.Param("scope"), " openid")
			}),
		},
		{
			Name: "authorize-request-code-copied", Summary: "A code parameter in the request is copied into the response.",
			Callback: func(c *Context, cb *Callback) {
				if planted := c.AuthParam("code"); planted != "" {
					cb.Params.Add("code", planted)
				}
			},
		},
		{
			Name: "authorize-unknown-scope-refused", Summary: "An unknown scope gets invalid_scope rather than being ignored.",
			At: At(Authorization), Policy: func(s *dialect.Settings) { s.Scopes.RefuseUnknown = true },
		},
		{
			Name: "authorize-nonce-always-required", Summary: "A request for a code without nonce is refused.",
			Stricter: refusingRequests("nonce is required", func(c *Context) bool { return !c.Params.Has("nonce") }),
		},
		{Name: "authorize-nonce-never-required", Summary: "An ID token comes through the browser with no nonce.", Skip: Rules("authorize.nonce-present")},
		{
			Name: "authorize-allows-cors", Summary: "The authorization endpoint lets scripts of any origin read it.", At: At(Authorization),
			Response: func(_ *Context, r *Response) { r.Header.Set("Access-Control-Allow-Origin", "*") },
		},
		{Name: "display-refused", Summary: "A request with display is refused.", Stricter: refusingParameter("display")},
		{
			Name: "locales-unknown-refused", Summary: "A request whose ui_locales lacks English is refused.",
			Stricter: refusingRequests("no locale is supported", func(c *Context) bool {
				return c.Params.Has("ui_locales") && !strings.Contains(c.Param("ui_locales"), "en")
			}),
		},
		{
			Name: "legal-extra-response-parameter", Summary: "Successful authorization responses have a parameter of the provider's own.", Kind: Legal,
			When: authorizationSucceeds, Callback: func(_ *Context, cb *Callback) { cb.Params.Set("client_info", "eyJ1aWQiOiIxIn0") },
		},
		{
			Name: "legal-cookie-for-each-client", Summary: "Each client's sign-in leaves a cookie behind, and 8 KiB of cookies get 431.", Kind: Legal,
			At: At(Authorization), Response: func(c *Context, r *Response) {
				const cookieSize, headerLimit = 300, 8 << 10
				if len(c.HTTP.Header.Get("Cookie")) > headerLimit {
					r.Replace(http.StatusRequestHeaderFieldsTooLarge, "text/plain", "The cookies are too large.")
					r.Header.Del("Location")
					return
				}
				name := fmt.Sprintf("csrf_%x", crc32.ChecksumIEEE([]byte(c.Client.ID)))
				r.Header.Add("Set-Cookie", (&http.Cookie{Name: name, Value: strings.Repeat("x", cookieSize), Path: "/", HttpOnly: true}).String())
			},
		},
		{
			Name: "legal-scope-required", Summary: "A request without scope gets invalid_scope rather than a default.", Kind: Legal,
			At: At(Authorization), Policy: func(s *dialect.Settings) { s.Scopes.Default = nil },
		},
	}
}
