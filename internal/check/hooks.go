package check

import "github.com/opvet/opvet/suites/target"

// RotateKeys makes the provider sign with a new key. It needs KeyRotation.
func (op *Session) RotateKeys() {
	op.call(op.Provider.Config.Hooks.RotateKeys, nil)
}

// SuspendMembership suspends an active membership until the check ends. It
// needs MembershipChange.
func (op *Session) SuspendMembership(user target.User, organization string) {
	set := func(status string) {
		op.call(op.Provider.Config.Hooks.SetMembership, map[string]string{"user": user.Username, "organization": organization, "status": status})
	}
	op.CleanUp(func() { set("active") })
	set("suspended")
}

func (op *Session) call(hook *target.Hook, values map[string]string) {
	op.Require(op.Provider.Call(op.ctx, hook, values))
}
