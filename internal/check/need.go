package check

import (
	"errors"
	"fmt"

	"github.com/opvet/opvet/suites/target"
)

// Need is a condition for running a check. The runner tests it, and skips the
// check with the reason; a check's body never skips.
type Need struct {
	// Test returns nil when the need is met. It may ask the provider, best
	// through Remember. It must ask whether a feature is there and never whether
	// it works, or a defect would become a skip.
	Test func(op *Session) *Lack
	// Disturbs and Listens say that the check changes the whole provider, or uses
	// the listener, which decides when it can run.
	Disturbs, Listens bool
}

// Lack is why a need is not met.
type Lack = target.Unavailable

// Needs lists a check's needs, which are tested in order.
func Needs(needs ...Need) []Need { return needs }

// NotOffered is the lack of a feature in the provider.
func NotOffered(format string, args ...any) *Lack {
	return &Lack{Reason: fmt.Sprintf(format, args...)}
}

// NotConfigured is a lack that the user can mend, by doing what unlock says.
func NotConfigured(reason, unlock string) *Lack {
	return &Lack{Reason: reason, Unlock: unlock}
}

// Endpoint needs an endpoint, such as "userinfo_endpoint".
func Endpoint(member string) Need {
	return offered(func(op *Session) bool { return op.Provider.Endpoint(member) != "" }, "The provider has no %s.", member)
}

// Listed needs a value in a metadata array, such as "code id_token" in
// "response_types_supported".
func Listed(member, value string) Need {
	return offered(func(op *Session) bool { return op.Provider.Lists(member, value) }, "The provider does not list %s in %s.", value, member)
}

// Flag needs a metadata member to be true.
func Flag(member string) Need {
	return offered(func(op *Session) bool { return op.Provider.Metadata.Bool(member) }, "The provider does not set %s.", member)
}

func offered(met func(*Session) bool, format string, args ...any) Need {
	return Need{Test: func(op *Session) *Lack {
		if met(op) {
			return nil
		}
		return NotOffered(format, args...)
	}}
}

// Witnessed needs what only trying can show, and tries once. It suits the control
// of several checks whose failure another check reports, which lack should name:
// the provider then has one finding, and no row of errors beside it.
func Witnessed(lack string, holds func(op *Session) bool) Need {
	return offered(func(op *Session) bool { return Remember(op, lack, func() bool { return holds(op) }) }, "%s", lack)
}

// Configured needs something in the target file.
func Configured(given func(*target.Config) bool, reason, unlock string) Need {
	return Need{Test: func(op *Session) *Lack {
		if given(op.Provider.Config) {
			return nil
		}
		return NotConfigured(reason, unlock)
	}}
}

// Client needs a client, which the body then gets from Session.AppFor.
func Client(want target.Want) Need {
	return Need{Test: func(op *Session) *Lack {
		_, err := op.Provider.Client(op.ctx, want)
		return op.lack(err)
	}}
}

// AllOf needs each of needs.
func AllOf(needs ...Need) Need {
	all := Need{Test: func(op *Session) *Lack { return op.firstLack(needs) }}
	for _, need := range needs {
		all.Disturbs, all.Listens = all.Disturbs || need.Disturbs, all.Listens || need.Listens
	}
	return all
}

// AnyOf needs one of needs. Otherwise it reports the first lack that the user can
// mend or, with none such, the first.
func AnyOf(needs ...Need) Need {
	one := AllOf(needs...)
	one.Test = func(op *Session) *Lack {
		var first *Lack
		for _, need := range needs {
			lack := need.Test(op)
			if lack == nil {
				return nil
			}
			if first == nil || first.Unlock == "" && lack.Unlock != "" {
				first = lack
			}
		}
		return first
	}
	return one
}

// Has reports whether the needs are met, so that a check can choose among its
// cases. At least one case must remain, or the check is an error.
func (op *Session) Has(needs ...Need) bool {
	return op.firstLack(needs) == nil
}

func (op *Session) firstLack(needs []Need) *Lack {
	for _, need := range needs {
		if lack := need.Test(op); lack != nil {
			return lack
		}
	}
	return nil
}

// lack turns an *Unavailable into a lack, and aborts on any other error.
func (op *Session) lack(err error) *Lack {
	var lack *Lack
	if !errors.As(err, &lack) {
		op.Require(err)
	}
	return lack
}

// Remember returns what find returned the first time that this worker asked
// under this key. It is for facts about the provider, never for tokens.
func Remember[T any](op *Session, key string, find func() T) T {
	if known, found := op.env.facts[key]; found {
		return known.(T)
	}
	fact := find()
	op.env.facts[key] = fact
	return fact
}
