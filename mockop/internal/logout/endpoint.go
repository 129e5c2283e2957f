// Package logout ends sessions: RP-initiated logout, its back-channel and front-channel notifications,
// and the check-session page. It imports core and tokens.
package logout

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
	"github.com/opvet/opvet/mockop/internal/store"
	"github.com/opvet/opvet/mockop/internal/tokens"
)

const confirmationLifetime = time.Hour

var asksUser = core.Duty{Name: "logout.asks-user", Spec: "RP-Initiated Logout 2"}

// Rules describes the package's rules and duties.
func Rules() []core.Duty {
	return append(core.Describe(requestRules, returnRules, plainRules),
		asksUser, endsSession, endsTokens, changesBrowserState, sweepsTokens, sweepsConsent)
}

type request struct {
	*core.Call
	// hint holds the claims of id_token_hint, or is nil.
	hint oauth.Object
}

var requestRules = []core.Rule[*request]{
	{Name: "logout.single-parameters", Spec: "RFC 6749 3.1", Check: func(r *request) *oauth.Error {
		return core.Repeated(r.Params)
	}},
	{Name: "logout.client-known", Spec: "RP-Initiated Logout 2", Check: func(r *request) *oauth.Error {
		id := cmp.Or(r.Param("client_id"), tokens.HintedClient(r.hint))
		if id != "" && !r.Identify(id) {
			return oauth.Refuse("invalid_client", "there is no client %q", id)
		}
		return nil
	}},
	{Name: "logout.client-matches-hint", Spec: "RP-Initiated Logout 2", Check: func(r *request) *oauth.Error {
		if id, audience := r.Param("client_id"), r.hint.Texts("aud"); id != "" && r.hint != nil && !audience.Has(id) {
			return oauth.InvalidRequest("id_token_hint was issued to another client than client_id").Comparing(id, audience...)
		}
		return nil
	}},
}

var returnRules = []core.Rule[*request]{
	{Name: "logout.return-needs-client", Spec: "RP-Initiated Logout 3", Check: func(r *request) *oauth.Error {
		if r.Params.Has("post_logout_redirect_uri") && r.Client.ID == "" {
			return oauth.InvalidRequest("post_logout_redirect_uri needs id_token_hint or client_id")
		}
		return nil
	}},
	{Name: "logout.return-registered", Spec: "RP-Initiated Logout 3", Check: func(r *request) *oauth.Error {
		if sent := r.Param("post_logout_redirect_uri"); sent != "" && r.Client.ID != "" && !r.Client.MayReturnTo(sent) {
			return oauth.InvalidRequest("post_logout_redirect_uri is not among the post_logout_redirect_uris of client %q", r.Client.ID).
				Comparing(sent, r.Client.PostLogoutRedirectURIs...)
		}
		return nil
	}},
}

var plainRules = []core.Rule[*request]{
	{Name: "logout.plain-redirect-registered", Spec: "RFC 9700 4.11", Check: func(r *request) *oauth.Error {
		sent := r.Param("redirect_uri")
		registered := func(c *directory.Client) bool { return c.MayReturnTo(sent) || c.MayRedirectTo(sent) }
		if sent != "" && !slices.ContainsFunc(r.Directory.Clients(), registered) {
			return oauth.InvalidRequest("no client has registered this redirect_uri").Comparing(sent)
		}
		return nil
	}},
}

// Endpoint serves the end-session endpoint, and the form of its confirmation page.
func Endpoint(c *core.Call) *oauth.Error {
	if c.Settings.Logout.Plain {
		return plain(c)
	}
	if c.HTTP.Method == http.MethodPost && c.Params.Has("confirmation") {
		return confirm(c)
	}
	hint, refusal := tokens.ReadHint(c)
	if refusal != nil {
		return refusal
	}
	r := &request{Call: c, hint: hint}
	if refusal := core.Apply(c, requestRules, r); refusal != nil {
		return refusal
	}
	pending := store.Logout{ClientID: c.Client.ID, ReturnTo: c.Param("post_logout_redirect_uri"), State: c.Param("state")}
	if refusal := core.Apply(c, returnRules, r); refusal != nil {
		if !c.Settings.Logout.IgnoreBadRedirect {
			return refusal
		}
		c.Refusal, pending.ReturnTo = refusal, ""
	}

	session := c.Session()
	hinted := c.SessionByID(hint.Text("sid"))
	if session == nil {
		// A post from another site may come without cookies, and then the hint alone names the session.
		return signOut(c, hinted, pending)
	}
	certain := hinted != nil && hinted.Login.SessionID == session.Login.SessionID && !c.Settings.Logout.AlwaysConfirm
	if certain || c.Provider.AutoLogin() != "" || !c.Does(asksUser) {
		return signOut(c, session, pending)
	}
	id := oauth.Random()
	pending.SessionID, pending.Expires = session.Login.SessionID, c.Now.Add(confirmationLifetime)
	pending.WasRegistered = isRegistered(c, pending)
	c.Store.Logouts.Put(id, pending, pending.Expires)
	c.Show(http.StatusOK, pages.Logout{Action: c.Provider.FormAction(c.Settings.Paths.EndSession), ID: id, Username: session.Login.Username})
	return nil
}

func confirm(c *core.Call) *oauth.Error {
	pending, ok := c.Store.Logouts.Take(c.Param("confirmation"))
	session := c.Session()
	if !ok || !c.Now.Before(pending.Expires) || session != nil && session.Login.SessionID != pending.SessionID {
		return oauth.InvalidRequest("this logout is finished or has expired; start again from the application")
	}
	if c.Param("logout") != "yes" {
		c.Show(http.StatusOK, pages.Message{Title: "Still signed in", Text: "Your session goes on."})
		return nil
	}
	if pending.ClientID != "" {
		c.Identify(pending.ClientID)
	}
	if pending.WasRegistered && !isRegistered(c, pending) {
		c.Note("post_logout_redirect_uri is no longer registered, and was ignored")
		pending.ReturnTo = ""
	}
	return signOut(c, session, pending)
}

func isRegistered(c *core.Call, pending store.Logout) bool {
	client := c.Directory.Client(pending.ClientID)
	return client != nil && client.MayReturnTo(pending.ReturnTo)
}

// plain is the logout of a provider that knows none of the standard parameters.
func plain(c *core.Call) *oauth.Error {
	if refusal := core.Apply(c, plainRules, &request{Call: c}); refusal != nil {
		return refusal
	}
	if address := c.Param("redirect_uri"); address != "" {
		return signOut(c, c.Session(), store.Logout{ReturnTo: address})
	}
	end(c, c.Session())
	c.JSON(http.StatusOK, oauth.Object{"message": "Logged out successfully"})
	return nil
}

// CheckSession serves the page that clients embed to watch the session.
func CheckSession(c *core.Call) *oauth.Error {
	c.Show(http.StatusOK, pages.CheckSession{Cookies: c.StateCookieNames()})
	return nil
}
