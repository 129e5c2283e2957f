package fault

import (
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func refreshFaults() []Fault {
	return []Fault{
		{
			Name: "refresh-narrowing-shrinks-grant", Summary: "Narrowing one refresh narrows the new refresh token too.",
			When:          func(c *Context) bool { return c.GrantType() == oauth.GrantRefresh && c.Param("scope") != "" },
			RefreshRecord: func(c *Context, t *store.Token) { t.Scope = oauth.ParseList(c.Param("scope")) },
		},
		{
			Name: "refresh-scope-ignored", Summary: "The scope of a refresh request is ignored.",
			When:    OnGrant(oauth.GrantRefresh),
			Request: func(c *Context) { c.Params.Del("scope") },
		},
	}
}
