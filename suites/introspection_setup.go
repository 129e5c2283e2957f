package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// introspectionBeActive forgives a wrong type of active, which response-format reports.
var introspectionBeActive = Matcher[*Reply](func(r *Reply) []Mismatch {
	return Unless(r.JSON.Bool("active"), "the token", "active", introspectionVerdict(r))
}).As(Withheld)

// introspectionBeInactive takes no error for an answer (RFC 7662 2.3).
func introspectionBeInactive(r *Reply) []Mismatch {
	answered := Matcher[*Reply](func(r *Reply) []Mismatch {
		return Unless(r.OK() && r.JSON != nil && !r.JSON.Has("error"), "the answer", "active false", r.String())
	})
	if r.JSON.Bool("active") {
		return Unless(false, "the token", "inactive", introspectionVerdict(r))
	}
	return answered.As(Worded)(r)
}

func introspectionVerdict(r *Reply) string {
	if !r.JSON.Has("active") {
		return r.String()
	}
	return "active " + Show(r.JSON["active"])
}

// introspectedClient is the one whose tokens are asked about. One with a secret may ask by itself.
func introspectedClient(op *Session) target.Want {
	if op.Has(Client(ConfidentialClient)) {
		return ConfidentialClient
	}
	return MainClient
}

func forIntrospectedClient(need func(target.Want) Need) Need {
	return Need{Test: func(op *Session) *Lack { return need(introspectedClient(op)).Test(op) }}
}

var (
	// introspectionOfAccessTokens needs introspectionApps. It is also the control for
	// a token that must be inactive.
	introspectionOfAccessTokens = forIntrospectedClient(IntrospectionFor)

	// introspectionOpen needs introspectionAdmitted: a caller that gets answers, even
	// if the provider keeps every token from it.
	introspectionOpen = AllOf(Introspection, AnyOf(introspectionOfAccessTokens, Probe("introspection answers", func(op *Session) *Lack {
		if app, caller := introspectionAdmitted(op); caller.AuthMethod != rpclient.NoAuth && caller.Introspect(app.SignIn().Access).OK() {
			return nil
		}
		return introspectionOfAccessTokens.Test(op)
	})))

	// introspectionOfRefreshTokens needs introspectionRefreshCaller.
	introspectionOfRefreshTokens = AllOf(introspectionOpen, forIntrospectedClient(RefreshFor), Need{Test: func(op *Session) *Lack {
		if introspectionRefreshCaller(op) == nil {
			return NotOffered("Introspection tells nothing about refresh tokens.")
		}
		return nil
	}})
)

// introspectionApps returns a client, and the one that may introspect its access tokens.
func introspectionApps(op *Session) (app, caller *App) {
	app = op.AppFor(introspectedClient(op))
	return app, app.Introspector()
}

func introspectionAdmitted(op *Session) (app, caller *App) {
	if op.Has(forIntrospectedClient(IntrospectionOfferedFor)) {
		return introspectionApps(op)
	}
	app = op.AppFor(introspectedClient(op))
	return app, app
}

// introspectionRefreshCaller returns the client that is told of refresh tokens, or nil.
func introspectionRefreshCaller(op *Session) *App {
	app, caller := introspectionAdmitted(op)
	callers := []*App{app, caller, nil}
	return callers[Remember(op, "who may introspect a refresh token", func() int {
		token := app.SignInForRefresh().Refresh
		return slices.IndexFunc(callers, func(caller *App) bool {
			return caller == nil || caller.Introspect(token, revocationHint("refresh_token")).JSON.Bool("active")
		})
	})]
}
