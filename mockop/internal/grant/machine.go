package grant

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

var machineRules = []rule{
	{Name: "machine.confidential", Spec: "RFC 6749 4.4", Check: func(c *core.Call) *oauth.Error {
		if c.Client.Public() {
			return oauth.Refuse("unauthorized_client", "a public client cannot use client_credentials")
		}
		return nil
	}},
	{Name: "machine.application-type", Spec: "AuthPI, client credentials", Check: func(c *core.Call) *oauth.Error {
		if c.Settings.Token.MachinesOnly && c.Client.ApplicationType != "m2m" && !c.Client.Agent && !c.Client.IsStranger() {
			return oauth.Refuse("unauthorized_client", "client_credentials needs an agent, or the application_type m2m")
		}
		return nil
	}},
}

// machineTargetRules judge the scope and resource of the grants that no user approves.
var machineTargetRules = []rule{
	{Name: "machine.scope-allowed", Spec: "RFC 6749 3.3", Check: func(c *core.Call) *oauth.Error {
		scope := machineScope(c)
		if refusal := oauth.CheckScope(scope); refusal != nil {
			return refusal
		}
		if i := slices.IndexFunc(scope, func(word string) bool { return !c.Client.MayHaveScope(c.Settings, word) }); i >= 0 {
			return oauth.Refuse("invalid_scope", "client %q cannot have the scope %s", c.Client.ID, scope[i]).
				Comparing(scope.String(), c.Client.Scope)
		}
		return nil
	}},
	{Name: "machine.resource-syntax", Spec: "RFC 8707 2", Check: func(c *core.Call) *oauth.Error {
		return oauth.CheckResources(machineResources(c))
	}},
	{Name: "machine.resource-allowed", Spec: "RFC 8707 2.2", Check: func(c *core.Call) *oauth.Error {
		if c.Settings.Audience.AnyMachineResource {
			return nil
		}
		return c.Client.CheckResources(machineResources(c))
	}},
}

// machineScope is the requested scope, or else all that the client may have. With no user, openid is ignored.
func machineScope(c *core.Call) oauth.List {
	meaningless := []string{oauth.ScopeOffline}
	if c.GrantType() == oauth.GrantClientCredentials {
		meaningless = append(meaningless, oauth.ScopeOpenID)
	}
	if scope := oauth.ParseList(c.Param("scope")).Without(meaningless...); len(scope) > 0 {
		return scope
	}
	return oauth.ParseList(c.Client.Scope).Without(meaningless...)
}

func machineResources(c *core.Call) oauth.List {
	if !c.Settings.Audience.MachineResource {
		return nil
	}
	return oauth.Unique(c.Params["resource"])
}

func clientCredentials(c *core.Call) (oauth.Object, *oauth.Error) {
	if refusal := core.ApplyAll(c, c, machineRules, machineTargetRules); refusal != nil {
		return nil, refusal
	}
	return accessOnly(c, &store.Grant{}), nil
}

func accessOnly(c *core.Call, grant *store.Grant) oauth.Object {
	grant.ClientID, grant.Scope, grant.Audience = c.Client.ID, machineScope(c), machineResources(c)
	record := tokens.For(c.NewGrant(grant))
	return tokens.Response(c, &record, oauth.ParseList(c.Param("scope")))
}
