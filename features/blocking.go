package features

import (
	"errors"
	"slices"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/rpclient"
)

// relations say how a scenario stands to other checks, so that one defect gives
// findings only where a scenario is about it.
type relations struct {
	// own marks a user's scenario, which is about all that it does.
	own bool
	// twins are the checks whose requirement the scenario tells again.
	twins []string
	// blocker is the scenario that reports what this one takes as set-up.
	blocker string
}

// isAbout reports whether the scenario is to meet the defect, and not to be blocked by it.
func (r *relations) isAbout(lack *check.Lack) bool {
	return lack.BlockedBy != "" && (r.own || slices.Contains(r.twins, lack.BlockedBy))
}

// gate is the needs as they are tested before the first step.
func (r *relations) gate(needs []check.Need) check.Need {
	gated := make([]check.Need, len(needs))
	for i, need := range needs {
		gated[i] = need
		gated[i].Test = func(op *check.Session) *check.Lack {
			if lack := need.Test(op); lack != nil && !r.isAbout(lack) {
				return lack
			}
			return nil
		}
	}
	return check.AllOf(gated...)
}

// explain replaces a failed set-up by the skip that accounts for it, if there is one.
func (r *relations) explain(op *check.Session, cause error, needs []check.Need) error {
	var lack *check.Lack
	var network *rpclient.NetworkError
	if cause == nil || errors.As(cause, &lack) || errors.As(cause, &network) {
		return cause
	}
	if errors.As(op.Attempt(func() { op.Need(needs...) }), &lack) {
		return lack
	}
	if r.blocker != "" {
		return check.BlockedBy(r.blocker, "%s", cause)
	}
	return cause
}
