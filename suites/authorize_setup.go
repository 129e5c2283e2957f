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

// authorizeObserved needs a trait that only trying can reveal. Each worker tries once.
func authorizeObserved(lack string, probe func(op *Session) bool) Need {
	return Need{Test: func(op *Session) *Lack {
		if Remember(op, lack, func() bool { return probe(op) }) {
			return nil
		}
		return NotOffered("%s", lack)
	}}
}

var (
	authorizeLoginPage = authorizeObserved("The provider shows no login page.", func(op *Session) (shown bool) {
		op.InFreshBrowser(func() { shown = op.App().Until(rpclient.LoginPage).Authorize().Met(rpclient.LoginPage) })
		return shown
	})

	authorizeRemembersUser = AllOf(SingleSignOn, authorizeObserved("The provider shows a page at every sign-in.", func(op *Session) bool {
		op.App().Code()
		return len(op.App().Code().Pages) == 0
	}))

	authorizeConsentPage = authorizeObserved("The provider shows no consent page, even for prompt=consent.", func(op *Session) bool {
		op.App().Code()
		return op.App().Until(rpclient.ConsentPage).Authorize(Set("prompt", "consent")).Met(rpclient.ConsentPage)
	})
)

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
			if op.Has(responseModeNamed(mode)) {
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
	commit      func(op *Session, app *App) *Response
}

func authorizeMistakes() []authorizeMistake {
	sending := func(edit Edit) func(*Session, *App) *Response {
		return func(_ *Session, app *App) *Response { return app.Authorize(edit) }
	}
	deny := func(op *Session, app *App) *Response {
		if !op.Has(authorizeConsentPage) {
			return nil
		}
		return app.Denying().Authorize(Set("prompt", "consent"))
	}
	code := []string{"code"}
	return []authorizeMistake{
		{label: "nobody signed in", sessionless: true, commit: sending(authorizeSilently)},
		{label: "contradictory prompt", commit: sending(Set("prompt", "none login"))},
		{label: "unknown response type", types: code, early: true, commit: sending(Set("response_type", authorizeUnknownValue))},
		{label: "no response type", types: code, early: true, commit: sending(Remove("response_type"))},
		{label: "malformed hint", types: code, commit: sending(Set("id_token_hint", "not.a.token"))},
		{label: "unknown PKCE method", types: code, commit: sending(Set("code_challenge_method", authorizeUnknownValue))},
		{label: "unknown scope", types: code, commit: sending(AlsoScope(authorizeUnknownValue))},
		{label: "no nonce", types: WithFrontIDToken, commit: sending(Remove("nonce"))},
		{label: "consent denied", types: []string{"code", "id_token", "code id_token"}, commit: deny},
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
		op.EachResponseType(types, func(app *App, _ string) {
			if e.mode != "" {
				app = app.With(Set("response_mode", e.mode))
			}
			if response := mistake.commit(op, app); response != nil && response.Params.Has("error") {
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

// need is met if any error comes back. That none does is the finding of other checks.
func (e authorizeErrors) need() Need {
	lack := "No error comes back to the app"
	if len(e.types) == 1 {
		lack += " for response_type=" + e.types[0]
	} else if !slices.Contains(e.types, "code") {
		lack += " in an implicit or hybrid flow"
	}
	if e.mode != "" {
		lack += " with response_mode=" + e.mode
	}
	return AllOf(AnyResponseType(e.types), authorizeObserved(lack+".", func(op *Session) (found bool) {
		return slices.ContainsFunc(authorizeMistakes(), func(mistake authorizeMistake) bool {
			e.provoke(op, mistake, func(*Response) { found = true })
			return found
		})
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
	return app.Redeem(response).IDToken()
}
