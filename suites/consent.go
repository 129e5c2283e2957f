package suites

import (
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var (
	consentAskedOfNewApps = AllOf(DynamicRegistration, authorizeObserved("The provider asks no consent for a new client.", func(op *Session) bool {
		return consentFirstPage(op).Kind == rpclient.ConsentPage
	}))

	// A provider may settle all of a client's scopes on its first page.
	consentOmitsEmail = authorizeObserved("The first consent page already speaks of the email address.", func(op *Session) bool {
		text := strings.ReplaceAll(strings.ToLower(consentFirstPage(op).Text), "e-mail", "email")
		return !strings.Contains(text, "email")
	})
)

func consentFirstPage(op *Session) rpclient.Page {
	return Remember(op, "first consent page", func() rpclient.Page {
		return op.NewApp(MainClient).Until(rpclient.ConsentPage).Authorize().Page()
	})
}

func consentChecks() []Check {
	return []Check{{
		ID: "consent.denial-reported", Title: "When the user denies access, the app gets access_denied",
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(AnyOf(authorizeConsentPage, consentAskedOfNewApps)),
		Sends:    "Requests whose consent page the user answers with a refusal.",
		Requires: "The browser returns with access_denied and nothing else. After prompt=consent, consent_required is allowed too.",
		Why:      "A refusal has to stop the access, and the app has to tell it from a breakdown.",
		Mend:     "Read which button was pressed, and redirect with access_denied.",
		Run: func(op *Session) {
			if op.Has(consentAskedOfNewApps) {
				op.Case("a new client", func() { Expect(op.NewApp(MainClient).Denying().Authorize()).To(ReturnError("access_denied")) })
			}
			if !op.Has(authorizeConsentPage) {
				return
			}
			op.EachResponseType(authorizeSignInTypes, func(app *App, _ string) {
				if response := app.Denying().Authorize(Set("prompt", "consent")); response.Met(rpclient.ConsentPage) {
					Expect(response).To(ReturnError("access_denied", "consent_required"))
				}
			})
		},
	}, {
		ID: "consent.wider-scope-asked", Title: "Consent to one scope does not cover another",
		Rule: Should(RFC6749, "10.2"), Needs: Needs(Listed("scopes_supported", "email"), consentAskedOfNewApps, consentOmitsEmail),
		Sends:    "A new client's request for openid, which the user allows, and then one that adds email.",
		Requires: "The user is asked again, or the new scope is not granted.",
		Why:      "Otherwise an app asks for little once, and takes the rest unseen.",
		Mend:     "Record consent by scope, and ask for whatever is not on record.",
		Run: func(op *Session) {
			app := op.NewApp(MainClient)
			app.Code()

			response := authorizeUnattended(app).Authorize(AlsoScope("email"))

			if !response.Grants() {
				Expect(response).To(GrantNothing())
				return
			}
			withoutEmail := Where("a scope without email", func(scope string) bool { return !authorizeNames(scope, "email") })
			Expect(app.Redeem(response).Reply).To(HaveMember("scope", withoutEmail))
		},
	}}
}
