package suites

import (
	"net/http"
	"regexp"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

var promptThirdParty = target.Want{
	Name: "a client with a redirect URI that is not first-party",
	Fits: func(c rpclient.Client) bool { return !c.Metadata.Bool("first_party") },
}

func promptChecks() []Check {
	return []Check{{
		ID: "prompt.none-without-session", Title: "With prompt=none and no session, an error comes back and no page is shown",
		Rule:     Must(Core, "3.1.2.3"),
		Sends:    "A request with prompt=none from a browser with no cookies, in each response type.",
		Requires: "The browser returns to the app with an error, and the user is shown nothing.",
		Why:      "Apps send this in a hidden frame. A login page there hangs them, and a code signs in a stranger.",
		Mend:     "Where you would show a page, redirect with login_required instead.",
		Run: func(op *Session) {
			op.App().Code()
			op.FreshBrowser()
			op.EachResponseType(authorizeSignInTypes, func(app *App, _ string) {
				if response := app.Authorize(authorizeSilently); Expect(response).To(promptReturnsError) {
					Expect(response).To(ShowNoPage())
				}
			})
		},
	}, {
		ID: "prompt.none-error-code", Title: "A silent request that fails says that the user is needed",
		Rule: Should(Core, "3.1.2.6"), Needs: Needs(promptNoneFails),
		Sends:    "Requests with prompt=none from a browser with no cookies, with and without a valid id_token_hint.",
		Requires: "The error is login_required or one of its three relatives. Without the hint, invalid_request is allowed too.",
		Why:      "On these codes an app starts an ordinary login. On any other it shows a failure.",
		Mend:     "Answer login_required when there is no session.",
		Run: func(op *Session) {
			app := op.App()
			hint := app.SignIn().IssuedIDToken().Raw
			op.FreshBrowser()
			op.Case("with a hint", func() {
				Expect(app.Authorize(authorizeSilently, Set("id_token_hint", hint))).To(ReturnError(authorizeInteractionErrors...))
			})
			op.Case("with no hint", func() {
				Expect(app.Authorize(authorizeSilently)).To(ReturnError(append([]string{"invalid_request"}, authorizeInteractionErrors...)...))
			})
		},
	}, {
		ID: "prompt.none-with-session", Title: "With prompt=none and a session, the same user is signed in silently",
		Rule: Should(Core, "3.1.2.1"), Needs: Needs(promptRemembersUser),
		Sends:    "A request with prompt=none and no hint, right after the same request succeeded, in each response type.",
		Requires: "It succeeds for the same user, and no page is shown.",
		Why:      "This is how apps renew a sign-in without disturbing the user.",
		Mend:     "Under prompt=none, use the session and the consent on record as you would without it.",
		Run: func(op *Session) {
			op.EachResponseType(authorizeSignInTypes, func(app *App, responseType string) {
				if responseType == "code" {
					app = promptRememberingApp(op)
				}
				app.Granted()
				if plain := app.Granted(); len(plain.Pages) == 0 {
					promptExpectSameUser(app, authorizeIDToken(app, plain), promptUnlessCrashing(op, app.Authorize(authorizeSilently)))
				}
			})
		},
	}, {
		ID: "prompt.none-without-consent", Title: "With prompt=none and no consent on record, an error comes back",
		Rule: Must(Core, "3.1.2.1"), Needs: Needs(SingleSignOn),
		Sends:    "Silent requests that the user, who is signed in, has not allowed: before they were asked, and after a denial.",
		Requires: "The browser returns with an error, and the user is shown nothing.",
		Why:      "Otherwise any client gets the user's data just by asking silently.",
		Mend:     "Where you would show the consent page, redirect with consent_required instead.",
		Run: func(op *Session) {
			op.App().Code()
			app := consentUnallowedApp(op)
			expectError := func() {
				response := promptUnlessCrashing(op, app.Authorize(authorizeSilently))
				// Other checks use a listed client too, and their user may have allowed it meanwhile.
				if response.Grants() && op.Provider.IsStatic(app.Client) && !consentShownTo(app) {
					op.Skip(consentNeverAsked())
				}
				Expect(response).To(ReturnError(), ShowNoPage())
			}
			op.Case("never asked", expectError)
			op.Case("after a denial", func() {
				if !app.Denying().Authorize().Grants() {
					expectError()
				}
			})
		},
	}, {
		ID: "prompt.none-stands-alone", Title: "prompt=none cannot be combined with another value",
		Rule:     Must(Core, "3.1.2.1"),
		Sends:    "Requests with none beside login or consent, from a user who is signed in.",
		Requires: "They are refused.",
		Why:      "The two contradict each other, and whichever the provider picks betrays the other.",
		Mend:     "Split prompt at spaces, and answer invalid_request if none has company.",
		Run: func(op *Session) {
			op.App().Code()
			for _, prompt := range []string{"none login", "consent none"} {
				op.Case("prompt="+prompt, func() {
					Expect(promptUnlessCrashing(op, op.App().Authorize(Set("prompt", prompt)))).To(BeRefused())
				})
			}
		},
	}, {
		ID: "prompt.login-reauthenticates", Title: "prompt=login makes a user who is signed in sign in again",
		Rule: Must(Core, "3.1.2.3"), Needs: Needs(authorizeLoginPage),
		Sends:    "Requests with prompt=login, alone and beside consent, right after a login.",
		Requires: "The login page appears and the sign-in then succeeds, or an error says that this is not possible.",
		Why:      "Apps use it to make sure that the user is present before a sensitive action.",
		Mend:     "Ignore the session for this request until the user has signed in anew.",
		Run: func(op *Session) {
			op.FreshBrowser()
			op.App().Code()
			op.Case("prompt=login", func() {
				response := op.App().Authorize(Set("prompt", "login"))
				if Expect(response).To(promptAsksForLogin) && response.Met(rpclient.LoginPage) {
					Expect(response).To(Succeed())
				}
			})
			op.Case("prompt=consent login", func() {
				response := op.App().Authorize(Set("prompt", "consent login"))
				if Expect(response).To(promptShowsOr(rpclient.LoginPage, "a refusal", BeRefused())) && response.Met(rpclient.LoginPage) {
					Expect(response).To(Either(Succeed(), ReturnError()))
				}
			})
		},
	}, {
		ID: "prompt.consent-asks-again", Title: "prompt=consent asks for consent again",
		Rule: Should(Core, "3.1.2.1"), Needs: Needs(Client(promptThirdParty)),
		Sends:    "A request with prompt=consent, right after the user allowed the same request.",
		Requires: "The consent page appears, or an error says that consent cannot be obtained. A provider may exempt some clients, so each is tried.",
		Why:      "Apps use it to let the user review the access, above all before offline access.",
		Mend:     "Disregard the consent on record for this request. For your own apps, set first_party in the target file.",
		Run: func(op *Session) {
			app := consentAskedAgainApp(op)
			if app == nil {
				if app = op.AppFor(promptThirdParty); op.Provider.IsStatic(app.Client) {
					op.RestsOn("the absence of first_party for client %q", app.ID)
				}
			}
			app.Code()
			response := app.Until(rpclient.ConsentPage).Authorize(consentPrompt)
			Expect(response).To(promptShowsOr(rpclient.ConsentPage, "an error", ReturnError()))
		},
	}, {
		ID: "prompt.select-account-asks", Title: "prompt=select_account lets the user choose an account",
		Rule: Should(Core, "3.1.2.1"), Needs: Needs(authorizeLoginPage),
		Sends:    "A request with prompt=select_account from a user who is signed in.",
		Requires: "An account chooser or the login page appears, or an error comes back. The usual consent page is no choice of account.",
		Why:      "It is the only way for a user with two accounts to switch without signing out.",
		Mend:     "Show an account chooser or the login page, or answer account_selection_required.",
		Run: func(op *Session) {
			app := op.App()
			app.Code()
			usual := app.Code()
			Expect(app.Until(rpclient.LoginPage).AuthorizeOrGiveUp(Set("prompt", "select_account"))).To(func(r *Response) []Mismatch {
				asked := slices.ContainsFunc(r.Pages, func(page rpclient.Page) bool { return promptOffersAccounts(page, usual) })
				return Unless(asked || ReturnError().Matches(r), "the visit", "a choice of account, the login page or an error", r.String())
			})
		},
	}}
}

const promptNoneOwner = "prompt.none-without-session"

var (
	promptNoneFails = Works(promptNoneOwner, "A silent request with no session brings no error to the app.", func(op *Session) bool {
		return ReturnError().Matches(promptNoneWithoutSession(op))
	})

	promptNoneSurvives = Works(promptNoneOwner, "A request with prompt=none ends in a server error.", func(op *Session) bool {
		return !promptNoneWithoutSession(op).Crashed()
	})

	// promptRemembersUser needs promptRememberingApp.
	promptRemembersUser = AllOf(SingleSignOn, Need{Test: func(op *Session) *Lack {
		if promptRememberingApp(op) == nil {
			return NotPermitted("The provider shows a page at every sign-in, to every client of the target.",
				"If it can remember consent or do without, add a client for which it does.")
		}
		return nil
	}})

	promptOtherAccount = regexp.MustCompile(`(?i)\b(another|other|different|switch|change|choose|select)( an?| your)? (account|user)|not you\b`)
)

func promptNoneWithoutSession(op *Session) (response *Response) {
	op.InFreshBrowser(func() { response = op.App().Authorize(authorizeSilently) })
	return response
}

// promptUnlessCrashing returns the response, or skips the case if it is the crash that every prompt=none brings.
func promptUnlessCrashing(op *Session, response *Response) *Response {
	if response.Crashed() && slices.Contains(strings.Fields(response.Sent.Get("prompt")), "none") {
		op.Need(promptNoneSurvives)
	}
	return response
}

// promptRememberingApp returns a client whose second sign-in shows no page, or nil.
func promptRememberingApp(op *Session) *App {
	return op.AppThat(MainClient, "signs in again with no page", func(app *App) bool {
		app.Code()
		return len(app.Code().Pages) == 0
	})
}

// promptOffersAccounts reports whether a page lets the user choose an account. A page
// that the agent does not understand counts, unless the usual sign-in shows one too.
func promptOffersAccounts(page rpclient.Page, usual *Response) bool {
	switch page.Kind {
	case rpclient.AccountPage, rpclient.LoginPage:
		return true
	case rpclient.PromptPage, rpclient.TOTPPage:
		return false
	case rpclient.ConsentPage:
		return !usual.Met(page.Kind) && promptOtherAccount.MatchString(page.Text)
	default:
		return !usual.Met(page.Kind) && page.Status < http.StatusBadRequest
	}
}

// promptReturnsError does not call a crash a matter of wording, since the app gets no answer at all.
func promptReturnsError(r *Response) []Mismatch {
	if r.Crashed() {
		return ReturnError().As(Withheld)(r)
	}
	return ReturnError()(r)
}

// promptAsksForLogin accepts the error too by which a provider says that it cannot.
var promptAsksForLogin = promptShowsOr(rpclient.LoginPage, "the error login_required", ReturnError("login_required", "interaction_required"))

// promptShowsOr expects a page on the way, or else the ending that words describe.
func promptShowsOr(kind rpclient.PageKind, words string, ending Matcher[*Response]) Matcher[*Response] {
	return func(r *Response) []Mismatch {
		return Unless(r.Met(kind) || ending.Matches(r), "the visit", "the "+string(kind)+" page or "+words, r.String())
	}
}

func promptExpectSameUser(app *App, before *Token, response *Response) {
	if Expect(response).To(Succeed(), ShowNoPage()) {
		sub := Member(before.Claims, "sub")
		if Present.Holds(sub) {
			Expect(authorizeIDToken(app, response)).To(HaveClaim("sub", Exactly(sub)))
		}
	}
}
