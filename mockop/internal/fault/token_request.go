package fault

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var tokenParameters = oauth.List{
	"grant_type", "code", "redirect_uri", "code_verifier", "refresh_token", "scope", "resource", "audience", "device_code",
	"assertion", "client_id", "client_secret", "client_assertion", "client_assertion_type",
}

// refusedWhen refuses a request that has passed the rule and meets the condition.
func refusedWhen(rule, code, description string, condition func(*Context) bool) Refusals {
	return Refusals{rule: func(c *Context) *oauth.Error {
		if condition(c) {
			return oauth.Refuse(code, "%s", description)
		}
		return nil
	}}
}

// answeredWith changes the error code of a rule.
func answeredWith(rule, code string) Errors {
	return Errors{rule: func(e *oauth.Error) { e.Code = code }}
}

func crashesOn(rule string) Errors {
	return Errors{rule: func(e *oauth.Error) {
		e.Code, e.Status, e.Challenge = "server_error", http.StatusInternalServerError, ""
	}}
}

func tokenRequestFaults() []Fault {
	return []Fault{
		{
			Name: "token-unknown-parameter-refused", Summary: "The token endpoint refuses parameters that it does not know.",
			Stricter: refusedWhen("token.single-parameters", "invalid_request", "unknown parameter", func(c *Context) bool {
				return !tokenParameters.Covers(slices.Collect(maps.Keys(c.Params)))
			}),
		},
		{
			Name: "token-empty-parameter-refused", Summary: "The token endpoint refuses a parameter without a value.",
			Stricter: refusedWhen("token.single-parameters", "invalid_request", "a parameter is empty", func(c *Context) bool {
				return len(c.Sent) > len(c.Params)
			}),
		},
		{
			Name: "token-charset-refused", Summary: "The token endpoint compares Content-Type as a whole, so a charset is refused.",
			Stricter: refusedWhen("token.single-parameters", "invalid_request", "unsupported content type", func(c *Context) bool {
				return strings.Contains(c.HTTP.Header.Get("Content-Type"), ";")
			}),
		},
		{Name: "token-get-accepted", Summary: "The token endpoint serves GET too.", At: At(Token), Skip: Rules("http.method")},
		{Name: "token-get-crashes", Summary: "A GET to the token endpoint gets 500.", At: At(Token), Errors: crashesOn("http.method")},
		{
			Name: "token-repeated-parameter-accepted", Summary: "The token endpoint takes the first value of a repeated parameter.",
			Skip: Rules("token.single-parameters"),
		},
		{Name: "token-grant-type-guessed", Summary: "A missing grant_type is guessed from the other parameters.", Skip: Rules("token.grant-type-present")},
		{Name: "token-missing-code-crashes", Summary: "An exchange without a code gets 500.", Errors: crashesOn("code.present")},
		{
			Name: "token-grant-type-wrong-error", Summary: "An unknown grant type gets invalid_grant.",
			Errors: answeredWith("token.grant-type-supported", "invalid_grant"),
		},
		{Name: "token-any-grant-type", Summary: "Every client may use every grant type.", Skip: Rules("token.grant-type-allowed")},
		{
			Name: "password-grant-enabled", Summary: "The password grant issues tokens.",
			When: OnGrant("password"), Skip: Rules("token.grant-type-supported"),
		},
		{
			Name: "isolation-issuer-unchecked", Summary: "UserInfo accepts a JWT access token of another issuer.",
			Skip: Rules("userinfo.token-known"),
			When: func(c *Context) bool {
				token, err := jose.Parse(strings.TrimPrefix(c.HTTP.Header.Get("Authorization"), "Bearer "))
				return err == nil && token.Claims.Text("iss") != c.Issuer
			},
		},
	}
}
