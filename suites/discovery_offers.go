package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

// discoveryOfferChecks hold discovery against what the provider is seen to do.
func discoveryOfferChecks() []Check {
	return []Check{{
		ID: "discovery.lists-code-flow", Title: "The code flow, which works, is listed",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryPublished),
		Sends:    "A sign-in with the code flow, and a GET for the discovery document.",
		Requires: "Where they are present, response_types_supported has code and grant_types_supported has authorization_code. The text does not demand full lists, so this only warns.",
		Why:      "Clients choose their flow from these lists, and some refuse to start without this one.",
		Mend:     "Give each response type an entry of its own: \"code id_token\" does not stand for code.",
		Run: func(op *Session) {
			op.App().SignIn()

			document := op.FetchDiscovery()
			Expect(document).To(HaveMember("grant_types_supported", Optional(discoveryListing("authorization_code"))))
			// A string in place of the array is another check's finding.
			Expect(document).To(HaveMember("response_types_supported", Or(Absent, Including("code"), Not(AnArrayOfString))))
		},
	}, {
		ID: "discovery.lists-refresh-grant", Title: "The refresh grant is listed if it works",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryHas("grant_types_supported"), Refresh),
		Sends:    "A sign-in, a refresh, and a GET for the discovery document.",
		Requires: "The list grant_types_supported has refresh_token. The text does not demand a full list in so many words, so this only warns.",
		Why:      "A client that goes by the list never refreshes, and sends its users to the login again.",
		Mend:     "Derive the list from the grants that the token endpoint handles.",
		Run: func(op *Session) {
			app := op.App()
			app.Refresh(app.SignInForRefresh().Refresh).Tokens()

			Expect(op.FetchDiscovery()).To(HaveMember("grant_types_supported", discoveryListing("refresh_token")))
		},
	}, {
		ID: "discovery.lists-standard-scopes", Title: "Each standard scope that releases claims is listed",
		Rule: Should(Discovery, "3"), Needs: Needs(discoveryHas("scopes_supported")),
		Sends:    "A sign-in with openid alone, and one with each of profile, email, address and phone that discovery does not list.",
		Requires: "An unlisted scope is refused, or releases none of its claims that openid alone does not.",
		Why:      "Some clients ask only for listed scopes, and go without the claims.",
		Mend:     "List every standard scope that the provider acts on.",
		Run: func(op *Session) {
			app, document := op.App(), op.FetchDiscovery()
			anyway := claimsReleased(op, app.SignIn())
			unlisted := []string{}
			for _, scope := range claimsScopes {
				if discoveryListing(scope).Holds(document.JSON["scopes_supported"]) {
					continue
				}
				if slices.Contains(claimsAllowedScopes(op, app), scope) {
					released := claimsIn(claimsReleased(op, app.SignIn(AlsoScope(scope))), scope)
					if slices.ContainsFunc(released, func(name string) bool { return !slices.Contains(claimsIn(anyway, scope), name) }) {
						unlisted = append(unlisted, scope)
					}
				}
			}
			That(document, "the scopes that work and are not listed", unlisted, Exactly([]string{}))
		},
	}}
}
