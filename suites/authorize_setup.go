package suites

import (
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// What the checks of the authorization endpoint share.

const (
	authorizeForeignOrigin = "https://elsewhere.opvet.invalid"
	authorizeForeignURI    = authorizeForeignOrigin + "/callback"
	authorizeUnknownValue  = "opvet_unknown"
)

var (
	// authorizeSignInTypes are the response types of OpenID Connect.
	authorizeSignInTypes = []string{"code", "id_token", "id_token token", "code id_token", "code token", "code id_token token"}
	// authorizeFragmentTypes answer in the fragment by default.
	authorizeFragmentTypes = []string{"id_token", "id_token token", "code id_token", "code token", "code id_token token", "token"}

	authorizeSilently = Set("prompt", "none")
	// authorizeInteractionErrors say that the user would have to do something.
	authorizeInteractionErrors = []string{"login_required", "interaction_required", "consent_required", "account_selection_required"}
)

// authorizeLoginPage needs a login page that the agent recognises as one.
var authorizeLoginPage = Probe("login page", func(op *Session) *Lack {
	var response *Response
	op.InFreshBrowser(func() { response = op.App().Until(rpclient.LoginPage).Authorize() })
	switch {
	case response.Met(rpclient.LoginPage):
		return nil
	case !response.Grants():
		op.Abort("a request with no session led to no login page, but to %s", response)
	case len(response.Pages) == 0:
		return BlockedBy("authorize.login-required", "The provider issues a code with no login.")
	}
	return NotConfigured("None of the provider's pages was recognised as a login form.", "Name the form's fields under login.selectors in the target file.")
})

var authorizeTakesPOST = Works("authorize.post-accepted", "An authorization request by POST does not work.", func(op *Session) (works bool) {
	op.InFreshBrowser(func() { works = op.App().Authorize(ByPOST).Succeeded() })
	return works
})

// authorizeWarnOfCrash is for a rule that a server error does not break, though the user is told nothing.
func authorizeWarnOfCrash(op *Session, rule Rule, response *Response) {
	if response.Crashed() {
		op.Under(rule, func() { Expect(promptUnlessCrashing(op, response)).To(NotCrash()) })
	}
}

// authorizeUnattended returns the app with a user who touches no page.
func authorizeUnattended(app *App) *App {
	return app.WithVisit(func(v *rpclient.Visit) { v.User = nil })
}

// authorizeEachMode runs a case for each response mode on offer that a code may
// be redirected or posted in.
func authorizeEachMode(op *Session, run func(app *App)) {
	op.Case("default response mode", func() { run(op.App()) })
	for _, mode := range []string{Fragment, FormPosted} {
		op.Case("response_mode="+mode, func() {
			if responseModeUsable(op, mode) {
				run(op.App().With(Set("response_mode", mode)))
			}
		})
	}
}

// authorizeMistake is one way to make a provider answer with an error. Providers
// build errors in several places, and differ in what they refuse.
type authorizeMistake struct {
	label string
	// types are the response types in which it is tried; nil means all.
	types []string
	// early marks what a provider may refuse before it has read response_mode.
	early bool
	// sessionless marks what needs a browser in which nobody is signed in.
	sessionless bool
	// denied marks a request whose consent page the user answers with a refusal.
	denied bool
	edit   Edit
}

func authorizeMistakes() []authorizeMistake {
	code := []string{"code"}
	return []authorizeMistake{
		{label: "nobody signed in", sessionless: true, edit: authorizeSilently},
		{label: "contradictory prompt", edit: Set("prompt", "none login")},
		{label: "unknown response type", types: code, early: true, edit: Set("response_type", authorizeUnknownValue)},
		{label: "no response type", types: code, early: true, edit: Remove("response_type")},
		{label: "malformed hint", types: code, edit: Set("id_token_hint", "not.a.token")},
		{label: "unknown PKCE method", types: code, edit: Set("code_challenge_method", authorizeUnknownValue)},
		{label: "unknown scope", types: code, edit: AlsoScope(authorizeUnknownValue)},
		{label: "no nonce", types: WithFrontIDToken, edit: Remove("nonce")},
		{label: "consent denied", types: []string{"code", "id_token", "code id_token"}, denied: true, edit: consentPrompt},
	}
}

// authorizeErrors are the errors that a provider can be made to send to the app.
type authorizeErrors struct {
	types []string
	// mode, if set, is sent as response_mode.
	mode string
}

// each calls judge with every error that comes back.
func (e authorizeErrors) each(op *Session, judge func(*Response)) {
	for _, mistake := range authorizeMistakes() {
		op.Case(mistake.label, func() {
			e.provoke(op, mistake, judge)
		})
	}
}

func (e authorizeErrors) provoke(op *Session, mistake authorizeMistake, judge func(*Response)) {
	types := slices.DeleteFunc(slices.Clone(e.types), func(responseType string) bool {
		return mistake.types != nil && !slices.Contains(mistake.types, responseType) || mistake.early && e.mode != ""
	})
	run := func() {
		op.EachResponseType(types, func(app *App, responseType string) {
			if mistake.denied {
				if !op.Has(consentPageShown) {
					return
				}
				app = consentAppFor(op, app, responseType).Denying()
			}
			if e.mode != "" {
				app = app.With(Set("response_mode", e.mode))
			}
			if response := app.Authorize(mistake.edit); response.Params.Has("error") {
				judge(response)
			}
		})
	}
	if mistake.sessionless {
		op.InFreshBrowser(run)
		return
	}
	run()
}

// need is met if any error comes back in the default mode. If none does, then neither does that of a
// silent request with no session, which other checks report.
func (e authorizeErrors) need() Need {
	return AllOf(AnyResponseType(e.types), Probe("errors of "+strings.Join(e.types, ", "), func(op *Session) *Lack {
		found := false
		for _, mistake := range authorizeMistakes() {
			if (authorizeErrors{types: e.types}).provoke(op, mistake, func(*Response) { found = true }); found {
				return nil
			}
		}
		signIns := slices.DeleteFunc(slices.Clone(e.types), func(responseType string) bool { return !slices.Contains(authorizeSignInTypes, responseType) })
		if !op.Has(AnyResponseType(signIns)) {
			return NotOffered("The provider sends no error to the app in its only such flow, that of plain OAuth.")
		}
		return BlockedBy(promptNoneOwner, "No error comes back to the app.")
	}))
}

// authorizeNames reports whether a response type has a word, such as "token".
func authorizeNames(responseType, word string) bool {
	return slices.Contains(strings.Fields(responseType), word)
}

// authorizeReversed puts the words of a value in the opposite order.
func authorizeReversed(value string) string {
	words := strings.Fields(value)
	slices.Reverse(words)
	return strings.Join(words, " ")
}

// authorizeIDToken is set-up: the ID token that a successful response holds or leads to.
func authorizeIDToken(app *App, response *Response) *Token {
	if response.Params.Has("id_token") {
		return response.IDToken()
	}
	return app.Redeem(response).IssuedIDToken()
}
