package fault

import (
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func organizationFaults() []Fault {
	orgOfRequest := func(c *Context, t *store.Token) {
		if org := c.Param("org"); org != "" {
			t.Org = org
		}
	}
	// The list of memberships would still leave a forbidden organization out.
	nameSelected := func(c *Context, t *JWT) {
		if org := c.AuthParam("org"); org != "" {
			t.Claims["org_id"] = org
		}
	}
	return []Fault{
		{
			Name: "org-lost-on-refresh", Summary: "A refreshed access token covers every organization, not the selected one.",
			When:         OnGrant(oauth.GrantRefresh),
			AccessRecord: func(_ *Context, t *store.Token) { t.Org = "" },
		},
		{
			Name: "org-membership-unchecked", Summary: "A user gets tokens for an organization without being an active member.",
			Skip: Rules("org.member"), AccessToken: nameSelected,
		},
		{
			Name: "org-selection-not-in-access-token", Summary: "The first access token covers every organization, though one was selected.",
			When:         OnGrant(oauth.GrantCode),
			AccessRecord: func(_ *Context, t *store.Token) { t.Org = "" },
		},
		{
			Name: "org-taken-from-exchange", Summary: "An org parameter in the code exchange replaces the selected organization.",
			When: OnGrant(oauth.GrantCode), AccessRecord: orgOfRequest,
		},
		{
			Name: "org-taken-from-refresh", Summary: "An org parameter in a refresh replaces the selected organization.",
			When: OnGrant(oauth.GrantRefresh), AccessRecord: orgOfRequest,
		},
		{
			Name: "org-policy-none-unchecked", Summary: "A client with the organization policy none may select an organization.",
			Skip: Rules("org.policy-allows-selection"), AccessToken: nameSelected,
		},
		{
			Name: "org-allowlist-unchecked", Summary: "A client may select an organization that is not on its allowlist.",
			Skip: Rules("org.on-allowlist"), AccessToken: nameSelected,
		},
		{
			Name: "org-allowlist-not-loaded", Summary: "A client's allowlist of organizations is read as empty, so it can select none.",
			Client: func(_ *Context, client *directory.Client) { client.AllowedOrganizations = nil },
		},
		{
			Name: "org-policy-not-applied-to-claim", Summary: "Every client is told of all the user's organizations, whatever its policy.",
			Skip: Rules("org.policy-limits-claim"),
		},
		{
			Name: "org-suspension-ignored", Summary: "A suspended membership counts as an active one.",
			Skip: Rules("org.hides-suspended", "org.member"),
		},
		{
			Name: "org-non-member-wrong-error", Summary: "A non-member's code exchange fails with access_denied, not invalid_grant.",
			Errors: Errors{"org.member": func(e *oauth.Error) { e.Code = "access_denied" }},
		},
		{
			Name: "legal-org-parameter-ignored", Summary: "Tokens list the user's organizations, and the parameter org means nothing.", Kind: Legal,
			Request: func(c *Context) { c.Params.Del("org") },
		},
		{
			Name: "org-joined-at-in-milliseconds", Summary: "The ID token gives the time of joining an organization in milliseconds.",
			IDToken: func(_ *Context, t *JWT) {
				memberships, _ := t.Claims["organizations"].([]oauth.Object)
				for _, membership := range memberships {
					if seconds, ok := membership["joined_at"].(int64); ok {
						membership["joined_at"] = seconds * 1000
					}
				}
			},
		},
	}
}
