package core

import "github.com/opvet/opvet/mockop/internal/oauth"

// Rule is one condition on a request.
//
// A rule that a fault has switched off still runs, and only its refusal is ignored. So Check must
// leave the request usable before it refuses, with whatever a careless provider would go on with.
type Rule[R any] struct {
	Name, Spec string
	Check      func(R) *oauth.Error
	// OnRefusal, when set, runs if the refusal stands.
	OnRefusal func(R)
}

// Duty is something that the provider must do rather than refuse. A fault can switch it off like a rule.
type Duty struct{ Name, Spec string }

// Apply runs the rules in order and returns the first refusal.
func Apply[R any](c *Call, rules []Rule[R], request R) *oauth.Error {
	for _, rule := range rules {
		refusal := rule.Check(request)
		if refusal == nil || c.Faults.Skips(rule.Name) {
			refusal = c.Faults.Tighten(rule.Name)
		}
		if refusal != nil {
			refusal.Rule, refusal.Spec = rule.Name, rule.Spec
			c.Faults.Reword(refusal)
			if rule.OnRefusal != nil {
				rule.OnRefusal(request)
			}
			return refusal
		}
	}
	return nil
}

// ApplyAll runs several lists of rules as one.
func ApplyAll[R any](c *Call, request R, lists ...[]Rule[R]) *oauth.Error {
	for _, rules := range lists {
		if refusal := Apply(c, rules, request); refusal != nil {
			return refusal
		}
	}
	return nil
}

// Does reports whether a duty is to be done. Ask only when it is due, since asking counts against a fault's times.
func (c *Call) Does(duty Duty) bool { return !c.Faults.Skips(duty.Name) }

// Describe lists the names and sections of rules.
func Describe[R any](lists ...[]Rule[R]) []Duty {
	var described []Duty
	for _, rules := range lists {
		for _, rule := range rules {
			described = append(described, Duty{rule.Name, rule.Spec})
		}
	}
	return described
}

// Rules describes the rules that every endpoint starts with.
func Rules() []Duty { return Describe(httpRules) }
