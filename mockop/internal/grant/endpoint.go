// Package grant is the token endpoint, with a file per grant type. It imports core, tokens, clientauth and firstparty.
package grant

import (
	"net/http"
	"slices"

	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

type rule = core.Rule[*core.Call]

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return slices.Concat(
		core.Describe(requestRules, grantTypeRules, codeRules, verifierRules, refreshRules, userRules, spendCodeRules,
			rotationRules, machineRules, machineTargetRules, bearerRules, anonymousRules),
		core.Describe(assertionRules), core.Describe(pollRules, spendDeviceRules), []core.Duty{codeReuseRevokes},
	)
}

var requestRules = []rule{
	{Name: "token.single-parameters", Spec: "RFC 6749 3.2", Check: func(c *core.Call) *oauth.Error {
		return core.Repeated(c.Params)
	}},
}

var grantTypeRules = []rule{
	{Name: "token.grant-type-present", Spec: "RFC 6749 4.1.3", Check: func(c *core.Call) *oauth.Error {
		return c.Require("grant_type")
	}},
	{Name: "token.grant-type-supported", Spec: "RFC 6749 5.2", Check: func(c *core.Call) *oauth.Error {
		if c.GrantType() != "" && !offered(c).Has(c.GrantType()) {
			return oauth.Refuse("unsupported_grant_type", "grant_type %q is not supported", c.GrantType()).
				Comparing(c.GrantType(), offered(c)...)
		}
		return nil
	}},
	{Name: "token.grant-type-allowed", Spec: "RFC 6749 5.2", Check: func(c *core.Call) *oauth.Error {
		if !c.Client.MayUseGrant(c.Settings, c.GrantType()) && offered(c).Has(c.GrantType()) {
			return oauth.Refuse("unauthorized_client", "client %q may not use %s; see its grant_types", c.Client.ID, c.GrantType())
		}
		return nil
	}},
}

func offered(c *core.Call) oauth.List {
	return oauth.List(c.Settings.Token.GrantTypes).Without(oauth.GrantImplicit)
}

// Endpoint serves the token endpoint.
func Endpoint(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, requestRules, c); refusal != nil {
		return refusal
	}
	if refusal := clientauth.Authenticate(c); refusal != nil {
		return refusal
	}
	if refusal := core.Apply(c, grantTypeRules, c); refusal != nil {
		return refusal
	}
	response, refusal := handlerFor(c)(c)
	if refusal == nil {
		c.JSON(http.StatusOK, response)
	}
	return refusal
}

func handlerFor(c *core.Call) func(*core.Call) (oauth.Object, *oauth.Error) {
	switch c.GrantType() {
	case oauth.GrantCode:
		return exchangeCode
	case oauth.GrantRefresh:
		return refresh
	case oauth.GrantClientCredentials:
		return clientCredentials
	case oauth.GrantDevice:
		return pollDevice
	case oauth.GrantJWTBearer:
		return jwtBearer
	case oauth.GrantAnonymous:
		return anonymous
	}
	// Only a fault lets another grant type get this far, and then the provider guesses.
	switch {
	case c.Params.Has("code"):
		return exchangeCode
	case c.Params.Has("refresh_token"):
		return refresh
	}
	return improvise
}
