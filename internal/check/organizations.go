package check

import (
	"slices"

	"github.com/opvet/opvet/rpclient"
	"github.com/opvet/opvet/suites/target"
)

// The clients of each organization policy. No standard registers one.
var (
	AnyOrganizationClient = target.Want{
		Name: "a client with a redirect URI and no organization_policy",
		Fits: func(c rpclient.Client) bool {
			return slices.Contains([]string{"", "all"}, c.Metadata.String("organization_policy"))
		},
	}
	NoOrganizationClient = target.Want{
		Name: "a client with organization_policy: none", Static: true,
		Metadata: Object{"organization_policy": "none"},
	}
	AllowlistClient = target.Want{
		Name: "a client with organization_policy: allowlist and allowed_organizations", Static: true,
		Metadata: Object{"organization_policy": "allowlist"},
	}
)

// Standing is a relation between a user and an organization that a check needs.
type Standing struct {
	// lack completes "The target has no user who …".
	lack, unlock string
	client       *target.Want
	// among returns the organizations in which the user has the standing.
	among func(op *Session, user target.User) []string
}

// Membership is a user and an organization. Other is a second organization in
// which the user has the same standing, or "".
type Membership struct {
	User                target.User
	Organization, Other string
}

// The standings.
var (
	ActiveMember = Standing{
		lack: "belongs to an organization", unlock: "List a user's active memberships under organizations in the target file.",
		among: func(_ *Session, user target.User) []string { return user.Organizations },
	}
	MemberOfSeveral = Standing{
		lack: "belongs to two organizations", unlock: "List two of a user's active memberships under organizations in the target file.",
		among: func(_ *Session, user target.User) []string {
			if len(user.Organizations) < 2 {
				return nil
			}
			return user.Organizations
		},
	}
	SuspendedMember = Standing{
		lack: "is suspended in an organization", unlock: "List one under a user's suspended_organizations in the target file.",
		among: func(_ *Session, user target.User) []string { return user.SuspendedOrganizations },
	}
	Outsider = Standing{
		lack:   "is outside an organization of another user",
		unlock: "Give two users in the target file different organizations.",
		among:  foreignOrganizations,
	}
	AllowedMember = Standing{
		lack: "belongs to an organization on a client's allowlist", client: &AllowlistClient,
		unlock: "Give a user in the target file one of that client's allowed_organizations.",
		among:  func(op *Session, user target.User) []string { return byAllowlist(op, user, true) },
	}
	DisallowedMember = Standing{
		lack: "belongs to an organization that is not on a client's allowlist", client: &AllowlistClient,
		unlock: "Give a user in the target file an organization beyond that client's allowed_organizations.",
		among:  func(op *Session, user target.User) []string { return byAllowlist(op, user, false) },
	}
)

func foreignOrganizations(op *Session, user target.User) []string {
	var foreign []string
	for _, other := range op.Provider.Config.Users {
		foreign = append(foreign, other.Organizations...)
	}
	// Of a user with no list, nothing is known.
	return slices.DeleteFunc(foreign, func(id string) bool {
		return user.Organizations == nil || slices.Contains(user.Organizations, id) || slices.Contains(user.SuspendedOrganizations, id)
	})
}

func byAllowlist(op *Session, user target.User, listed bool) []string {
	allowed := op.AppFor(AllowlistClient).Metadata.Strings("allowed_organizations")
	return slices.DeleteFunc(slices.Clone(user.Organizations), func(id string) bool { return slices.Contains(allowed, id) != listed })
}

func (s Standing) find(op *Session) (Membership, bool) {
	for _, user := range op.Provider.Config.Users {
		if ids := s.among(op, user); len(ids) > 0 {
			return Membership{User: user, Organization: ids[0], Other: append(slices.Clone(ids), "")[1]}, true
		}
	}
	return Membership{}, false
}

// UserWho needs Session.Become to work for a standing.
func UserWho(s Standing) Need {
	exists := func(s Standing) Need {
		return Need{Test: func(op *Session) *Lack {
			if _, found := s.find(op); !found {
				return NotConfigured("The target has no user who "+s.lack+".", s.unlock)
			}
			return nil
		}}
	}
	if s.client != nil {
		return AllOf(exists(ActiveMember), Client(*s.client), exists(s))
	}
	return AllOf(exists(ActiveMember), exists(s))
}

// Become moves the check to the first user with a standing, in a fresh browser
// unless that is the current user.
func (op *Session) Become(s Standing) Membership {
	membership, found := s.find(op)
	if !found {
		op.Abort("the target has no user who %s", s.lack)
	}
	if membership.User.Username != op.User().Username {
		op.FreshBrowserFor(membership.User)
	}
	return membership
}
