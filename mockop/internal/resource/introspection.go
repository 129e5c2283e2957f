package resource

import (
	"cmp"
	"net/http"

	"github.com/opvet/opvet/mockop/internal/clientauth"
	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

// lookup is the token that a request asks about. The hint is never needed, since both tables are quick to try.
type lookup struct {
	*core.Call
	found, isRefresh bool
}

func find(c *core.Call) *lookup {
	l := &lookup{Call: c}
	record, isRefresh := tokens.FindRefresh(c, c.Param("token"))
	if l.found, l.isRefresh = isRefresh, isRefresh; !isRefresh {
		record, l.found = tokens.FindAccess(c, c.Param("token"))
	}
	if !l.found {
		record = tokens.Improvise(c)
	}
	c.Presented = &record
	c.UseGrant(record.Grant)
	return l
}

var introspectionRules = []rule{
	{Name: "introspection.confidential", Spec: "RFC 7662 2.1", Check: func(c *core.Call) *oauth.Error {
		if c.Client.Public() {
			return oauth.InvalidClient("introspection needs a client with credentials")
		}
		return nil
	}},
	{Name: "introspection.single-parameters", Spec: "RFC 6749 3.2", Check: func(c *core.Call) *oauth.Error {
		return core.Repeated(c.Params)
	}},
	{Name: "introspection.token-present", Spec: "RFC 7662 2.1", Check: func(c *core.Call) *oauth.Error {
		return c.Require("token")
	}},
}

// inactiveIf returns a refusal that the client sees only as "active": false. The log has the reason.
func inactiveIf(condition bool, reason string) *oauth.Error {
	if condition {
		return oauth.Refuse("inactive", "%s", reason)
	}
	return nil
}

var activityRules = []core.Rule[*lookup]{
	{Name: "introspection.token-known", Spec: "RFC 7662 2.2", Check: func(l *lookup) *oauth.Error {
		return inactiveIf(!l.found, "the token was not issued here")
	}},
	{Name: "introspection.token-unexpired", Spec: "RFC 7662 4", Check: func(l *lookup) *oauth.Error {
		return inactiveIf(!l.Now.Before(l.Presented.Expires), "the token has expired")
	}},
	{Name: "introspection.token-unrevoked", Spec: "RFC 7662 4", Check: func(l *lookup) *oauth.Error {
		return inactiveIf(l.Presented.Revoked || l.Grant.Revoked(), "the token was revoked")
	}},
	{Name: "introspection.token-unrotated", Spec: "RFC 7662 4", Check: func(l *lookup) *oauth.Error {
		return inactiveIf(!l.Presented.RotatedAt.IsZero(), "the refresh token has been replaced")
	}},
	{Name: "introspection.own-token", Spec: "RFC 7662 4", Check: func(l *lookup) *oauth.Error {
		return inactiveIf(l.Settings.Introspection.OwnTokensOnly && l.Grant.ClientID != l.Client.ID, "the token is another client's")
	}},
}

// Introspect serves the introspection endpoint.
func Introspect(c *core.Call) *oauth.Error {
	if refusal := clientauth.Authenticate(c); refusal != nil {
		return refusal
	}
	if refusal := core.Apply(c, introspectionRules, c); refusal != nil {
		return refusal
	}
	l := find(c)
	if reason := core.Apply(c, activityRules, l); reason != nil {
		if reason.Code != "inactive" { // a fault has made an error of it
			return reason
		}
		c.Note("inactive: %s (%s)", reason.Description, reason.Rule)
		c.JSON(http.StatusOK, oauth.Object{"active": false})
		return nil
	}
	c.JSON(http.StatusOK, l.describe())
	return nil
}

// describe gives the claims as the token's own client knows them.
func (l *lookup) describe() oauth.Object {
	caller := l.Client
	defer func() { l.Client = caller }()
	l.Client = cmp.Or(l.FindClient(l.Grant.ClientID), caller)

	var claims oauth.Object
	if l.isRefresh {
		claims = tokens.RefreshClaims(l.Call, l.Presented)
	} else {
		claims = tokens.AccessClaims(l.Call, l.Presented)
		claims["token_type"] = l.Settings.Token.Type
	}
	claims["active"] = true
	if l.Client.SubjectType != "pairwise" { // a username would undo the pseudonym
		claims.SetText("username", cmp.Or(l.User.Email(), l.User.Username))
	}
	return claims
}
