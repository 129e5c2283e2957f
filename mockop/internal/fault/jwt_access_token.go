package fault

import (
	"strings"
	"time"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func jwtAccessTokenFaults() []Fault {
	token := func(name, summary string, edit Edit[JWT]) Fault {
		return Fault{Name: name, Summary: summary, AccessToken: edit}
	}
	claims := func(name, summary string, edit func(*Context, oauth.Object)) Fault {
		return token(name, summary, func(c *Context, t *JWT) { edit(c, t.Claims) })
	}
	return []Fault{
		token("jwt-access-token-unpublished-key", "Access tokens are signed with a key that is not published.", signWithStranger),
		token("jwt-access-token-unsigned", "Access tokens have the algorithm none.", func(_ *Context, t *JWT) { t.Unsign() }),
		token("jwt-access-token-hmac", "Access tokens are signed with a shared secret.",
			func(c *Context, t *JWT) { t.signWithSecret("one secret for " + c.Issuer) }),
		token("jwt-access-token-long-type", "The typ of access tokens is application/at+jwt.",
			func(_ *Context, t *JWT) { t.Header["typ"] = "application/at+jwt" }),
		claims("jwt-access-token-no-client-id", "Access tokens have no client_id.", dropMember("client_id")),
		claims("jwt-access-token-no-audience", "Access tokens have no aud.", dropMember("aud")),
		claims("jwt-access-token-wrong-issuer", "Access tokens name another issuer.", setMember("iss", otherIssuer)),
		onlyWhen(OnGrant(oauth.GrantClientCredentials), claims("jwt-access-token-machine-no-subject", "A client's own tokens have no sub.", dropMember("sub"))),
		claims("jwt-access-token-session-as-id", "The jti of a user's access tokens is the session's ID.", func(c *Context, claims oauth.Object) {
			// The token's own ID moves aside, so that two tokens still differ.
			claims["tid"] = claims["jti"]
			claims.SetText("jti", c.Grant.Login.SessionID)
		}),
		claims("jwt-access-token-scope-as-array", "The scope of access tokens is an array.",
			changeMember("scope", func(_ *Context, scope any) any {
				text, _ := scope.(string)
				return strings.Fields(text)
			})),
		claims("jwt-access-token-unreported-scope", "Access tokens have a scope that the token response does not report.",
			changeText("scope", func(scope string) string { return scope + " admin" })),
		claims("jwt-access-token-username-as-subject", "Access tokens have the user's name as sub.",
			func(c *Context, claims oauth.Object) { claims.SetText("sub", c.User.Username) }),
		onlyWhen(OnGrant(oauth.GrantRefresh),
			claims("jwt-access-token-refresh-resets-auth-time", "A refreshed access token has the time of the refresh as auth_time.", setTime("auth_time", 0))),
		editJSON(OAuthMetadata, "metadata-other-key-set", "The RFC 8414 metadata names another jwks_uri than discovery.",
			changeText("jwks_uri", func(address string) string { return address + "/v1" })),
		editJSON(OAuthMetadata, "metadata-other-token-endpoint", "The RFC 8414 metadata names another token endpoint than discovery.",
			changeText("token_endpoint", func(address string) string { return address + "/v1" })),
		asLegal(Fault{
			Name: "legal-backdated-access-tokens", Summary: "Access tokens last an hour, and their iat is set a minute back for the sake of slow clocks.",
			Policy:      func(s *dialect.Settings) { s.Lifetimes.AccessToken = dialect.Hour },
			AccessToken: func(c *Context, t *JWT) { setTime("iat", -time.Minute)(c, t.Claims) },
		}),
		asLegal(token("legal-plain-jwt-access-tokens", "Access tokens are JWTs that do not claim to follow RFC 9068, and name their client as azp.",
			func(_ *Context, t *JWT) {
				t.Header["typ"], t.Claims["azp"] = "JWT", t.Claims["client_id"]
				delete(t.Claims, "client_id")
			})),
	}
}
