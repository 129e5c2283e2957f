package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func authorizationChecks() []Check {
	return slices.Concat(
		authorizeChecks(), authorizeErrorChecks(), stateChecks(), redirectURIChecks(), nativeChecks(),
		responseTypeChecks(), implicitChecks(), responseModeChecks(), formPostChecks(), webMessageChecks(), issChecks(),
		promptChecks(), maxAgeChecks(), authTimeChecks(), hintChecks(), acrChecks(), consentChecks(),
		pageFramingChecks(), pageChecks(), requestObjectChecks(), requestObjectRefusalChecks(), requestURIChecks(),
	)
}
