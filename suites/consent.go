package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

var (
	consentPrompt = Set("prompt", "consent")

	consentAskedOfNewApps = AllOf(DynamicRegistration, Need{Test: func(op *Session) *Lack {
		if !consentOfNewApps(op).asked {
			return NotOffered("The provider asks no consent for a client that has just registered.")
		}
		return nil
	}})

	// A provider may settle all of a client's scopes on its first page.
	consentOmitsEmail = Need{Test: func(op *Session) *Lack {
		if consentOfNewApps(op).namesEmail {
			return NotOffered("The provider does not ask scope by scope: its first consent page already speaks of the email address.")
		}
		return nil
	}}

	// consentPageShown needs consentApp.
	consentPageShown = Probe("consent page", func(op *Session) *Lack {
		op.App().Code()
		if consentAskedAgainApp(op) == nil && !op.Has(consentAskedOfNewApps) && consentUnaskedApp(op) == nil {
			return consentNeverAsked()
		}
		return nil
	})
)

func consentNeverAsked() *Lack {
	return NotConfigured("No client of the target is shown a consent page.",
		"If the provider can ask for consent, add a client that requires it and that the first user has not yet allowed.")
}

type consentFirstPage struct{ asked, namesEmail bool }

func consentOfNewApps(op *Session) consentFirstPage {
	return Remember(op, "first consent page", func() consentFirstPage {
		page := op.NewApp(MainClient).Until(rpclient.ConsentPage).Authorize().Page()
		text := strings.ReplaceAll(strings.ToLower(page.Text), "e-mail", "email")
		return consentFirstPage{page.Kind == rpclient.ConsentPage, strings.Contains(text, "email")}
	})
}

func consentShownTo(app *App) bool {
	return app.Until(rpclient.ConsentPage).Authorize().Met(rpclient.ConsentPage)
}

// consentAskedAgainApp returns a client for which prompt=consent overrides the consent on record, or nil.
func consentAskedAgainApp(op *Session) *App {
	return op.AppThat(MainClient, "is asked for consent again", func(app *App) bool {
		// A native app is asked every time, whatever the prompt.
		if app.Metadata.String("application_type") == "native" {
			return false
		}
		app.Code()
		return consentShownTo(app.With(consentPrompt))
	})
}

// consentUnaskedApp returns a client that asks for what the user has yet to allow, or nil.
func consentUnaskedApp(op *Session) *App {
	// The first scopes are those that other checks are least likely to allow.
	unasked := func(app *App) *App {
		for _, scopes := range [][]string{{"phone", "profile"}, {"profile"}, nil} {
			asking := app.With(AlsoScope(scopes...))
			response := asking.Until(rpclient.ConsentPage).Authorize()
			if response.Met(rpclient.ConsentPage) {
				return asking
			}
			if response.Grants() {
				break
			}
		}
		return nil
	}
	if app := op.AppThat(MainClient, "has yet to get consent", func(app *App) bool { return unasked(app) != nil }); app != nil {
		return unasked(app)
	}
	return nil
}

// consentUnallowedApp returns an app whose request has no consent on record, or skips the check.
func consentUnallowedApp(op *Session) *App {
	if op.Has(consentAskedOfNewApps) {
		return op.NewApp(MainClient)
	}
	app := consentUnaskedApp(op)
	if app == nil {
		op.Skip(consentNeverAsked())
	}
	return app
}

// consentApp returns an app whose request for a code leads to a consent page, for as
// long as the user does not allow it. It needs consentPageShown.
func consentApp(op *Session) *App {
	if app := consentAskedAgainApp(op); app != nil {
		return app.With(consentPrompt)
	}
	return consentUnallowedApp(op)
}

// consentAppFor is consentApp for the code flow. In another, it is the one client that has the response type.
func consentAppFor(op *Session, app *App, responseType string) *App {
	if responseType == "code" {
		return consentApp(op)
	}
	return app.With(consentPrompt)
}

// consentAsked returns the response, or skips the case if the user has meanwhile allowed the request for good.
func consentAsked(op *Session, response *Response) *Response {
	if response.Grants() && !response.Met(rpclient.ConsentPage) {
		op.Skip(consentNeverAsked())
	}
	return response
}

func consentChecks() []Check {
	return []Check{{
		ID: "consent.denial-reported", Title: "When the user denies access, the app gets access_denied",
		Rule: Must(RFC6749, "4.1.2.1"), Needs: Needs(consentPageShown),
		Sends:    "Requests whose consent page the user answers with a refusal.",
		Requires: "The browser returns with access_denied and nothing else, and the same request then brings no code unasked. After prompt=consent, consent_required is allowed too.",
		Why:      "A refusal has to stop the access, and the app has to tell it from a breakdown.",
		Mend:     "Read which button was pressed, and redirect with access_denied.",
		Run: func(op *Session) {
			if op.Has(consentAskedOfNewApps) {
				op.Case("a new client", func() {
					app := op.NewApp(MainClient)
					if Expect(app.Denying().Authorize()).To(ReturnError("access_denied")) {
						op.Case("asking again", func() { Expect(authorizeUnattended(app).Authorize()).To(GrantNothing()) })
					}
				})
			}
			op.EachResponseType(authorizeSignInTypes, func(app *App, responseType string) {
				response := consentAppFor(op, app, responseType).Denying().Authorize()
				if responseType == "code" {
					consentAsked(op, response)
				}
				if response.Met(rpclient.ConsentPage) {
					Expect(response).To(ReturnError("access_denied", "consent_required"))
				}
			})
		},
	}, {
		ID: "consent.wider-scope-asked", Title: "Consent to one scope does not cover another",
		Rule: Should(RFC6749, "10.2"), Needs: Needs(consentAskedOfNewApps, consentOmitsEmail),
		Sends:    "A new client's request for openid, which the user allows, and then one that adds email.",
		Requires: "The user is asked again, or the new scope is not granted.",
		Why:      "Otherwise an app asks for little once, and takes the rest unseen.",
		Mend:     "Record consent by scope, and ask for whatever is not on record.",
		Run: func(op *Session) {
			app := op.NewApp(MainClient)
			app.Code()

			response := authorizeUnattended(app).Authorize(AlsoScope("email"))

			if response.Get("error") == "invalid_scope" {
				op.Skip(NotPermitted("The provider refuses the scope email to a registered client.", "Allow it, or set scope under registration.metadata in the target file."))
			}
			if !response.Grants() {
				Expect(response).To(NotCrash())
				return
			}
			tokens := app.Redeem(response)
			granted := app.GrantedScopes(tokens, "email")
			if slices.Contains(granted, "email") && !tokens.Reply.JSON.Has("scope") {
				op.Need(Listed("scopes_supported", "email")) // an unknown scope is dropped without a word
			}
			That(tokens.Reply, "the scope granted", strings.Join(granted, " "), Where("a scope without email", func(scope string) bool {
				return !authorizeNames(scope, "email")
			}))
		},
	}}
}
