package suites

import (
	"slices"

	. "github.com/opvet/opvet/internal/check"
)

func grantChecks() []Check {
	return slices.Concat(
		tokenResponseChecks(), tokenRequestChecks(), tokenErrorChecks(), codeChecks(), codeExpiryChecks(), codeReplayChecks(),
		pkceChecks(), pkceMethodChecks(),
		refreshChecks(), refreshScopeChecks(), refreshRotationChecks(), refreshIDTokenChecks(), offlineChecks(),
		clientAuthMethodChecks(), clientAuthRefusalChecks(), clientAssertionChecks(), clientAssertionKeyChecks(),
		clientCredentialsChecks(), jwtBearerChecks(), resourceChecks(), isolationChecks(), entropyChecks(),
	)
}
