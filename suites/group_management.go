package suites

import . "github.com/opvet/opvet/internal/check"

func managementChecks() []Check {
	return nil
}
