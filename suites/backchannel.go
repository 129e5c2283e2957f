package suites

import (
	"cmp"
	"mime"
	"net/http"
	"net/url"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func backChannelChecks() []Check {
	return []Check{logoutSessionSupportDeclared("backchannel", "back-channel", Should(BackChannel, "2.1")), {
		ID: "backchannel.notifies-client", Title: "The app that asked for a logout gets a back-channel request",
		Rule: Must(RPLogout, "2"), Needs: Needs(BackChannelLogout),
		Sends:    "A sign-in and a logout by a client with a backchannel_logout_uri on opvet's listener.",
		Requires: "A request arrives there within ten seconds.",
		Why:      "An app may rely on this request alone to end its own session.",
		Mend:     "Notify every client of the session, the one that asked included. If you do, check that the provider can reach network.public_url.",
		Run: func(op *Session) {
			app := op.NotifiedApp()
			app.LogOut(app.SignInAfresh().ID)
			backChannelExpectRequest(op, app.Notifications(1))
		},
	}, {
		ID: "backchannel.notifies-other-clients", Title: "Every app of the session gets a back-channel request",
		Rule: Must(BackChannel, "2.3"), Needs: Needs(BackChannelLogout, SecondNotifiedClient, SingleSignOn),
		Sends:    "Sign-ins to two clients in one browser, and a logout by the later one.",
		Requires: "The earlier client gets a logout token that is addressed to it.",
		Why:      "Otherwise the user stays signed in to apps that they believe they have left.",
		Mend:     "Keep the list of clients in the session, and make a token for each.",
		Run: func(op *Session) {
			other := op.NotifiedApp()
			app := op.NotifiedApp(other)
			other.SignInAfresh()

			app.LogOut(app.SignIn().ID)

			received := other.Notifications(1)
			if len(received) == 0 && len(app.Route.Await(op.Context(), 0)) == 0 {
				op.Need(backChannelDelivers)
			}
			if !backChannelExpectRequest(op, received) || len(app.Notifications(1)) == 0 {
				return
			}
			// A wrong aud in every token is the finding of token-claims.
			if HaveClaim("aud", Including(app.ID)).Matches(op.LogoutToken(app.Notification())) {
				Expect(op.LogoutToken(other.Notification())).To(HaveClaim("aud", Including(other.ID)))
			}
		},
	}, {
		ID: "backchannel.request-format", Title: "A logout token arrives as a posted form",
		Rule: Must(BackChannel, "2.5"), Needs: Needs(backChannelDelivers),
		Sends:    "A sign-in and a logout.",
		Requires: "The request is a POST of type application/x-www-form-urlencoded, with one logout_token in its body.",
		Why:      "Client libraries look for the token there and nowhere else.",
		Mend:     "Post logout_token as a form, not as JSON.",
		Run: func(op *Session) {
			app := op.NotifiedApp()
			app.LogOut(app.SignInAfresh().ID)

			request := app.Notification()

			mediaType, _, _ := mime.ParseMediaType(request.RequestHeader.Get("Content-Type"))
			form, _ := url.ParseQuery(string(request.RequestBody))
			op.ThatIn(request, "the method", request.Method, Exactly(http.MethodPost))
			op.ThatIn(request, "header Content-Type", mediaType, Exactly("application/x-www-form-urlencoded"))
			op.ThatIn(request, "the number of logout_token parameters", len(form["logout_token"]), Exactly(1))
		},
	}, {
		ID: "backchannel.keeps-registered-query", Title: "A back-channel request keeps the query of the registered address",
		Rule: Must(BackChannel, "2.2"), Needs: Needs(backChannelDelivers),
		Sends:    "A logout by a client whose backchannel_logout_uri has a query.",
		Requires: "The request has that query.",
		Why:      "Apps use it to tell tenants or providers apart.",
		Mend:     "Post to the address exactly as it was registered.",
		Run: func(op *Session) {
			app := op.NotifiedApp()
			if !strings.Contains(app.Route.URL, "?") {
				op.Skip(NotConfigured("The client's backchannel_logout_uri has no query.", "Register one with a query, and give it in the client's metadata."))
			}
			app.LogOut(app.SignInAfresh().ID)
			logoutExpectQuery(op, app.Route.URL, app.Notification().URL)
		},
	}, {
		ID: "backchannel.sent-once", Title: "A back-channel request that succeeded is not sent again",
		Rule: Should(BackChannel, "2.5"), Needs: Needs(backChannelDelivers),
		Sends:    "Two sign-ins to one client in one browser, and a logout. The client answers 200.",
		Requires: "The same logout token does not arrive again within a second.",
		Why:      "Apps refuse a token that they have seen, and log it as an attack.",
		Mend:     "List each client once, and retry only after a failure that may pass.",
		Run: func(op *Session) {
			app := op.NotifiedApp()
			app.SignInAfresh()
			app.LogOut(app.SignIn().ID)

			first, copies := app.Notification(), 0
			for _, request := range app.NotificationsWithCopies() {
				if string(request.RequestBody) == string(first.RequestBody) {
					copies++
				}
			}
			op.ThatIn(first, "the copies of the request", copies, Exactly(1))
		},
	}, {
		ID: "backchannel.sid-in-id-token", Title: "With back-channel sessions on offer, ID tokens name their session",
		Rule: Must(BackChannel, "2.1"), Needs: Needs(BackChannelLogout, Flag("backchannel_logout_session_supported")),
		Sends:    "Sign-ins in two browsers, by a client that wants logout tokens.",
		Requires: "Each ID token has a sid, and the two differ.",
		Why:      "The app finds the session to end by this value.",
		Mend:     "Give each browser session an identifier, and put it in the ID token as sid.",
		Run: func(op *Session) {
			logoutExpectSessionIDs(op.NotifiedApp().App)
		},
	}, {
		ID: "backchannel.logout-revokes-refresh-tokens", Title: "A logout revokes refresh tokens that are not for offline access",
		Rule: Should(BackChannel, "2.7"), Needs: Needs(Flag("backchannel_logout_supported"), Logout, Refresh, backChannelOnlineRefresh, logoutEndsSessions),
		Sends:    "A sign-in without offline_access, a logout, and then the refresh token.",
		Requires: "The refresh is refused.",
		Why:      "The app would keep its access although the user has signed out.",
		Mend:     "Tie such refresh tokens to the session, and revoke them when it ends.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignInAfresh()
			refreshToken := cmp.Or(app.Refresh(tokens.Refresh).Tokens().Refresh, tokens.Refresh)

			app.LogOut(tokens.ID, logoutStaying)

			Expect(app.RefreshSoon("The logout", refreshToken)).To(BeRefusal())
		},
	}, {
		ID: "backchannel.logout-spares-offline-tokens", Title: "A refresh token for offline access outlives a logout",
		Rule: Should(BackChannel, "2.7"), Needs: Needs(Flag("backchannel_logout_supported"), Logout, Refresh, backChannelOfflineRefresh),
		Sends:    "A sign-in with offline_access, a logout, and then the refresh token.",
		Requires: "The refresh succeeds.",
		Why:      "The user has allowed the app to work while they are away, and its background jobs would stop.",
		Mend:     "At a logout, revoke only the refresh tokens that were issued without offline_access.",
		Run: func(op *Session) {
			app := op.App()
			tokens := app.SignInAfresh(backChannelOffline...)
			refreshToken := cmp.Or(app.Refresh(tokens.Refresh).Tokens().Refresh, tokens.Refresh)

			if response := app.LogOut(tokens.ID, logoutStaying); len(logoutNoError(response)) > 0 {
				op.Need(logoutEndsSessions)
				op.Abort("a logout for set-up ended in %s", response)
			}

			Expect(app.Refresh(refreshToken)).To(IssueTokens())
		},
	}}
}

