package check

import (
	"net/http"
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	// Logout needs App.LogOut. A logout may end all of a user's sessions and
	// tokens. A check with this need should take a fresh browser.
	Logout = Need{EndsSessions: true, Test: Endpoint("end_session_endpoint").Test}

	// LogoutClient has an address to return to after a logout.
	LogoutClient = target.Want{
		Name: "a client with a post_logout_redirect_uri",
		Fits: func(c rpclient.Client) bool { return len(c.Metadata.Strings("post_logout_redirect_uris")) > 0 },
	}
)

// PostLogoutURI is where the app may return after a logout, or "".
func (a *App) PostLogoutURI() string {
	if addresses := a.Metadata.Strings("post_logout_redirect_uris"); len(addresses) > 0 {
		return addresses[0]
	}
	return ""
}

// LogOut sends the current browser to the end-session endpoint and lets the user
// confirm. Before the edits, the request has the ID token as its hint, unless
// that is empty, and the app's PostLogoutURI with a state, if there is one.
// It skips the check if the provider lets this client start no logout.
func (a *App) LogOut(idToken string, edits ...Edit) *Response {
	response := a.logOut(idToken, edits)
	if namesClient := response.Sent.Get("id_token_hint")+response.Sent.Get("client_id") != ""; namesClient && response.forbidsClient() {
		if lack := a.LogoutForbidden(); lack != nil {
			a.op.Skip(lack)
		}
	}
	return response
}

// LogoutForbidden returns nil unless the provider's policy keeps this client from
// starting a logout. The first call signs in and out in a browser of its own.
func (a *App) LogoutForbidden() *Lack {
	return Remember(a.op, "logout by "+a.Label(), func() (lack *Lack) {
		a.op.InFreshBrowser(func() {
			if app := a.plain(); app.logOut(app.SignIn().ID, nil).forbidsClient() {
				lack = NotPermitted(Sentence("the provider does not let "+a.Description()+" start a logout"),
					"Give the client the permission to use the end-session endpoint, or add one that has it to the target file.")
			}
		})
		return lack
	})
}

// forbidsClient tells a missing permission from an objection to the hint.
func (r *Response) forbidsClient() bool {
	page := r.Page()
	said := strings.ToLower(page.Text + page.HTML)
	unauthorized := page.Status == http.StatusUnauthorized || page.Status == http.StatusForbidden
	return unauthorized && !strings.Contains(said, "invalid_token") || page.Status == http.StatusBadRequest && strings.Contains(said, "unauthorized_client")
}

func (a *App) logOut(idToken string, edits []Edit) *Response {
	request := rpclient.Request{Method: http.MethodGet, URL: a.op.Endpoint("end_session_endpoint")}
	if idToken != "" {
		request = request.With(Set("id_token_hint", idToken))
	}
	if address := a.PostLogoutURI(); address != "" {
		request = request.With(Set("post_logout_redirect_uri", address), Set("state", Random()))
	}
	request = request.With(edits...)
	values := request.Params.Values()
	visit := rpclient.Visit{
		URL: request.Address(), User: a.op.Credentials(),
		// A provider may show its login page afterwards, and nobody signs in there.
		Until: rpclient.LoginPage,
		StopAt: slices.Concat([]string{a.RedirectURI}, a.Metadata.Strings("post_logout_redirect_uris"),
			values["post_logout_redirect_uri"], values["redirect_uri"]),
		Watch: a.Metadata.Strings("frontchannel_logout_uri"),
	}
	if request.Method == http.MethodPost {
		visit.URL, visit.Form = request.URL, values
	}
	for _, change := range a.visiting {
		change(&visit)
	}
	response := a.op.Visit(visit)
	response.Sent = request.Params
	if visit.User != nil && visit.Until != rpclient.LogoutPage && response.Page().Kind == rpclient.LogoutPage {
		a.op.Abort("the user got no further than %s", response)
	}
	return response
}

// SignInAfresh is set-up for a logout: SignIn in an empty browser, which must
// give an ID token.
func (a *App) SignInAfresh(edits ...Edit) *Tokens {
	a.op.ClearBrowser()
	tokens := a.SignIn(edits...)
	if tokens.ID == "" {
		tokens.IssuedIDToken() // names the check that reports this
	}
	return tokens
}

// SessionProbe returns a function that asks for a code without logging in: it
// gets one only while the current browser has a session. Call SessionProbe while
// there is one, as that is the control. It needs SingleSignOn.
func (a *App) SessionProbe() func() *Response {
	openly := func() *Response { return a.Until(rpclient.LoginPage).Authorize() }
	silently := func() *Response {
		if response := a.Authorize(Set("prompt", "none")); !response.Crashed() {
			return response
		}
		return openly() // a crash says nothing of the session
	}
	// Some providers never answer prompt=none with a code.
	for _, probe := range []func() *Response{silently, openly} {
		if probe().Grants() {
			return func() *Response {
				response := probe()
				if response.Crashed() {
					a.op.Abort("a sign-in that should show whether the session lasts gave %s", response)
				}
				return response
			}
		}
	}
	a.op.Abort("the user has just signed in, but the provider asks for a login again")
	return nil
}
