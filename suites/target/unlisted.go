package target

import (
	"slices"

	"github.com/opvet/opvet/rpclient"
)

// alsoListed returns an array of discovery, or its default, with values added.
func alsoListed(discovery rpclient.Object, member string, values ...string) []string {
	listed := slices.Clone((&Provider{Metadata: discovery}).Offered(member))
	for _, value := range values {
		if !slices.Contains(listed, value) {
			listed = append(listed, value)
		}
	}
	return listed
}
