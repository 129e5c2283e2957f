package features

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const (
	prefersSecondFactor = "prefers the second factor to a password"
	prefersPassword     = "prefers a password to the second factor"
	claimsSecondFactor  = "names the second factor in the claims parameter"
)

var stepUpACR = Configured(func(c *target.Config) bool { return c.StepUpACR != "" },
	"The target names no acr value for a second factor.", "Add step_up_acr to the target file.")

func hasSecondFactor(user target.User) bool { return user.TOTPSecret != "" }

func stepUpTopic() topic {
	optional := becoming(`the user has a second factor that only step-up asks for`, func([]string) wantedUser {
		return wantedUser{"a user with a totp_secret", hasSecondFactor}
	})
	optional.declare = needing(Need{Test: secondFactorIsOptional})
	return topic{
		title: "Stepping up to a second factor",
		steps: []step{
			becoming(`the user has no second factor`, func([]string) wantedUser {
				return wantedUser{"a user without a totp_secret", func(user target.User) bool { return !hasSecondFactor(user) }}
			}),
			optional,
			{
				phrase: `the user signs in to an app that {` + prefersSecondFactor + `|` + prefersPassword + `|` + claimsSecondFactor + `}`,
				doc:    "The second factor's acr is the target's step_up_acr, and a password's is that of an ordinary sign-in.",

				changeable: true, declare: needing(stepUpACR), plan: signingIn, run: signInWithACR,
			},
			{phrase: `the ID token has the acr of {the second factor|a password}`, declare: needing(stepUpACR), run: expectACR},
		},
	}
}

func secondFactorIsOptional(op *Session) *Lack {
	return Remember(op, "scenarios: the second factor is optional", func() *Lack {
		users := op.Provider.Config.Users
		at := slices.IndexFunc(users, hasSecondFactor)
		if at < 0 {
			return nil // the step's other need reports that
		}
		defer op.Use(op.Browser())
		op.FreshBrowserFor(users[at])
		if op.App().Until(rpclient.TOTPPage).Authorize().Met(rpclient.TOTPPage) {
			return NotConfigured("The provider asks this user for the second factor at every login.",
				"Use a user whose second factor only step-up asks for.")
		}
		return nil
	})
}

// passwordACR is what the first user's ordinary sign-in reports. It may be empty.
func (w *world) passwordACR() string {
	return Remember(w.op, "scenarios: the acr of a password", func() string {
		defer w.op.Use(w.op.Browser())
		w.op.Use(w.home)
		return w.op.App().SignIn().IDToken().Claims.String("acr")
	})
}

func signInWithACR(w *world, wish string) {
	strong, weak := w.op.Provider.Config.StepUpACR, w.passwordACR()
	var edit Edit
	switch {
	case wish == claimsSecondFactor:
		edit = Set("claims", Object{"id_token": Object{"acr": Object{"values": []string{strong}}}}.JSON())
	case wish == prefersSecondFactor && weak == "":
		edit = Set("acr_values", strong)
	case wish == prefersSecondFactor:
		edit = Set("acr_values", strong+" "+weak)
	case weak == "" || weak == strong:
		w.op.Abort("the first user's ordinary sign-in does not show which acr stands for a password")
	default:
		edit = Set("acr_values", weak+" "+strong)
	}
	w.signInWith(edit)
}

// signInWith is "the user signs in" with one more edit, for this sign-in only.
func (w *world) signInWith(edit Edit) {
	app := w.app
	defer func() { w.app = app }()
	w.app = app.With(edit)
	signIn(w)
}

func expectACR(w *world, level string) {
	if expectTokens(w); w.issued[idToken].source != w.lastAttempt().observed() {
		w.op.Abort("the sign-in gave no ID token")
	}
	acr := w.op.Provider.Config.StepUpACR
	if level == "a password" {
		acr = w.passwordACR()
	}
	w.part(idToken).expect("acr", Exactly(acr))
}
