package features

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
)

// claimGroups are the claims of each scope, as in OpenID Connect Core 5.4.
var claimGroups = map[string][]string{
	"openid": {"sub"},
	"profile": {
		"name", "family_name", "given_name", "middle_name", "nickname", "preferred_username", "profile",
		"picture", "website", "gender", "birthdate", "zoneinfo", "locale", "updated_at",
	},
	"email":   {"email", "email_verified"},
	"phone":   {"phone_number", "phone_number_verified"},
	"address": {"address"},
}

func claimGroupTopic() topic {
	return topic{
		title: "The claims of the standard scopes",
		steps: []step{
			{
				phrase: `the UserInfo answer has no claims but those of the scope "<scope>"`, doc: "The subject is always allowed.",
				declare: declareClaimGroups, run: expectOnlyClaimGroup,
			},
			{
				phrase:  `the UserInfo answer has every claim of the scopes "<scopes>", or else no nulls`,
				declare: declareClaimGroups, run: expectWholeClaimGroups,
			},
			{
				phrase:  `the ID token has all that UserInfo says for the scopes "<scopes>"`,
				declare: declareClaimGroups, plan: func(p *plan, _ []string) { p.need(idTokenReadable) }, run: expectClaimGroupsInIDToken,
			},
		},
	}
}

func declareClaimGroups(c *Check, arguments []string) error {
	c.Needs = append(c.Needs, userInfoReadable)
	for scope := range strings.FieldsSeq(arguments[0]) {
		if claimGroups[scope] == nil {
			return fmt.Errorf("%q is no standard scope; choose from %s", scope, strings.Join(slices.Sorted(maps.Keys(claimGroups)), ", "))
		}
	}
	return nil
}

func claimsOf(scopes string) []string {
	var names []string
	for scope := range strings.FieldsSeq(scopes) {
		names = append(names, claimGroups[scope]...)
	}
	return names
}

func expectOnlyClaimGroup(w *world, scope string) {
	answer, allowed := w.part("UserInfo answer"), claimsOf("openid "+scope)
	answer.expect("sub", Present)
	for _, name := range slices.Sorted(maps.Keys(answer.members)) {
		if !slices.Contains(allowed, name) {
			answer.expect(name, Absent)
		}
	}
}

// expectWholeClaimGroups lets a provider leave empty claims out, as the standard
// recommends, as long as it does so throughout.
func expectWholeClaimGroups(w *world, scopes string) {
	answer, names := w.part("UserInfo answer"), claimsOf(scopes)
	condition := Optional(Present)
	if slices.ContainsFunc(names, func(name string) bool { return answer.members.Has(name) && answer.members[name] == nil }) {
		condition = Present
	}
	for _, name := range names {
		answer.expect(name, condition)
	}
}

func expectClaimGroupsInIDToken(w *world, scopes string) {
	answer, token := w.part("UserInfo answer"), w.part(idToken)
	known := slices.DeleteFunc(claimsOf(scopes), func(name string) bool { return answer.members[name] == nil })
	if len(known) == 0 {
		w.op.Abort("UserInfo has no claim of these scopes to compare with; give the user a name and an email address")
	}
	for _, name := range known {
		token.expect(name, Exactly(answer.members[name]))
	}
}
