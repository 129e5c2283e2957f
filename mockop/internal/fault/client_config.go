package fault

import (
	"net/http"
	"slices"

	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

func clientConfigFaults() []Fault {
	by := func(method string) func(*Context) bool {
		return func(c *Context) bool { return c.Endpoint == ClientConfiguration && c.HTTP.Method == method }
	}
	reading := func(name, summary, lost string) Fault {
		row := clientAnswer(ClientConfiguration, name, summary, func(body oauth.Object) { delete(body, lost) })
		row.When = by(http.MethodGet)
		return row
	}
	notFound := func(e *oauth.Error) { e.Status, e.Challenge = http.StatusNotFound, "" }
	return []Fault{
		reading("client-config-read-omits-redirect-uris", "Reading a registration leaves out its redirect URIs.", "redirect_uris"),
		reading("client-config-loses-initiate-login", "Reading a registration leaves out its initiate_login_uri.", "initiate_login_uri"),
		{
			Name: "client-config-token-optional", Summary: "A registration can be managed without a token.",
			Skip: Rules("registration.token-present"),
		},
		{
			Name: "client-config-any-clients-token", Summary: "Any client's registration access token opens every registration.",
			Skip: Rules("registration.token-matches"), When: func(c *Context) bool {
				return c.Endpoint == ClientConfiguration && slices.ContainsFunc(c.Directory.Clients(), func(client *directory.Client) bool {
					return c.HTTP.Header.Get("Authorization") == "Bearer "+client.Registration().AccessToken
				})
			},
		},
		{
			Name: "client-config-wrong-token-404", Summary: "A wrong registration access token gets 404.",
			Errors: Errors{"registration.token-matches": notFound},
		},
		{
			Name: "client-config-unknown-client-404", Summary: "A registration that does not exist gets 404, not 401.",
			Errors: Errors{"registration.client-known": notFound},
		},
		{
			Name: "client-config-update-ignored", Summary: "An update answers 200 and changes nothing.",
			Skip: Rules("registration.update-saves"),
		},
		{
			Name: "client-config-chosen-secret", Summary: "A client can set its own secret in an update.",
			Skip: Rules("registration.update-same-secret", "registration.update-keeps-secret"),
		},
		{
			Name: "client-config-chosen-secret-unseen", Summary: "A client can set its own secret in an update, whose answer leaves the secret out.",
			When: by(http.MethodPut), Skip: Rules("registration.update-same-secret", "registration.update-keeps-secret"),
			Response: func(_ *Context, r *Response) { delete(r.JSON, "client_secret") },
		},
		asLegal(Fault{
			Name: "legal-client-config-echoes-secret", Summary: "The answer to an update repeats the client_secret that was sent, which is not stored.",
			When: by(http.MethodPut), Skip: Rules("registration.update-same-secret"),
			Response: func(c *Context, r *Response) {
				if sent, err := oauth.ParseObject(c.Body); err == nil && sent.Has("client_secret") && r.JSON.Has("client_secret") {
					r.JSON["client_secret"] = sent["client_secret"]
				}
			},
		}),
		{
			Name: "client-config-update-crashes", Summary: "Every update is answered with 500, and changes nothing.",
			When: by(http.MethodPut), Stricter: Refusals{"registration.token-matches": func(*Context) *oauth.Error {
				return oauth.Refuse("server_error", "the client could not be stored").WithStatus(http.StatusInternalServerError)
			}},
		},
		{
			Name: "client-config-short-token", Summary: "Registration access tokens have eight characters.",
			Secret: func(_ *Context, s *Secret) {
				if s.Name == "registration_access_token" {
					s.Value = s.Value[len(s.Value)-8:]
				}
			},
		},
		{
			Name: "client-config-no-cors", Summary: "Scripts cannot read a registration.",
			At: At(ClientConfiguration), Response: func(_ *Context, r *Response) { r.Header.Del("Access-Control-Allow-Origin") },
		},
		{
			Name: "client-config-update-unvalidated", Summary: "The redirect URIs of an update are not validated.",
			When: by(http.MethodPut), Skip: Rules("registration.redirect-uri-no-fragment", "registration.redirect-uri-syntax", "registration.web-needs-https"),
		},
		{
			Name: "client-config-delete-answers-200", Summary: "A deletion is answered with 200, not 204.",
			When: by(http.MethodDelete), Response: changeStatus(http.StatusNoContent, http.StatusOK),
		},
		{
			Name: "client-config-delete-ignored", Summary: "A deletion answers 204 and leaves the client in place.",
			Skip: Rules("registration.delete-removes"),
		},
		{
			Name: "client-config-delete-spares-tokens", Summary: "A deleted client's tokens go on working.",
			Skip: Rules("registration.delete-revokes"),
		},
	}
}
