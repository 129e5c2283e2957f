package features

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// introspector is the app as it behaves now, unless another has to introspect for it.
func (w *world) introspector() *App {
	if caller := w.honestApp.Introspector(); caller.ID != w.honestApp.ID || caller.AuthMethod != w.honestApp.AuthMethod {
		return caller
	}
	return w.app
}

func introspect(w *world, name string) {
	w.introspected(name, w.introspector().Introspect(w.namedToken(name).raw, w.edits()...))
}

// introspected takes a live token of the same kind as the control, since a provider
// may keep all refresh tokens from the caller (RFC 7662 2.2).
func (w *world) introspected(name string, reply *Reply) {
	app, kind := w.honestApp, accessToken
	if strings.HasSuffix(name, refreshToken) {
		kind = refreshToken
	}
	c := control{"introspection of the " + kind + " of " + app.ID, func() { expectLiveTokenActive(w.op, app, kind) }}
	w.answered(reply, c)
	w.proven[c.kind] = w.proven[c.kind] || reply.JSON.Bool("active")
}

func expectLiveTokenActive(op *Session, app *App, kind string) {
	caller := app.Introspector()
	switch {
	case kind == refreshToken:
		token := app.SignInForRefresh().Refresh
		if !caller.Introspect(token).JSON.Bool("active") && !caller.Introspect(token, Set("token_type_hint", "refresh_token")).JSON.Bool("active") {
			op.Skip(NotPermitted("Introspection tells "+caller.Description()+" nothing about a live refresh token.",
				"Allow the client to introspect refresh tokens, if the provider can."))
		}
	case app.RedirectURI == "" && caller.Introspect(ownToken(op, app).Tokens().Access).JSON.Bool("active"):
	case app.RedirectURI != "" && caller.Introspect(app.SignIn().Access).JSON.Bool("active"):
	default:
		op.Abort("introspection calls a new access token inactive")
	}
}

func expectActivity(w *world, name, activity string) {
	if activity == "inactive" && w.change != "" {
		w.introspected(name, w.introspector().IntrospectSoon(w.change, w.namedToken(name).raw))
	} else {
		introspect(w, name)
	}
	reply, subject := w.reply, "the activity of "+name
	if activity == "active" {
		if Expect(reply).To(BeOK()) {
			w.op.As(Withheld, func() { That(reply, subject, reply.JSON.Bool("active"), Exactly(true)) })
		}
		return
	}
	expectRefused(w, reply, !reply.JSON.Bool("active"), func(r *Reply) []Mismatch {
		if !r.OK() || !r.JSON.Has("active") {
			return Matcher[*Reply](func(r *Reply) []Mismatch {
				return Unless(false, "the answer", "status 200 with the member active", r.String())
			}).As(Worded)(r)
		}
		// The type of active is the business of the introspection checks.
		return Exactly(false).Compare(subject, r.JSON.Bool("active"))
	})
}
