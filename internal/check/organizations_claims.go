package check

import (
	"slices"
	"strings"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// No standard has organizations, so only AuthPI is held to all of its documentation.
// Another provider is judged if it uses the same claim and parameter, and fails only
// for tokens that name an organization which the target file says they must not.
var (
	// OrganizationClaims needs tokens that name organizations as AuthPI's do.
	OrganizationClaims = organizationProbe("organization claims", "organizations or org_id claim with the user's organizations",
		func(app *App, member Membership) bool {
			return len(app.organizationsFor()) > 0 || len(app.organizationsFor(SelectOrganization(member.Organization))) > 0
		})

	// OrganizationSelection needs a provider that reads the parameter org.
	OrganizationSelection = AllOf(OrganizationClaims, organizationProbe("organization selection", "org parameter to select an organization with",
		func(app *App, member Membership) bool {
			unselected := app.organizationsFor()
			return !slices.Equal(unselected, app.organizationsFor(SelectOrganization(member.Organization))) ||
				!slices.Equal(unselected, app.organizationsFor(SelectOrganization(Random())))
		}))

	// SelectionRestricts needs tokens that leave the user's other organization out.
	SelectionRestricts = AllOf(UserWho(MemberOfSeveral), Client(AnyOrganizationClient), OrganizationSelection,
		leavesOtherOut("organizations.selection-restricts-tokens", "Selecting an organization does not restrict the tokens.",
			func(app *App, selected Edit) *Tokens { return app.SignIn(selected) }))

	// SelectionSurvivesRefresh needs the same of refreshed tokens.
	SelectionSurvivesRefresh = AllOf(SelectionRestricts, RefreshFor(AnyOrganizationClient),
		leavesOtherOut("organizations.selection-survives-refresh", "A refresh loses the selected organization.",
			func(app *App, selected Edit) *Tokens {
				return app.Refresh(app.SignInForRefresh(selected).Refresh).Tokens()
			}))
)

func leavesOtherOut(owner, problem string, obtain func(app *App, selected Edit) *Tokens) Need {
	return Works(owner, problem, func(op *Session) bool {
		defer op.Use(op.Browser())
		member := op.Become(MemberOfSeveral)
		return !slices.Contains(op.OrganizationsIn(obtain(op.AppFor(AnyOrganizationClient), SelectOrganization(member.Organization))), member.Other)
	})
}

// SelectOrganization asks for tokens that are restricted to one organization.
func SelectOrganization(id string) Edit { return Set("org", id) }

func organizationProbe(key, feature string, offered func(*App, Membership) bool) Need {
	return AllOf(UserWho(ActiveMember), Probe(key, func(op *Session) *Lack {
		if op.vetsAuthPI() {
			return nil
		}
		op.Need(Client(AnyOrganizationClient))
		defer op.Use(op.Browser())
		if member := op.Become(ActiveMember); offered(op.AppFor(AnyOrganizationClient), member) {
			return nil
		}
		return NotOffered("The provider has no %s. These checks follow AuthPI, as no standard has organizations.", feature)
	}))
}

// organizationsFor returns what a sign-in's tokens name, or nothing if it is refused.
func (a *App) organizationsFor(edits ...Edit) []string {
	if response := a.Authorize(edits...); response.Get("code") != "" {
		if reply := a.Exchange(response); reply.JSON.String("access_token") != "" {
			return a.op.OrganizationsIn(reply.Tokens())
		}
	}
	return nil
}

func (op *Session) vetsAuthPI() bool { return op.Provider.Config.Profile == AuthPI.Tag }

// heldToAuthPI is true too in a user's scenario, which cites no vendor and states its own rule.
func (op *Session) heldToAuthPI() bool { return op.vetsAuthPI() || op.rule.Standard.Tag != AuthPI.Tag }

// NoMemberships is the lack of a list of memberships in any token.
func (op *Session) NoMemberships() *Lack {
	if op.vetsAuthPI() {
		return BlockedBy("organizations.lists-active-memberships", "The tokens list no membership.")
	}
	return NotOffered("The provider's tokens have no list of memberships.")
}

// AsAuthPIDocuments judges a choice of AuthPI's, from which another provider may differ with a warning.
func (op *Session) AsAuthPIDocuments(judge func()) {
	if op.heldToAuthPI() {
		judge()
		return
	}
	op.Under(Should(op.rule.Standard, op.rule.Section), judge)
}

// OrganizationIDs are the organizations that claims name, in the list of
// memberships or as the selected one.
func OrganizationIDs(claims Object) []string {
	ids := claims.Strings("org_id")
	for _, membership := range claims.Objects("organizations") {
		ids = append(ids, membership.String("id"))
	}
	return sortedSet(ids)
}

func sortedSet(ids []string) []string { return slices.Compact(slices.Sorted(slices.Values(ids))) }

// OrganizationsIn are the organizations that any claim set names.
func (op *Session) OrganizationsIn(tokens *Tokens) (ids []string) {
	for _, set := range op.ClaimSets(tokens) {
		ids = append(ids, OrganizationIDs(set.Claims)...)
	}
	return sortedSet(ids)
}

// ClaimSet is claims about a user, with where they were read.
type ClaimSet struct {
	Name   string
	Claims Object
	Source Observed
}

// ClaimSets is set-up: the ID token and the access token if they are JWTs, and UserInfo
// if it answers. What is wrong with any of them is the finding of its own check.
func (op *Session) ClaimSets(tokens *Tokens) []ClaimSet {
	var sets []ClaimSet
	if parsed, err := rpclient.ParseJWT(tokens.ID); err == nil {
		sets = append(sets, ClaimSet{"the ID token", parsed.Claims, tokens.Reply})
	}
	if parsed, err := rpclient.ParseJWT(tokens.Access); err == nil {
		sets = append(sets, ClaimSet{"the access token", parsed.Claims, tokens.Reply})
	}
	if op.Has(UserInfo) {
		reply := op.UserInfo(tokens.Access)
		if unread := op.Attempt(func() { sets = append(sets, ClaimSet{"UserInfo", reply.Object(), reply}) }); unread != nil {
			op.Note("UserInfo was not judged, as it gave %s", reply)
		}
	}
	return sets
}

// PermittedOrganizations are the user's active memberships that the app's policy lets through.
func (a *App) PermittedOrganizations(user target.User) []string {
	return slices.DeleteFunc(slices.Clone(user.Organizations), func(id string) bool {
		policy := a.Metadata.String("organization_policy")
		return policy == "none" || policy == "allowlist" && !slices.Contains(a.Metadata.Strings("allowed_organizations"), id)
	})
}

// ExpectOrganizations judges that each claim set lists exactly these memberships,
// and selects no other.
func (a *App) ExpectOrganizations(tokens *Tokens, ids ...string) {
	op, permitted := a.op, a.PermittedOrganizations(a.op.User())
	words := func(ids []string) Words {
		if len(ids) == 0 {
			return "none"
		}
		return Words(strings.Join(sortedSet(ids), ", "))
	}
	op.RestsOn("organizations of user %q", op.User().Username)
	for _, set := range op.ClaimSets(tokens) {
		named := OrganizationIDs(set.Claims)
		forbidden := slices.ContainsFunc(named, func(id string) bool { return !slices.Contains(permitted, id) })
		if op.heldToAuthPI() && !set.Claims.Has("organizations") && len(ids) > 0 {
			named = nil
		}
		judge := func() { That(set.Source, "the organizations in "+set.Name, words(named), Exactly(words(ids))) }
		switch {
		case forbidden:
			judge()
		case op.heldToAuthPI() || len(named) > 0 || set.Claims.Has("organizations"):
			op.AsAuthPIDocuments(judge)
		default:
			// Another provider need not put the claim everywhere.
			That(set.Source, "the organizations in "+set.Name, words(named), Exactly(words(nil)))
		}
	}
}

// ExpectOnlyOrganizations judges that no claim set names more than earlier tokens did.
func (op *Session) ExpectOnlyOrganizations(tokens *Tokens, earlier []string) bool {
	kept := true
	for _, set := range op.ClaimSets(tokens) {
		kept = That(set.Source, "the organizations in "+set.Name, OrganizationIDs(set.Claims),
			Where("at most "+Show(earlier)+", as before the refresh", func(ids []string) bool {
				return !slices.ContainsFunc(ids, func(id string) bool { return !slices.Contains(earlier, id) })
			})) && kept
	}
	return kept
}

// ExpectNoOrganization judges that no claim set names an organization.
func (op *Session) ExpectNoOrganization(tokens *Tokens, id string) bool {
	absent := true
	for _, set := range op.ClaimSets(tokens) {
		absent = That(set.Source, "the organizations in "+set.Name, OrganizationIDs(set.Claims),
			Where("a list without "+Show(id), func(ids []string) bool { return !slices.Contains(ids, id) })) && absent
	}
	return absent
}

// ExpectOrganizationRefused judges a sign-in that selected a forbidden organization:
// it fails in the browser, or else in exchanged, with one of the errors if any are given.
func (op *Session) ExpectOrganizationRefused(response *Response, exchanged *Reply, errors ...string) {
	if exchanged != nil && exchanged.JSON.String("access_token") != "" && !op.ExpectNoOrganization(exchanged.Tokens(), response.Sent.Get("org")) {
		return
	}
	op.AsAuthPIDocuments(func() {
		switch {
		case exchanged == nil:
			Expect(response).To(BeRefused(errors...))
		case len(errors) == 0:
			Expect(exchanged).To(BeRefusal())
		default:
			Expect(exchanged).To(BeOAuthError(errors...))
		}
	})
}
