package suites

import (
	"net/http"

	. "github.com/opvet/opvet/internal/check"
)

func revocationChecks() []Check {
	return []Check{{
		ID: "revocation.refresh-token-stops-working", Title: "A revoked refresh token stops working",
		Rule: Must(RFC7009, "2"), Needs: Needs(Revocation, Refresh),
		Sends:    "A refresh token to the revocation endpoint and then to the token endpoint: with and without a hint, new and after a refresh.",
		Requires: "The refresh is refused within a few seconds, and still is after a second revocation.",
		Why:      "An app revokes its refresh token when the user signs out or the token may have leaked.",
		Mend:     "Mark the token as revoked before answering, and look at that mark on every refresh.",
		Run: func(op *Session) {
			app, ended := op.App(), false
			op.Case("after a refresh, with a hint", func() { ended = Expect(revocationTryRefreshed(op)).To(BeRefusal()) })
			if !ended {
				return
			}
			op.Case("never used, with no hint", func() {
				var token string
				reply := app.RefreshOnceRevoked(func() string {
					token = revocationOfNewRefreshToken(app)
					return token
				})
				if Expect(reply).To(BeRefusal()) {
					app.Revoke(token)
					op.Case("revoked twice", func() { Expect(app.Refresh(token)).To(BeRefusal()) })
				}
			})
		},
	}, {
		ID: "revocation.access-token-stops-working", Title: "A revoked access token stops working",
		Rule: Should(RFC7009, "2"), Needs: Needs(Revocation, userinfoAnswers),
		Sends:    "An access token to the revocation endpoint, with and without a hint, and then to UserInfo.",
		Requires: "UserInfo refuses the token within a few seconds, and still does after a second revocation.",
		Why:      "Otherwise a leaked access token stays useful until it expires.",
		Mend:     "Delete the token's record or, for a JWT, keep its jti on a deny list until it expires.",
		Run: func(op *Session) {
			ended := false
			op.Case("with a hint", func() { ended = Expect(revocationTryAccess(op, revocationHint("access_token"))).To(BeRefusal()) })
			if !ended {
				return
			}
			op.Case("with no hint", func() {
				token := revocationOfNewAccessToken(op)
				if Expect(op.UserInfoSoon(revocationChange, token)).To(BeRefusal()) {
					op.App().Revoke(token)
					op.Case("revoked twice", func() { Expect(op.UserInfo(token)).To(BeRefusal()) })
				}
			})
		},
	}, {
		ID: "revocation.answers-200", Title: "A revocation is answered with status 200",
		Rule: Must(RFC7009, "2.2"), Needs: Needs(Revocation),
		Sends:    "The client's own access token, and its refresh token if it gets one.",
		Requires: "The status is 200. For an access token, the error unsupported_token_type is allowed too.",
		Why:      "The status is all that a client reads, and libraries take any other for a failure.",
		Mend:     "Answer 200, not 204, with an empty body.",
		Run: func(op *Session) {
			app := op.App()
			op.Case("access token", func() { Expect(app.Revoke(app.SignIn().Access)).To(revocation200OrUnsupported) })
			if op.Has(Refresh) {
				op.Case("refresh token", func() { Expect(app.Revoke(app.SignInForRefresh().Refresh)).To(HaveStatus(http.StatusOK)) })
			}
		},
	}, {
		ID: "revocation.invalid-token-is-no-error", Title: "Revoking an invalid token is not an error",
		Rule: Must(RFC7009, "2.2"), Needs: Needs(Revocation),
		Sends:    "Tokens that the provider never issued, and one that is already revoked.",
		Requires: "Each gets a success, as a valid token does.",
		Why:      "A client that signs out twice has nothing to mend, and a different answer tells a guesser which tokens exist.",
		Mend:     "Answer 200 whether or not the token was found.",
		Run: func(op *Session) {
			app := op.App()
			revocationAccepted(op, app)
			op.Case("random text", func() { Expect(app.Revoke(Random(), revocationHint("refresh_token"))).To(BeOK()) })
			// A provider that cannot revoke access tokens may take any JWT for one.
			op.Case("text with dots and spaces", func() { Expect(app.Revoke("not a.token.at all")).To(okOrUnsupported) })
			op.Case("a JWT from elsewhere", func() { Expect(app.Revoke(introspectionForeignJWT(op))).To(okOrUnsupported) })
			if op.Has(Refresh) {
				op.Case("already revoked", func() {
					token := app.SignInForRefresh().Refresh
					app.Revoke(token)
					Expect(app.Revoke(token)).To(BeOK())
				})
			}
		},
	}, {
		ID: "revocation.wrong-hint-still-revokes", Title: "A token is revoked even when the hint names the other type",
		Rule: Must(RFC7009, "2.1"), Needs: Needs(revocationOfRefreshTokens),
		Sends:    "A refresh token with the hint access_token and, where those can be revoked, an access token with the hint refresh_token.",
		Requires: "The token stops working.",
		Why:      "The client is told that all went well, while the token lives on.",
		Mend:     "Use the hint only to order the search, and go on to the other token types.",
		Run: func(op *Session) {
			op.Case("refresh token", func() {
				app := op.App()
				Expect(app.RefreshOnceRevoked(func() string { return revocationOfNewRefreshToken(app, revocationHint("access_token")) })).To(BeRefusal())
			})
			if op.Has(revocationOfAccessTokens) {
				op.Case("access token", func() { Expect(revocationTryAccess(op, revocationHint("refresh_token"))).To(BeRefusal()) })
			}
		},
	}, {
		ID: "revocation.unknown-hint-ignored", Title: "An unknown token_type_hint is ignored",
		Rule: Must(RFC7009, "2.2"), Needs: Needs(revocationOfRefreshTokens),
		Sends:    "A refresh token with a hint that no standard defines.",
		Requires: "The request succeeds and the token stops working.",
		Why:      "Extensions may define further hints, and a client that sends one must still be able to revoke.",
		Mend:     "Treat an unknown hint as no hint. The error unsupported_token_type is about the token, not the hint.",
		Run: func(op *Session) {
			app, hint := op.App(), revocationHint("future_token")

			if Expect(app.Revoke(app.SignInForRefresh().Refresh, hint)).To(BeOK()) {
				Expect(app.RefreshOnceRevoked(func() string { return revocationOfNewRefreshToken(app, hint) })).To(BeRefusal())
			}
		},
	}, {
		ID: "revocation.refresh-ends-access-tokens", Title: "Revoking a refresh token ends the access tokens of its grant",
		Rule: Should(RFC7009, "2.1"), Needs: Needs(revocationOfRefreshTokens, revocationOfAccessTokens),
		Sends:    "A refresh, a revocation of the refresh token, and then both access tokens to UserInfo.",
		Requires: "UserInfo refuses the access tokens from before and after the refresh.",
		Why:      "Apps revoke only the refresh token at sign-out, and expect all access to end with it.",
		Mend:     "Tie every token to its grant, and revoke the grant.",
		Run: func(op *Session) {
			app := op.App()
			first := app.SignInForRefresh()
			second := revocationRefreshed(app, first)
			op.UserInfo(second.Access).Object()

			app.Revoke(second.Refresh)

			op.Case("from the refresh", func() { Expect(op.UserInfoSoon(revocationChange, second.Access)).To(BeRefusal()) })
			op.Case("from the sign-in", func() { Expect(op.UserInfoSoon(revocationChange, first.Access)).To(BeRefusal()) })
		},
	}, {
		ID: "revocation.missing-token", Title: "A revocation with no token is refused",
		// The parameter is REQUIRED of the client, and an absent token might count as an invalid one.
		Rule: Should(RFC7009, "2.2.1"), Needs: Needs(Revocation),
		Sends:    "An authenticated request without the token parameter.",
		Requires: "The answer is invalid_request.",
		Why:      "A client that misnames the parameter would believe that its tokens are revoked.",
		Mend:     "Check that token is present before looking it up.",
		Run: func(op *Session) {
			app := op.App()
			revocationAccepted(op, app)

			Expect(app.Post("revocation_endpoint")).To(BeOAuthError("invalid_request"))
		},
	}}
}
