package suites

import . "github.com/opvet/opvet/internal/check"

func identityChecks() []Check {
	return nil
}
