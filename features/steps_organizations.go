package features

import (
	"maps"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

var standings = map[string]Standing{
	"belongs to an organization":                             ActiveMember,
	"belongs to several organizations":                       MemberOfSeveral,
	"is suspended in an organization":                        SuspendedMember,
	"does not belong to an organization":                     Outsider,
	"belongs to an organization that the app allows":         AllowedMember,
	"belongs to an organization that the app does not allow": DisallowedMember,
}

func organizationTopic() topic {
	return topic{
		title: "Organizations",
		needs: map[string]Need{"organizations": UserWho(ActiveMember), "org-parameter": OrganizationSelection},
		steps: []step{
			{
				phrase: `the user {` + strings.Join(slices.Sorted(maps.Keys(standings)), "|") + `}`,
				doc:    "Picks such a user from the target file. Later steps say “that organization”, and of several “the other”.",
				plan:   func(p *plan, arguments []string) { p.need(UserWho(standings[arguments[0]])) },
				run:    func(w *world, standing string) { *stateOf[Membership](w) = w.op.Become(standings[standing]) },
			},
			{
				phrase: `the user's membership of that organization is suspended`, doc: "By the target's hook, until the scenario ends.",
				declare: needing(MembershipChange),
				run:     func(w *world) { w.op.SuspendMembership(w.op.User(), w.organization("that")) },
			},
			{
				phrase:  `the tokens name {only that organization|all of the user's organizations|the organizations that the app allows|no organization}`,
				doc:     "The ID token, the access token and UserInfo, each in its claim organizations.",
				declare: needing(UserWho(ActiveMember)), run: expectOrganizations,
			},
			{
				phrase: `the tokens do not name {that|the other} organization`,
				run: func(w *world, which string) {
					if w.justGotToken() {
						w.op.ExpectNoOrganization(w.lastTokens(), w.organization(which))
					}
				},
			},
			{
				phrase: `the sign-in for that organization is refused`, doc: "In the browser or at the exchange.",
				run: func(w *world) { w.expectOrganizationRefused() },
			},
			{
				phrase: `the sign-in for that organization is refused with "<error>"`,
				doc:    "Unless the profile is authpi, it only warns if the tokens do not name the organization.",
				run:    func(w *world, errors string) { w.expectOrganizationRefused(alternatives.Split(errors, -1)...) },
			},
			{
				phrase: `the app does not switch to the other organization`, doc: "As the next step, but unless the profile is authpi it only warns.",
				plan: switchingOrganization,
				run:  func(w *world) { w.op.AsAuthPIDocuments(func() { expectNoTokenFor(w, "the other") }) },
			},
			{
				phrase: `no token results for {that|the other} organization`, run: expectNoTokenFor,
				doc: "The request is refused, or its tokens do not name it.",
			},
		},
	}
}

func switchingOrganization(p *plan, _ []string) {
	if p.need(SelectionRestricts); p.redeems {
		p.need(SelectionSurvivesRefresh)
	}
}

func (w *world) organization(which string) string {
	membership := stateOf[Membership](w)
	switch {
	case which == "that" && membership.Organization != "":
		return membership.Organization
	case which != "that" && membership.Other != "":
		return membership.Other
	}
	w.tooEarly(which+" organization", "the user belongs to several organizations")
	return ""
}

// lastTokens are the latest access token and whatever came with it.
func (w *world) lastTokens() *Tokens {
	reply, direct := w.token(accessToken).source.(*Reply)
	if !direct {
		w.tooEarly("tokens from the token endpoint", "the user has signed in")
	}
	return reply.Tokens()
}

func expectOrganizations(w *world, which string) {
	if !w.justGotToken() {
		return
	}
	ids := w.op.User().Organizations
	switch which {
	case "only that organization":
		ids = []string{w.organization("that")}
	case "the organizations that the app allows":
		allowed := w.app.Metadata.Strings("allowed_organizations")
		ids = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(allowed, id) })
	case "no organization":
		ids = nil
	}
	tokens, earlier := w.lastTokens(), stateOf[namedOrganizations](w)
	if w.token(accessToken).refreshed && earlier.judged && !w.op.ExpectOnlyOrganizations(tokens, earlier.ids) {
		return
	}
	*earlier = namedOrganizations{true, ids}
	w.app.ExpectOrganizations(tokens, ids...)
}

// namedOrganizations are those that the tokens had when a step last judged them.
type namedOrganizations struct {
	judged bool
	ids    []string
}

func (w *world) expectOrganizationRefused(errors ...string) {
	a := w.lastAttempt()
	w.examine()
	if a.reply == nil || !a.reply.Grants() {
		w.proveLater(w.signInControl())
		w.proveAll()
	}
	w.op.ExpectOrganizationRefused(w.lastAuthorization(), a.reply, errors...)
}

func expectNoTokenFor(w *world, which string) {
	if a := w.lastAttempt(); a.reply != nil && a.reply.Grants() {
		w.op.ExpectNoOrganization(a.reply.Tokens(), w.organization(which))
		return
	}
	expectRefusal(w)
}
