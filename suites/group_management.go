package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func managementChecks() []Check {
	return slices.Concat(
		revocationChecks(), revocationClientChecks(),
		introspectionChecks(), introspectionInactiveChecks(), introspectionCallerChecks(),
		deviceChecks(), devicePollingChecks(), deviceEndChecks(),
		registrationChecks(), registrationRefusalChecks(), registrationDisplayChecks(), clientConfigChecks(),
		logoutChecks(), logoutRedirectChecks(), backChannelChecks(), logoutTokenChecks(), frontChannelChecks(), sessionChecks(),
	)
}
