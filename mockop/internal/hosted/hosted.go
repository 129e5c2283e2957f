// Package hosted is an issuer as a server runs it: the protocol, and the file that keeps its keys.
// It imports server, safefile and the data packages.
package hosted

import (
	"fmt"
	"strings"
	"sync"

	"github.com/opvet/opvet/mockop/internal/server"
)

// Issuer is safe for concurrent use.
type Issuer struct {
	*server.Server
	// Dialect is the name that the settings started from.
	Dialect string

	keysFile string
	// keysLock keeps a change of keys and its saving together.
	keysLock sync.Mutex
	rotated  bool
}

// Find returns the issuer that name is the URL or the path of. The empty name means the first.
func Find(issuers []*Issuer, name string) (*Issuer, error) {
	bare := strings.Trim(name, "/")
	var known []string
	for _, issuer := range issuers {
		if name == "" || bare == strings.Trim(issuer.Issuer(), "/") || bare == strings.Trim(issuer.IssuerPath(), "/") {
			return issuer, nil
		}
		known = append(known, issuer.Issuer())
	}
	// The URL that the first issuer was configured with may lack its dialect's path.
	if first := issuers[0]; bare+first.Settings().Paths.Issuer == first.Issuer() {
		return first, nil
	}
	return nil, fmt.Errorf("there is no issuer %q; give the URL or the path of one of %s", name, strings.Join(known, ", "))
}
