package fault

import (
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// bearerJWT reads the token in the Authorization header, if it is a JWT.
func bearerJWT(c *Context) (*jose.JWT, bool) {
	_, token, _ := strings.Cut(c.HTTP.Header.Get("Authorization"), " ")
	jwt, err := jose.Parse(token)
	return jwt, err == nil
}

func bearerFaults() []Fault {
	trusting := func(name, summary string, trusts func(*Context, *jose.JWT) bool) Fault {
		return Fault{Name: name, Summary: summary, At: At(UserInfo), Skip: Rules("userinfo.token-known"), When: func(c *Context) bool {
			jwt, ok := bearerJWT(c)
			return ok && jwt.Claims.Text("iss") == c.Issuer && trusts(c, jwt)
		}}
	}
	return []Fault{
		{Name: "bearer-token-optional", Summary: "UserInfo answers a request that has no token.", Skip: Rules("userinfo.token-present")},
		{Name: "bearer-any-token-accepted", Summary: "UserInfo takes any bearer token.", Skip: Rules("userinfo.token-known")},
		trusting("bearer-signature-unchecked", "UserInfo reads a JWT access token without verifying it.",
			func(_ *Context, jwt *jose.JWT) bool { return jwt.Header.Text("typ") == "at+jwt" }),
		trusting("bearer-alg-none-accepted", "UserInfo takes a JWT with the algorithm none.",
			func(_ *Context, jwt *jose.JWT) bool { return jwt.Alg() == jose.None }),
		trusting("bearer-id-token-accepted", "UserInfo takes any JWT that the provider has signed, ID tokens included.",
			func(c *Context, jwt *jose.JWT) bool { return c.Keys.Signed(jwt) }),
		{Name: "bearer-expiry-unchecked", Summary: "UserInfo takes an expired token.", At: At(UserInfo),
			Skip: Rules("userinfo.token-unexpired", "userinfo.token-known"),
			When: func(c *Context) bool {
				// The store has forgotten such a token, so its signature has to vouch for it.
				jwt, ok := bearerJWT(c)
				return !ok && c.Presented.ID != "" || ok && jwt.Header.Text("typ") == "at+jwt" && c.Keys.Signed(jwt)
			}},
		{
			Name: "bearer-day-long-tokens", Summary: "Access tokens last a day.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.AccessToken = dialect.Day },
		},
		{
			Name: "bearer-tokens-last-decades", Summary: "Access tokens last fifty years.",
			AccessRecord: func(c *Context, t *store.Token) { t.Expires = c.Now.AddDate(50, 0, 0) },
		},
		{
			Name: "bearer-tokens-never-expire", Summary: "Access tokens have no exp and no expires_in, and go on working.",
			AccessRecord: func(c *Context, t *store.Token) { t.Expires = c.Now.AddDate(100, 0, 0) },
			AccessToken:  func(_ *Context, t *JWT) { delete(t.Claims, "exp") },
			Response: func(c *Context, r *Response) {
				switch c.Endpoint {
				case Introspection:
					delete(r.JSON, "exp")
				case Token:
					delete(r.JSON, "expires_in")
				}
			},
		},
		{
			Name: "bearer-refusal-has-claims", Summary: "UserInfo answers an unknown token with 401, and with a user's sub in the body.", At: At(UserInfo),
			Response: func(c *Context, r *Response) {
				if c.Refusal.Code == "invalid_token" {
					r.Set("sub", c.User.Subject)
				}
			},
		},
		{
			Name: "bearer-scope-unchecked", Summary: "UserInfo takes a token without the scope openid, a client's own included.",
			Skip: Rules("userinfo.openid-scope"),
		},
		{
			Name: "bearer-scheme-case-sensitive", Summary: "UserInfo knows the scheme only as Bearer, with a capital.", At: At(UserInfo),
			Request: func(c *Context) {
				if !strings.HasPrefix(c.HTTP.Header.Get("Authorization"), "Bearer ") {
					c.HTTP.Header.Del("Authorization")
				}
			},
		},
		{
			Name: "bearer-query-token-cacheable", Summary: "UserInfo takes the token in the query, and does not forbid caching.", At: At(UserInfo),
			Policy:   func(s *dialect.Settings) { s.UserInfo.TokenInQuery = true },
			Response: func(_ *Context, r *Response) { r.Header.Del("Cache-Control") },
		},
		{Name: "bearer-two-tokens-accepted", Summary: "UserInfo takes a request that has a token in two places.", Skip: Rules("userinfo.single-token")},
	}
}

func bearerChallengeFaults() []Fault {
	challenge := func(name, summary string, change func(string) string) Fault {
		return Fault{Name: name, Summary: summary, At: At(UserInfo), Response: func(_ *Context, r *Response) {
			header := r.Header.Get("WWW-Authenticate")
			if header == "" {
				return
			}
			r.Header.Del("WWW-Authenticate")
			if changed := change(header); changed != "" {
				r.Header.Set("WWW-Authenticate", changed)
			}
		}}
	}
	status := func(status int) func(*oauth.Error) { return func(e *oauth.Error) { e.Status = status } }
	return []Fault{
		challenge("bearer-no-challenge", "UserInfo refuses without WWW-Authenticate.", func(string) string { return "" }),
		challenge("bearer-basic-challenge", "UserInfo challenges with the scheme Basic.",
			func(header string) string { return strings.Replace(header, "Bearer", "Basic", 1) }),
		challenge("bearer-challenge-without-commas", "The attributes of the Bearer challenge have no commas between them.",
			func(header string) string { return strings.ReplaceAll(header, `", `, `" `) }),
		challenge("bearer-challenge-names-no-error", "The Bearer challenge has the realm alone, whatever was wrong.", func(header string) string {
			realm, _, _ := strings.Cut(header, ", error=")
			return realm
		}),
		asLegal(challenge("legal-two-challenges", "UserInfo offers another scheme before Bearer.",
			func(header string) string { return `DPoP algs="ES256 PS256", ` + header })),
		{
			Name: "bearer-invalid-token-400", Summary: "UserInfo answers an invalid or expired token with 400.",
			Errors: Errors{"userinfo.token-known": status(http.StatusBadRequest), "userinfo.token-unexpired": status(http.StatusBadRequest)},
		},
		{
			Name: "bearer-invalid-token-200", Summary: "UserInfo answers an invalid token with status 200 and the error in the body.",
			Errors: Errors{"userinfo.token-known": status(http.StatusOK), "userinfo.token-unexpired": status(http.StatusOK)},
		},
		{
			Name: "bearer-redirects-to-login", Summary: "UserInfo answers a missing or invalid token with a redirect to the login page.",
			At: At(UserInfo), When: func(c *Context) bool { return c.Refusal.Status == http.StatusUnauthorized },
			Response: func(c *Context, r *Response) {
				r.Replace(http.StatusFound, "text/plain", "")
				r.Header.Del("WWW-Authenticate")
				r.Header.Set("Location", strings.TrimSuffix(c.Issuer, "/")+c.Settings.Paths.Authorization)
			},
		},
		{
			Name: "bearer-missing-token-called-invalid", Summary: "UserInfo tells a request with no token that its token is invalid.",
			Errors: Errors{"userinfo.token-present": func(e *oauth.Error) { e.Code = "invalid_token" }},
		},
		{
			Name: "bearer-insufficient-scope-401", Summary: "UserInfo sends insufficient_scope with 401.",
			Errors: Errors{"userinfo.openid-scope": status(http.StatusUnauthorized)},
		},
	}
}
