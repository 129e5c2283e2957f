package fault

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func withoutGrant(grant string) func(*dialect.Settings) {
	return func(s *dialect.Settings) {
		s.Token.GrantTypes = slices.DeleteFunc(slices.Clone(s.Token.GrantTypes), func(g string) bool { return g == grant })
	}
}

// authrimFaults break what Authrim promises beyond the standards.
func authrimFaults() []Fault {
	rows := []Fault{
		{
			Name: "authrim-no-refresh-tokens", Summary: "A code gives no refresh token.",
			When: OnGrant(oauth.GrantCode), Response: func(_ *Context, r *Response) { delete(r.JSON, "refresh_token") },
		},
		{
			Name: "authrim-no-client-credentials", Summary: "The client credentials grant is turned off.",
			At: At(Token), Policy: withoutGrant(oauth.GrantClientCredentials),
		},
		{
			Name: "authrim-no-device-grant", Summary: "The token endpoint does not know the device grant.",
			At: At(Token), Policy: withoutGrant(oauth.GrantDevice),
		},
		{
			Name: "authrim-no-jwt-bearer", Summary: "The JWT bearer grant is turned off.",
			At: At(Token), Policy: withoutGrant(oauth.GrantJWTBearer),
		},
		{
			Name: "authrim-no-private-key-jwt", Summary: "Clients cannot authenticate with a private key.",
			Policy: func(s *dialect.Settings) {
				s.ClientAuth.Methods = []string{oauth.AuthBasic, oauth.AuthPost, oauth.AuthNone}
			},
		},
		{
			Name: "authrim-pkce-optional", Summary: "Any client may leave out the challenge.",
			Policy: func(s *dialect.Settings) { s.PKCE.RequiredFor = dialect.PKCEForNone },
		},
		{
			Name: "authrim-rotates-public-only", Summary: "A confidential client keeps its refresh token.",
			Policy: func(s *dialect.Settings) { s.Refresh.Rotation = dialect.RotatePublic },
		},
		{
			Name: "authrim-implicit-for-all", Summary: "Every client may use the implicit grant.",
			Skip: Rules("authorize.response-type-allowed"),
		},
		{
			Name: "authrim-access-tokens-opaque", Summary: "Access tokens are random strings, not JWTs.",
			Policy: func(s *dialect.Settings) { s.Token.Format = dialect.FormatOpaque },
		},
		{
			Name: "authrim-access-tokens-last-long", Summary: "Access tokens last two hours, not one.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.AccessToken = 2 * dialect.Hour },
		},
		{
			Name: "authrim-refresh-tokens-expire-early", Summary: "Refresh tokens last seven days by default, not 30.",
			Policy: func(s *dialect.Settings) { s.Lifetimes.RefreshToken = 7 * dialect.Day },
		},
		{
			Name: "authrim-client-lifetime-ignored", Summary: "A client's own refresh token lifetime has no effect.",
			Client: func(_ *Context, client *directory.Client) { client.RefreshTokenLifetime = 0 },
		},
		{
			Name: "authrim-introspection-no-username", Summary: "Introspection leaves out the username.",
			At: At(Introspection), Response: func(_ *Context, r *Response) { delete(r.JSON, "username") },
		},
		{
			Name: "authrim-revocation-moved", Summary: "Discovery names another address for revocation than the documentation.",
			At: At(Discovery), Response: func(c *Context, r *Response) { r.Set("revocation_endpoint", c.Issuer+"/revoke?v=2") },
		},
	}
	for i := range rows {
		rows[i].Dialect = "authrim"
	}
	return rows
}
