package fault

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func changingState(change func(string) string) Edit[Callback] {
	return func(_ *Context, cb *Callback) {
		if cb.Params.Has("state") {
			cb.Params.Set("state", change(cb.Params.Get("state")))
		}
	}
}

func stateFaults() []Fault {
	drop := func(_ *Context, cb *Callback) { cb.Params.Del("state") }
	stateless := func(c *Context) bool { return c.AuthParam("state") == "" }
	return []Fault{
		{Name: "state-dropped", Summary: "Successful authorization responses leave state out.", When: authorizationSucceeds, Callback: drop},
		{Name: "state-dropped-on-error", Summary: "Error redirects leave state out.", When: (*Context).Refused, Callback: drop},
		{
			Name: "state-dropped-on-login-required", Summary: "The login_required redirect alone leaves state out.",
			When: func(c *Context) bool { return c.Refusal.Code == "login_required" }, Callback: drop,
		},
		{
			Name: "state-dropped-on-posted-error", Summary: "Errors that are posted as a form leave state out.",
			When: func(c *Context) bool { return c.Refused() && c.Auth.ResponseMode == oauth.ModeFormPost }, Callback: drop,
		},
		{
			Name: "state-wrong", Summary: "Successful authorization responses have another state than the request.",
			When: authorizationSucceeds, Callback: changingState(func(string) string { return oauth.Random() }),
		},
		{
			Name: "state-plus-unescaped", Summary: "A plus sign in state comes back as a space.",
			Callback: changingState(func(state string) string { return strings.ReplaceAll(state, "+", " ") }),
		},
		{Name: "state-encoded-twice", Summary: "state is percent-encoded twice.", Callback: changingState(url.QueryEscape)},
		{
			Name: "state-truncated", Summary: "state is cut off after 128 characters.",
			Callback: changingState(func(state string) string { return state[:min(len(state), 128)] }),
		},
		{
			Name: "state-overflows-column", Summary: "A state of more than 255 characters ends in a 500.",
			Stricter: crashingOn("value too long for its column", func(c *Context) bool { return len(c.Param("state")) > 255 }),
		},
		{
			Name: "state-required", Summary: "An authorization request without state is refused.",
			Stricter: refusingRequests("state is required", stateless),
		},
		{
			Name: "state-needed-for-denial", Summary: "Denying a request that has no state ends in a 500.", At: At(Interaction),
			When: func(c *Context) bool { return stateless(c) && c.Refusal.Code == "access_denied" },
			Response: func(_ *Context, r *Response) {
				r.Replace(http.StatusInternalServerError, "text/plain", "Internal Server Error")
			},
		},
		{
			Name: "state-empty-when-absent", Summary: "A request without state gets an empty one back.",
			When: stateless, Callback: func(_ *Context, cb *Callback) { cb.Params.Set("state", "") },
		},
	}
}
