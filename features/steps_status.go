package features

import (
	"fmt"
	"net/http"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	heldTokens = `the access token|the refresh token|the previous access token|the previous refresh token|` +
		`the original access token|the original refresh token`
	anyToken = `{` + heldTokens + `|the ID token|an unknown token|a forged access token|a forged refresh token}`
)

func statusTopic() topic {
	return topic{
		title: "Using, introspecting and revoking tokens",
		needs: map[string]Need{"userinfo": UserInfo, "introspection": Introspection, "revocation": Revocation},
		steps: []step{
			{
				phrase: `the app asks UserInfo with ` + anyToken, doc: "A forged token is the real one with another signature.",
				changeable: true, declare: needing(UserInfo), plan: usingToken, run: askUserInfo,
			},
			{
				phrase: `the app introspects ` + anyToken, doc: "A confidential app stands in for a public one.",
				changeable: true, declare: needing(Introspection), plan: introspecting, run: introspect,
			},
			{phrase: `the app revokes ` + anyToken, changeable: true, declare: needing(Revocation), plan: usingToken, run: revoke},
			{
				phrase: `the app has revoked {the access token|the refresh token}`, doc: "Set-up: the provider must accept the request.",
				declare: needing(Revocation), plan: usingToken, run: haveRevoked,
			},
			{
				phrase: `{` + heldTokens + `} {works|no longer works}`,
				doc:    "An access token is tried at UserInfo, and a refresh token by refreshing.",
				plan:   tryingToken, run: tryToken,
			},
			{
				phrase:  `introspection calls ` + anyToken + ` {active|inactive}`,
				declare: needing(Introspection), plan: judgingActivity, run: expectActivity,
			},
			{
				phrase: `the other issuer calls {the access token|the refresh token} inactive`, plan: askingOtherIssuer, run: expectInactiveElsewhere,
				doc: "The target's other_issuer, which has to know the app by the same credentials.",
			},
		},
	}
}

func usingToken(p *plan, arguments []string) {
	if strings.HasSuffix(arguments[0], refreshToken) {
		refreshing(p, nil)
	}
}

func tryingToken(p *plan, arguments []string) {
	if usingToken(p, arguments); strings.HasSuffix(arguments[0], accessToken) {
		p.need(UserInfo)
	}
}

func introspecting(p *plan, arguments []string) {
	usingToken(p, arguments)
	p.need(introspector(p.app).need(func(want target.Want) Need { return AllOf(Client(want), mayIntrospect(want)) }))
}

func judgingActivity(p *plan, arguments []string) {
	if introspecting(p, arguments); arguments[1] == "inactive" {
		p.need(introspector(p.app).need(seesLiveTokens))
	}
}

// introspector is the kind of app that introspects for one of this kind.
func introspector(kind appKind) appKind {
	return func(op *Session) target.Want {
		if want := kind(op); op.AppFor(want).AuthMethod != rpclient.NoAuth {
			return want
		}
		return ConfidentialClient
	}
}

// seesLiveTokens is the control for "inactive". RFC 7662 2.2 lets a provider give
// that answer for every token that it keeps from the caller.
func seesLiveTokens(want target.Want) Need {
	return Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		return Witnessed(fmt.Sprintf("Introspection calls even a new token of client %q inactive; see introspection.live-token-active.", app.ID),
			func(*Session) bool { return app.Introspect(freshAccessToken(app)).Object().Bool("active") }).Test(op)
	}}
}

// mayIntrospect needs a client that the provider lets in: RFC 7662 4 leaves it
// free to admit only some.
func mayIntrospect(want target.Want) Need {
	return Need{Test: func(op *Session) *Lack {
		app := op.AppFor(want)
		return Remember(op, "scenarios: introspection by "+app.ID, func() *Lack {
			if status := app.Introspect(Random()).Status; status == http.StatusUnauthorized || status == http.StatusForbidden {
				return NotConfigured(fmt.Sprintf("The provider does not let client %q introspect.", app.ID), "Allow that at the provider.")
			}
			return nil
		})
	}}
}

