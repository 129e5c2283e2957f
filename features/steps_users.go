package features

import (
	"fmt"
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// loginPageShown tells a provider that knows who is signed in from a stand-in that lets everybody through.
var loginPageShown = Need{Test: func(op *Session) *Lack {
	return Remember(op, "scenarios: the login page", func() (lack *Lack) {
		op.InFreshBrowser(func() {
			if op.App().Until(rpclient.LoginPage).Authorize().Grants() {
				lack = NotOffered("The provider signs a new visitor in without a login page.")
			}
		})
		return lack
	})
}}

func userTopic() topic {
	return topic{
		title: "Choosing the user",
		needs: map[string]Need{"browser": RealBrowser, "login-page": loginPageShown, "second-user": SecondUser, "single-sign-on": SingleSignOn},
		steps: []step{
			{
				phrase: `the user opens a new browser`,
				doc:    "Without this step the browser is one in which the first user may be signed in already.",
				run:    func(w *world) { w.op.FreshBrowserFor(w.op.User()) },
			},
			{
				phrase: `the user is another user`, doc: "This step and the next two open a new browser.", declare: needing(SecondUser),
				run: func(w *world) { w.op.FreshBrowserFor(w.op.Provider.Config.Users[1]) },
			},
			becoming(`the user has a second factor`, func([]string) wantedUser {
				return wantedUser{"a user with a totp_secret", hasSecondFactor}
			}),
			becoming(`the user is "<username>"`, func(arguments []string) wantedUser {
				return wantedUser{fmt.Sprintf("the user %q", arguments[0]), func(user target.User) bool { return user.Username == arguments[0] }}
			}),
		},
	}
}

type wantedUser struct {
	name string
	fits func(target.User) bool
}

func becoming(phrase string, want func(arguments []string) wantedUser) step {
	return step{
		phrase: phrase,
		plan: func(p *plan, arguments []string) {
			wanted := want(arguments)
			p.need(Configured(func(c *target.Config) bool { return slices.ContainsFunc(c.Users, wanted.fits) },
				"The target lacks "+wanted.name+".", "Add "+wanted.name+" to the target file."))
		},
		run: func(w *world) {
			users := w.op.Provider.Config.Users
			w.op.FreshBrowserFor(users[slices.IndexFunc(users, want(w.line.arguments).fits)])
		},
	}
}

var secondFactorAsked = Probe("scenarios: the second factor is asked for", func(op *Session) *Lack {
	if !slices.ContainsFunc(op.Provider.Config.Users, hasSecondFactor) {
		return NotConfigured("The target lacks a user with a totp_secret.", "Add one to the target file.")
	}
	defer op.Use(op.Browser())
	if !withSecondFactor(op, op.App()).Until(rpclient.TOTPPage).Authorize().Met(rpclient.TOTPPage) {
		return NotConfigured("The provider does not ask for the user's second factor.", "Add step_up_acr to the target file.")
	}
	return nil
})

// withSecondFactor moves to a user who has one, and returns the app asking for it.
func withSecondFactor(op *Session, app *App) *App {
	config := op.Provider.Config
	op.FreshBrowserFor(config.Users[slices.IndexFunc(config.Users, hasSecondFactor)])
	if config.StepUpACR == "" {
		return app
	}
	return app.With(Set("acr_values", config.StepUpACR))
}

func haveSignedInWithSecondFactor(w *world) {
	app := w.app
	defer func() { w.app = app }()
	w.app = withSecondFactor(w.op, app)
	haveSignedIn(w)
}
