package suites

import . "github.com/opvet/opvet/internal/check"

var refreshWorks = Refresh

func tokenTrait(otherwise string, has func(op *Session) bool) Need {
	return Probe(otherwise, func(op *Session) *Lack {
		if has(op) {
			return nil
		}
		return NotOffered("%s", otherwise)
	})
}
