package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func identityChecks() []Check {
	return slices.Concat(
		discoveryChecks(), discoveryOfferChecks(), metadataChecks(), corsChecks(), tlsChecks(), keysChecks(), keysRotationChecks(),
		idTokenClaimChecks(), idTokenSignatureChecks(), idTokenBindingChecks(), subjectChecks(),
		userinfoChecks(), bearerChecks(), bearerLifetimeChecks(), bearerErrorChecks(),
		claimsValueChecks(), claimsScopeChecks(), claimsParameterChecks(), jwtAccessTokenChecks(),
	)
}
