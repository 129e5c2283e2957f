// Package resource serves the endpoints that take a token: UserInfo, introspection and revocation.
// It imports core, tokens and clientauth.
package resource

import (
	"net/http"
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

type rule = core.Rule[*core.Call]

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return slices.Concat(
		core.Describe(userInfoRules, introspectionRules, revocationNameRules, revocationRules),
		core.Describe(activityRules, ownerRules),
		[]core.Duty{endsAccessToken, endsRefreshToken, endsGrant},
	)
}

// bearerTokens returns the access token of each place that may hold one (RFC 6750 2).
func bearerTokens(c *core.Call) []string {
	var found []string
	if token := c.BearerToken(); token != "" {
		found = append(found, token)
	}
	if c.Settings.UserInfo.TokenInBody && c.HTTP.Method == http.MethodPost {
		found = append(found, c.Params["access_token"]...)
	}
	// A token in the query counts as a second one even where it is no way to send the first.
	if c.Settings.UserInfo.TokenInQuery || len(found) > 0 {
		found = append(found, c.HTTP.URL.Query()["access_token"]...)
	}
	return found
}

var userInfoRules = []rule{
	{Name: "userinfo.token-present", Spec: "RFC 6750 3.1", Check: func(c *core.Call) *oauth.Error {
		if len(bearerTokens(c)) == 0 {
			// A request without credentials is told of no error code.
			return oauth.Refuse("", "there is no bearer token").WithChallenge(http.StatusUnauthorized, "Bearer")
		}
		return nil
	}},
	{Name: "userinfo.single-token", Spec: "RFC 6750 2", Check: func(c *core.Call) *oauth.Error {
		if len(bearerTokens(c)) > 1 {
			return oauth.InvalidRequest("send the access token in one way only").WithChallenge(http.StatusBadRequest, "Bearer")
		}
		return nil
	}},
	{Name: "userinfo.token-known", Spec: "RFC 6750 3.1", Check: func(c *core.Call) *oauth.Error {
		token := append(bearerTokens(c), "")[0]
		record, ok := tokens.FindAccess(c, token)
		if !ok {
			record = tokens.Improvise(c)
		}
		c.Presented = &record
		c.UseGrant(record.Grant)
		c.Identify(record.Grant.ClientID)
		if !ok && token != "" {
			return oauth.InvalidToken("The access token is invalid or has expired")
		}
		return nil
	}},
	{Name: "userinfo.token-unexpired", Spec: "RFC 6750 3.1", Check: func(c *core.Call) *oauth.Error {
		if !c.Now.Before(c.Presented.Expires) {
			return oauth.InvalidToken("The access token has expired")
		}
		return nil
	}},
	{Name: "userinfo.token-unrevoked", Spec: "RFC 6750 3.1", Check: func(c *core.Call) *oauth.Error {
		if c.Presented.Revoked || c.Grant.Revoked() {
			return oauth.InvalidToken("The access token was revoked")
		}
		return nil
	}},
	{Name: "userinfo.openid-scope", Spec: "OIDC Core 5.3", Check: func(c *core.Call) *oauth.Error {
		if !c.Presented.Scope.Has(oauth.ScopeOpenID) {
			return oauth.Refuse("insufficient_scope", "UserInfo needs a user's token with the scope openid").
				WithChallenge(http.StatusForbidden, "Bearer")
		}
		return nil
	}},
}

// UserInfo serves the UserInfo endpoint.
func UserInfo(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, userInfoRules, c); refusal != nil {
		return refusal
	}
	claims := tokens.UserInfo(c, c.Presented)
	if c.Client.UserInfoAlg != "" && c.Settings.UserInfo.Signed {
		c.Response.Replace(http.StatusOK, "application/jwt", tokens.SignUserInfo(c, claims))
	} else {
		c.JSON(http.StatusOK, claims)
	}
	return nil
}
