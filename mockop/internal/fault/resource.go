package fault

import (
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func resourceFaults() []Fault {
	return []Fault{
		{
			Name: "resource-not-in-audience", Summary: "The resource parameter is validated, but the token is not addressed to it.",
			When:         func(c *Context) bool { return c.Param("resource") != "" },
			AccessRecord: func(c *Context, t *store.Token) { t.Audience = oauth.List{c.Client.ID} },
		},
		{
			Name: "resource-unvalidated", Summary: "The authorization endpoint takes any text as a resource.",
			Skip: Rules("resource.syntax", "resource.allowed"),
		},
		{
			Name: "resource-error-page", Summary: "A well-formed resource that the client cannot have leaves the user on an error page.",
			Errors: Errors{"resource.allowed": func(e *oauth.Error) { e.NoRedirect = true }},
		},
		{
			Name: "resource-wrong-error", Summary: "A resource that the client cannot have gets access_denied, not invalid_target.",
			Errors: answeredWith("resource.allowed", "access_denied"),
		},
		{
			Name: "resource-widens-on-refresh", Summary: "A refresh gets a token for any resource that it names.",
			When: onRefresh, Skip: Rules("token.resource-granted"),
		},
	}
}
