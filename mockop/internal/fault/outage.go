package fault

import (
	"net/http"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

func outages() []Fault {
	return []Fault{
		{
			Name: "provider-unavailable", Summary: "Every endpoint and page answers 503.", Kind: Outage,
			Stricter: Refusals{"http.method": Unavailable},
		},
		{
			Name: "login-denied", Summary: "A login ends with access_denied, as if the user had declined.", Kind: Outage,
			Stricter: Refusals{"login.essential-acr": func(*Context) *oauth.Error {
				return oauth.Refuse("access_denied", "the user declined")
			}},
		},
		{
			Name: "token-unavailable", Summary: "The token endpoint answers 503, and spends no code or token.", Kind: Outage,
			At: At(Token), Stricter: Refusals{"http.method": Unavailable},
			Response: func(_ *Context, r *Response) { r.Header.Set("Retry-After", "1") },
		},
		{
			Name: "revocation-unavailable", Summary: "The revocation endpoint answers 503, and revokes nothing.", Kind: Outage,
			At: At(Revocation), Stricter: Refusals{"http.method": Unavailable},
		},
	}
}

// Unavailable refuses any request with 503. After http.method, the first rule of all, nothing has happened yet.
func Unavailable(*Context) *oauth.Error {
	return oauth.Refuse("temporarily_unavailable", "the provider is down; try again").WithStatus(http.StatusServiceUnavailable)
}
