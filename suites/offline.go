package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var (
	offlineListed = Listed("scopes_supported", "offline_access")
	offlineScope  = Scope("openid offline_access")
	offlineClient = target.Want{
		Name:     "a client with the refresh_token grant",
		Metadata: Object{"grant_types": []string{"authorization_code", "refresh_token"}},
	}
	offlineNotGranted = Where("a scope without offline_access", func(scope string) bool {
		return !slices.Contains(strings.Fields(scope), "offline_access")
	})
	offlineCodelessTypes = []string{"id_token token", "token"}
)

func offlineChecks() []Check {
	return []Check{{
		ID: "offline.gives-refresh-token", Title: "offline_access, with consent, gives a refresh token",
		Rule: May(Core, "11"), Needs: Needs(offlineListed, SignInWorksFor(offlineClient)),
		Sends:    "A sign-in with the scope offline_access and prompt=consent, which the user allows.",
		Requires: "Some client gets a refresh token. A provider that refuses or drops the scope only gets a warning; one that grants it without the token fails.",
		Why:      "Discovery lists the scope, and this is how a standard client asks for lasting access.",
		Mend:     "Allow the client the refresh_token grant and the scope, or take the scope out of scopes_supported.",
		Run:      offlineGivesRefreshToken,
	}, {
		ID: "offline.needs-code", Title: "offline_access is ignored when no code is issued",
		Rule: Must(Core, "11"), Needs: Needs(offlineListed, AnyResponseType(offlineCodelessTypes)),
		Sends:    "An implicit request with the scope offline_access and prompt=consent.",
		Requires: "It succeeds, with no refresh token and without granting that scope. A client that may not ask for the scope can get invalid_scope.",
		Why:      "Lasting access must not travel through the browser.",
		Mend:     "Drop offline_access from the scope unless the response type has code.",
		Run: func(op *Session) {
			op.EachResponseType(offlineCodelessTypes, func(app *App, _ string) {
				app.Granted()

				response := app.Authorize(offlineScope, Set("prompt", "consent"))

				Expect(response).To(
					Either(Succeed(), ReturnError("invalid_scope")),
					HaveParam("refresh_token", Absent), HaveParam("scope", Optional(offlineNotGranted)),
				)
			})
		},
	}, {
		ID: "offline.needs-consent", Title: "Offline access is not granted on an earlier consent to less",
		Rule: Must(Core, "11"), Needs: Needs(offlineListed, DynamicRegistration),
		Sends:    "A new client's sign-in for openid alone, and then a request with offline_access and prompt=none.",
		Requires: "The request is refused, or offline_access is not granted.",
		Why:      "An app would gain lasting access without the user ever having been asked.",
		Mend:     "Record consent for each scope, and ask again when offline_access is new.",
		Run: func(op *Session) {
			app := op.NewApp(MainClient)
			online := app.SignIn()
			if !online.Response.Met(rpclient.ConsentPage) {
				op.Skip(NotOffered("The provider asks for no consent to a new client."))
			}
			// The control: a refusal shows nothing unless the same request for less succeeds.
			if !app.Authorize(Set("prompt", "none")).Succeeded() {
				op.Skip(NotOffered("The provider does not answer prompt=none from an earlier consent."))
			}

			response := app.Authorize(offlineScope, Set("prompt", "none"))

			if response.Get("code") == "" {
				Expect(response).To(BeRefused())
				return
			}
			notGranted := HaveMember("refresh_token", Not(ANonEmptyString))
			if online.Refresh != "" {
				// A refresh token alone then proves nothing: the section allows them for other purposes.
				notGranted = Either(HaveMember("scope", Optional(offlineNotGranted)), notGranted)
			}
			Expect(app.Redeem(response).Reply).To(notGranted)
		},
	}}
}

func offlineGivesRefreshToken(op *Session) {
	if op.AppDeniedRefreshTokens() != nil {
		op.Need(RefreshTokenFor(offlineClient))
	}
	ask := func(app *App) *Response { return app.Authorize(offlineScope, Set("prompt", "consent")) }
	app := op.AppThat(offlineClient, "gets offline access", func(app *App) bool { return app.Redeem(ask(app)).Refresh != "" })
	if app == nil {
		app = op.AppThat(offlineClient, "may have offline access", func(app *App) bool {
			return app.KnownToHaveGrant("refresh_token") || app.GetsRefreshTokens()
		})
	}
	if app == nil {
		op.Skip(NotPermitted("The provider gives the target's clients no refresh token.", "Allow a client the refresh_token grant and the scope offline_access."))
	}
	app.SignIn()

	response := ask(app)

	if !Expect(response).To(Succeed()) {
		return
	}
	reply, rule := app.Exchange(response), May(Core, "11")
	if reply.Grants() && !offlineNotGranted.Holds(reply.JSON.String("scope")) {
		rule = Must(Core, "11")
	}
	op.Under(rule, func() { Expect(reply).To(HaveMember("refresh_token", ANonEmptyString).As(Withheld)) })
}
