package grant

import (
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/firstparty"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// userRules hold whenever a user's grant is turned into tokens.
var userRules = []rule{
	{Name: "token.resource-granted", Spec: "RFC 8707 2.2", Check: func(c *core.Call) *oauth.Error {
		asked, granted := resources(c), c.Grant.Audience
		if refusal := oauth.CheckResources(asked); refusal != nil {
			return refusal
		}
		if len(granted) == 0 {
			return c.Client.CheckResources(asked)
		}
		if !granted.Covers(asked) {
			return oauth.Refuse("invalid_target", "resource was not part of the authorization").Comparing(asked.String(), granted...)
		}
		return nil
	}},
	{Name: "org.member", Spec: "AuthPI, selected organizations", Check: func(c *core.Call) *oauth.Error {
		if org := c.Grant.Org; org != "" && !c.Directory.IsActiveMember(c.User, org) {
			return oauth.InvalidGrant("the user is not an active member of %s", org)
		}
		return nil
	}},
}

func resources(c *core.Call) oauth.List {
	if !c.Settings.Audience.Resource {
		return nil
	}
	return oauth.Unique(c.Params["resource"])
}

// aimed narrows an access token to the resources that the request names.
func aimed(c *core.Call, record store.Token) store.Token {
	if asked := resources(c); len(asked) > 0 {
		record.Audience = asked
	}
	return record
}

var anonymousRules = []rule{
	{Name: "anonymous.jwt-present", Spec: "Authgear, token request", Check: func(c *core.Call) *oauth.Error {
		return c.Require("jwt")
	}},
}

func anonymous(c *core.Call) (oauth.Object, *oauth.Error) {
	if refusal := core.Apply(c, anonymousRules, c); refusal != nil {
		return nil, refusal
	}
	login, refusal := firstparty.AnonymousLogin(c, c.Param("jwt"))
	if refusal != nil {
		return nil, refusal
	}
	scope := oauth.List{oauth.ScopeOpenID, oauth.ScopeOffline}.With(c.Settings.Scopes.FirstParty...)
	return tokens.UserResponse(c, tokens.For(c.NewGrant(&store.Grant{ClientID: c.Client.ID, Login: login, Scope: scope}))), nil
}

func improvise(c *core.Call) (oauth.Object, *oauth.Error) {
	return tokens.UserResponse(c, tokens.For(c.NewGrant(tokens.Improvise(c).Grant))), nil
}
