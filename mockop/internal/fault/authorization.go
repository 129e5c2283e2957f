package fault

import (
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func authorizationFaults() []Fault {
	return []Fault{
		{
			Name: "state-dropped", Summary: "Successful authorization responses leave state out.",
			When:     func(c *Context) bool { return !c.Refused() },
			Callback: func(_ *Context, cb *Callback) { cb.Params.Del("state") },
		},
		{
			Name: "state-required", Summary: "An authorization request without state is refused.",
			Stricter: Refusals{"authorize.state-present": func(c *Context) *oauth.Error {
				if c.Param("state") == "" {
					return oauth.InvalidRequest("state is required")
				}
				return nil
			}},
		},
	}
}
