package authorize

import (
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// chooseMode settles how to answer before any rule can need to, from whatever is usable in the request.
func (r *request) chooseMode() {
	auth := r.Auth
	auth.ResponseType, auth.ResponseMode = oauth.ParseList(r.Param("response_type")), oauth.ModeQuery
	if r.bringsTokens() {
		auth.ResponseMode = oauth.ModeFragment
	}
	if mode := r.Param("response_mode"); mode != oauth.ModeQuery && oauth.List(r.Settings.Authorize.ResponseModes).Has(mode) {
		auth.ResponseMode = mode
	}
}

func (r *request) bringsTokens() bool {
	return r.Auth.ResponseType.Has("token") || r.Auth.ResponseType.Has("id_token")
}

func bringsIDToken(c *core.Call) bool {
	responseType := c.Auth.ResponseType
	return responseType.Has("id_token") ||
		responseType.Has("token") && c.Settings.Authorize.TokenBringsIDToken && c.Auth.Scope.Has(oauth.ScopeOpenID)
}

// badResponseType falls back on the code flow if nothing in the response type makes sense.
func (r *request) badResponseType(refusal *oauth.Error) *oauth.Error {
	if !r.bringsTokens() {
		refusal.NoRedirect = r.Settings.Authorize.ErrorPages && len(r.Auth.ResponseType) == 0
		r.Auth.ResponseType = oauth.List{"code"}
	}
	return refusal.Comparing(r.Param("response_type"), r.Settings.Authorize.ResponseTypes...)
}

var responseRules = []rule{
	{Name: "authorize.single-parameters", Spec: "RFC 6749 3.1", Check: func(r *request) *oauth.Error {
		return core.Repeated(r.Params)
	}},
	{Name: "authorize.response-mode-supported", Spec: "OIDC Core 3.1.2.6", Check: func(r *request) *oauth.Error {
		mode, offered := r.Param("response_mode"), oauth.List(r.Settings.Authorize.ResponseModes)
		if oauth.Origin(r.Auth.RedirectURI) == "" {
			offered = offered.Without(oauth.ModeWebMessage) // there is no origin to post to
		}
		if mode == "" || offered.Has(mode) {
			return nil
		}
		refusal := oauth.InvalidRequest("response_mode %q is not supported", mode).Comparing(mode, offered...)
		refusal.NoRedirect = true
		return refusal
	}},
	{Name: "authorize.response-type-present", Spec: "RFC 6749 3.1.1", Check: func(r *request) *oauth.Error {
		if len(r.Auth.ResponseType) == 0 {
			return r.badResponseType(oauth.InvalidRequest("response_type is missing"))
		}
		return nil
	}},
	{Name: "authorize.response-type-supported", Spec: "RFC 6749 3.1.1", Check: func(r *request) *oauth.Error {
		if !oauth.HasResponseType(r.Settings.Authorize.ResponseTypes, r.Auth.ResponseType) {
			return r.badResponseType(oauth.Refuse("unsupported_response_type", "response_type %q is not supported", r.Auth.ResponseType))
		}
		return nil
	}},
	{Name: "authorize.response-type-allowed", Spec: "RFC 6749 4.1.2.1", Check: func(r *request) *oauth.Error {
		responseType := r.Auth.ResponseType
		if !oauth.HasResponseType(r.Settings.Authorize.ResponseTypes, responseType) {
			return nil
		}
		if !r.Client.MayUseResponseType(r.Settings, responseType) ||
			responseType.Has("code") && !r.Client.MayUseGrant(r.Settings, oauth.GrantCode) ||
			r.bringsTokens() && !r.Client.MayUseGrant(r.Settings, oauth.GrantImplicit) {
			return oauth.Refuse("unauthorized_client",
				"client %q may not use response_type %q; see its response_types and grant_types", r.Client.ID, responseType)
		}
		return nil
	}},
	{Name: "authorize.no-tokens-in-query", Spec: "Multiple Response Types 5", Check: func(r *request) *oauth.Error {
		if r.Param("response_mode") != oauth.ModeQuery || !r.bringsTokens() {
			return nil
		}
		if r.Faults.Skips("authorize.no-tokens-in-query") { // the refusal itself belongs in the fragment
			r.Auth.ResponseMode = oauth.ModeQuery
		}
		return oauth.InvalidRequest("tokens cannot travel in the query; use response_mode fragment or form_post")
	}},
	{Name: "authorize.state-present", Spec: "Authorizer, authorization endpoint", Check: func(r *request) *oauth.Error {
		if r.Settings.Authorize.RequireState {
			return r.Require("state")
		}
		return nil
	}},
}
