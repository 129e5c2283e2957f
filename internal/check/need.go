package check

import (
	"errors"
	"fmt"

	"github.com/opvet/opvet/suites/target"
)

// Need is a condition for running a check. The runner tests it, and skips the
// check with the reason.
type Need struct {
	// Test returns nil when the need is met. It may ask the provider, best through
	// Probe. A feature that is advertised and does not work is BlockedBy the check
	// that reports it, and never NotOffered.
	Test func(op *Session) *Lack
	// These say that the check changes the whole provider, may end its user's
	// sessions, or uses the listener, which decides when it can run.
	Disturbs, EndsSessions, Listens bool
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

// NotPermitted is the provider's policy for a client. grant says what to allow there.
func NotPermitted(reason, grant string) *Lack {
	return &Lack{Reason: reason, Unlock: grant, Forbidden: true}
}

// BlockedBy is a defect that the check owner reports. The claim is tested: if owner
// has no finding, the blocked check is tried again, and then is an error.
func BlockedBy(owner, format string, args ...any) *Lack {
	return &Lack{Reason: fmt.Sprintf(format, args...), BlockedBy: owner}
}

// Probe needs what only trying can show. It tries once in a run, under its key.
func Probe(key string, try func(op *Session) *Lack) Need {
	return Need{Test: func(op *Session) *Lack { return Remember(op, key, func() *Lack { return try(op) }) }}
}

// Works needs the control of several checks, whose failure the check owner reports:
// the provider then has one finding, and no row of errors beside it. problem is a
// sentence on what does not work. A failed set-up inside holds counts as false.
func Works(owner, problem string, holds func(op *Session) bool) Need {
	return Probe(owner+": "+problem, func(op *Session) *Lack {
		held := false
		cause := op.Attempt(func() { held = holds(op) })
		if lack := new(Lack); errors.As(cause, &lack) {
			return lack
		}
		if held {
			return nil
		}
		return BlockedBy(owner, "%s", problem)
	})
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
		_, err := op.client(want)
		return op.lack(err)
	}}
}

// AllOf needs each of needs.
func AllOf(needs ...Need) Need {
	all := Need{Test: func(op *Session) *Lack { return op.firstLack(needs) }}
	for _, need := range needs {
		all.Disturbs, all.Listens = all.Disturbs || need.Disturbs, all.Listens || need.Listens
		all.EndsSessions = all.EndsSessions || need.EndsSessions
	}
	return all
}

// AnyOf needs one of needs. Otherwise it reports the lack that says most.
func AnyOf(needs ...Need) Need {
	one := AllOf(needs...)
	one.Test = func(op *Session) *Lack {
		var first *Lack
		for _, need := range needs {
			lack := need.Test(op)
			if lack == nil {
				return nil
			}
			first = mostTelling(first, lack)
		}
		return first
	}
	return one
}

// mostTelling prefers a defect to what the user can mend, and that to a missing feature.
func mostTelling(first, next *Lack) *Lack {
	if first == nil || first.BlockedBy == "" && (next.BlockedBy != "" || first.Unlock == "" && next.Unlock != "") {
		return next
	}
	return first
}

// Skip ends the current case, or the check, for a lack that only its own requests
// could show. Findings stand, and a check of which another case was judged passes.
func (op *Session) Skip(lack *Lack) { panic(abort{lack}) }

// Need is Skip, if one of the needs is not met.
func (op *Session) Need(needs ...Need) {
	if lack := op.firstLack(needs); lack != nil {
		op.Skip(lack)
	}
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
