package features

import (
	. "github.com/opvet/opvet/internal/check"
)

// control is an ordinary request of one kind, which must succeed before a refusal
// of that kind means anything. Its run aborts if it does not.
type control struct {
	kind string
	run  func()
}

// proveLater keeps a control for the end of the scenario. Run at once, it could
// disturb the later steps: a sign-in may revoke the user's earlier refresh token.
func (w *world) proveLater(c control) { w.controls = append(w.controls, c) }

// proveAll runs the controls of which the scenario has not seen the like succeed.
func (w *world) proveAll() {
	current, controls := w.op.Browser(), w.controls
	defer w.op.Use(current)
	w.op.Use(w.home)
	w.controls = nil
	for _, c := range controls {
		if c.run != nil && !w.proven[c.kind] {
			c.run()
			w.proven[c.kind] = true
		}
	}
}

// expectRefused judges what was refused, or was to be. A request that was carried out
// is a finding whatever the control would say; a wrong refusal only if the control works.
func expectRefused[T Observed](w *world, seen T, refused bool, matcher Matcher[T]) {
	w.examine()
	if refused {
		w.attempt.refused = true
		if w.proveLater(w.attempt.control); !matcher.Matches(seen) {
			w.proveAll()
		}
	}
	Expect(seen).To(matcher)
}
