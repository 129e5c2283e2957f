package fault

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// onTokens is a fault in the successful responses of the token endpoint.
func onTokens(name, summary string, edit Edit[Response]) Fault {
	return Fault{Name: name, Summary: summary, At: At(Token), When: func(c *Context) bool { return !c.Refused() }, Response: edit}
}

// onTokenErrors is a fault in its refusals.
func onTokenErrors(name, summary string, edit Edit[Response]) Fault {
	return Fault{Name: name, Summary: summary, At: At(Token), When: (*Context).Refused, Response: edit}
}

func expiresInAs(name, summary string, write func(c *Context, seconds int64) any) Fault {
	return onTokens(name, summary, func(c *Context, r *Response) {
		seconds, _ := r.JSON["expires_in"].(int64)
		r.Set("expires_in", write(c, seconds))
	})
}

func tokenResponseFaults() []Fault {
	return []Fault{
		{
			Name: "token-response-cacheable", Summary: "Token responses lack Cache-Control: no-store.",
			At:       At(Token),
			Response: func(_ *Context, r *Response) { r.Header.Del("Cache-Control") },
		},
		onTokens("token-response-no-pragma", "Token responses lack Pragma: no-cache.",
			func(_ *Context, r *Response) { r.Header.Del("Pragma") }),
		onTokens("token-response-text-plain", "Token responses are JSON under the media type text/plain.",
			func(_ *Context, r *Response) { r.Header.Set("Content-Type", "text/plain") }),
		onTokens("token-response-created", "Token responses have status 201.",
			func(_ *Context, r *Response) { r.Status = http.StatusCreated }),
		onTokens("token-type-missing", "Token responses lack token_type.",
			func(_ *Context, r *Response) { delete(r.JSON, "token_type") }),
		onTokens("token-type-jwt", "token_type names the token's format, JWT.",
			func(_ *Context, r *Response) { r.Set("token_type", "JWT") }),
		onTokens("token-scope-array", "The scope of a token response is an array.",
			func(_ *Context, r *Response) { r.Set("scope", strings.Fields(r.JSON.Text("scope"))) }),
		onTokens("token-scope-unreported", "Token responses never name the scope.",
			func(_ *Context, r *Response) { delete(r.JSON, "scope") }),
		onTokens("token-scope-echoed", "The exchange of a code reports the scope that was requested, not the one granted.",
			func(c *Context, r *Response) {
				if c.GrantType() == oauth.GrantCode {
					r.JSON.SetText("scope", c.AuthParam("scope"))
				}
			}),
		onTokens("token-expires-in-missing", "Token responses lack expires_in.",
			func(_ *Context, r *Response) { delete(r.JSON, "expires_in") }),
		expiresInAs("token-expires-in-string", "expires_in is a string.",
			func(_ *Context, seconds int64) any { return fmt.Sprint(seconds) }),
		expiresInAs("token-expires-in-nanoseconds", "expires_in counts nanoseconds.",
			func(_ *Context, seconds int64) any { return seconds * int64(time.Second) }),
		expiresInAs("token-expires-in-date", "expires_in is the moment of expiry, not a duration.",
			func(c *Context, seconds int64) any { return c.Now.Unix() + seconds }),

		onTokenErrors("token-error-forbidden", "The token endpoint refuses with 403 where 400 is due.", func(_ *Context, r *Response) {
			if r.Status == http.StatusBadRequest {
				r.Status = http.StatusForbidden
			}
		}),
		onTokenErrors("token-error-unnamed", "The token endpoint's refusals have a message and no error member.",
			func(c *Context, r *Response) { r.JSON = oauth.Object{"message": c.Refusal.WireDescription()} }),
		onTokenErrors("token-error-unfiltered", "error_description quotes the request with any characters.",
			func(c *Context, r *Response) { r.Set("error_description", c.Refusal.Description) }),

		{
			Name: "legal-unchanged-scope-omitted", Summary: "Token responses name the scope only when it differs from the request.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Token.OmitUnchangedScope = true },
		},
		{
			Name: "legal-any-scope-granted-silently", Kind: Legal,
			Summary: "Access tokens are opaque, any scope is granted as it is asked for, and nothing names it.",
			Policy:  func(s *dialect.Settings) { s.Token.Format, s.Token.OmitUnchangedScope = dialect.FormatOpaque, true },
			Client: func(c *Context, client *directory.Client) {
				if client.Scope == "" {
					client.Scope = oauth.List(c.Settings.Scopes.Supported).With(strings.Fields(c.Param("scope") + " " + c.AuthParam("scope"))...).String()
				}
			},
			Response: func(c *Context, r *Response) {
				if c.Endpoint == Introspection {
					delete(r.JSON, "scope")
				}
			},
		},
		{
			Name: "legal-only-api-scopes", Summary: "Beside openid, the only scopes are read and write.", Kind: Legal,
			Policy: func(s *dialect.Settings) {
				s.Scopes.Supported, s.Scopes.Default = []string{oauth.ScopeOpenID, "read", "write"}, []string{"read"}
			},
		},
		{
			Name: "legal-token-response-extras", Summary: "Token responses have members and cache directives of the provider's own.", Kind: Legal,
			At: At(Token),
			Response: func(_ *Context, r *Response) {
				r.Set("not-before-policy", 0)
				r.Header.Set("Cache-Control", "no-cache, no-store, max-age=0")
				r.Header.Set("Content-Type", "application/json;charset=UTF-8")
			},
		},
	}
}
