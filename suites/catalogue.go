// Package suites holds the checks of the standards, a file for each area, and
// mounts them as Ginkgo specs. It builds on internal/check and never imports the
// mock.
package suites

import (
	"fmt"
	"slices"

	"github.com/opvet/opvet/features"
	"github.com/opvet/opvet/internal/check"
)

// Catalogue returns every check of both engines, with the scenarios in the
// given folders. It is for opvet's own runner; a Go test calls Describe.
func Catalogue(featureFolders ...string) ([]check.Check, error) {
	scenarios, err := features.Checks(featureFolders...)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(identityChecks(), authorizationChecks(), grantChecks(), managementChecks(), organizationChecks(), concurrencyChecks(), scenarios)
	seen := make(map[string]bool, len(all))
	for _, c := range all {
		if seen[c.ID] {
			return nil, fmt.Errorf("two checks have the ID %s; give your scenario another @id: tag", c.ID)
		}
		seen[c.ID] = true
	}
	return all, nil
}
