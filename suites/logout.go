package suites

import (
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func logoutChecks() []Check {
	return []Check{{
		ID: "logout.ends-session", Title: "A logout ends the user's session",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutShows),
		Sends:    "A logout with the user's ID token, with and without an address to return to. The user confirms if asked.",
		Requires: "A silent sign-in, which worked before, gives no code.",
		Why:      "On a shared computer, the next person would be signed in as this user.",
		Mend:     "Delete the session on the server and clear its cookie.",
		Run: func(op *Session) {
			app := logoutApp(op)
			op.Case("with no return address", func() { logoutExpectEnd(app, logoutStaying) })
			if app.PostLogoutURI() != "" {
				op.Case("with a return address", func() { logoutExpectEnd(app) })
			}
		},
	}, {
		ID: "logout.works-without-hint", Title: "A logout without an ID token ends the session too",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutEndsSessions),
		Sends:    "Logouts with no parameter, with state alone, and with client_id alone. The user confirms.",
		Requires: "The user is signed out each time.",
		Why:      "The hint is only recommended, and an app may no longer have the ID token.",
		Mend:     "Without a hint, ask the user and then end the browser's session.",
		Run: func(op *Session) {
			app := logoutApp(op)
			op.Case("no parameter", func() { logoutExpectEnd(app, logoutBare) })
			op.Case("state alone", func() { logoutExpectEnd(app, logoutBare, Set("state", Random())) })
			op.Case("client_id alone", func() { logoutExpectEnd(app, logoutBare, Set("client_id", app.ID)) })
		},
	}, {
		ID: "logout.asks-without-hint", Title: "Without a valid ID token, the user is asked before a logout",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutShows),
		Sends:    "Logouts with no hint, and with a hint that is not a token. The user touches nothing.",
		Requires: "The user is still signed in, and the logout with no parameter ends on a page that asks.",
		Why:      "Otherwise any site can sign the user out with a link or an image.",
		Mend:     "Show a confirmation page unless a valid id_token_hint names the current session.",
		Run: func(op *Session) {
			app := logoutApp(op)
			op.ClearBrowser()
			op.Case("client_id in place of the hint", func() { logoutExpectSurvival(op, app, "", Set("client_id", app.ID)) })
			op.Case("a hint that is not a token", func() { logoutExpectSurvival(op, app, Random(), logoutStaying) })
			var bare *Response
			op.Case("no parameter", func() { bare = logoutExpectSurvival(op, app, "", logoutBare) })
			if bare != nil && !logoutAsked(app, bare, "", logoutBare) {
				op.Need(logoutEndsSessions)
				op.Skip(BlockedBy("logout.works-without-hint", "A logout with no hint neither asks the user nor signs them out."))
			}
		},
	}, {
		ID: "logout.asks-for-foreign-hint", Title: "With another user's ID token, the user is asked before a logout",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutShows, SecondUser),
		Sends:    "A logout in one user's browser with another user's ID token. The user touches nothing.",
		Requires: "The user is asked, and is still signed in. Refusing a hint for its sid, without asking, is a warning.",
		Why:      "Anyone with an account has a valid ID token, and could sign others out with it.",
		Mend:     "Skip the confirmation only if the hint's sub and sid are those of the browser's session.",
		Run: func(op *Session) {
			app := logoutApp(op)
			op.FreshBrowserFor(op.Provider.Config.Users[1])
			foreign := app.SignIn().IssuedIDToken()
			op.FreshBrowser()

			response := logoutExpectSurvival(op, app, foreign.Raw)

			if response == nil {
				return
			}
			rule := Must(RPLogout, "2")
			// The same section lets a provider decline a hint whose sid is not the session's.
			if foreign.Claims.Has("sid") && response.Page().Status >= http.StatusBadRequest {
				rule = Should(RPLogout, "2")
			}
			asked := logoutAsked(app, response, foreign.Raw)
			op.Under(rule, func() {
				Expect(response).To(func(r *Response) []Mismatch {
					return Unless(asked, "the end of the visit", "a page that asks whether to sign out", r.String())
				})
			})
		},
	}, {
		ID: "logout.returns-to-app", Title: "After a logout the browser returns to the registered address",
		Rule: Should(RPLogout, "3"), Needs: Needs(Logout, Client(LogoutClient)),
		Sends:    "A logout with the user's ID token and a registered post_logout_redirect_uri, with and without client_id.",
		Requires: "The browser arrives at that address. No text obliges the provider to return, but a return to another address is a failure.",
		Why:      "Otherwise the user is stranded at the provider, and the app cannot finish its own sign-out.",
		Mend:     "Find the client by the hint's aud, and redirect to post_logout_redirect_uri if it is registered.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			try := func(edits ...Edit) {
				response, rule := app.LogOut(app.SignInAfresh().ID, edits...), Should(RPLogout, "3")
				if response.Returned() && !response.Params.Has("error") {
					rule = Must(RPLogout, "3")
				} else if op.Provider.IsStatic(app.Client) {
					op.RestsOn("post_logout_redirect_uri of client %q", app.ID)
				}
				op.Under(rule, func() { Expect(response).To(logoutReturnTo(app)) })
			}
			op.Case("with the hint alone", func() { try() })
			op.Case("with client_id too", func() { try(Set("client_id", app.ID)) })
		},
	}, {
		ID: "logout.state-returned", Title: "The state of a logout comes back unchanged",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutRedirects),
		Sends:    "A logout with a state that needs escaping, and one with no state.",
		Requires: "The return carries the same state, or none if none was sent.",
		Why:      "Apps refuse a return whose state they do not recognise.",
		Mend:     "Keep state across the confirmation page, and encode it once into the query.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			op.Case("an awkward state", func() {
				state := Random() + " a+b/c=d&e%2F"
				Expect(logoutReturned(op, app, Set("state", state))).To(HaveParam("state", Exactly(state)))
			})
			op.Case("no state", func() { Expect(logoutReturned(op, app, Remove("state"))).To(HaveParam("state", Absent)) })
		},
	}, {
		ID: "logout.keeps-registered-query", Title: "The return from a logout keeps the query of the registered address",
		Rule: Should(RPLogout, "3"), Needs: Needs(logoutRedirects, Client(logoutQueryClient)),
		Sends:    "A logout whose registered return address has a query of its own.",
		Requires: "The browser returns with that query intact.",
		Why:      "Apps use it to tell tenants or pages apart.",
		Mend:     "Add state to the parsed query; do not append a second question mark.",
		Run: func(op *Session) {
			app := logoutAppFor(op, logoutQueryClient)

			response := app.LogOut(app.SignInAfresh().ID)

			if Expect(response).To(logoutReturnTo(app)) {
				logoutExpectQuery(op, app.PostLogoutURI(), response.Callback.URL.String())
			}
		},
	}, {
		ID: "logout.accepts-post", Title: "A logout can be sent by POST",
		Rule: Must(RPLogout, "2"), Needs: Needs(AnyOf(logoutRedirects, logoutEndsSessions)),
		Sends:    "A logout as a form on the app's site.",
		Requires: "The session ends and the browser returns to the app, as after a GET. If the browser withheld a SameSite cookie from the form, a session that lasts is a warning.",
		Why:      "A form keeps the ID token out of logs and browser history.",
		Mend:     "Route both methods to the handler, and read the parameters from the body too. A cross-site POST brings no SameSite=Lax cookie.",
		Run: func(op *Session) {
			app, returns, ends := logoutApp(op), op.Has(logoutRedirects), op.Has(logoutEndsSessions)
			hint := app.SignInAfresh().ID
			var probe func() *Response
			if ends {
				probe = app.SessionProbe()
			}
			cookies := op.Cookies(op.Endpoint("end_session_endpoint"))

			response := app.LogOut(hint, ByPOST)

			rule := Must(RPLogout, "2")
			if logoutWithheldCookie(response, cookies) {
				rule = Should(RPLogout, "2")
			}
			if !Expect(response).To(logoutNoError) {
				return
			}
			if returns {
				op.Under(Should(RPLogout, "3"), func() { Expect(response).To(logoutReturnTo(app)) })
			}
			if probe != nil {
				op.Under(rule, func() { Expect(logoutSettled(probe)).To(logoutEnded) })
			}
		},
	}, {
		ID: "logout.accepts-expired-hint", Title: "An expired ID token is accepted as the hint",
		Rule: Should(RPLogout, "2"), Needs: Needs(logoutRedirects), Waits: hintUsualLifetime,
		Sends:    "A logout with an ID token whose exp has passed.",
		Requires: "The browser returns to the app.",
		Why:      "Sessions outlast ID tokens, so most real logouts bring an expired one.",
		Mend:     "Verify the hint's signature and issuer, and not its expiry.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			tokens := app.SignInAfresh()

			op.Wait(logoutHintExpiry(tokens))

			Expect(app.LogOut(tokens.ID)).To(logoutReturnTo(app))
		},
	}, {
		ID: "logout.repeat-is-no-error", Title: "Logging out twice is not an error",
		Rule: Should(RPLogout, "4"), Needs: Needs(logoutRedirects),
		Sends:    "The same logout a second time, when the session is gone.",
		Requires: "The browser returns to the app, or ends on a page that is not an error.",
		Why:      "It happens whenever the user has already signed out in another tab or app.",
		Mend:     "Treat a missing session as a logout that has succeeded.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			hint := app.SignInAfresh().ID
			app.LogOut(hint)

			Expect(app.LogOut(hint)).To(logoutNoError)
		},
	}, {
		ID: "logout.works-without-session", Title: "A logout with a valid ID token but no session asks for no login",
		Rule: Should(RPLogout, "4"), Needs: Needs(logoutRedirects),
		Sends:    "A logout with a valid ID token from a browser with no cookies, and one from a browser whose session has ended.",
		Requires: "The browser returns to the app, or ends on a page that is neither a login nor an error.",
		Why:      "The provider's session often expires before the app's, and the user would have to sign in to sign out.",
		Mend:     "Do not guard the end-session endpoint with a login. With no session, return to post_logout_redirect_uri.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			noLogin := NotShowPage(rpclient.LoginPage).As(Given)
			op.Case("with no cookies", func() {
				hint := app.SignInAfresh().ID
				op.ClearBrowser()
				Expect(app.LogOut(hint)).To(noLogin, logoutNoError)
			})
			// An error here is the finding of logout.repeat-is-no-error.
			op.Case("after a logout", func() {
				hint := app.SignInAfresh().ID
				app.LogOut(hint)
				Expect(app.LogOut(hint)).To(noLogin)
			})
		},
	}, {
		ID: "logout.unknown-locale-is-no-error", Title: "An unsupported ui_locales does not stop a logout",
		Rule: Should(RPLogout, "2"), Needs: Needs(logoutRedirects),
		Sends:    "A logout that asks for pages in Klingon or Cornish.",
		Requires: "The browser returns to the app.",
		Why:      "Apps pass on the user's languages without knowing the provider's.",
		Mend:     "Fall back on the default language.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			Expect(app.LogOut(app.SignInAfresh().ID, Set("ui_locales", "tlh kw-GB"))).To(logoutReturnTo(app))
		},
	}}
}

func logoutNoError(r *Response) []Mismatch {
	return Unless(r.Page().Status < http.StatusBadRequest && !r.Params.Has("error"), "the end of the visit", "no error", r.String())
}

// logoutWithheldCookie reports whether the visit's first request lacked the value of one of the cookies.
func logoutWithheldCookie(response *Response, cookies []*http.Cookie) bool {
	return len(response.Exchanges) > 0 && slices.ContainsFunc(cookies, func(cookie *http.Cookie) bool {
		return !strings.Contains(response.Exchanges[0].RequestHeader.Get("Cookie"), cookie.Value)
	})
}
