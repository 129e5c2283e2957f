package firstparty

import (
	"net/http"
	"sync/atomic"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

const (
	sessionTokenLifetime = 5 * time.Minute
	sessionTokenSpec     = "Authgear, app session token"
)

var (
	sessionTokenWorksOnce = core.Duty{Name: "session-token.single-use", Spec: sessionTokenSpec}
	sessionBoundToToken   = core.Duty{Name: "session-token.bound-to-refresh-token", Spec: sessionTokenSpec}
)

var sessionTokenRules = []core.Rule[*core.Call]{
	{Name: "session-token.refresh-token-active", Spec: sessionTokenSpec, Check: func(c *core.Call) *oauth.Error {
		record, ok := tokens.FindRefresh(c, c.Param("refresh_token"))
		if !ok {
			record = tokens.Improvise(c)
		}
		c.Presented = &record
		c.UseGrant(record.Grant)
		c.Identify(record.Grant.ClientID)
		if !ok || !record.Active(c.Now) {
			return oauth.InvalidGrant("refresh_token is unknown, expired or revoked")
		}
		return nil
	}},
	{Name: "session-token.first-party", Spec: sessionTokenSpec, Check: func(c *core.Call) *oauth.Error {
		if !c.Client.FirstParty && c.Client.ID != "" {
			return oauth.Refuse("access_denied", "only first-party clients may open a browser session").WithStatus(http.StatusForbidden)
		}
		return nil
	}},
}

// SessionToken trades a refresh token for a token that opens a browser session once.
func SessionToken(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, sessionTokenRules, c); refusal != nil {
		return refusal
	}
	token, expires := oauth.Random(), c.Now.Add(sessionTokenLifetime)
	c.Store.SessionTokens.Put(token, store.SessionToken{Refresh: *c.Presented, Expires: expires}, expires)
	c.JSON(http.StatusOK, oauth.Object{"result": oauth.Object{"session_token": token}})
	return nil
}

// RedeemSessionToken opens a session that lives as long as the refresh token behind it. A bad token gives nil.
func RedeemSessionToken(c *core.Call, token string) *store.Session {
	record, ok := c.Store.SessionTokens.Get(token)
	if ok && c.Does(sessionTokenWorksOnce) {
		record, ok = c.Store.SessionTokens.Take(token)
	}
	if !ok || !c.Now.Before(record.Expires) || !record.Refresh.Active(c.Now) {
		c.Note("the session token in login_hint is unknown, used or expired, and was ignored")
		return nil
	}
	session := &store.Session{
		Login: record.Refresh.Grant.Login, Secret: oauth.Random(), BrowserState: oauth.Random(), Expires: record.Refresh.Expires,
	}
	session.Login.SessionID, session.Login.Ended = "ses_"+oauth.Random(), new(atomic.Bool)
	if c.Does(sessionBoundToToken) {
		session.BoundTo = record.Refresh.Grant
	}
	c.SaveSession(session)
	return session
}
