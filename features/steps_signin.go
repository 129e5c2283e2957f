package features

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var pageKinds = map[string]rpclient.PageKind{
	"login": rpclient.LoginPage, "consent": rpclient.ConsentPage, "second-factor": rpclient.TOTPPage,
	"sign-up": rpclient.SignUpPage, "logout": rpclient.LogoutPage,
}

const pages = `{login|consent|second-factor|sign-up|logout}`

func signInTopic() topic {
	return topic{
		title: "Signing in",
		needs: map[string]Need{"pkce": PKCE},
		steps: []step{
			{
				phrase: `the user has signed in`, changeable: true, plan: gettingTokens, run: haveSignedIn,
				doc: "Set-up: the whole code flow, by default with the scope openid, a state, a nonce and PKCE.\n" +
					"It earns a refresh token if a later step uses one. If it fails, the scenario cannot judge.",
			},
			{
				phrase: `the user has authorized the app`, doc: "Set-up: the same, up to the code.", changeable: true, plan: signingIn,
				run: func(w *world) { w.authorized(w.app.Code(w.signInEdits()...)) },
			},
			{
				phrase: `the user has signed in with a second factor`, doc: "Set-up: a user who has one, with the target's step_up_acr if any.",
				declare: needing(secondFactorAsked), plan: signingIn, run: haveSignedInWithSecondFactor,
			},
			{
				phrase: `the user signs in`, doc: "The whole flow, as far as the provider lets it go.", changeable: true, plan: gettingTokens,
				run: signIn,
			},
			{
				phrase: `the app starts a sign-in`, doc: "The same, up to the return to the app.", changeable: true, plan: signingIn,
				run: func(w *world) { w.authorized(w.app.Authorize(w.signInEdits()...)) },
			},
			{
				phrase: `the user will {refuse consent|stop at the login page}`, doc: "Holds for later sign-ins, until the app changes.",
				run: behave,
			},
			{
				phrase: `the user is asked for consent and refuses`, doc: "Uses any app for which the provider still asks.",
				declare: declareRefusal, run: refuseConsent,
			},
			{
				phrase: `the user {meets|does not meet} the ` + pages + ` page`,
				run:    meetPage,
			},
			{phrase: `the user meets no page`, run: func(w *world) { Expect(w.lastVisit()).To(ShowNoPage()) }},
			{
				phrase: `the login page {suggests|does not suggest} "<username>"`,
				run:    suggestUsername,
			},
		},
	}
}

func (w *world) signInEdits() []Edit {
	if w.plan.refreshes && w.honestApp.GetsRefreshTokens() {
		return append(w.edits(), w.honestApp.ForRefresh())
	}
	return w.edits()
}

// authorized records the end of an authorization request.
func (w *world) authorized(response *Response) {
	if response.Sent.Get("code_challenge_method") == "plain" {
		response.Verifier = response.Sent.Get("code_challenge")
	}
	app := w.honestApp
	w.authorization = response
	w.visited(response, control{"authorization by " + app.ID, func() { app.Granted() }})
	w.asked(response.Sent.Get("scope"))
}

func haveSignedIn(w *world) {
	w.authorized(w.app.Code(w.signInEdits()...))
	w.exchange()
	w.reply.Tokens()
}

func signIn(w *world) {
	if w.authorized(w.app.Authorize(w.signInEdits()...)); w.authorization.Get("code") != "" {
		w.exchange()
	}
}

func behave(w *world, behaviour string) {
	if behaviour == "refuse consent" {
		w.app = w.app.Denying()
		return
	}
	w.app = w.app.Until(rpclient.LoginPage)
}

func meetPage(w *world, verb, page string) {
	if verb == "meets" {
		Expect(w.lastVisit()).To(ShowPage(pageKinds[page]))
		return
	}
	Expect(w.lastVisit()).To(NotShowPage(pageKinds[page]))
}

func suggestUsername(w *world, verb, username string) {
	visit := w.lastVisit()
	if !Expect(visit).To(ShowPage(rpclient.LoginPage)) {
		return
	}
	login := visit.Pages[slices.IndexFunc(visit.Pages, func(page rpclient.Page) bool { return page.Kind == rpclient.LoginPage })]
	condition := Exactly(w.fill(username))
	if verb != "suggests" {
		condition = Not(condition)
	}
	That(visit, "the name on the login page", login.Username, condition)
}

// declareRefusal keeps other checks from giving the consent that this one found missing.
func declareRefusal(c *Check, _ []string) error {
	c.Alone = true
	c.Needs = append(c.Needs, Need{Test: func(op *Session) *Lack {
		if unconsentedApp(op) == nil {
			return NotConfigured("The provider shows no consent page for any client.", "Add a client for which it asks for consent to the target file.")
		}
		return nil
	}})
	return nil
}

// unconsentedApp returns an app whose sign-in shows the consent page, or nil.
func unconsentedApp(op *Session) *App {
	scopes := slices.DeleteFunc([]string{"profile", "email", "address", "phone"}, func(scope string) bool {
		return !op.Provider.Lists("scopes_supported", scope)
	})
	candidates := []*App{op.App()}
	for _, client := range slices.Backward(op.Provider.Config.Clients) {
		if app := op.AppFor(clientNamed([]string{client.ID})(op)); slices.Contains(app.Metadata.Strings("response_types"), "code") {
			candidates = append(candidates, app)
		}
	}
	for _, app := range candidates {
		app = app.With(AlsoScope(scopes...), Set("prompt", "consent"))
		asks := false
		if op.Attempt(func() { asks = app.Until(rpclient.ConsentPage).Authorize().Met(rpclient.ConsentPage) }) == nil && asks {
			return app
		}
	}
	return nil
}

func refuseConsent(w *world) {
	app := unconsentedApp(w.op)
	if app == nil {
		w.op.Abort("the provider no longer shows a consent page")
	}
	w.use(w.op.AppOf(app.Client))
	w.authorized(app.Denying().Authorize())
	// Accepting would leave no app to refuse in the next run.
	w.attempt.control = control{"authorization", func() { w.op.App().Granted() }}
}