var (
	backChannelDelivers = AllOf(BackChannelLogout,
		Works("backchannel.notifies-client", "No back-channel logout request comes.", func(op *Session) bool {
			app := op.NotifiedApp()
			op.InFreshBrowser(func() { app.LogOut(app.SignInAfresh().ID) })
			return len(app.Notifications(1)) > 0
		}))

	backChannelOffline = []Edit{AlsoScope("offline_access"), Set("prompt", "consent")}

	backChannelOfflineRefresh = Need{Test: func(op *Session) *Lack {
		app := op.App()
		if response := app.Authorize(backChannelOffline...); response.Get("code") != "" {
			tokens := app.Redeem(response)
			scope, listed := tokens.Reply.JSON.String("scope"), op.Provider.Lists("scopes_supported", "offline_access")
			if tokens.Refresh != "" && (scope == "" && listed || strings.Contains(scope, "offline_access")) {
				return nil
			}
		}
		return NotOffered("The provider does not give the client offline access.")
	}}

	backChannelOnlineRefresh = Need{Test: func(op *Session) *Lack {
		tokens := op.App().SignIn()
		if tokens.Refresh == "" || strings.Contains(tokens.Response.Sent.Get("scope")+tokens.Reply.JSON.String("scope"), "offline_access") {
			return NotOffered("The provider gives refresh tokens only for offline access.")
		}
		return nil
	}}
)

func backChannelExpectRequest(op *Session, received []*rpclient.Exchange) (came bool) {
	op.As(Withheld, func() {
		came = op.That("the requests to the back-channel logout URI", len(received), Where("one or more", func(count int) bool { return count > 0 }))
	})
	return came
}

// logoutSessionSupportDeclared is the same recommendation in the texts of both channels.
func logoutSessionSupportDeclared(prefix, channel string, rule Rule) Check {
	offered, sessions := prefix+"_logout_supported", prefix+"_logout_session_supported"
	return Check{
		ID: prefix + ".session-support-declared", Title: "Discovery says whether a " + channel + " logout can name its session",
		Rule: rule, Needs: Needs(Flag(offered), discoveryHas(offered)),
		Sends:    "A request for the discovery document.",
		Requires: "If it has " + offered + ", it has " + sessions + " too, true or false.",
		Why:      "Without it, an app cannot count on sid, and must end all of the user's sessions.",
		Mend:     "Publish " + sessions + ".",
		Run: func(op *Session) {
			Expect(op.FetchDiscovery()).To(HaveMember(sessions, Present))
		},
	}
}

func logoutExpectSessionIDs(app *App) {
	first := app.SignInAfresh().IssuedIDToken()
	if Expect(first).To(HaveClaim("sid", ANonEmptyString)) {
		Expect(app.SignInAfresh().IssuedIDToken()).To(HaveClaim("sid", Not(Exactly(first.Claims["sid"]))))
	}
}
