package core

import (
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/store"
)

const (
	sessionCookie = "session"
	browserCookie = "browser"
	// stateCookie is the one that the check-session iframe reads.
	stateCookie = "state"
	crossSite   = "_xs"
)

func (c *Call) cookieName(kind string) string {
	return "mockop_" + kind + "_" + c.Provider.cookieSuffix
}

// StateCookieNames lists the cookies in which a script of the provider finds the browser state.
func (c *Call) StateCookieNames() []string {
	return []string{c.cookieName(stateCookie), c.cookieName(stateCookie) + crossSite}
}

func (c *Call) cookie(kind string) string {
	for _, name := range []string{c.cookieName(kind), c.cookieName(kind) + crossSite} {
		if cookie, err := c.HTTP.Cookie(name); err == nil {
			return cookie.Value
		}
	}
	return ""
}

// setCookie removes the cookie if the value is empty.
//
// Frames and posts from other sites carry only cookies that are SameSite=None, which browsers take only with
// Secure. So plain HTTP gets a Lax cookie, and on loopback, where some browsers allow Secure, a twin as well.
func (c *Call) setCookie(kind, value string) {
	address := c.Provider.browser.url
	cookie := http.Cookie{
		Name: c.cookieName(kind), Value: value, Path: "/", Domain: c.Settings.Login.CookieDomain,
		HttpOnly: kind != stateCookie, SameSite: http.SameSiteLaxMode,
	}
	if value == "" {
		cookie.MaxAge = -1
	}
	if address.Scheme == "http" {
		c.Response.Header.Add("Set-Cookie", cookie.String())
		if !oauth.IsLoopback(address.Hostname()) {
			return
		}
		cookie.Name += crossSite
	}
	cookie.Secure, cookie.SameSite = true, http.SameSiteNoneMode
	c.Response.Header.Add("Set-Cookie", cookie.String())
}

// Browser returns the value that tells this browser from others, and gives it one if it has none.
func (c *Call) Browser() string {
	const maxLength = 64 // the value is stored with each pending login, and so must not keep a long header alive
	id := strings.Clone(c.cookie(browserCookie))
	if id == "" || len(id) > maxLength {
		id = oauth.Random()
		c.setCookie(browserCookie, id)
	}
	return id
}

// HasSessionCookie reports whether the browser claims a session, live or not.
func (c *Call) HasSessionCookie() bool { return c.cookie(sessionCookie) != "" }

// Session returns the browser's live session, or nil.
func (c *Call) Session() *store.Session {
	id, secret, _ := strings.Cut(c.cookie(sessionCookie), ".")
	if session := c.SessionByID(id); session != nil && oauth.SameSecret(session.Secret, secret) {
		return session
	}
	return nil
}

// SessionByID returns a copy of a live session, or nil.
func (c *Call) SessionByID(id string) *store.Session {
	session, ok := c.Store.Sessions.Get(id)
	if !ok || !c.Now.Before(session.Expires) || session.BoundTo != nil && session.BoundTo.Revoked() {
		return nil
	}
	// The clock has been moved back past the login, which from now on counts as made at this moment.
	if session.Login.Time.After(c.Provider.Clock.Now()) {
		session.Login.Time = c.Now
		c.Store.Sessions.Update(id, func(stored *store.Session) { stored.Login.Time = c.Now })
	}
	return &session
}

// SignIn records a login. The current session, which may be nil, lives on if it is the same user's.
func (c *Call) SignIn(login store.Login, current *store.Session) *store.Session {
	expires := c.Now.Add(c.Settings.Lifetimes.Session.Std())
	if current != nil && current.Login.Username == login.Username && current.BoundTo == nil {
		login.SessionID, login.Ended = current.Login.SessionID, current.Login.Ended
		// Changed in place, since another request may have added a client to the session, or ended it.
		renew := func(stored *store.Session) { stored.Login, stored.Expires = login, expires }
		if session, ok := c.Store.Sessions.Renew(login.SessionID, expires, renew); ok {
			c.setSessionCookies(&session)
			return &session
		}
	}
	login.SessionID, login.Ended = "ses_"+oauth.Random(), new(atomic.Bool)
	session := &store.Session{Login: login, Secret: oauth.Random(), BrowserState: oauth.Random(), Expires: expires}
	c.SaveSession(session)
	return session
}

// SaveSession stores a session and gives the browser its cookies.
func (c *Call) SaveSession(session *store.Session) {
	c.Store.Sessions.Put(session.Login.SessionID, *session, session.Expires)
	c.setSessionCookies(session)
}

func (c *Call) setSessionCookies(session *store.Session) {
	c.setCookie(sessionCookie, session.Login.SessionID+"."+session.Secret)
	if c.Settings.Paths.CheckSession != "" {
		c.setCookie(stateCookie, session.BrowserState)
	}
}

// ClearSessionCookie makes the browser forget its session.
func (c *Call) ClearSessionCookie() { c.setCookie(sessionCookie, "") }

// ClearBrowserState makes the check-session iframe report a change.
func (c *Call) ClearBrowserState() { c.setCookie(stateCookie, "") }
