package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// claimsParameter needs the parameter to be advertised, or to be seen at work.
var claimsParameter = Probe("the claims parameter", func(op *Session) *Lack {
	if op.Has(Flag("claims_parameter_supported")) {
		return nil
	}
	works := false
	_ = op.Attempt(func() { // a provider may refuse what it does not offer
		app, name := op.App(), claimsOneOfUser(op)
		asking := claimsAsk(Object{"id_token": Object{name: nil}})
		works = name != "" && !idTokenOf(app).Claims.Has(name) && idTokenOf(app, asking).Claims.Has(name)
	})
	if !works {
		return NotOffered("The provider does not set claims_parameter_supported, and is not seen to act on the parameter.")
	}
	return nil
})

func claimsParameterChecks() []Check {
	essential := Object{"essential": true}
	return []Check{{
		ID: "claims.parameter-honoured", Title: "A claim that is asked for by name is returned where it was asked for",
		Rule: May(Core, "5.5"), Needs: Needs(Flag("claims_parameter_supported"), claimsUserHasOne),
		Sends:    "Sign-ins with the scope openid and a claims parameter that names a claim which the user is seen to have, for the ID token and for UserInfo.",
		Requires: "The claim is in that place.",
		Why:      "Discovery says that the parameter is supported, so clients use it in place of broad scopes.",
		Mend:     "Store the parameter with the grant and apply both of its parts, or stop advertising it.",
		Run: func(op *Session) {
			name := claimsOneOfUser(op)
			op.Case("for the ID token", func() {
				if tokens := claimsExpectSignIn(op, Object{"id_token": Object{name: essential}}); tokens != nil {
					Expect(tokens.IssuedIDToken()).To(HaveClaim(name, claimsValue))
				}
			})
			if op.Has(UserInfo) {
				op.Case("for UserInfo", func() {
					if tokens := claimsExpectSignIn(op, Object{"userinfo": Object{name: nil}}); tokens != nil {
						reply := userinfoServed(op, tokens.Access)
						That(reply, "claim "+name, Member(reply.Object(), name), claimsValue)
					}
				})
			}
		},
	}, {
		ID: "claims.missing-essential-no-error", Title: "An essential claim that cannot be supplied causes no error",
		Rule:     Must(Core, "5.5.1"),
		Sends:    "A claims parameter that marks name, and a claim that nobody has, as essential.",
		Requires: "The sign-in succeeds, whether or not the provider supports the parameter.",
		Why:      "It is for the app to decide what to do without the claim.",
		Mend:     "Leave the claim out and carry on. Only acr and sub can make a request fail.",
		Run: func(op *Session) {
			wanted := Object{"name": essential, "https://claims.opvet.invalid/unknown": essential}

			claimsExpectSignIn(op, Object{"id_token": wanted, "userinfo": wanted})
		},
	}, {
		ID: "claims.unknown-members-ignored", Title: "Unknown members of the claims parameter are ignored",
		Rule: Must(Core, "5.5"), Needs: Needs(claimsParameter),
		Sends:    "A claims parameter with an unknown member at the top, and another in the request for one claim.",
		Requires: "The sign-in succeeds.",
		Why:      "Extensions add members there, and clients send them to every provider.",
		Mend:     "Parse the parameter leniently, and read only the members that are known.",
		Run: func(op *Session) {
			claimsExpectSignIn(op, Object{"id_token": Object{"email": Object{"opvet_unknown": true}}, "opvet_unknown": Object{"name": nil}})
		},
	}, {
		ID: "claims.essential-auth-time", Title: "The claim auth_time is returned when it is essential",
		Rule: Must(Core, "2"), Needs: Needs(claimsParameter),
		Sends:    "A claims parameter that marks auth_time as essential for the ID token.",
		Requires: "The ID token has auth_time.",
		Why:      "The app needs it to decide whether the login is recent enough.",
		Mend:     "Add auth_time when it is asked for by name, as for max_age.",
		Run: func(op *Session) {
			if tokens := claimsExpectSignIn(op, Object{"id_token": Object{"auth_time": essential}}); tokens != nil {
				Expect(tokens.IssuedIDToken()).To(HaveClaim("auth_time", ANumber))
			}
		},
	}, {
		ID: "claims.requested-subject-enforced", Title: "A request for one particular sub is not answered for another user",
		Rule: Must(Core, "3.1.2.2"), Needs: Needs(claimsParameter, subjectGiven),
		Sends:    "A claims parameter that asks for the user's own sub, and then one that asks for another: in a signed-in browser, and in a new one where the user signs in.",
		Requires: "The first succeeds, and the others give no code.",
		Why:      "An app that asks to confirm one user would be handed a different one.",
		Mend:     "Compare the requested value with the session's user, and ask for a login or return login_required.",
		Run: func(op *Session) {
			app := op.App()
			asking := func(sub any) Object { return Object{"id_token": Object{"sub": Object{"value": sub}}} }
			if claimsExpectSignIn(op, asking(subjectAt(op, app))) == nil {
				return
			}
			another := claimsAsk(asking(Random()))

			op.Case("signed in before", func() { Expect(app.Until(rpclient.LoginPage).Authorize(another)).To(GrantNothing()) })
			op.Case("after a login", func() {
				op.FreshBrowser()
				// A provider may keep the wrong user on its login page, which is no code either.
				if stuck := op.Attempt(func() { Expect(app.Authorize(another)).To(GrantNothing()) }); stuck != nil {
					op.Note("When another user was asked for, the sign-in did not end: %v", stuck)
				}
			})
		},
	}}
}

func claimsAsk(request Object) Edit { return Set("claims", request.JSON()) }

var claimsValue = Where("a value", func(value any) bool { return value != "" })

// claimsExpectSignIn returns nil if the request did not give tokens.
func claimsExpectSignIn(op *Session, request Object) *Tokens {
	app := op.App()
	response := app.Authorize(claimsAsk(request))
	if !Expect(response).To(Succeed()) {
		return nil
	}
	if reply := app.Exchange(response); Expect(reply).To(IssueTokens()) {
		return reply.Tokens()
	}
	return nil
}

// claimsOneOfUser names a standard claim that the first user is seen to have, or is "".
func claimsOneOfUser(op *Session) string {
	return Remember(op, "a claim of the user", func() string {
		known := claimsKnown(op, op.App())
		for _, name := range append([]string{"email"}, claimsStandard()...) {
			if claimsHas(known, name) {
				return name
			}
		}
		return ""
	})
}

var claimsUserHasOne = Need{Test: func(op *Session) *Lack {
	if claimsOneOfUser(op) == "" {
		return NotConfigured("The standard scopes reveal no claim of the user.", "Give the first user a name or an email address at the provider.")
	}
	return nil
}}
