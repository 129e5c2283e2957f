package fault

import (
	"encoding/base64"
	"strings"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/jose"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func pairwiseClient(c *Context) bool { return c.Client.SubjectType == "pairwise" }

// renameUser is a fault that changes a user's sub alike in ID tokens, access tokens and UserInfo.
func renameUser(name, summary string, when func(*Context) bool, rename func(c *Context, sub string) string) Fault {
	edit := func(c *Context, claims oauth.Object) {
		if sub := claims.Text("sub"); sub != "" && c.User.Subject != "" {
			claims["sub"] = rename(c, sub)
		}
	}
	inToken := func(c *Context, t *JWT) { edit(c, t.Claims) }
	return Fault{
		Name: name, Summary: summary, When: when,
		IDToken: inToken, AccessToken: inToken, SignedUserInfo: inToken, LogoutToken: inToken,
		Response: func(c *Context, r *Response) {
			if c.Endpoint == UserInfo || c.Endpoint == Introspection {
				edit(c, r.JSON)
			}
		},
	}
}

func subjectFaults() []Fault {
	hash := func(parts ...string) string { return jose.HalfHash("RS256", strings.Join(parts, " ")) }
	registeredAsPublic := func(c *Context) bool { return c.Client.SubjectType == "public" }
	return []Fault{
		renameUser("pairwise-salted-by-session", "A pairwise sub changes with each session.", pairwiseClient,
			func(c *Context, sub string) string { return hash(sub, c.Grant.Login.SessionID) }),
		renameUser("pairwise-ignores-user", "A pairwise sub is computed from the redirect URIs alone, so all users share it.", pairwiseClient,
			func(c *Context, _ string) string { return hash(c.Client.RedirectURIs...) }),
		renameUser("pairwise-ignores-sector", "A pairwise sub is the same hash for every site.", pairwiseClient,
			func(c *Context, _ string) string { return hash(c.User.Subject) }),
		renameUser("pairwise-by-client", "A pairwise sub follows the client's ID, not its sector.", pairwiseClient,
			func(c *Context, sub string) string { return hash(sub, c.Client.ID) }),
		renameUser("pairwise-reversible", "A pairwise sub is the sector and the user's ID in base64.", pairwiseClient,
			func(c *Context, _ string) string {
				site := oauth.Origin(c.Auth.RedirectURI)
				return base64.RawURLEncoding.EncodeToString([]byte(site + "|" + c.User.Subject))
			}),
		{
			Name: "pairwise-ignores-sector-document", Summary: "A pairwise sub follows the redirect URI, even if the client has a sector_identifier_uri.",
			At:     At(Authorization, Interaction, Token, UserInfo),
			Client: func(_ *Context, client *directory.Client) { client.SectorIdentifierURI = "" },
		},
		{
			Name: "pairwise-spans-hosts", Summary: "A pairwise client can register redirect URIs on several hosts without a sector document.",
			Skip: Rules("registration.sector-needed"),
		},
		renameUser("subject-type-always-pairwise", "A client that registers the subject type public gets a sub of its own.", registeredAsPublic,
			func(c *Context, sub string) string { return hash(sub, c.Client.ID) }),
	}
}
