package fault

import (
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// editUserClaims is a fault that changes the claims of UserInfo and of ID tokens alike.
func editUserClaims(name, summary string, edit func(*Context, oauth.Object)) Fault {
	inToken := func(c *Context, t *JWT) { edit(c, t.Claims) }
	return Fault{Name: name, Summary: summary, IDToken: inToken, SignedUserInfo: inToken, Response: func(c *Context, r *Response) {
		if c.Endpoint == UserInfo && r.JSON != nil && !c.Refused() {
			edit(c, r.JSON)
		}
	}}
}

func claimValueFaults() []Fault {
	fixed := func(claim string, value any) func(*Context, oauth.Object) {
		return changeMember(claim, func(*Context, any) any { return value })
	}
	return []Fault{
		editUserClaims("claims-verified-as-string", "The claim email_verified is a string.", fixed("email_verified", "true")),
		editUserClaims("claims-updated-at-as-text", "The claim updated_at is a date in a string.", fixed("updated_at", "2024-01-01T00:00:00Z")),
		editUserClaims("claims-address-as-string", "The claim address is a string.", func(_ *Context, claims oauth.Object) {
			claims.SetText("address", claims.Object("address").Text("formatted"))
		}),
		editUserClaims("claims-numeric-postal-code", "The postal code is a number.", func(_ *Context, claims oauth.Object) {
			if address := claims.Object("address"); address != nil {
				address["postal_code"] = 10115
			}
		}),
		editUserClaims("claims-email-with-name", "The claim email has a display name in front.",
			changeText("email", func(email string) string { return "User <" + email + ">" })),
		editUserClaims("claims-national-phone-number", "A verified phone number has no country code.", fixed("phone_number", "020 7946 0000")),
		editUserClaims("claims-unverified-national-phone-number", "A phone number is not verified, and has no country code.",
			func(_ *Context, claims oauth.Object) {
				if claims.Has("phone_number") {
					claims["phone_number"], claims["phone_number_verified"] = "020 7946 0000", false
				}
			}),
		editUserClaims("claims-birthdate-with-time", "The claim birthdate has a time of day.",
			changeText("birthdate", func(date string) string { return date + "T00:00:00Z" })),
		editUserClaims("claims-updated-at-in-milliseconds", "The claim updated_at counts milliseconds.", fixed("updated_at", int64(1704067200000))),
		editJSON(UserInfo, "claims-source-missing", "UserInfo refers a claim to a source that it does not describe.",
			setMember("_claim_names", map[string]any{externalClaim: "bureau"})),
		asLegal(editJSON(UserInfo, "legal-aggregated-claims", "UserInfo embeds a claim that another party has signed.",
			func(_ *Context, claims oauth.Object) { referClaim(claims, oauth.Object{"JWT": externalClaims()}) })),
		{
			Name: "legal-distributed-claims", Summary: "UserInfo refers a claim to a second address, which answers with a JWT.",
			Kind: Legal, At: At(UserInfo),
			Response: func(c *Context, r *Response) {
				switch {
				case c.Refused() || r.JSON == nil:
				case c.HTTP.URL.Query().Has("source"):
					r.Replace(http.StatusOK, "application/jwt", externalClaims())
				default:
					source := oauth.Object{"endpoint": strings.TrimSuffix(c.Issuer, "/") + c.Settings.Paths.UserInfo + "?source=bureau"}
					_, token, _ := strings.Cut(c.HTTP.Header.Get("Authorization"), " ")
					source.SetText("access_token", token)
					referClaim(r.JSON, source)
				}
			},
		},
	}
}

// externalClaim is vouched for by a claims provider (OIDC Core 5.6.2).
const externalClaim = "credit_score"

func externalClaims() string {
	key := jose.Foreign("ES256")
	// The key fits the algorithm and the claims are plain values, so signing cannot fail.
	token, _ := jose.Sign("ES256", key, oauth.Object{"alg": "ES256", "kid": key.ID}, oauth.Object{"iss": "https://bureau.invalid", externalClaim: 650})
	return token
}

func referClaim(claims, source oauth.Object) {
	claims["_claim_names"], claims["_claim_sources"] = oauth.Object{externalClaim: "bureau"}, oauth.Object{"bureau": source}
}

func claimScopeFaults() []Fault {
	dropStandardClaims := func(_ *Context, claims oauth.Object) {
		for _, name := range dialect.StandardClaimNames() {
			delete(claims, name)
		}
	}
	return []Fault{
		{
			Name: "claims-phone-scope-crashes", Summary: "A request with the scope phone ends in server_error.",
			Stricter: Refusals{"claims.syntax": func(c *Context) *oauth.Error {
				if oauth.ParseList(c.Param("scope")).Has("phone") {
					return oauth.Refuse("server_error", "no mapper for the scope phone")
				}
				return nil
			}},
		},
		{
			Name: "claims-listed-scopes-refused", Summary: "The scopes profile, email, address and phone are listed, and refused to every client.",
			Stricter: Refusals{"claims.syntax": func(c *Context) *oauth.Error {
				if slices.ContainsFunc([]string{"profile", "email", "address", "phone"}, oauth.ParseList(c.Param("scope")).Has) {
					return oauth.Refuse("invalid_scope", "unknown scope")
				}
				return nil
			}},
		},
		{
			Name: "claims-email-scope-empty", Summary: "The scope email releases nothing.",
			Policy: func(s *dialect.Settings) { delete(s.Scopes.Claims, "email") }, At: At(Authorization, Interaction, Token, UserInfo),
		},
		{
			Name: "claims-only-in-id-token", Summary: "The scopes' claims are in the ID token, and not at UserInfo.",
			Policy:   func(s *dialect.Settings) { s.Claims.InIDToken = true },
			Response: editJSON(UserInfo, "", "", dropStandardClaims).Response, At: At(Token, UserInfo),
		},
		{Name: "claims-ignore-scope", Summary: "All of a user's claims are released, whatever the scope.", Skip: Rules("claims.limited-by-scope")},
		{
			Name: "claims-openid-must-come-first", Summary: "A request counts as OpenID Connect only if openid is its first scope.",
			AuthRequest: func(c *Context, a *store.AuthRequest) {
				if slices.Index(strings.Fields(c.Param("scope")), oauth.ScopeOpenID) > 0 {
					a.Scope = a.Scope.Without(oauth.ScopeOpenID)
				}
			},
		},
		onlyWhen(throughBrowser, editIDToken("claims-not-in-lone-id-token", "With the response type id_token, the scopes' claims are left out.", dropStandardClaims)),
		{
			Name: "legal-claims-in-id-token", Summary: "The scopes' claims are in every ID token as well as at UserInfo.", Kind: Legal,
			Policy: func(s *dialect.Settings) { s.Claims.InIDToken = true },
		},
	}
}

func claimParameterFaults() []Fault {
	refusing := func(name, summary string, refuses func(asked oauth.Object) bool) Fault {
		return Fault{Name: name, Summary: summary, Stricter: Refusals{"claims.syntax": func(c *Context) *oauth.Error {
			if asked, err := oauth.ParseObject([]byte(c.Param("claims"))); err == nil && refuses(asked) {
				return oauth.InvalidRequest("the claims parameter cannot be satisfied")
			}
			return nil
		}}}
	}
	return []Fault{
		{
			Name: "claims-parameter-userinfo-ignored", Summary: "The userinfo part of the claims parameter is ignored.",
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.UserInfoClaims = nil },
		},
		refusing("claims-unknown-essential-refused", "An essential claim that the provider does not know is an error.", func(asked oauth.Object) bool {
			for name := range asked.Object("userinfo") {
				if asked.Object("userinfo").Object(name)["essential"] == true && !dialect.StandardClaimNames().Has(name) {
					return true
				}
			}
			return false
		}),
		refusing("claims-unknown-member-refused", "An unknown member of the claims parameter is an error.", func(asked oauth.Object) bool {
			delete(asked, "id_token")
			delete(asked, "userinfo")
			return len(asked) > 0
		}),
		onlyWhen(func(c *Context) bool {
			return c.Auth.MaxAge == nil && !c.Client.RequireAuthTime && !c.Auth.Prompt.Has("login")
		},
			editIDToken("claims-essential-auth-time-ignored", "Asking for auth_time in the claims parameter does not bring it.", dropMember("auth_time"))),
		{
			Name: "claims-requested-subject-ignored-at-login", Summary: "A sub that the claims parameter asks for brings a login, at which anybody may sign in.",
			When: func(c *Context) bool { return c.AuthParam("id_token_hint") == "" }, Skip: Rules("login.signed-in-as-hinted"),
		},
		{
			Name: "claims-requested-subject-ignored", Summary: "A sub that the claims parameter asks for is ignored.",
			AuthRequest: func(c *Context, a *store.AuthRequest) {
				if c.Param("id_token_hint") == "" {
					a.HintedSubject = ""
				}
			},
		},
	}
}
