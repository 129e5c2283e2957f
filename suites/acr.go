package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const acrUnknown = "urn:opvet:acr:unknown"

var (
	acrStated = Probe("acr in ID tokens", func(op *Session) *Lack {
		if acrOfSession(op) == "" {
			return NotOffered("An ordinary ID token has no acr.")
		}
		return nil
	})

	acrVoluntaryWorks = Works("acr.values-accepted", "A request with an unknown acr value brings no code.", func(op *Session) bool {
		return op.App().Authorize(Set("acr_values", acrUnknown)).Succeeded()
	})

	acrStepUp = Configured(func(c *target.Config) bool {
		return c.StepUpACR != "" && slices.ContainsFunc(c.Users, acrHasSecondFactor)
	},
		"The target names no step-up acr, or no user with a second factor.", "Add step_up_acr, and a user with totp_secret, to the target file.")
)

func acrChecks() []Check {
	return []Check{{
		ID: "acr.values-accepted", Title: "acr_values causes no error, even if it cannot be met",
		Rule:     Must(Core, "15.1"),
		Sends:    "Requests with acr_values: one invented value, and a list of two.",
		Requires: "They succeed. The parameter states a wish, not a condition.",
		Why:      "Apps send their preference to every provider, and read acr to see what they got.",
		Mend:     "Ignore the values that you do not know.",
		Run: func(op *Session) {
			op.App().Code()
			for _, values := range []string{acrUnknown, acrUnknown + " urn:opvet:acr:other"} {
				op.Case("acr_values="+values, func() { Expect(op.App().Authorize(Set("acr_values", values))).To(Succeed()) })
			}
		},
	}, {
		ID: "acr.not-invented", Title: "acr names only a level that the login really met",
		Rule: Must(Core, "2"), Needs: Needs(acrVoluntaryWorks),
		Sends:    "acr_values with an invented value, and with the step-up value for a user who gives no second factor.",
		Requires: "The ID token's acr is not that value.",
		Why:      "Apps open sensitive functions on the strength of acr.",
		Mend:     "Derive acr from how the user signed in, never from the request.",
		Run: func(op *Session) {
			app := op.App()
			Expect(app.SignIn(Set("acr_values", acrUnknown)).IssuedIDToken()).To(HaveClaim("acr", Not(Exactly(acrUnknown))))
			op.Case("no second factor", func() {
				strong := op.Provider.Config.StepUpACR
				if strong == "" || acrHasSecondFactor(op.User()) {
					return
				}
				if response := authorizeUnattended(app).Authorize(Set("acr_values", strong)); response.Succeeded() {
					Expect(app.Redeem(response).IssuedIDToken()).To(HaveClaim("acr", Not(Exactly(strong))))
				}
			})
		},
	}, {
		ID: "acr.returned-on-request", Title: "A provider that states acr also states it when it is asked for",
		Rule: Should(Core, "5.5.1.1"), Needs: Needs(acrStated, acrVoluntaryWorks),
		Sends:    "acr_values with the level of the current session, and with an invented value.",
		Requires: "The ID token has acr: the session's own, if the requested value cannot be provided.",
		Why:      "The app asked because it has a decision to make, and needs to know what it got.",
		Mend:     "Return the session's acr when no requested value is met.",
		Run: func(op *Session) {
			for _, value := range []string{acrOfSession(op), acrUnknown} {
				op.Case("acr_values="+value, func() {
					if response := op.App().Authorize(Set("acr_values", value)); Expect(response).To(Succeed()) {
						Expect(op.App().Redeem(response).IssuedIDToken()).To(HaveClaim("acr", ANonEmptyString))
					}
				})
			}
		},
	}, {
		ID: "acr.essential-enforced", Title: "A login that cannot meet an essential acr fails",
		Rule: Must(Core, "5.5.1.1"), Needs: Needs(Flag("claims_parameter_supported")),
		Sends:    "A claims parameter that makes an invented acr essential, as value and as values. The user signs in whenever asked.",
		Requires: "No code is issued, with a session or after a login.",
		Why:      "The app relies on the provider to turn away a login that is too weak.",
		Mend:     "Treat an unmet essential acr as a failed authentication, and return an error.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			op.FreshBrowser()
			expectFailure := func(demand Object) {
				Expect(app.AuthorizeOrGiveUp(acrEssential(demand))).To(GrantNothing(), NotCrash())
			}
			op.Case("through a login", func() { expectFailure(Object{"values": []string{acrUnknown}}) })
			op.ClearBrowser()
			for _, demand := range []Object{{"values": []string{acrUnknown}}, {"value": acrUnknown}} {
				op.Case(demand.JSON(), func() {
					app.Code()
					expectFailure(demand)
				})
			}
		},
	}, {
		ID: "acr.essential-met", Title: "An essential acr that the login meets is in the ID token",
		Rule: Must(Core, "5.5.1.1"), Needs: Needs(Flag("claims_parameter_supported")),
		Sends:    "A claims parameter that makes the acr of an ordinary login essential: as value, as values, and after an invented one. The same with the step-up acr, if there is one.",
		Requires: "The sign-in succeeds, after a new login if need be, and the ID token's acr is that value. Refusing the list with an invented value is a warning.",
		Why:      "An app that demands a level rejects a token without it, and could sign nobody in.",
		Mend:     "Compare the login's acr with each requested value, and return the one that it meets.",
		Run: func(op *Session) {
			app, config := op.App(), op.Provider.Config
			expectMet := func(level string, demand Object, ifRefused Rule) {
				response := app.Authorize(acrEssential(demand))
				op.Under(ifRefused, func() { Expect(response).To(Succeed()) })
				if response.Succeeded() {
					Expect(app.Redeem(response).IssuedIDToken()).To(HaveClaim("acr", Exactly(level)))
				}
			}
			op.Case("an ordinary login", func() {
				op.FreshBrowser()
				level := acrOfLogin(op)
				for _, demand := range []Object{{"values": []string{level}}, {"value": level}} {
					op.Case(demand.JSON(), func() { expectMet(level, demand, Must(Core, "5.5.1.1")) })
				}
				// The text does not say what a value that the provider has never heard of may bring.
				mixed := Object{"values": []string{acrUnknown, level}}
				op.Case(mixed.JSON(), func() { expectMet(level, mixed, Should(Core, "5.5.1.1")) })
			})
			if op.Has(acrStepUp) {
				op.Case("the step-up acr", func() {
					op.FreshBrowserFor(config.Users[slices.IndexFunc(config.Users, acrHasSecondFactor)])
					// A provider that cannot step up must refuse, and acr.step-up reports that it cannot.
					if response := app.AuthorizeOrGiveUp(acrEssential(Object{"values": []string{config.StepUpACR}})); response.Succeeded() {
						Expect(app.Redeem(response).IssuedIDToken()).To(HaveClaim("acr", Exactly(config.StepUpACR)))
					}
				})
			}
		},
	}, {
		ID: "acr.step-up", Title: "Asking for the step-up acr brings a second factor",
		Rule: May(Core, "3.1.2.1"), Needs: Needs(acrStepUp),
		Sends:    "An ordinary login of a user who has a second factor, and then acr_values with the step-up value.",
		Requires: "The user has given a one-time code, and the ID token's acr is the step-up value.",
		Why:      "Apps raise the level of a running session this way before a sensitive action.",
		Mend:     "Compare acr_values with the session's level, and ask for the missing factor.",
		Run: func(op *Session) {
			app, config := op.App(), op.Provider.Config
			op.FreshBrowserFor(config.Users[slices.IndexFunc(config.Users, acrHasSecondFactor)])
			first := app.Code()

			second := app.Authorize(Set("acr_values", config.StepUpACR))

			if !first.Met(rpclient.TOTPPage) {
				Expect(second).To(ShowPage(rpclient.TOTPPage))
			}
			if Expect(second).To(Succeed()) {
				Expect(app.Redeem(second).IssuedIDToken()).To(HaveClaim("acr", Exactly(config.StepUpACR)))
			}
		},
	}}
}

func acrHasSecondFactor(user target.User) bool { return user.TOTPSecret != "" }

func acrOfSession(op *Session) string { return op.App().SignIn().IssuedIDToken().Claims.String("acr") }

func acrEssential(demand Object) Edit {
	return Set("claims", Object{"id_token": Object{"acr": demand.With(Object{"essential": true})}}.JSON())
}

// acrOfLogin signs in and returns the level that the provider states, if need be on request.
func acrOfLogin(op *Session) string {
	app := op.App()
	if level := acrOfSession(op); level != "" {
		return level
	}
	if response := app.Authorize(Set("claims", `{"id_token":{"acr":null}}`)); response.Succeeded() {
		if level := app.Redeem(response).IssuedIDToken().Claims.String("acr"); level != "" {
			return level
		}
	}
	op.Skip(NotOffered("ID tokens have no acr, even on request."))
	return ""
}
