package suites

import (
	"cmp"
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

// No standard has organizations. These checks follow AuthPI's documentation, and
// run under any profile whose target file lists the users' memberships, if the
// provider uses the same claim and parameter.
var (
	organizationSelection = Must(AuthPI, "Selected Organizations")
	organizationRefresh   = Must(AuthPI, "Supported Grant Types")
	organizationClaim     = Must(AuthPI, "Multi-org tokens")
)

func organizationChecks() []Check {
	return slices.Concat(organizationSelectionChecks(), organizationRefusalChecks(), organizationClaimChecks())
}

func organizationSelectionChecks() []Check {
	return []Check{{
		ID: "organizations.selection-restricts-tokens", Title: "Selecting an organization restricts the tokens to it",
		Rule: organizationSelection, Needs: Needs(UserWho(MemberOfSeveral), Client(AnyOrganizationClient), OrganizationSelection),
		Sends:    "Sign-ins by a member of two organizations, selecting first one and then the other with the org parameter.",
		Requires: "The ID token, the access token and UserInfo list only the organization selected that time.",
		Why:      "A token meant for one customer's data would open that of the user's other organizations too.",
		Mend:     "Keep org with the code, and filter the memberships by it wherever claims are made.",
		Run: func(op *Session) {
			member, app := op.Become(MemberOfSeveral), op.AppFor(AnyOrganizationClient)
			for _, id := range []string{member.Organization, member.Other} {
				op.Case("org="+id, func() { app.ExpectOrganizations(app.SignIn(SelectOrganization(id)), id) })
			}
		},
	}, {
		ID: "organizations.selection-survives-refresh", Title: "The selected organization survives refreshes",
		Rule: organizationRefresh, Needs: Needs(UserWho(MemberOfSeveral), RefreshFor(AnyOrganizationClient), OrganizationSelection),
		Sends:    "Two refreshes in a row, after a sign-in that selected one of the user's organizations.",
		Requires: "The tokens of each refresh list only that organization.",
		Why:      "The restriction would last only until the first access token expires.",
		Mend:     "Keep the selection with the grant, and carry it over to each rotated refresh token.",
		Run: func(op *Session) {
			member, app := op.Become(MemberOfSeveral), op.AppFor(AnyOrganizationClient)
			first := app.SignInForRefresh(SelectOrganization(member.Organization))
			refreshToken, earlier := first.Refresh, op.OrganizationsIn(first)
			for _, label := range []string{"first refresh", "second refresh"} {
				op.Case(label, func() {
					reply := app.Refresh(refreshToken)
					if !reply.Grants() && refreshToken != first.Refresh {
						op.Skip(BlockedBy("refresh.redeemable", "The refresh token that a refresh gave gets %s.", reply))
					}
					tokens := reply.Tokens()
					if refreshToken = cmp.Or(tokens.Refresh, refreshToken); op.ExpectOnlyOrganizations(tokens, earlier) {
						app.ExpectOrganizations(tokens, member.Organization)
					}
				})
			}
		},
	}, {
		ID: "organizations.exchange-cannot-change", Title: "The code exchange cannot change the organization",
		Rule: organizationSelection, Needs: Needs(SelectionRestricts),
		Sends:    "A code for one organization, exchanged with org naming another to which the user belongs.",
		Requires: "The request is refused, or its tokens do not name the other organization.",
		Why:      "An app could reach an organization that the user did not sign in to.",
		Mend:     "Take the organization from the stored code, and never from the token request.",
		Run: func(op *Session) {
			member, app := op.Become(MemberOfSeveral), op.AppFor(AnyOrganizationClient)
			selected := SelectOrganization(member.Organization)

			reply := app.Exchange(app.Code(selected), SelectOrganization(member.Other))

			op.AsAuthPIDocuments(func() { organizationWithheld(op, reply, member.Other) })
		},
	}, {
		ID: "organizations.refresh-cannot-change", Title: "A refresh can neither change nor add an organization",
		Rule: organizationRefresh, Needs: Needs(SelectionSurvivesRefresh),
		Sends:    "Refreshes with an org parameter, of a grant for another organization and of a grant for none.",
		Requires: "Each is refused, or gives tokens for the same organizations as before.",
		Why:      "An app could reach an organization that the user did not sign in to.",
		Mend:     "Take the organization from the grant, and never from the token request.",
		Run: func(op *Session) {
			member, app := op.Become(MemberOfSeveral), op.AppFor(AnyOrganizationClient)
			selected, other := SelectOrganization(member.Organization), SelectOrganization(member.Other)

			op.Case("changing", func() {
				reply := app.Refresh(app.SignInForRefresh(selected).Refresh, other)
				op.AsAuthPIDocuments(func() { organizationWithheld(op, reply, member.Other) })
			})
			op.Case("adding", func() {
				if reply := app.Refresh(app.SignInForRefresh().Refresh, other); reply.Grants() {
					app.ExpectOrganizations(reply.Tokens(), member.User.Organizations...)
				} else {
					op.AsAuthPIDocuments(func() { Expect(reply).To(BeRefusal()) })
				}
			})
		},
	}}
}

// organizationWithheld expects a refusal, or tokens that do not name the organization.
func organizationWithheld(op *Session, reply *Reply, id string) {
	if reply.Grants() {
		op.ExpectNoOrganization(reply.Tokens(), id)
		return
	}
	Expect(reply).To(BeRefusal())
}

func organizationRefusalChecks() []Check {
	return []Check{{
		ID: "organizations.policy-none-refuses", Title: "A client with the policy none cannot select an organization",
		Rule: organizationSelection, Needs: Needs(UserWho(ActiveMember), Client(NoOrganizationClient), OrganizationSelection),
		Sends:    "A sign-in with org, by a member of that organization, to a client whose policy is none.",
		Requires: "It fails with invalid_request before any token is issued.",
		Why:      "The operator has decided that this app is to learn nothing of organizations.",
		Mend:     "Check org against the client's policy at the authorization endpoint.",
		Run: func(op *Session) {
			member, app := op.Become(ActiveMember), op.AppFor(NoOrganizationClient)
			app.SignIn()

			organizationRefused(op, app, member.Organization, "invalid_request")
		},
	}, {
		ID: "organizations.allowlist-admits", Title: "A client can select an organization on its allowlist",
		Rule: organizationSelection, Needs: Needs(UserWho(AllowedMember), OrganizationSelection),
		Sends:    "A sign-in with an org that is on the client's allowlist, by one of its members.",
		Requires: "The app gets tokens for that organization.",
		Why:      "The customers for whom the app is meant could not use it.",
		Mend:     "Compare org with each entry of the allowlist, and refuse only what is not there.",
		Run: func(op *Session) {
			member, app := op.Become(AllowedMember), op.AppFor(AllowlistClient)
			op.RestsOn("allowed_organizations of client %q", app.ID)

			response := app.Authorize(SelectOrganization(member.Organization))
			if !Expect(response).To(Succeed()) {
				return
			}

			if reply := app.Exchange(response); Expect(reply).To(IssueTokens()) {
				app.ExpectOrganizations(reply.Tokens(), member.Organization)
			}
		},
	}, {
		ID: "organizations.allowlist-refuses", Title: "A client cannot select an organization that is not on its allowlist",
		Rule: organizationSelection, Needs: Needs(UserWho(DisallowedMember), OrganizationSelection),
		Sends:    "A sign-in with an org that is not on the client's allowlist, by one of its members.",
		Requires: "No token is issued.",
		Why:      "An app made for one customer could act in the organization of another.",
		Mend:     "Check org against the client's allowlist at the authorization endpoint.",
		Run: func(op *Session) {
			member, app := op.Become(DisallowedMember), op.AppFor(AllowlistClient)
			app.SignIn()

			organizationRefused(op, app, member.Organization)
		},
	}, {
		ID: "organizations.non-member-refused", Title: "Only an active member gets tokens for an organization",
		Rule: organizationSelection, Needs: Needs(UserWho(ActiveMember), Client(AnyOrganizationClient), AnyOf(UserWho(Outsider), UserWho(SuspendedMember)), OrganizationSelection),
		Sends:    "Sign-ins with org by a user who does not belong to that organization, and by one who is suspended in it.",
		Requires: "Each fails with invalid_grant.",
		Why:      "Anyone with an account could get a token for any customer's organization.",
		Mend:     "Look the membership up when the code is exchanged, and require it to be active.",
		Run: func(op *Session) {
			app := op.AppFor(AnyOrganizationClient)
			app.SignIn(SelectOrganization(op.Become(ActiveMember).Organization))
			refused := func(label string, standing Standing) {
				if op.Has(UserWho(standing)) {
					op.Case(label, func() { organizationRefused(op, app, op.Become(standing).Organization, "invalid_grant") })
				}
			}
			refused("suspended member", SuspendedMember)
			refused("outsider", Outsider)
		},
	}}
}

// organizationRefused expects a sign-in to fail, in the browser or at the
// exchange, with one of the errors if any are given.
func organizationRefused(op *Session, app *App, id string, errors ...string) {
	op.RestsOn("organizations of user %q", op.User().Username)
	if app.Metadata.Has("organization_policy") {
		op.RestsOn("organization_policy of client %q", app.ID)
	}
	response := app.Authorize(SelectOrganization(id))
	var exchanged *Reply
	if response.Get("code") != "" {
		exchanged = app.Exchange(response)
	}
	op.ExpectOrganizationRefused(response, exchanged, errors...)
}
