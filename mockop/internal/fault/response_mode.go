package fault

import (
	"bytes"
	"html"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// movingMode delivers by one response mode what should go by another.
func movingMode(from, to string) Edit[Callback] {
	return func(_ *Context, cb *Callback) {
		if cb.Mode == from {
			cb.Mode = to
		}
	}
}

// unescaping writes a request parameter into a page as it came.
func unescaping(name string) Edit[Response] {
	return func(c *Context, r *Response) {
		if value := c.AuthParam(name); value != "" {
			r.Body = bytes.ReplaceAll(r.Body, []byte(html.EscapeString(value)), []byte(value))
		}
	}
}

func responseModeFaults() []Fault {
	byDefault := func(c *Context) bool { return c.AuthParam("response_mode") == "" }
	postsForm := func(c *Context) bool { return c.Auth.ResponseMode == oauth.ModeFormPost }
	return []Fault{
		{
			Name: "response-mode-hybrid-in-query", Summary: "Hybrid responses come in the query, tokens and all.",
			When:     func(c *Context) bool { return byDefault(c) && !c.Refused() && c.Auth.ResponseType.Has("code") },
			Callback: movingMode(oauth.ModeFragment, oauth.ModeQuery),
		},
		{
			Name: "response-mode-errors-always-in-query", Summary: "Errors that belong in the fragment come in the query.",
			When: (*Context).Refused, Callback: movingMode(oauth.ModeFragment, oauth.ModeQuery),
		},
		{
			Name: "response-mode-errors-always-in-fragment", Summary: "Errors that belong in the query come in the fragment.",
			When: (*Context).Refused, Callback: movingMode(oauth.ModeQuery, oauth.ModeFragment),
		},
		{
			Name: "response-mode-fragment-ignored", Summary: "response_mode=fragment is advertised, but a code still comes in the query.",
			When:     func(c *Context) bool { return c.AuthParam("response_type") == "code" },
			Callback: movingMode(oauth.ModeFragment, oauth.ModeQuery),
		},
		{
			Name: "response-mode-fragment-refused-for-code", Summary: "response_mode=fragment is advertised, but refused for a code.",
			Stricter: refusingRequests("response_mode does not suit response_type", func(c *Context) bool {
				return c.Param("response_mode") == oauth.ModeFragment && c.Param("response_type") == "code"
			}),
		},
		{
			Name: "form-post-advertised-but-refused", Summary: "response_mode=form_post is advertised, but refused.",
			Stricter: refusingRequests("response_mode is not supported", postsForm),
		},
		{Name: "response-mode-tokens-in-query", Summary: "response_mode=query is honoured for tokens.", Skip: Rules("authorize.no-tokens-in-query")},
		{Name: "response-mode-unknown-ignored", Summary: "An unknown response_mode is ignored.", Skip: Rules("authorize.response-mode-supported")},
		{
			Name: "form-post-lost-at-login", Summary: "form_post is forgotten when the user has to answer a page.",
			At: At(Interaction), When: authorizationSucceeds, Callback: movingMode(oauth.ModeFormPost, oauth.ModeFragment),
		},
		{
			Name: "form-post-errors-redirected", Summary: "With form_post, errors still come by redirect.",
			When: (*Context).Refused, Callback: movingMode(oauth.ModeFormPost, oauth.ModeQuery),
		},
		{
			Name: "form-post-cacheable", Summary: "The page that posts the response may be cached.", When: postsForm,
			Response: func(_ *Context, r *Response) {
				r.Header.Del("Cache-Control")
				r.Header.Del("Pragma")
			},
		},
		{
			Name: "form-post-state-unescaped", Summary: "state is written into the form without escaping.",
			When: postsForm, Response: unescaping("state"),
		},
		{
			Name: "web-message-wrong-origin", Summary: "A web message is addressed to the provider's own origin, and never arrives.",
			Callback: func(c *Context, cb *Callback) { cb.TargetOrigin = oauth.Origin(c.Issuer) },
		},
		{
			Name: "web-message-any-origin", Summary: "A web message is addressed to any origin.",
			Callback: func(_ *Context, cb *Callback) { cb.TargetOrigin = "*" },
		},
		{
			Name: "iss-parameter-missing", Summary: "Successful responses have no iss, though discovery promises it.",
			When: authorizationSucceeds, Callback: leavingOut("iss"),
		},
		{
			Name: "iss-parameter-missing-on-error", Summary: "Error redirects have no iss.",
			When: (*Context).Refused, Callback: leavingOut("iss"),
		},
		{
			Name: "iss-parameter-wrong", Summary: "The iss parameter is the issuer with a slash added.",
			Callback: func(c *Context, cb *Callback) { cb.Params.Set("iss", c.Issuer+"/") },
		},
		{
			Name: "iss-parameter-unadvertised", Summary: "Responses have iss, but the metadata does not say so.", At: At(Discovery, OAuthMetadata),
			Response: func(_ *Context, r *Response) { delete(r.JSON, "authorization_response_iss_parameter_supported") },
		},
	}
}
