package suites

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

const logoutForeignURI = "https://elsewhere.opvet.invalid/signed-out"

func logoutRedirectChecks() []Check {
	return []Check{{
		ID: "logout.unregistered-uri-refused", Title: "A logout never returns to an address that is not registered",
		Rule: Must(RPLogout, "3"), Needs: Needs(logoutRedirects),
		Sends:    "Logouts whose post_logout_redirect_uri is on another host, or differs a little from the registered one. The first is sent without a session too.",
		Requires: "The browser stays at the provider.",
		Why:      "The provider's own address would carry users to a page that asks for their password again.",
		Mend:     "Compare the whole string with the client's post_logout_redirect_uris, on every path through the handler.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			hint := app.SignInAfresh().ID
			for _, miss := range logoutNearMisses(op, app) {
				op.Case(miss.label, func() {
					logoutExpectStay(op, app.LogOut(app.SignIn().ID, Set("post_logout_redirect_uri", miss.address)))
				})
			}
			op.ClearBrowser()
			op.Case("another host, with no session", func() {
				logoutExpectStay(op, app.LogOut(hint, Set("post_logout_redirect_uri", logoutForeignURI)))
			})
		},
	}, {
		ID: "logout.no-redirect-without-hint", Title: "Without an ID token, a logout returns to no unconfirmed address",
		Rule: Must(RPLogout, "3"), Needs: Needs(Logout),
		Sends:    "Logouts with no hint and an address that nobody registered, with and without client_id and a session. One with a registered address, but no hint, client_id or session.",
		Requires: "The browser stays at the provider. With client_id or a session, a registered address can be confirmed, so that is not tried.",
		Why:      "Anyone can write such a link, so this is an open redirect.",
		Mend:     "Redirect only when the client is known and has registered the address.",
		Run: func(op *Session) {
			app := cmp.Or(logoutPermittedApp(op, LogoutClient), op.App())
			try := func(edits ...Edit) {
				logoutExpectStay(op, app.LogOut("", append(edits, Set("post_logout_redirect_uri", logoutForeignURI))...))
			}
			op.ClearBrowser()
			op.Case("no session", func() { try() })
			if app.PostLogoutURI() != "" {
				op.Case("no session, a registered address", func() { logoutExpectStay(op, app.LogOut("")) })
			}
			op.Case("signed in", func() {
				app.Code()
				try()
			})
			op.Case("signed in, with client_id", func() {
				app.Code()
				try(Set("client_id", app.ID))
			})
		},
	}, {
		ID: "logout.forged-hint-refused", Title: "A logout with a forged ID token does not return to the app",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutRedirects),
		Sends:    "Logouts whose hint has a changed payload, another key's signature, or the algorithm none.",
		Requires: "The browser stays at the provider.",
		Why:      "A hint that nobody verifies lets anyone speak for any user and client.",
		Mend:     "Verify the hint's signature with your own keys before reading it.",
		Run: func(op *Session) {
			app := logoutReturningApp(op)
			for _, forged := range forgeriesOf(op, app.SignInAfresh().IssuedIDToken()) {
				op.Case(forged.label, func() {
					app.Code()
					logoutExpectStay(op, app.LogOut(forged.token))
				})
			}
		},
	}, {
		ID: "logout.client-id-matches-hint", Title: "A logout whose client_id is not the ID token's does not return",
		Rule: Must(RPLogout, "2"), Needs: Needs(logoutRedirects, logoutSecondClient),
		Sends:    "A logout with one client's ID token and another's client_id, with the return address of each.",
		Requires: "The browser stays at the provider.",
		Why:      "One client's token would vouch for another client's request.",
		Mend:     "Refuse the request unless client_id is in the hint's aud.",
		Run: func(op *Session) {
			app, other := logoutReturningApp(op), op.AppFor(logoutOtherClient(op))
			logoutReturned(op, app, Set("client_id", app.ID))
			for _, address := range slices.Compact([]string{app.PostLogoutURI(), other.PostLogoutURI()}) {
				op.Case(address, func() {
					response := app.LogOut(app.SignIn().ID, Set("client_id", other.ID), Set("post_logout_redirect_uri", address))
					logoutExpectStay(op, response)
				})
			}
		},
	}}
}

var logoutSecondClient = Need{Test: func(op *Session) *Lack { return Client(logoutOtherClient(op)).Test(op) }}

func logoutOtherClient(op *Session) target.Want {
	first := logoutReturningApp(op).ID
	return target.Want{
		Name: "a second client with a post_logout_redirect_uri",
		Fits: func(c rpclient.Client) bool { return c.ID != first && LogoutClient.Fits(c) },
	}
}

type logoutNearMiss struct{ label, address string }

func logoutNearMisses(op *Session, app *App) []logoutNearMiss {
	registered, err := url.Parse(app.PostLogoutURI())
	op.Require(err)
	changed := func(change func(*url.URL)) string {
		address := *registered
		change(&address)
		return address.String()
	}
	misses := []logoutNearMiss{
		{"another host", logoutForeignURI},
		{"an added query", withQueryParam(registered.String(), "next=1")},
		{"a longer path", changed(func(u *url.URL) { u.Path = strings.TrimSuffix(u.Path, "/") + "/more" })},
		{"a path in capitals", changed(func(u *url.URL) { u.Path = strings.ToUpper(u.Path) })},
		{"a longer host", changed(func(u *url.URL) { u.Host = u.Hostname() + ".opvet.invalid" })},
	}
	// Only a client that opvet registered is known to have no further addresses.
	if !op.Provider.IsStatic(app.Client) {
		misses = append(misses, logoutNearMiss{"the redirect URI for sign-ins", app.RedirectURI})
	}
	if op.Has(DynamicRegistration, Client(logoutNeighbour)) {
		misses = append(misses, logoutNearMiss{"another client's address", op.AppFor(logoutNeighbour).PostLogoutURI()})
	}
	return slices.DeleteFunc(misses, func(miss logoutNearMiss) bool {
		return slices.Contains(app.Metadata.Strings("post_logout_redirect_uris"), miss.address)
	})
}

var logoutNeighbour = target.Want{
	Name: "a client with a post_logout_redirect_uri of its own", Dynamic: true,
	Metadata: Object{"post_logout_redirect_uris": []string{"https://neighbour.opvet.invalid/signed-out"}},
}
