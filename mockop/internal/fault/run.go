package fault

import (
	"cmp"
	"slices"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Run applies the faults that were on when a request arrived.
type Run struct {
	context *Context
	faults  []*active
	used    []*active
	// claimed is the client that the request names, which stands in until the client is known.
	claimed string
}

// Begin starts the run of one request.
func (s *Set) Begin(c *Context) Run { return Run{context: c, faults: s.snapshot()} }

// Claim records the client that the request names.
func (r *Run) Claim(clientID string) { r.claimed = clientID }

// ClientID returns the client that the request is about, as far as that is known.
func (r *Run) ClientID() string { return cmp.Or(r.context.Client.ID, r.claimed) }

// Any reports whether a fault is on at all.
func (r *Run) Any() bool { return len(r.faults) > 0 }

// Used names the faults that have acted.
func (r *Run) Used() []string {
	var names []string
	for _, a := range r.used {
		names = append(names, a.Name)
	}
	return names
}

func (r *Run) applies(a *active) bool {
	return (a.client == "" || a.client == r.ClientID()) &&
		(a.At == nil || slices.Contains(a.At, r.context.Endpoint)) &&
		(a.When == nil || a.When(r.context))
}

// acts counts a request once against a fault's times, however many seams the fault uses.
func (r *Run) acts(a *active) bool {
	switch {
	case !r.applies(a):
		return false
	case slices.Contains(r.used, a):
		return true
	case a.limited && a.left.Add(-1) < 0:
		return false
	}
	r.used = append(r.used, a)
	return true
}

// Skips reports whether a rule or duty is switched off.
func (r *Run) Skips(name string) bool {
	return slices.ContainsFunc(r.faults, func(a *active) bool { return slices.Contains(a.Skip, name) && r.acts(a) })
}

// Reword changes a rule's refusal.
func (r *Run) Reword(refusal *oauth.Error) {
	for _, a := range r.faults {
		if change := a.Errors[refusal.Rule]; change != nil && r.acts(a) {
			change(refusal)
		}
	}
}

// Tighten returns a fault's own refusal of a request that has passed a rule.
func (r *Run) Tighten(rule string) *oauth.Error {
	for _, a := range r.faults {
		if judge := a.Stricter[rule]; judge != nil && r.applies(a) {
			if refusal := judge(r.context); refusal != nil && r.acts(a) {
				return refusal
			}
		}
	}
	return nil
}

// Settings returns base, or a copy with the faults' policies.
func (r *Run) Settings(base *dialect.Settings) *dialect.Settings {
	settings := base
	for _, a := range r.faults {
		if a.Policy != nil && r.acts(a) {
			if settings == base {
				settings = base.Clone()
			}
			a.Policy(settings)
		}
	}
	return settings
}

// EditRequest lets the faults change the incoming request.
func (r *Run) EditRequest() {
	for _, a := range r.faults {
		if a.Request != nil && r.acts(a) {
			a.Request(r.context)
		}
	}
}

// Through passes a value through the seam that pick chooses.
func Through[T any](r *Run, value *T, pick func(*Fault) Edit[T]) {
	for _, a := range r.faults {
		if edit := pick(a.Fault); edit != nil && r.acts(a) {
			edit(r.context, value)
		}
	}
}
