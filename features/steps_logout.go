package features

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	noticeAddress = "backchannel_logout_uri"
	// noticePatience is how long a provider may take to send a logout token.
	noticePatience = 5 * time.Second
)

var (
	logout      = Endpoint("end_session_endpoint")
	backChannel = AllOf(Flag("backchannel_logout_supported"), Listener)
)

// listeningApps are the apps that wait for a logout token.
type listeningApps []listeningApp

type listeningApp struct {
	app   *App
	route *rpclient.Route
}

func logoutTopic() topic {
	return topic{
		title: "Signing out",
		needs: map[string]Need{"logout": logout, "back-channel-logout": backChannel},
		steps: []step{
			{
				phrase: `the user signs out`, changeable: true, plan: signingOut, run: signOut,
				doc: "Sends the ID token and, if the app has an address for after logout, that and a state.",
			},
			{
				phrase: `the user is {still signed in|signed out}`, doc: "Seen from whether a new sign-in shows the login page.",
				declare: needing(SingleSignOn), run: expectSession,
			},
			{
				phrase: `the user returns to the app after logout`, doc: "At the address that was sent, with the state that was sent.",
				plan: func(p *plan, _ []string) { needsSetting("post_logout_redirect_uri", "post_logout_redirect_uris")(p) },
				run:  expectReturnFromLogout,
			},
			{
				phrase: `the app is {an app|another app} that wants logout tokens`, declare: needing(backChannel),
				plan: func(p *plan, arguments []string) { p.choose(listeningKind(arguments[0])) }, run: listenForLogout,
			},
			{
				phrase: `the session frame calls the session {unchanged|changed}`, doc: "The check-session frame, asked about the latest sign-in.",
				declare: needing(Endpoint("check_session_iframe"), RealBrowser), run: askSessionFrame,
			},
			{phrase: `each such app receives a logout token`, run: expectLogoutTokens},
		},
	}
}

// signingOut runs the scenario alone, since logout may end more than one session.
func signingOut(p *plan, _ []string) {
	p.need(logout)
	p.ownBrowser, p.check.Alone = true, true
}

func signOut(w *world) {
	request := rpclient.Request{URL: w.op.Endpoint("end_session_endpoint")}
	if token := w.issued[idToken].raw; token != "" {
		request = request.With(Set("id_token_hint", token))
	}
	addresses := w.app.Metadata.Strings("post_logout_redirect_uris")
	if len(addresses) > 0 {
		request = request.With(Set("post_logout_redirect_uri", addresses[0]), Set("state", Random()))
	}
	request = request.With(w.edits()...)
	values := request.Params.Values()
	visit := rpclient.Visit{
		URL: request.Address(), User: w.op.Credentials(), Until: rpclient.LoginPage,
		StopAt: slices.Concat(addresses, []string{w.app.RedirectURI}, values["post_logout_redirect_uri"], values["redirect_uri"]),
	}
	if request.Method == http.MethodPost {
		visit.URL, visit.Form = request.URL, values
	}
	response := w.op.Visit(visit)
	response.Sent = request.Params
	w.visited(response, control{})
}

func expectSession(w *world, state string) {
	response := w.honestApp.Until(rpclient.LoginPage).Authorize()
	if state == "signed out" {
		Expect(response).To(ShowPage(rpclient.LoginPage))
		return
	}
	Expect(response).To(NotShowPage(rpclient.LoginPage), Succeed())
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

// listeningKind is a client from the target file that has an address for logout
// tokens or, failing that, one that is registered.
func listeningKind(which string) appKind {
	return func(op *Session) target.Want {
		var ids []string
		for _, client := range op.Provider.Config.Clients {
			if Object(client.Metadata).Has(noticeAddress) {
				ids = append(ids, client.ID)
			}
		}
		want := target.Want{Name: "a client with " + noticeAddress + " under metadata"}
		if which == "another app" {
			ids, want.Name = ids[min(1, len(ids)):], "a second client with "+noticeAddress+" under metadata"
		}
		want.Fits = func(c rpclient.Client) bool {
			return slices.Contains(ids, c.ID) || !op.Provider.IsStatic(c) && c.Metadata.Has(noticeAddress)
		}
		want.Register = func(p *target.Provider) (Object, error) {
			listener, err := p.Listener()
			if err != nil {
				return nil, err
			}
			return Object{noticeAddress: listener.URL() + "/" + Random() + "/logout", "backchannel_logout_session_required": true}, nil
		}
		return want
	}
}

func listenForLogout(w *world, which string) {
	w.use(w.op.AppFor(listeningKind(which)(w.op)))
	listening := stateOf[listeningApps](w)
	*listening = append(*listening, listeningApp{w.app, w.op.RouteAt(w.app.Metadata.String(noticeAddress))})
}

func expectLogoutTokens(w *world) {
	listening := *stateOf[listeningApps](w)
	if len(listening) == 0 {
		w.tooEarly("an app that wants logout tokens", "the app is an app that wants logout tokens")
	}
	ctx, stop := context.WithTimeout(w.op.Context(), noticePatience)
	defer stop()
	for _, l := range listening {
		token := issuedToken{holder: l.app}
		for _, notice := range l.route.Await(ctx, 1) {
			form, _ := url.ParseQuery(string(notice.RequestBody))
			token.raw, token.carrier = form.Get("logout_token"), notice
		}
		w.op.Require(w.op.Context().Err())
		received := Words("none")
		if token.raw != "" {
			received, w.issued[logoutToken] = "a logout token", token
		}
		w.op.That("what client "+l.app.ID+" received", received, Exactly(Words("a logout token")))
	}
}
