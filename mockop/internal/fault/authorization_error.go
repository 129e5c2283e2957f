package fault

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func authorizationErrorFaults() []Fault {
	onPage := func(e *oauth.Error) { e.NoRedirect = true }
	return []Fault{
		{
			Name: "authorize-response-type-defaults", Summary: "A request without response_type gets a code.", At: At(Authorization),
			When:    func(c *Context) bool { return !c.Params.Has("response_type") },
			Request: func(c *Context) { c.Params.Set("response_type", "code") },
		},
		{
			Name: "authorize-response-type-unchecked", Summary: "An unknown response type is taken for code.",
			Skip: Rules("authorize.response-type-supported"),
		},
		{
			Name: "authorize-unknown-client-redirected", Summary: "The error for an unknown client goes to the redirect URI of the request.",
			When:     func(c *Context) bool { return c.Refusal.Rule == "authorize.client-known" },
			Response: redirectingRefusal,
		},
		{
			Name: "authorize-repeats-accepted", Summary: "Of a repeated request parameter, the first value is used.",
			Skip: Rules("authorize.single-parameters"),
		},
		{
			Name: "authorize-crashes-without-scope", Summary: "A request without scope ends in a 500.",
			Stricter: crashingOn("scope is nil", func(c *Context) bool { return !c.Params.Has("scope") }),
		},
		{
			Name: "authorize-crashes-on-bad-values", Summary: "A malformed max_age or claims ends in a 500.",
			Errors: Errors{"max-age.syntax": crashing, "claims.syntax": crashing},
		},
		{
			Name: "authorize-errors-on-page", Summary: "Bad requests end on the provider's error page, and the app is not told.",
			Errors: Errors{"authorize.response-type-supported": onPage, "pkce.method-supported": onPage, "prompt.none-stands-alone": onPage},
		},
		{
			Name: "authorize-error-description-quotes", Summary: "error_description in a redirect has quotation marks and typographic characters.",
			When: (*Context).Refused,
			Callback: func(c *Context, cb *Callback) {
				cb.Params.Set("error_description", `"`+c.Refusal.Code+`" – `+c.Refusal.Description)
			},
		},
		{
			Name: "authorize-error-with-empty-code", Summary: "Error redirects have an empty code parameter.",
			When: (*Context).Refused, Callback: func(_ *Context, cb *Callback) { cb.Params.Set("code", "") },
		},
		{
			Name: "legal-bare-errors", Summary: "Error redirects have no error_description, except over PKCE, where RFC 7636 asks for one.", Kind: Legal,
			When:     func(c *Context) bool { return c.Refused() && !strings.HasPrefix(c.Refusal.Rule, "pkce.") },
			Callback: func(_ *Context, cb *Callback) { cb.Params.Del("error_description") },
		},
	}
}

// redirectingRefusal sends a refusal that belongs on a page to whatever address the request names.
func redirectingRefusal(c *Context, r *Response) {
	address := c.Param("redirect_uri")
	if _, err := oauth.ParseRedirect(address); err != nil {
		return
	}
	r.Replace(http.StatusFound, "text/plain", "")
	r.Header.Set("Location", oauth.AddQuery(address, url.Values{"error": {c.Refusal.Code}, "state": c.Params["state"]}))
}
