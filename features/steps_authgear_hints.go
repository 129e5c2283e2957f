package features

import (
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

const (
	hintByEmail     = "the user's email address"
	hintWithUnknown = hintByEmail + " and an unknown parameter"
	hintByID        = "the user's ID"
)

// knownEmail needs firstUser to have found an email address.
var knownEmail = Need{Test: func(op *Session) *Lack {
	if firstUser(op).email == "" {
		return NotConfigured("The first user's email address is not known.", "List first a user whose username is an email address.")
	}
	return nil
}}

func hintTopic() topic {
	return topic{
		title: "Authgear: hint URLs",
		steps: []step{
			{
				phrase: `the app starts a sign-in with a hint URL that has {` + hintByEmail + `|` + hintWithUnknown + `|` + hintByID + `}`,
				doc:    "It names the first user, who stops at the login page.", declare: needing(knownEmail), run: startWithHint,
			},
			{phrase: `the login page has selected {the user|nobody}`, run: expectSelected},
		},
	}
}

// hintURL is the login_hint that Authgear understands. It is a name, and never fetched.
func hintURL(query url.Values) Edit {
	return Set("login_hint", "https://authgear.com/login_hint?"+query.Encode())
}

type identity struct{ subject, email string }

// firstUser signs in to learn what a hint can name.
func firstUser(op *Session) identity {
	return Remember(op, "scenarios: the first user's identity", func() identity {
		defer op.Use(op.Browser())
		user := op.FreshBrowser().User
		if strings.Contains(user.Username, "@") {
			return identity{op.App().SignIn().IDToken().Claims.String("sub"), user.Username}
		}
		if !op.Has(UserInfo, Client(firstPartyClient)) {
			return identity{}
		}
		app := op.AppFor(firstPartyClient)
		response := app.Authorize(Scope("openid https://authgear.com/scopes/full-access"))
		if response.Get("code") == "" {
			return identity{}
		}
		claims := op.UserInfo(app.Redeem(response).Access).Object()
		return identity{claims.String("sub"), claims.String("email")}
	})
}

func startWithHint(w *world, content string) {
	user := firstUser(w.op)
	query := url.Values{"type": {"login_id"}, "email": {user.email}}
	switch content {
	case hintByID:
		query = url.Values{"user_id": {user.subject}}
	case hintWithUnknown:
		query.Set("opvet_unknown", Random())
	}
	w.authorized(w.app.Until(rpclient.LoginPage).Authorize(hintURL(query)))
}

// expectSelected accepts either way to show a selection: a filled-in field, or the
// address in the text of a page that asks for the password alone.
func expectSelected(w *world, who string) {
	visit := w.lastVisit()
	if !Expect(visit).To(ShowPage(rpclient.LoginPage)) {
		return
	}
	login := visit.Pages[slices.IndexFunc(visit.Pages, func(page rpclient.Page) bool { return page.Kind == rpclient.LoginPage })]
	if who == "nobody" {
		That(visit, "the name on the login page", login.Username, Exactly(""))
		return
	}
	email, selected := firstUser(w.op).email, login.Username
	if selected == "" && email != "" && strings.Contains(login.Text, email) {
		selected = email
	}
	That(visit, "the name on the login page", selected, Or(AnyCase(w.op.User().Username), AnyCase(email)))
}
