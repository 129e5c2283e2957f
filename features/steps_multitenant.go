package features

import (
	"net/http"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

func multitenantTopic() topic {
	return topic{
		title: "The multi-tenant server",
		steps: []step{
			{phrase: `no address that the browser visited holds the code`, run: expectCodeInNoAddress},
			{
				phrase: `the user follows a logout link with a forged ID token`, plan: signingOut,
				run: func(w *world) { w.loggedOut(w.app.LogOut(forge(w.token(idToken).raw)), control{}) },
			},
			{phrase: `the user sees a page that reports no error`, doc: "Judged by its status.", run: expectUntroubledPage},
			{
				phrase: `the logout token came by POST`,
				run: func(w *world) {
					That(w.jwt(logoutToken), "the method", w.token(logoutToken).carrier.Method, Exactly(http.MethodPost))
				},
			},
		},
	}
}

func expectCodeInNoAddress(w *world) {
	visit := w.lastVisit()
	code := visit.Get("code")
	if code == "" {
		w.tooEarly("a code", "the user has authorized the app")
	}
	exposed := slices.ContainsFunc(visit.Exchanges, func(e *rpclient.Exchange) bool { return strings.Contains(e.URL, code) })
	That(visit, "whether an address holds the code", exposed, Exactly(false))
}

func expectUntroubledPage(w *world) {
	visit := w.lastVisit()
	status := visit.Page().Status
	That(visit, "the end of the visit", Words(visit.String()),
		Where("a page with status 200", func(Words) bool { return status == http.StatusOK }))
}
