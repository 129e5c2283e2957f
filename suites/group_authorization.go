package suites

import . "github.com/opvet/opvet/internal/check"

func authorizationChecks() []Check {
	return nil
}
