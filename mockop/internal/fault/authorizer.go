package fault

import (
	"net/http"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// inDialect marks rows that break one provider's promises, and so show only in its dialect.
func inDialect(name string, rows []Fault) []Fault {
	for i := range rows {
		rows[i].Dialect = name
	}
	return rows
}

// movedEndpoint still works at its new address, as only a query is added.
func movedEndpoint(name, member string) Fault {
	return editJSON(Discovery, name, "Discovery gives another "+member+" than the documentation.",
		func(_ *Context, d oauth.Object) { d[member] = d.Text(member) + "?v=2" })
}

func authorizerFaults() []Fault {
	return inDialect("authorizer", []Fault{
		editJSON(Discovery, "authorizer-implicit-unlisted", "Discovery does not list the implicit grant, although it works.",
			unlist("grant_types_supported", oauth.GrantImplicit)),
		editJSON(Discovery, "authorizer-sign-up-as-registration", "Discovery gives the sign-up page as registration_endpoint.",
			func(c *Context, d oauth.Object) {
				d["registration_endpoint"] = strings.TrimSuffix(c.Issuer, "/") + c.Settings.Paths.App
			}),
		movedEndpoint("authorizer-userinfo-moved", "userinfo_endpoint"),
		{
			Name: "authorizer-no-default-redirect", Summary: "A request without redirect_uri is refused, not sent to /app.",
			Policy: func(s *dialect.Settings) { s.Paths.App = "" },
		},
		{
			Name: "authorizer-default-scope-openid", Summary: "A request without scope gets openid alone.",
			Policy: func(s *dialect.Settings) { s.Scopes.Default = []string{oauth.ScopeOpenID} },
		},
		{
			Name: "authorizer-screen-hint-ignored", Summary: "screen_hint=signup shows the login page.",
			Policy: func(s *dialect.Settings) { s.Login.SignUp = false },
		},
		{
			Name: "authorizer-token-without-id-token", Summary: "response_type=token returns no ID token.",
			Policy: func(s *dialect.Settings) { s.Authorize.TokenBringsIDToken = false },
		},
		{
			Name: "authorizer-implicit-id-token-refused", Summary: "response_type=id_token is refused.",
			Stricter: refusingRequests("only code and token are supported", answering("id_token")),
		},
		{
			Name: "authorizer-nonce-as-at-hash", Summary: "With response_type=token, at_hash holds the nonce.",
			When:    func(c *Context) bool { return c.Auth.ResponseType.Has("token") },
			IDToken: func(c *Context, t *JWT) { t.Claims["at_hash"] = c.AuthParam("nonce") },
		},
		{
			Name: "authorizer-plain-refused", Summary: "code_challenge_method=plain is refused.",
			Policy: func(s *dialect.Settings) { s.PKCE.Methods = []string{"S256"} },
		},
		{
			Name: "authorizer-secret-not-enough", Summary: "Confidential clients must use PKCE as well as their secret.",
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForAll },
		},
		{
			Name: "authorizer-redirect-uri-demanded", Summary: "The token endpoint demands redirect_uri with every code.",
			Stricter: Refusals{"code.redirect-uri-present": func(c *Context) *oauth.Error {
				if c.Param("redirect_uri") == "" {
					return oauth.InvalidRequest("redirect_uri is missing")
				}
				return nil
			}},
		},
		{
			Name: "authorizer-json-refused", Summary: "The token and revocation endpoints take forms only.",
			Policy: func(s *dialect.Settings) { s.Token.JSONBodies = false },
		},
		{
			Name: "authorizer-scope-omitted", Summary: "Token responses leave scope out when it is what was asked for.",
			Policy: func(s *dialect.Settings) { s.Token.OmitUnchangedScope = true },
		},
		{
			Name: "authorizer-refresh-without-id-token", Summary: "A refresh returns no ID token.",
			Policy: func(s *dialect.Settings) { s.Refresh.IDToken = false },
		},
		{
			Name: "authorizer-errors-undescribed", Summary: "Errors of the token endpoint have no error_description.",
			At:       At(Token),
			Response: func(_ *Context, r *Response) { delete(r.JSON, "error_description") },
		},
		editJSON(UserInfo, "authorizer-claims-unstable", "UserInfo never has the key address, and sends null for a claim that it does not store.",
			func(_ *Context, claims oauth.Object) {
				delete(claims, "address")
				if claims.Has("website") {
					claims["website"] = nil
				}
			}),
		{
			Name: "authorizer-realm-changed", Summary: "Challenges name another realm than authorizer.",
			Policy: func(s *dialect.Settings) { s.ClientAuth.Realm = "api" },
		},
		{
			Name: "authorizer-revocation-statuses-swapped", Summary: "Revocation answers 401 without a client_id, and 400 to an unknown one.",
			At: At(Revocation),
			Errors: Errors{
				"revocation.client-id-present": func(e *oauth.Error) { _ = e.WithChallenge(http.StatusUnauthorized, "Basic") },
				"client.known":                 func(e *oauth.Error) { _ = e.WithChallenge(http.StatusBadRequest, "") },
			},
		},
		editJSON(EndSession, "authorizer-logout-without-message", "The JSON answer of a logout has no message.", dropMember("message")),
		{
			Name: "authorizer-logout-redirect-ignored", Summary: "Logout does not follow redirect_uri.",
			At:      At(EndSession),
			Request: func(c *Context) { c.Params.Del("redirect_uri") },
		},
		{
			Name: "authorizer-logout-open-redirect", Summary: "Logout follows any redirect_uri.",
			Skip: Rules("logout.plain-redirect-registered"),
		},
	})
}
