package authorize

import (
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var clientRules = []rule{
	{Name: "authorize.single-destination", Spec: "RFC 6749 3.1", Check: func(r *request) *oauth.Error {
		return core.Repeated(r.Params, "client_id", "redirect_uri")
	}},
	{Name: "authorize.client-present", Spec: "RFC 6749 4.1.1", Check: func(r *request) *oauth.Error {
		return r.Require("client_id")
	}},
	{Name: "authorize.client-known", Spec: "RFC 6749 4.1.2.1", Check: func(r *request) *oauth.Error {
		id := r.Param("client_id")
		if r.Auth.ClientID = id; r.Identify(id) || id == "" {
			return nil
		}
		return oauth.Refuse("invalid_client", "there is no client %q; add it to the configuration, or allow any client", id).
			Comparing(id, r.Directory.ConfiguredClientIDs(20)...)
	}},
}

var redirectRules = []rule{
	{Name: "authorize.redirect-uri-present", Spec: "OIDC Core 3.1.2.1", Check: func(r *request) *oauth.Error {
		r.chooseMode()
		registered := r.Client.RedirectURIs
		switch r.Auth.RedirectURI = r.Param("redirect_uri"); {
		case r.Auth.RedirectURI != "":
			return nil
		case r.Settings.Paths.App != "":
			r.Auth.RedirectURI = r.Provider.BrowserURL(r.Settings.Paths.App)
			return nil
		case len(registered) > 0:
			r.Auth.RedirectURI = registered[0]
		}
		// Plain OAuth may leave out the only one that is registered (RFC 6749 3.1.2.3).
		if len(registered) == 1 && !oauth.ParseList(r.Param("scope")).Has(oauth.ScopeOpenID) {
			return nil
		}
		return oauth.InvalidRequest("redirect_uri is missing").Comparing("", registered...)
	}},
	{Name: "authorize.redirect-uri-registered", Spec: "RFC 9700 4.1.3", Check: func(r *request) *oauth.Error {
		sent, app := r.Param("redirect_uri"), r.Settings.Paths.App
		if sent == "" || r.Client.MayRedirectTo(sent) || app != "" && sent == r.Provider.BrowserURL(app) {
			return nil
		}
		return oauth.InvalidRequest("redirect_uri is not registered for client %q; send a registered one exactly, or add it to redirect_uris",
			r.Client.ID).Comparing(sent, r.Client.RedirectURIs...)
	}},
}
