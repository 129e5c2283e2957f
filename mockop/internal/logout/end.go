package logout

import (
	"html/template"
	"net/http"
	"net/url"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
	"github.com/opvet/opvet/mockop/internal/store"
)

var (
	endsSession         = core.Duty{Name: "logout.ends-session", Spec: "RP-Initiated Logout 2"}
	endsTokens          = core.Duty{Name: "logout.ends-tokens", Spec: "Back-Channel Logout 2.7"}
	changesBrowserState = core.Duty{Name: "logout.changes-browser-state", Spec: "OIDC Session Management 3.2"}
	sweepsTokens        = core.Duty{Name: "logout.sweeps-tokens", Spec: "multitenant, logout behavior"}
	sweepsConsent       = core.Duty{Name: "logout.sweeps-consent", Spec: "multitenant, logout behavior"}
)

// signOut ends the session, which may be nil, and sends the browser on its way.
func signOut(c *core.Call, session *store.Session, pending store.Logout) *oauth.Error {
	frames := end(c, session)
	callback := fault.Callback{URI: pending.ReturnTo, Mode: oauth.ModeQuery, Params: url.Values{}}
	if pending.State != "" {
		callback.Params.Set("state", pending.State)
	}
	fault.Through(&c.Faults, &callback, func(f *fault.Fault) fault.Edit[fault.Callback] { return f.AfterLogout })

	page := pages.SignedOut{Frames: frames}
	if _, err := oauth.ParseRedirect(callback.URI); err == nil {
		page.ReturnTo = template.URL(oauth.AddQuery(callback.URI, callback.Params))
	}
	if page.ReturnTo != "" && len(frames) == 0 {
		c.Redirect(string(page.ReturnTo))
	} else {
		c.Show(http.StatusOK, page)
	}
	return nil
}

// end ends the session, which may be nil, tells its clients, and returns the front-channel addresses to load.
func end(c *core.Call, session *store.Session) []string {
	if session == nil {
		return nil
	}
	login := session.Login
	c.UseUser(login.Username)
	if c.Does(endsSession) {
		// Of two logouts at once, one tells the clients.
		latest, ok := c.Store.Sessions.Take(login.SessionID)
		if c.ClearSessionCookie(); !ok {
			return nil
		}
		session = &latest
	}
	if c.Settings.Paths.CheckSession != "" && c.Does(changesBrowserState) {
		c.ClearBrowserState()
	}
	if c.Does(endsTokens) {
		login.Ended.Store(true)
	}
	if c.Settings.Logout.Sweeping && c.Does(sweepsTokens) {
		c.Store.UserGrants.TurnOff(login.Username)
	}
	if c.Settings.Logout.Sweeping && c.Does(sweepsConsent) {
		c.Store.UserConsents.TurnOff(login.Username)
	}
	return notify(c, session)
}
