// Package authorize is everything that a user takes part in: the authorization endpoint, the login, TOTP and
// consent pages, and the start of the device grant. It imports core, tokens, clientauth and firstparty.
package authorize

import (
	"slices"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

// request is an authorization request on its way through the rules, which fill in the call's Auth.
type request struct {
	*core.Call
	// object is the text of the request object, if there is one.
	object string
	// objectSyntax is why that text is not a JWT.
	objectSyntax error
	// opened is a session that the request's login_hint has opened.
	opened *store.Session
}

type rule = core.Rule[*request]

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return slices.Concat(
		core.Describe(clientRules, objectRules, redirectRules, responseRules, scopeRules, pkceRules, loginParameterRules,
			targetRules, deviceRequestRules),
		core.Describe(loginNeeds, stepUpNeeds, outcomeRules, consentNeeds, answerRules, passwordRules, totpRules),
		core.Describe(userCodeRules),
		[]core.Duty{silenceShowsNothing, loginRenewsTime, denialRefuses, offlineNeedsCode},
	)
}

// Endpoint serves the authorization endpoint.
func Endpoint(c *core.Call) *oauth.Error {
	c.Auth = &store.AuthRequest{Params: c.Params}
	r := &request{Call: c}

	// Until the client and its redirect URI are beyond doubt, errors stay on our own page (RFC 6749 4.1.2.1).
	if refusal := core.Apply(c, clientRules, r); refusal != nil {
		return refusal
	}
	objectRefusal := r.readObject()
	if refusal := core.Apply(c, redirectRules, r); refusal != nil {
		if objectRefusal != nil {
			return objectRefusal // the object may have held the missing redirect URI
		}
		return refusal
	}
	if objectRefusal != nil {
		return sendError(c, objectRefusal)
	}
	if refusal := core.ApplyAll(c, r, responseRules, scopeRules, pkceRules, loginParameterRules, targetRules); refusal != nil {
		return sendError(c, refusal)
	}
	editRequest(c)
	return start(c, r.opened)
}

func editRequest(c *core.Call) {
	fault.Through(&c.Faults, c.Auth, func(f *fault.Fault) fault.Edit[store.AuthRequest] { return f.AuthRequest })
}
