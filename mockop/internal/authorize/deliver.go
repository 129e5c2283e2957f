package authorize

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"html/template"
	"net/http"
	"net/url"
	"strings"

	"github.com/opvet/opvet/mockop/internal/core"
	"github.com/opvet/opvet/mockop/internal/fault"
	"github.com/opvet/opvet/mockop/internal/oauth"
	"github.com/opvet/opvet/mockop/internal/pages"
	"github.com/opvet/opvet/mockop/internal/store"
)

// sendError takes a refusal to the client, unless it must stay on our own page.
func sendError(c *core.Call, refusal *oauth.Error) *oauth.Error {
	if refusal.NoRedirect {
		return refusal
	}
	c.Refusal = refusal
	return send(c, url.Values{"error": {refusal.Code}, "error_description": {refusal.WireDescription()}}, nil)
}

// send delivers an authorization response in the request's response mode. The session is nil for an error.
func send(c *core.Call, params url.Values, session *store.Session) *oauth.Error {
	if state := c.AuthParam("state"); state != "" {
		params.Set("state", state)
	}
	if c.Settings.Authorize.IssuerParameter {
		params.Set("iss", c.Issuer)
	}
	origin := oauth.Origin(c.Auth.RedirectURI)
	if c.Settings.Paths.CheckSession != "" && origin != "" && oauth.ParseList(c.AuthParam("scope")).Has(oauth.ScopeOpenID) {
		params.Set("session_state", sessionState(c, origin, cmp.Or(session, c.Session())))
	}
	callback := fault.Callback{URI: c.Auth.RedirectURI, Mode: c.Auth.ResponseMode, Params: params, TargetOrigin: origin}
	fault.Through(&c.Faults, &callback, func(f *fault.Fault) fault.Edit[fault.Callback] { return f.Callback })

	// Whatever rules are switched off, a browser is never sent to a script.
	address, _, _ := strings.Cut(callback.URI, "#")
	if _, err := oauth.ParseRedirect(address); err != nil {
		return oauth.InvalidRequest("redirect_uri is unusable: %v", err)
	}
	switch callback.Mode {
	case oauth.ModeFragment:
		c.Redirect(address + "#" + oauth.Encode(callback.Params))
	case oauth.ModeFormPost:
		c.Show(http.StatusOK, pages.FormPost{Action: template.URL(callback.URI), Params: callback.Params})
	case oauth.ModeWebMessage:
		response := map[string]string{}
		for name := range callback.Params {
			response[name] = callback.Params.Get(name)
		}
		c.Show(http.StatusOK, pages.WebMessage{Origin: callback.TargetOrigin, Response: response})
	default:
		c.Redirect(oauth.AddQuery(callback.URI, callback.Params))
	}
	return nil
}

// sessionState is what the check-session page recomputes (OIDC Session Management 3.2).
// Its middle part lets the page tell a caller from an unexpected origin without a list of clients.
func sessionState(c *core.Call, origin string, session *store.Session) string {
	browserState, salt := "", oauth.Random()[:12]
	if session != nil {
		browserState = session.BrowserState
	}
	sum := sha256.Sum256([]byte(strings.Join([]string{c.Client.ID, origin, browserState, salt}, " ")))
	originSum := sha256.Sum256([]byte(origin))
	return hex.EncodeToString(sum[:]) + "." + hex.EncodeToString(originSum[:2]) + "." + salt
}

// App serves the page that stands in for a missing redirect URI.
func App(c *core.Call) *oauth.Error {
	page := pages.Message{Title: "Application", Text: "Requests that name no redirect URI end on this page."}
	if failure := c.Param("error"); failure != "" {
		page.Text = "The request was refused: " + failure
	}
	c.Show(http.StatusOK, page)
	return nil
}
