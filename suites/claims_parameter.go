package suites

import (
	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var claimsParameter = Flag("claims_parameter_supported")

func claimsParameterChecks() []Check {
	essential := Object{"essential": true}
	return []Check{{
		ID: "claims.parameter-honoured", Title: "A claim that is asked for by name is returned where it was asked for",
		Rule: May(Core, "5.5"), Needs: Needs(claimsParameter, claimsUserHasOne),
		Sends:    "Sign-ins with the scope openid and a claims parameter that names a claim which the user is seen to have, for the ID token and for UserInfo.",
		Requires: "The claim is in that place.",
		Why:      "Discovery says that the parameter is supported, so clients use it in place of broad scopes.",
		Mend:     "Store the parameter with the grant and apply both of its parts, or stop advertising it.",
		Run: func(op *Session) {
			app, name := op.App(), claimsOneOfUser(op)
			op.Case("for the ID token", func() {
				Expect(idTokenOf(app, claimsAsk(Object{"id_token": Object{name: essential}})).Token).To(HaveClaim(name, Present))
			})
			if op.Has(UserInfo) {
				op.Case("for UserInfo", func() {
					reply := op.UserInfo(app.SignIn(claimsAsk(Object{"userinfo": Object{name: nil}})).Access)
					That(reply, "claim "+name, Member(reply.Object(), name), Present)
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
			Expect(idTokenOf(op.App(), claimsAsk(Object{"id_token": Object{"auth_time": essential}})).Token).To(HaveClaim("auth_time", Present))
		},
	}, {
		ID: "claims.requested-subject-enforced", Title: "A request for one particular sub is not answered for another user",
		Rule: Must(Core, "3.1.2.2"), Needs: Needs(claimsParameter, SingleSignOn, subjectGiven),
		Sends:    "In a signed-in browser, a claims parameter that asks for the user's own sub, and then one that asks for another.",
		Requires: "The second gives no code while nobody else signs in.",
		Why:      "An app that asks to confirm one user would be handed a different one.",
		Mend:     "Compare the requested value with the session's user, and ask for a login or return login_required.",
		Run: func(op *Session) {
			app := op.App()
			asking := func(sub any) Edit { return claimsAsk(Object{"id_token": Object{"sub": Object{"value": sub}}}) }
			app.Code(asking(subjectAt(op, app)))

			Expect(app.Until(rpclient.LoginPage).Authorize(asking(Random()))).To(GrantNothing())
		},
	}}
}

func claimsAsk(request Object) Edit { return Set("claims", request.JSON()) }

func claimsExpectSignIn(op *Session, request Object) {
	app := op.App()
	app.SignIn()
	if response := app.Authorize(claimsAsk(request)); Expect(response).To(Succeed()) {
		Expect(app.Exchange(response)).To(IssueTokens())
	}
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
