package features

import (
	"cmp"
	"net/url"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

var trustedIssuer = Configured(func(c *target.Config) bool { return c.TrustedIssuer != nil },
	"The target names no issuer whose assertions the provider trusts.", "Add trusted_issuer to the target file.")

func tokenTopic() topic {
	return topic{
		title: "Getting tokens",
		needs: map[string]Need{
			"refresh":            Refresh,
			"client-credentials": AnyOf(Listed("grant_types_supported", "client_credentials"), MachineClientOffered),
		},
		steps: []step{
			{phrase: `the app exchanges the code`, changeable: true, plan: exchanging, run: func(w *world) { w.exchange(w.edits()...) }},
			{
				phrase: `the app exchanges any code that it got`, doc: "If the sign-in was refused, that refusal stands.",
				changeable: true, plan: exchanging,
				run: func(w *world) {
					if w.lastAuthorization().Get("code") != "" {
						w.exchange(w.edits()...)
					}
				},
			},
			{
				phrase: `the app refreshes`, changeable: true, plan: refreshing,
				run: func(w *world) { w.refresh(w.token(refreshToken), w.edits()...) },
			},
			{
				phrase: `the app has refreshed`, doc: "Set-up: the same, which must give an access token.", changeable: true, plan: refreshing,
				run: haveRefreshed,
			},
			{
				phrase: `the app reuses {the previous refresh token|the original refresh token}`, changeable: true, plan: refreshing,
				doc: "The one that the last refresh replaced, or the first of the scenario.",
				run: func(w *world, name string) { w.refresh(w.namedToken(name), w.edits()...) },
			},
			{
				phrase: `the app reuses the original refresh token after any grace period`,
				doc:    "If it works at once, it is sent again a minute later.", plan: outwaitingGrace,
				run: func(w *world) { w.reuseAfterGrace(w.namedToken("the original refresh token")) },
			},
			{
				phrase: `the app asks for a token of its own`, doc: "The client credentials grant, with the app's scope and audience if it takes those.",
				changeable: true, plan: actingForItself,
				run: func(w *world) { w.askByGrant("client_credentials", leastForOwnToken(w.op, w.honestApp)...) },
			},
			{phrase: `the app has a token of its own`, doc: "Set-up: the same.", plan: actingForItself, run: haveOwnToken},
			{
				phrase: `the app presents an assertion from {a trusted|an unknown} issuer`, doc: "The JWT bearer grant.",
				changeable: true, declare: needing(trustedIssuer), plan: presentingAssertion, run: presentAssertion,
			},
			{
				phrase: `the app presents the user's password`, doc: "The password grant.", changeable: true,
				run: func(w *world) {
					user := w.op.User()
					if user.Password == "" {
						w.op.Skip(NotConfigured("The user has no password to present.", "List first a user with a password in the target file."))
					}
					w.askByGrant("password", Set("username", user.Username), Set("password", user.Password), Scope("openid"))
				},
			},
			{
				phrase: `the app asks for tokens by the grant "<type>"`, changeable: true,
				run: func(w *world, grant string) { w.askByGrant(grant) },
			},
		},
	}
}

// signInControl is for a request that a plain code flow shows to be possible.
func (w *world) signInControl() control {
	app := w.honestApp
	return control{"exchange by " + app.ID, func() { app.SignIn() }}
}

// anyGrantControl shows that the token endpoint serves the app at all.
func (w *world) anyGrantControl() control {
	app := w.honestApp
	switch grants := app.Metadata.Strings("grant_types"); {
	case slices.Contains(grants, "authorization_code"):
		return w.signInControl()
	case slices.Contains(grants, "client_credentials"):
		return w.ownTokenControl(app)
	}
	return control{"exchange", func() { w.op.App().SignIn() }}
}

// asked notes the scope of the request that was just recorded, if it gave an access token.
func (w *world) asked(scope string) {
	if token := w.issued[accessToken]; token.raw != "" && token.source == w.attempt.observed() {
		token.asked = scope
		if w.issued[accessToken] = token; w.original[accessToken].source == token.source {
			w.original[accessToken] = token
		}
	}
}

func (w *world) exchange(edits ...Edit) {
	authorization := w.lastAuthorization()
	if authorization.Get("code") == "" {
		w.op.Abort("there is no code to exchange: the sign-in ended in %s", authorization)
	}
	w.answered(w.app.Exchange(authorization, edits...), w.signInControl())
	w.asked(authorization.Sent.Get("scope"))
}

func (w *world) refresh(token issuedToken, edits ...Edit) {
	request := w.app.RefreshRequest(token.raw, edits...)
	w.answered(w.op.Send(request), refreshControl(token.holder))
	granted := ""
	if w.authorization != nil {
		granted = w.authorization.Sent.Get("scope")
	}
	w.asked(cmp.Or(request.Params.Get("scope"), granted))
}

func haveRefreshed(w *world) {
	w.refresh(w.token(refreshToken), w.edits()...)
	if w.reply.Refuses() && sentForm(w.reply).Has("scope") {
		w.op.Skip(BlockedBy("refresh.narrowed-scope", "A refresh that names a scope gets %s.", w.reply))
	}
	if !w.reply.Grants() && w.token(refreshToken).refreshed {
		w.op.Skip(BlockedBy("refresh.redeemable", "The refresh token that a refresh gave gets %s.", w.reply))
	}
	w.reply.Tokens()
}

func (w *world) reuseAfterGrace(token issuedToken) {
	w.answered(w.app.RefreshAfterGrace(token.raw), refreshControl(token.holder))
}

func refreshControl(app *App) control {
	return control{"refresh by " + app.ID, func() { app.Refresh(app.SignInForRefresh().Refresh).Tokens() }}
}

func haveOwnToken(w *world) {
	reply := ownToken(w.op, w.app)
	w.answered(reply, w.ownTokenControl(w.honestApp))
	w.asked(sentForm(reply).Get("scope"))
}

func (w *world) ownTokenControl(app *App) control {
	return control{"client credentials by " + app.ID, func() { ownToken(w.op, app) }}
}

// ownToken is set-up: client credentials, with the least that the provider accepts.
func ownToken(op *Session, app *App) *Reply {
	return app.ClientCredentials(leastForOwnToken(op, app)...).Tokens().Reply
}

// leastForOwnToken adds a scope and an audience only for a provider that has no defaults.
func leastForOwnToken(op *Session, app *App) []Edit {
	if !slices.Contains(app.Metadata.Strings("grant_types"), "client_credentials") ||
		Remember(op, "scenarios: defaults for "+app.Label(), func() bool { return app.ClientCredentials().Grants() }) {
		return nil
	}
	return []Edit{app.ForMachineToken()}
}

func actingForItself(p *plan, _ []string) {
	p.holder = p.app
	p.need(p.app.need(func(want target.Want) Need {
		if want.Name == MachineClient.Name {
			return MachineClientWorks
		}
		return AllOf()
	}))
}

func presentingAssertion(p *plan, _ []string) {
	p.need(Need{Test: func(op *Session) *Lack {
		if !op.Has(JWTGrantOffered) {
			return nil // the scenario may expect just that refusal
		}
		return JWTGrantWorks.Test(op)
	}})
}

func (w *world) askByGrant(grant string, edits ...Edit) {
	c := w.anyGrantControl()
	if grant == "client_credentials" && slices.Contains(w.honestApp.Metadata.Strings("grant_types"), grant) {
		c = w.ownTokenControl(w.honestApp)
	}
	w.askWithControl(c, slices.Insert(edits, 0, Set("grant_type", grant))...)
}

func (w *world) askWithControl(c control, edits ...Edit) {
	reply := w.app.Post("token_endpoint", append(edits, w.edits()...)...)
	w.answered(reply, c)
	w.asked(sentForm(reply).Get("scope"))
}

func presentAssertion(w *world, whose string) {
	app, key := w.honestApp, w.op.TrustedKey()
	valid := func() string { return w.op.Sign(key, nil, app.JWTGrantClaims()) }
	assertion := valid()
	if whose != "a trusted" {
		assertion = w.op.Sign(w.op.Key(key.Alg, "unknown issuer"), nil, app.JWTGrantClaims().With(Object{"iss": "https://unknown-issuer.invalid"}))
	}
	reply := w.app.JWTGrant(assertion, w.edits()...)
	w.answered(reply, control{"assertion by " + app.ID, func() { app.JWTGrant(valid()).Tokens() }})
	w.asked(sentForm(reply).Get("scope"))
}

// sentForm is the form that a request carried.
func sentForm(reply *Reply) url.Values {
	form, _ := url.ParseQuery(string(reply.RequestBody))
	return form
}
