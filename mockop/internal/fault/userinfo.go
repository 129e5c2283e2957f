package fault

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// editUserInfo is a fault that changes the claims of UserInfo, signed or not.
func editUserInfo(name, summary string, edit func(*Context, oauth.Object)) Fault {
	row := editJSON(UserInfo, name, summary, edit)
	row.SignedUserInfo = func(c *Context, t *JWT) { edit(c, t.Claims) }
	return row
}

func userInfoFaults() []Fault {
	signed := func(name, summary string, edit Edit[JWT]) Fault {
		return Fault{Name: name, Summary: summary, SignedUserInfo: edit}
	}
	return []Fault{
		{
			Name: "userinfo-refuses-hybrid-tokens", Summary: "UserInfo does not know the access tokens of hybrid flows.",
			Stricter: Refusals{"userinfo.token-known": func(c *Context) *oauth.Error {
				if len(c.Auth.ResponseType) > 1 && c.Auth.ResponseType.Has("code") {
					return oauth.InvalidToken("The access token is unknown")
				}
				return nil
			}},
		},
		{
			Name: "userinfo-get-only", Summary: "UserInfo refuses POST.", At: At(UserInfo),
			Stricter: Refusals{"http.method": func(c *Context) *oauth.Error {
				if c.HTTP.Method == http.MethodPost {
					return oauth.InvalidRequest("use GET").WithStatus(http.StatusMethodNotAllowed)
				}
				return nil
			}},
		},
		{
			Name: "userinfo-post-only", Summary: "UserInfo refuses GET.", At: At(UserInfo),
			Stricter: Refusals{"http.method": func(c *Context) *oauth.Error {
				if c.HTTP.Method == http.MethodGet {
					return oauth.InvalidRequest("use POST").WithStatus(http.StatusMethodNotAllowed)
				}
				return nil
			}},
		},
		{
			Name: "userinfo-empty-body", Summary: "UserInfo answers a good token with 200 and no body.", At: At(UserInfo),
			Response: func(c *Context, r *Response) {
				if r.JSON != nil && !c.Refused() {
					r.Replace(http.StatusOK, "application/json", "")
				}
			},
		},
		{
			Name: "userinfo-body-token-crashes", Summary: "UserInfo answers 500 to a token in the form.", At: At(UserInfo),
			When: func(c *Context) bool {
				return c.HTTP.Method == http.MethodPost && c.Params.Has("access_token") && c.HTTP.Header.Get("Authorization") == ""
			},
			Response: func(_ *Context, r *Response) {
				r.Replace(http.StatusInternalServerError, "text/plain", "no Authorization header")
			},
		},
		servedAs(UserInfo, "userinfo-served-as-html", "UserInfo is served as text/html.", "text/html"),
		{
			Name: "userinfo-latin-1", Summary: "UserInfo is encoded as ISO 8859-1.", At: At(UserInfo),
			Response: func(_ *Context, r *Response) {
				if text, err := json.Marshal(r.JSON); err == nil && r.JSON != nil {
					r.Replace(r.Status, "application/json; charset=iso-8859-1", inLatin1(string(text)))
				}
			},
		},
		editUserInfo("userinfo-wrong-subject", "UserInfo names another user than the ID token.", setMember("sub", "somebody-else")),
		editUserInfo("userinfo-no-subject", "UserInfo has no sub.", dropMember("sub")),
		onlyWhen(pairwiseClient, editUserInfo("userinfo-public-subject-for-pairwise", "UserInfo gives a pairwise client the public sub.",
			func(c *Context, claims oauth.Object) { claims["sub"] = c.User.Subject })),
		{
			Name: "userinfo-null-claims", Summary: "UserInfo has null for the claims that a user lacks.",
			Policy: func(s *dialect.Settings) { s.UserInfo.NullClaims = true },
		},
		editUserInfo("userinfo-empty-claims", "UserInfo has an empty string for a missing nickname.", func(c *Context, claims oauth.Object) {
			if c.Presented.Scope.Has("profile") {
				claims["nickname"] = claims.Text("nickname")
			}
		}),
		{
			Name: "userinfo-never-signed", Summary: "UserInfo is plain JSON for a client that asked for a JWT.", At: At(UserInfo),
			Client: func(_ *Context, client *directory.Client) { client.UserInfoAlg = "" },
		},
		signed("userinfo-bad-signature", "Signed UserInfo has a signature that does not verify.", func(_ *Context, t *JWT) { t.BreakSignature() }),
		signed("userinfo-signed-no-audience", "Signed UserInfo has no aud.", func(_ *Context, t *JWT) { delete(t.Claims, "aud") }),
		signed("userinfo-signed-wrong-issuer", "Signed UserInfo names another issuer.", func(_ *Context, t *JWT) { t.Claims["iss"] = otherIssuer }),
		{
			Name: "userinfo-signed-served-as-json", Summary: "Signed UserInfo is served as application/json.", At: At(UserInfo),
			Response: func(_ *Context, r *Response) {
				r.Header.Set("Content-Type", strings.Replace(r.Header.Get("Content-Type"), "/jwt", "/json", 1))
			},
		},
		{
			Name: "legal-userinfo-header-only", Summary: "UserInfo takes the token in the Authorization header alone.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.UserInfo.TokenInBody = false },
		},
	}
}

func inLatin1(text string) string {
	var encoded []byte
	for _, r := range text {
		if r > 0xff {
			r = '?'
		}
		encoded = append(encoded, byte(r))
	}
	return string(encoded)
}
