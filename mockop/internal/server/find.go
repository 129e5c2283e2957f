package server

import (
	"fmt"
	"strings"
)

// Find returns the server that name is the issuer or the path of. The empty name means the first.
func Find(servers []*Server, name string) (*Server, error) {
	var known []string
	for _, s := range servers {
		if name == "" || name == s.Issuer() || strings.Trim(name, "/") == strings.Trim(s.IssuerPath(), "/") {
			return s, nil
		}
		known = append(known, s.Issuer())
	}
	return nil, fmt.Errorf("there is no issuer %q; give the URL or the path of one of %s", name, strings.Join(known, ", "))
}
