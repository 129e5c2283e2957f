package authorize

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

var offlineNeedsCode = core.Duty{Name: "scope.offline-needs-code", Spec: "OIDC Core 11"}

func invalidScope(format string, args ...any) *oauth.Error {
	return oauth.Refuse("invalid_scope", format, args...)
}

// asksNothing is true of a request that only opens a session.
func (r *request) asksNothing() bool { return r.Auth.ResponseType.Has("none") }

var scopeRules = []rule{
	{Name: "scope.syntax", Spec: "RFC 6749 3.3", Check: func(r *request) *oauth.Error {
		if r.Auth.Scope = oauth.ParseList(r.Param("scope")); len(r.Auth.Scope) == 0 {
			r.Auth.Scope = r.Settings.Scopes.Default
		}
		return oauth.CheckScope(r.Auth.Scope)
	}},
	{Name: "scope.first-party", Spec: "Authgear, first-party clients", Check: func(r *request) *oauth.Error {
		if i := slices.IndexFunc(r.Settings.Scopes.FirstParty, r.Auth.Scope.Has); i >= 0 && !r.Client.FirstParty {
			return invalidScope("only first-party clients may have the scope %s", r.Settings.Scopes.FirstParty[i])
		}
		return nil
	}},
	{Name: "scope.allowed", Spec: "RFC 6749 3.3", Check: func(r *request) *oauth.Error {
		asked := r.Auth.Scope
		r.Auth.Scope = asked.Keep(func(scope string) bool {
			return r.Client.MayHaveScope(r.Settings, scope) || slices.Contains(r.Settings.Scopes.FirstParty, scope)
		})
		dropped := asked.Without(r.Auth.Scope...)
		if len(r.Auth.Scope) == 0 && !r.asksNothing() || len(dropped) > 0 && r.Settings.Scopes.RefuseUnknown {
			return invalidScope("client %q cannot have the scope %q", r.Client.ID, dropped).
				Comparing(asked.String(), r.Settings.Scopes.Supported...)
		}
		return nil
	}},
	{Name: "scope.openid-present", Spec: "OIDC Core 3.1.2.1", Check: func(r *request) *oauth.Error {
		auth := r.Auth
		if auth.Scope.Has(oauth.ScopeOffline) && len(auth.ResponseType) > 0 && !auth.ResponseType.Has("code") && r.Does(offlineNeedsCode) {
			auth.Scope = auth.Scope.Without(oauth.ScopeOffline)
		}
		switch {
		case auth.Scope.Has(oauth.ScopeOpenID):
			return nil
		case auth.ResponseType.Has("id_token"):
			return oauth.InvalidRequest("an ID token needs the scope openid")
		case r.Settings.Scopes.RequireOpenID && !r.asksNothing():
			return invalidScope("the scope must include openid")
		}
		return nil
	}},
}

// targetRules judge what the tokens are for.
var targetRules = []rule{
	{Name: "audience.allowed", Spec: "AuthPI, resource indicators", Check: func(r *request) *oauth.Error {
		audience := r.Param("audience")
		if audience == "" || !r.Settings.Audience.Parameter {
			return nil
		}
		if r.Auth.Audience = (oauth.List{audience}); !r.Client.MayAddress(audience) {
			return oauth.InvalidRequest("audience is not among the client's allowed_audiences").Comparing(audience, r.Client.AllowedAudiences...)
		}
		return nil
	}},
	{Name: "resource.syntax", Spec: "RFC 8707 2", Check: func(r *request) *oauth.Error {
		r.Auth.Audience = r.Auth.Audience.With(r.resources()...)
		return oauth.CheckResources(r.resources())
	}},
	{Name: "resource.allowed", Spec: "RFC 8707 2.1", Check: func(r *request) *oauth.Error {
		return r.Client.CheckResources(r.resources())
	}},
	{Name: "org.policy-allows-selection", Spec: "AuthPI, selected organizations", Check: func(r *request) *oauth.Error {
		if r.Settings.Claims.Organizations {
			r.Auth.Org = r.Param("org")
		}
		if r.Auth.Org != "" && r.Client.OrganizationPolicy == directory.OrgsNone {
			return oauth.InvalidRequest("client %q has the organization policy none, so it cannot send org", r.Client.ID)
		}
		return nil
	}},
	{Name: "org.on-allowlist", Spec: "AuthPI, selected organizations", Check: func(r *request) *oauth.Error {
		if org := r.Auth.Org; org != "" && r.Client.OrganizationPolicy == directory.OrgsAllowlist && !r.Client.MaySeeOrganization(org) {
			return oauth.InvalidRequest("org is not among the client's allowed_org_ids").Comparing(org, r.Client.AllowedOrganizations...)
		}
		return nil
	}},
}

func (r *request) resources() oauth.List {
	if !r.Settings.Audience.Resource {
		return nil
	}
	return oauth.Unique(r.Params["resource"])
}
