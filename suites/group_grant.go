package suites

import . "github.com/opvet/opvet/internal/check"

func grantChecks() []Check {
	return pkceChecks()
}
