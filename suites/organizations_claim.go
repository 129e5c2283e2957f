package suites

import (
	"encoding/json"
	"fmt"
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func organizationClaimChecks() []Check {
	return []Check{{
		ID: "organizations.lists-active-memberships", Title: "Without a selection, the tokens list the user's active memberships",
		Rule: organizationClaim, Needs: Needs(UserWho(ActiveMember), Client(AnyOrganizationClient), OrganizationClaims),
		Sends:    "A sign-in without org by each user whose organizations the target file lists.",
		Requires: "The ID token, the access token and UserInfo list all of those, and no suspended one.",
		Why:      "A missing organization locks a member out, and a suspended one lets a former member in.",
		Mend:     "List every membership that is active in an organization that is active.",
		Run: func(op *Session) {
			app := op.AppFor(AnyOrganizationClient)
			for _, user := range op.Provider.Config.Users {
				if len(user.Organizations) == 0 {
					continue
				}
				op.Case(user.Username, func() {
					if user.Username != op.User().Username {
						op.FreshBrowserFor(user)
					}
					app.ExpectOrganizations(app.SignIn(), user.Organizations...)
				})
			}
		},
	}, {
		ID: "organizations.policy-limits-claim", Title: "A client sees only the organizations that its policy lets through",
		Rule: organizationClaim, Needs: Needs(UserWho(ActiveMember), AnyOf(Client(NoOrganizationClient), UserWho(DisallowedMember)), OrganizationClaims),
		Sends:    "Sign-ins without org to clients with the policies none and allowlist.",
		Requires: "The first is told of no organization, the second only of those on its list.",
		Why:      "An app would learn which other companies its user works for, and get tokens that are good there.",
		Mend:     "Filter the memberships by the client's policy wherever claims are made.",
		Run: func(op *Session) {
			if op.Has(Client(NoOrganizationClient)) {
				op.Case("policy none", func() {
					op.Become(ActiveMember)
					app := op.AppFor(NoOrganizationClient)
					app.ExpectOrganizations(app.SignIn())
				})
			}
			if op.Has(UserWho(DisallowedMember)) {
				op.Case("policy allowlist", func() {
					member, app := op.Become(DisallowedMember), op.AppFor(AllowlistClient)
					app.ExpectOrganizations(app.SignIn(), app.PermittedOrganizations(member.User)...)
				})
			}
		},
	}, {
		ID: "organizations.membership-shape", Title: "Each membership has an ID, a title, scopes and a time of joining",
		Rule: Must(AuthPI, "Token claims"), Needs: Needs(UserWho(ActiveMember), Client(AnyOrganizationClient), OrganizationClaims),
		Sends:    "A sign-in by a member of an organization.",
		Requires: "Each entry of organizations has a string id, a title that is a string or null, an array of scopes, and joined_at in Unix seconds.",
		Why:      "Apps decode this claim into fixed types, and fail on anything else.",
		Mend:     "Write all four members, with null for a missing title and seconds, not milliseconds, for the time.",
		Run: func(op *Session) {
			op.Become(ActiveMember)
			past := Where("Unix seconds that are not in the future", func(seconds json.Number) bool {
				joined, err := seconds.Int64()
				return err == nil && joined >= 0 && joined <= op.Now().Add(ClockSkew).Unix()
			})
			sets := op.ClaimSets(op.AppFor(AnyOrganizationClient).SignIn())
			if !slices.ContainsFunc(sets, func(set ClaimSet) bool { return len(set.Claims.Objects("organizations")) > 0 }) {
				op.Skip(op.NoMemberships())
			}
			for _, set := range sets {
				for i, membership := range set.Claims.Objects("organizations") {
					expect := func(name string, condition Condition) {
						op.AsAuthPIDocuments(func() {
							That(set.Source, fmt.Sprintf("organizations[%d].%s in %s", i, name, set.Name), Member(membership, name), condition)
						})
					}
					expect("id", ANonEmptyString)
					expect("title", Or(AString, Exactly(nil)))
					expect("scopes", AnArrayOfString)
					expect("joined_at", past)
				}
			}
		},
	}, {
		ID: "organizations.refresh-rereads-memberships", Title: "A refresh shows that a membership has been suspended",
		Rule: organizationRefresh, Needs: Needs(UserWho(ActiveMember), RefreshFor(AnyOrganizationClient), MembershipChange, OrganizationSelection),
		Sends:    "Refreshes after the membership is suspended, of a grant that selected the organization and of one that did not.",
		Requires: "No new token names the organization.",
		Why:      "Someone who has been removed would keep access for as long as the app refreshes.",
		Mend:     "Read the memberships from the directory at each refresh.",
		Run: func(op *Session) {
			member, app := op.Become(ActiveMember), op.AppFor(AnyOrganizationClient)
			selected := SelectOrganization(member.Organization)
			app.Refresh(app.SignInForRefresh(selected).Refresh).Tokens()
			restricted, unrestricted := app.SignInForRefresh(selected), app.SignInForRefresh()

			op.SuspendMembership(member.User, member.Organization)

			op.Case("no selection", func() { organizationWithheld(op, app.Refresh(unrestricted.Refresh), member.Organization) })
			op.Case("selected", func() { organizationWithheld(op, app.Refresh(restricted.Refresh), member.Organization) })
		},
	}}
}
