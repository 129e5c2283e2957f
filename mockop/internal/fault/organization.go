package fault

import (
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func organizationFaults() []Fault {
	return []Fault{
		{
			Name: "org-lost-on-refresh", Summary: "A refreshed access token covers every organization, not the selected one.",
			When:         OnGrant(oauth.GrantRefresh),
			AccessRecord: func(_ *Context, t *store.Token) { t.Org = "" },
		},
		{
			Name: "org-membership-unchecked", Summary: "A user gets tokens for an organization without being an active member.",
			Skip: Rules("org.member"),
		},
	}
}
