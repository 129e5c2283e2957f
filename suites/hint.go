package suites

import (
	"cmp"
	"strings"
	"time"

	"github.com/PuerkitoBio/goquery"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	hintUsualLifetime = time.Hour
	// hintLeeway is past any tolerance for clocks that differ.
	hintLeeway = ClockSkew + time.Minute
)

func hintChecks() []Check {
	return []Check{{
		ID: "id-token-hint.same-user-succeeds", Title: "A silent request succeeds when the hint names the user who is signed in",
		Rule: Must(Core, "3.1.2.1"), Needs: Needs(promptRemembersUser),
		Sends:    "prompt=none, with the ID token just received as id_token_hint.",
		Requires: "It succeeds for the same user, and no page is shown.",
		Why:      "This is how an app confirms that its user is still signed in.",
		Mend:     "Verify the hint without expecting yourself as its audience, and compare its sub with the session's.",
		Run: func(op *Session) {
			app := promptRememberingApp(op)
			token := app.SignIn().IssuedIDToken()
			promptExpectSameUser(app, token, hintSilently(op, app, token.Raw))
		},
	}, {
		ID: "id-token-hint.other-user-refused", Title: "A hint that names another user brings nothing for the one who is signed in",
		Rule: Must(Core, "3.1.2.2"), Needs: Needs(SecondUser, SingleSignOn),
		Sends:    "The second user's ID token as id_token_hint: in the first user's session, with and without prompt=none, and before the first user's login.",
		Requires: "No code is issued for the first user, even after a login.",
		Why:      "The app believes that it renews one user's sign-in, and would silently switch to another account.",
		Mend:     "Compare the hint's sub with the session's, and answer login_required if they differ.",
		Run: func(op *Session) {
			app := cmp.Or(promptRememberingApp(op), op.App())
			op.FreshBrowserFor(op.Provider.Config.Users[1])
			hint := app.SignIn().IssuedIDToken()
			hinting := Set("id_token_hint", hint.Raw)
			op.FreshBrowser()
			app.Code()
			op.Case("prompt=none", func() { Expect(hintSilently(op, app, hint.Raw)).To(GrantNothing(), NotCrash()) })
			op.Case("no prompt", func() { Expect(app.Until(rpclient.LoginPage).Authorize(hinting)).To(GrantNothing(), NotCrash()) })
			op.Case("through a login", func() {
				op.ClearBrowser()
				// The first user's password would be a wrong one for a name that the page has filled in.
				if page := app.Until(rpclient.LoginPage).Authorize(hinting).Page(); hintFixesUser(page, op.Provider.Config.Users[1].Username) {
					return
				}
				op.ClearBrowser()
				if response := app.AuthorizeOrGiveUp(hinting); Expect(response).To(NotCrash()) && response.Grants() {
					Expect(app.Redeem(response).IssuedIDToken()).To(HaveClaim("sub", Exactly(hint.Claims["sub"])))
				}
			})
		},
	}, {
		ID: "id-token-hint.forged-refused", Title: "A hint that the provider did not issue is refused",
		Rule: Must(Core, "3.1.2.2"), Needs: Needs(hintWorks),
		Sends:    "prompt=none with a copy of the user's ID token that is unsigned, has a wrong signature, or comes from another issuer.",
		Requires: "No code is issued.",
		Why:      "The provider has to confirm that it issued a hint, or anyone can test who is signed in.",
		Mend:     "Verify the hint's signature and issuer before reading it.",
		Run: func(op *Session) {
			app := promptRememberingApp(op)
			token := app.SignIn().IssuedIDToken()
			signed := token.Raw[:strings.LastIndex(token.Raw, ".")]
			other := app.SignIn().IssuedIDToken().Raw
			forgeries := []struct{ label, hint string }{
				{"another issuer", op.Sign(op.Key("ES256", "foreign"), nil, token.Claims.With(Object{"iss": authorizeForeignOrigin}))},
				{"unsigned", op.Sign(&rpclient.Key{Alg: "none"}, Object{"typ": "JWT"}, token.Claims.With(Object{"jti": Random()}))},
				{"another token's signature", signed + other[strings.LastIndex(other, "."):]},
			}
			for _, forgery := range forgeries {
				if forgery.hint != token.Raw {
					op.Case(forgery.label, func() { Expect(hintSilently(op, app, forgery.hint)).To(GrantNothing(), NotCrash()) })
				}
			}
		},
	}, {
		ID: "id-token-hint.expired-accepted", Title: "An expired ID token still serves as a hint",
		Rule: Should(Core, "3.1.2.2"), Needs: Needs(hintWorks), Waits: hintUsualLifetime,
		Sends:    "prompt=none with the user's ID token as id_token_hint, some minutes after it expired.",
		Requires: "It succeeds while the user is signed in.",
		Why:      "ID tokens are short-lived, so the one that an app holds has usually expired.",
		Mend:     "Skip the test of exp when you verify a hint.",
		Run: func(op *Session) {
			app := promptRememberingApp(op)
			op.FreshBrowser()
			token := app.SignIn().IssuedIDToken()
			op.Wait(hintLifetime(token) + hintLeeway)
			app.Code() // the session may have ended meanwhile
			Expect(hintSilently(op, app, token.Raw)).To(Succeed())
		},
	}, {
		ID: "login-hint.accepted", Title: "A login works with login_hint",
		Rule:     Should(Core, "3.1.2.1"),
		Sends:    "A request with the user's name as login_hint, from a browser with no cookies.",
		Requires: "The user can sign in. What the provider does with the hint is its own choice.",
		Why:      "Apps that already know the user's address send it to every provider.",
		Mend:     "Fill the name in on the login page, or ignore the parameter.",
		Run: func(op *Session) {
			op.App().Code()
			op.FreshBrowser()
			Expect(op.App().Authorize(Set("login_hint", op.User().Username))).To(Succeed())
		},
	}}
}

func hintSilently(op *Session, app *App, hint string) *Response {
	return promptUnlessCrashing(op, app.Authorize(authorizeSilently, Set("id_token_hint", hint)))
}

// hintWorks is the control for a hint that is refused.
var hintWorks = AllOf(promptRemembersUser, Works("id-token-hint.same-user-succeeds", "A silent request fails even with a sound hint.", func(op *Session) bool {
	app := promptRememberingApp(op)
	return hintSilently(op, app, app.SignIn().IssuedIDToken().Raw).Succeeded()
}))

// hintFixesUser reports a login page that has a user's name in a field which cannot be changed.
func hintFixesUser(page rpclient.Page, username string) bool {
	document, err := goquery.NewDocumentFromReader(strings.NewReader(page.HTML))
	if err != nil || !strings.Contains(page.HTML, username) {
		return false
	}
	const editable = `input:not([type]), input[type=text], input[type=email], input[type=tel]`
	return document.Find(editable).Not("[readonly], [disabled], [hidden]").Length() == 0
}

// hintLifetime falls back on the usual where the claims make no sense, which is another finding.
func hintLifetime(token *Token) time.Duration {
	const longest = 7 * 24 * 60 * 60
	issued, _ := token.Claims.Int("iat")
	expires, _ := token.Claims.Int("exp")
	if seconds := expires - issued; seconds > 0 && seconds <= longest {
		return time.Duration(seconds) * time.Second
	}
	return hintUsualLifetime
}
