package suites

import (
	"encoding/json"

	. "github.com/opvet/opvet/internal/check"
)

const backChannelEvent = "http://schemas.openid.net/event/backchannel-logout"

func logoutTokenChecks() []Check {
	return []Check{{
		ID: "backchannel.token-signed", Title: "A logout token is signed as the client's ID tokens are",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout, also by a client that has registered another algorithm for its ID tokens.",
		Requires: "The logout token has a valid signature by a published key, with the ID token's algorithm.",
		Why:      "Apps verify it as they do an ID token, and drop it otherwise.",
		Mend:     "Sign it with the code and key that sign this client's ID tokens.",
		Run: func(op *Session) {
			usual := backChannelExpectSigned(op, op.NotifiedApp())
			for _, alg := range []string{"ES256", "PS256", "RS256"} {
				if alg == usual || !op.Provider.Lists("id_token_signing_alg_values_supported", alg) {
					continue
				}
				if app := op.NotifiedAppWith(Object{"id_token_signed_response_alg": alg}); app != nil {
					op.Case("a client that chose "+alg, func() { backChannelExpectSigned(op, app) })
					return
				}
			}
		},
	}, {
		ID: "backchannel.token-claims", Title: "A logout token has iss, aud, iat and a unique jti",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "Two sign-ins, each with a logout.",
		Requires: "iss is the issuer, aud has the client, iat is the present, and jti differs between the tokens.",
		Why:      "Apps must check the first three, and may refuse a jti that they have seen.",
		Mend:     "Set the claims as in an ID token, with a new random jti each time.",
		Run: func(op *Session) {
			app := op.NotifiedApp()
			app.LogOut(app.SignInAfresh().ID)
			first := op.LogoutToken(app.Notification())
			if !Expect(first).To(HaveClaim("iss", op.TheIssuer()), HaveClaim("aud", Including(app.ID)),
				HaveClaim("iat", Near(op.Now(), ClockSkew)), HaveClaim("jti", ANonEmptyString)) {
				return
			}

			app.StartOver()
			_, second := backChannelTokens(op, app)
			Expect(second).To(HaveClaim("jti", Not(Exactly(first.Claims["jti"]))))
		},
	}, {
		ID: "backchannel.token-expires", Title: "A logout token has an expiry",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout.",
		Requires: "The logout token has exp, a time in seconds that is after its iat.",
		Why:      "Libraries that follow the errata of 2023 refuse a token without it.",
		Mend:     "Set exp to about two minutes after iat.",
		Run: func(op *Session) {
			_, token := backChannelTokens(op, op.NotifiedApp())
			const year = 366 * 24 * 60 * 60
			earliest := op.Now().Add(-ClockSkew).Unix()
			if issued, _ := token.Claims.Int("iat"); Near(op.Now(), ClockSkew).Holds(token.Claims["iat"]) {
				earliest = issued
			}
			Expect(token).To(HaveClaim("exp", Where("a time to come, in seconds", func(number json.Number) bool {
				expires, err := number.Float64()
				return err == nil && expires > float64(earliest) && expires < float64(earliest+year)
			})))
		},
	}, {
		ID: "backchannel.token-event", Title: "A logout token declares the logout event",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout.",
		Requires: "The claim events is an object, whose member " + backChannelEvent + " is an object too.",
		Why:      "This claim is what makes the JWT a logout token.",
		Mend:     "Check the claim's name, and that the empty object is not written as [] or as a string.",
		Run: func(op *Session) {
			_, token := backChannelTokens(op, op.NotifiedApp())
			if Expect(token).To(HaveClaim("events", AnObject)) {
				That(token, "the logout event", Member(token.Claims.Object("events"), backChannelEvent), AnObject)
			}
		},
	}, {
		ID: "backchannel.token-event-empty", Title: "The logout event has no members",
		Rule: Should(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout.",
		Requires: "The object of the logout event is empty.",
		Why:      "Some libraries compare it with {}.",
		Mend:     "Put anything further in claims of its own.",
		Run: func(op *Session) {
			_, token := backChannelTokens(op, op.NotifiedApp())
			if !AnObject.Holds(Member(token.Claims.Object("events"), backChannelEvent)) {
				op.Skip(BlockedBy("backchannel.token-event", "The logout token has no logout event."))
			}
			That(token, "the number of members in the logout event", len(token.Claims.Object("events").Object(backChannelEvent)), Exactly(0))
		},
	}, {
		ID: "backchannel.token-names-session", Title: "A logout token names the user or the session that has ended",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout, also by a pairwise client if there can be one.",
		Requires: "The token has sub, sid or both, equal to the ID token's. It has sid if the client requires that and the provider offers it.",
		Why:      "The app finds the session to end by these values.",
		Mend:     "Use the same sub and sid as in this client's ID token.",
		Run: func(op *Session) {
			backChannelExpectNames(op, op.NotifiedApp())
			if !op.Provider.Lists("subject_types_supported", "pairwise") {
				return
			}
			if app := op.NotifiedAppWith(Object{"subject_type": "pairwise"}); app != nil {
				op.Case("a pairwise client", func() { backChannelExpectNames(op, app) })
			}
		},
	}, {
		ID: "backchannel.token-no-nonce", Title: "A logout token has no nonce",
		Rule: Must(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in with a nonce, and a logout.",
		Requires: "The logout token has no nonce claim.",
		Why:      "With one it could pass for an ID token, so apps must refuse it.",
		Mend:     "Build the claims anew; do not copy the ID token's.",
		Run: func(op *Session) {
			_, token := backChannelTokens(op, op.NotifiedApp())
			Expect(token).To(HaveClaim("nonce", Absent))
		},
	}, {
		ID: "backchannel.token-typed", Title: "A logout token has the type logout+jwt",
		Rule: Should(BackChannel, "2.4"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout.",
		Requires: "The header's typ is logout+jwt.",
		Why:      "The type keeps one kind of JWT from being taken for another.",
		Mend:     "Set typ in the header when signing.",
		Run: func(op *Session) {
			_, token := backChannelTokens(op, op.NotifiedApp())
			Expect(token).To(HaveJOSEHeader("typ", Or(AnyCase("logout+jwt"), AnyCase("application/logout+jwt"))))
		},
	}}
}

// backChannelTokens is set-up: a sign-in and a logout, with the token of each.
func backChannelTokens(op *Session, app *NotifiedApp) (idToken, logoutToken *Token) {
	tokens := app.SignInAfresh()
	app.LogOut(tokens.ID)
	return tokens.IssuedIDToken(), op.LogoutToken(app.Notification())
}

// backChannelExpectSigned returns the algorithm of the app's ID tokens.
func backChannelExpectSigned(op *Session, app *NotifiedApp) string {
	idToken, token := backChannelTokens(op, app)
	alg, signed := idToken.Header.String("alg"), BeSignedFor(app.App)
	// An ID token with a bad signature has its own finding, and is no yardstick.
	if Expect(token).To(signed) && signed.Matches(idToken) {
		Expect(token).To(HaveJOSEHeader("alg", Exactly(alg)))
	}
	return alg
}

func backChannelExpectNames(op *Session, app *NotifiedApp) {
	idToken, token := backChannelTokens(op, app)
	Expect(token).To(Either(HaveClaim("sub", ANonEmptyString), HaveClaim("sid", ANonEmptyString)))
	for _, name := range []string{"sub", "sid"} {
		if token.Claims.Has(name) && idToken.Claims.String(name) != "" {
			Expect(token).To(HaveClaim(name, Exactly(idToken.Claims.String(name))))
		}
	}
	if app.Metadata.Bool("backchannel_logout_session_required") && op.Has(Flag("backchannel_logout_session_supported")) {
		Expect(token).To(HaveClaim("sid", ANonEmptyString))
	}
}