// namedToken returns a token by one of the names in anyToken.
func (w *world) namedToken(name string) issuedToken {
	if kind, previous := strings.CutPrefix(name, "the previous "); previous {
		if w.previous[kind].raw == "" {
			w.tooEarly("a "+kind+" that a newer one has replaced", "the app refreshes")
		}
		return w.previous[kind]
	}
	if kind, original := strings.CutPrefix(name, "the original "); original {
		w.token(kind)
		return w.original[kind]
	}
	if kind, forged := strings.CutPrefix(name, "a forged "); forged {
		token := w.token(kind)
		token.raw = forge(token.raw)
		return token
	}
	if name == "an unknown token" {
		return issuedToken{raw: Random(), holder: w.honestApp}
	}
	return w.token(strings.TrimPrefix(name, "the "))
}

// forge changes a character near the end, where a JWT has its signature. The very
// last one may carry only padding bits.
func forge(token string) string {
	const fromEnd = 10
	at := max(len(token)-fromEnd, 0)
	other := "A"
	if token[at] == 'A' {
		other = "B"
	}
	return token[:at] + other + token[at+1:]
}

func (w *world) userInfoControl() control {
	return control{"UserInfo", func() { w.op.UserInfo(w.op.App().SignIn().Access).Object() }}
}

func askUserInfo(w *world, name string) {
	reply := w.op.UserInfo(w.namedToken(name).raw, w.edits()...)
	w.answered(reply, w.userInfoControl())
	w.proven["UserInfo"] = w.proven["UserInfo"] || reply.OK()
}

// introspectors are the app that introspects, and the same with its true credentials.
func (w *world) introspectors() (acting, honest *App) {
	if w.honestApp.AuthMethod == rpclient.NoAuth {
		app := w.op.AppFor(ConfidentialClient)
		return app, app
	}
	return w.app, w.honestApp
}

func introspect(w *world, name string) {
	acting, honest := w.introspectors()
	reply := acting.Introspect(w.namedToken(name).raw, w.edits()...)
	w.answered(reply, control{"introspection", func() {
		if !honest.Introspect(freshAccessToken(honest)).Object().Bool("active") {
			w.op.Abort("introspection calls a new access token inactive")
		}
	}})
	w.proven["introspection"] = w.proven["introspection"] || reply.JSON.Bool("active")
}

func freshAccessToken(app *App) string {
	if app.RedirectURI == "" {
		return ownToken(app).Tokens().Access
	}
	return app.SignIn().Access
}

func expectActivity(w *world, name, activity string) {
	introspect(w, name)
	if activity == "inactive" && !w.reply.JSON.Bool("active") {
		w.prove(w.attempt.control)
	}
	if Expect(w.reply).To(BeOK()) {
		// The type of active is the business of the introspection checks.
		That(w.reply, "the activity of "+name, w.reply.JSON.Bool("active"), Exactly(activity == "active"))
	}
}

func revoke(w *world, name string) {
	honest := w.honestApp
	w.answered(w.app.Revoke(w.namedToken(name).raw, w.edits()...), control{"revocation by " + honest.ID, func() {
		if reply := honest.Revoke(Random()); !reply.OK() {
			w.op.Abort("an ordinary revocation gave %s", reply)
		}
	}})
}

func haveRevoked(w *world, name string) {
	if revoke(w, name); !w.reply.OK() {
		w.op.Abort("a revocation for set-up gave %s", w.reply)
	}
}

func tryToken(w *world, name, verdict string) {
	if verdict == "works" && !w.justGotToken() {
		return
	}
	success := BeOK()
	if strings.HasSuffix(name, refreshToken) {
		success = IssueTokens()
		w.refresh(w.namedToken(name))
	} else {
		askUserInfo(w, name)
	}
	if verdict == "works" {
		Expect(w.reply).To(success)
		return
	}
	expectRefusal(w)
}
