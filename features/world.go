package features

import "github.com/opvet/opvet/internal/check"

// world is what the steps of one scenario have done so far.
type world struct {
	op *check.Session

	response *check.Response // the latest visit
	reply    *check.Reply    // the latest direct answer
}

func newWorld(op *check.Session) *world { return &world{op: op} }
