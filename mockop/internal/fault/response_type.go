package fault

import (
	"slices"
	"strconv"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

func answering(responseType string) func(*Context) bool {
	return func(c *Context) bool {
		asked := oauth.ParseList(responseType)
		return !c.Refused() && len(c.Auth.ResponseType) == len(asked) && c.Auth.ResponseType.Covers(asked)
	}
}

func leavingOut(name string) Edit[Callback] {
	return func(_ *Context, cb *Callback) { cb.Params.Del(name) }
}

// besideAccessToken changes the responses that bring an access token through the browser.
func besideAccessToken(change Edit[Callback]) Edit[Callback] {
	return func(c *Context, cb *Callback) {
		if cb.Params.Has("access_token") {
			change(c, cb)
		}
	}
}

func responseTypeFaults() []Fault {
	return []Fault{
		{
			Name: "hybrid-without-access-token", Summary: "The response to code token has no access token.",
			When: answering("code token"), Callback: leavingOut("access_token"),
		},
		{
			Name: "hybrid-code-not-stored", Summary: "The code of a code token response cannot be redeemed.",
			When: answering("code token"), Callback: func(_ *Context, cb *Callback) { cb.Params.Set("code", oauth.Random()) },
		},
		{
			Name: "response-type-order-matters", Summary: "A response type is known only with its words in the advertised order.",
			Stricter: refusingRequests("response_type is not supported", func(c *Context) bool {
				return len(c.Auth.ResponseType) > 1 && !slices.Contains(c.Settings.Authorize.ResponseTypes, c.Param("response_type"))
			}),
		},
		{
			Name: "response-type-substring-match", Summary: "code id_token brings an access token too, since it contains the letters of token.",
			When:        answering("code id_token"),
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.ResponseType = a.ResponseType.With("token") },
		},
		{
			Name: "response-type-none-gives-code", Summary: "response_type=none brings a code.",
			When:        answering("none"),
			AuthRequest: func(_ *Context, a *store.AuthRequest) { a.ResponseType = oauth.List{"code"} },
		},
		{
			Name: "response-type-none-refused", Summary: "response_type=none is advertised, but refused.",
			Stricter: refusingRequests("response_type is not supported", answering("none")),
		},
		{
			Name: "response-type-any-client", Summary: "Every client may use every response type.",
			Skip: Rules("authorize.response-type-allowed"),
		},
		{
			Name: "implicit-advertised-but-refused", Summary: "response_type=token is advertised, but refused.",
			Stricter: refusingRequests("the implicit grant is turned off", answering("token")),
		},
		{
			Name: "implicit-no-token-type", Summary: "An access token comes through the browser without token_type.",
			Callback: leavingOut("token_type"),
		},
		{
			Name: "implicit-no-expires-in", Summary: "An access token comes through the browser without expires_in.",
			Callback: leavingOut("expires_in"),
		},
		{
			Name: "implicit-expires-in-date", Summary: "expires_in in the fragment is a date in seconds, not a lifetime.",
			Callback: besideAccessToken(func(c *Context, cb *Callback) {
				cb.Params.Set("expires_in", strconv.FormatInt(c.Now.Add(c.Settings.Lifetimes.AccessToken.Std()).Unix(), 10))
			}),
		},
		{
			Name: "implicit-refresh-token", Summary: "A refresh token comes through the browser with the access token.",
			Callback: besideAccessToken(func(_ *Context, cb *Callback) { cb.Params.Set("refresh_token", oauth.Random()) }),
		},
		{
			Name: "implicit-token-not-honoured", Summary: "An access token that came through the browser is refused everywhere.",
			At: At(Authorization, Interaction), AccessRecord: func(_ *Context, t *store.Token) { t.Revoked = true },
		},
		{
			Name: "implicit-no-scope", Summary: "The fragment never has scope, even when less was granted.",
			Callback: leavingOut("scope"),
		},
	}
}
