package features

import (
	"net/http"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// listeningApps are the apps that wait for a logout token.
type listeningApps []*NotifiedApp

func logoutTopic() topic {
	return topic{
		title: "Signing out",
		needs: map[string]Need{"logout": Logout, "back-channel-logout": BackChannelLogout},
		steps: []step{
			{
				phrase: `the user signs out`, changeable: true, declare: needing(idTokenIssued), plan: signingOut, run: signOut,
				doc: "Sends the ID token and, if the app has an address for after logout, that and a state.",
			},
			{
				phrase: `the user is {still signed in|signed out}`, doc: "Seen from whether a new sign-in shows the login page.",
				declare: needing(loginPageShown, SingleSignOn), run: expectSession,
			},
			{
				phrase: `the user returns to the app after logout`, doc: "At the address that was sent, with the state that was sent.",
				plan: func(p *plan, _ []string) { needsSetting("post_logout_redirect_uri", "post_logout_redirect_uris")(p) },
				run:  expectReturnFromLogout,
			},
			{
				phrase: `the app is {an app|another app} that wants logout tokens`, declare: declareListening,
				plan: func(p *plan, _ []string) { p.app = kindOf(MainClient) }, run: listenForLogout,
			},
			{
				phrase: `the session frame calls the session {unchanged|changed}`, doc: "The check-session frame, asked about the latest sign-in.",
				declare: needing(Endpoint("check_session_iframe"), RealBrowser), run: askSessionFrame,
			},
			{phrase: `each such app receives a logout token`, run: expectLogoutTokens},
		},
	}
}

// signingOut is the plan of a step that ends the session.
func signingOut(p *plan, _ []string) {
	p.need(Logout)
	p.ownBrowser = true
}

func signOut(w *world) {
	app, response := w.honestApp, w.app.LogOut(w.issued[idToken].raw, w.edits()...)
	var c control
	if sent := response.Sent.Get("post_logout_redirect_uri"); app.PostLogoutURI() != "" && sent != "" && sent != app.PostLogoutURI() {
		c = control{"return from logout", func() {
			if ordinary := app.LogOut(app.SignInAfresh().ID); !ordinary.Returned() {
				w.op.Skip(BlockedBy("logout.returns-to-app", "Not even a logout with the registered address returns to the app: it gave %s.", ordinary))
			}
		}}
	}
	w.loggedOut(response, c)
}

func (w *world) loggedOut(response *Response, c control) {
	w.visited(response, c)
	w.change, w.logoutRefused = "The logout", response.Page().Status >= http.StatusBadRequest
}

func expectSession(w *world, state string) {
	look := func() *Response { return w.honestApp.Until(rpclient.LoginPage).Authorize() }
	switch signedOut := ShowPage(rpclient.LoginPage); {
	case state != "signed out":
		Expect(look()).To(NotShowPage(rpclient.LoginPage), Succeed())
	case w.change != "":
		Expect(Soon(w.change, look, signedOut)).To(signedOut)
	default:
		Expect(look()).To(signedOut)
	}
}

func expectReturnFromLogout(w *world) {
	visit := w.lastVisit()
	address := visit.Sent.Get("post_logout_redirect_uri")
	if address == "" {
		w.tooEarly("a logout that names an address to return to", "the user signs out")
	}
	if !expectReturnTo(visit, address) || visit.Sent.Get("state") == "" {
		return
	}
	Expect(visit).To(HaveParam("state", Exactly(visit.Sent.Get("state"))))
}

func askSessionFrame(w *world, expected string) {
	signIn := w.lastAuthorization()
	if !Expect(signIn).To(HaveParam("session_state", ANonEmptyString)) {
		return
	}
	visit := w.op.Visit(rpclient.Visit{
		URL:   w.op.Endpoint("check_session_iframe"),
		Embed: &rpclient.Embedding{Origin: Origin(w.app.RedirectURI), Post: w.app.ID + " " + signIn.Get("session_state")},
	})
	answer := Words("no message")
	if visit.Message != nil {
		answer = Words(visit.Message.Data)
	}
	That(visit, "the frame's answer", answer, Exactly(expected))
}

func declareListening(c *Check, arguments []string) error {
	if c.Needs = append(c.Needs, BackChannelLogout); arguments[0] == "another app" {
		c.Needs = append(c.Needs, SecondNotifiedClient)
	}
	return nil
}

func listenForLogout(w *world, which string) {
	listening := stateOf[listeningApps](w)
	if which == "an app" {
		*listening = nil
	}
	app := w.op.NotifiedApp(*listening...)
	*listening = append(*listening, app)
	w.use(app.App)
}

func expectLogoutTokens(w *world) {
	listening := *stateOf[listeningApps](w)
	if len(listening) == 0 {
		w.tooEarly("an app that wants logout tokens", "the app is an app that wants logout tokens")
	}
	const expected = Words("a logout token")
	for _, app := range listening {
		received := Words("nothing")
		if notices := app.Notifications(1); len(notices) > 0 {
			token := w.op.LogoutToken(notices[0])
			received, w.issued[logoutToken] = expected, issuedToken{raw: token.Raw, carrier: notices[0], source: token, holder: app.App}
		}
		w.op.As(Withheld, func() { w.op.That("what "+app.Description()+" received", received, Exactly(expected)) })
	}
}
