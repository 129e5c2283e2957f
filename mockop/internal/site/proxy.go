package site

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/control"
)

// restorePrefix puts back the part of an issuer's path that a proxy has stripped, if that makes the path a known one.
// A request that comes straight to the issuer's address is left alone, so the root never passes for a nested issuer.
func (s *Site) restorePrefix(r *http.Request) *http.Request {
	if !control.IsForwarded(r) && slices.ContainsFunc(s.bases, func(base *url.URL) bool { return cameStraightTo(base, r) }) {
		return r
	}
	for _, base := range s.bases {
		prefix := ""
		for segment := range strings.SplitSeq(strings.TrimPrefix(base.Path, "/"), "/") {
			prefix += "/" + segment
			if s.Serves(prefix+r.URL.Path) || s.basedAt(prefix+r.URL.Path) != nil {
				restored := r.Clone(r.Context())
				restored.URL.Path, restored.URL.RawPath = prefix+r.URL.Path, ""
				return restored
			}
		}
	}
	return r
}

func cameStraightTo(base *url.URL, r *http.Request) bool {
	local, connected := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	if !connected {
		return true
	}
	port, err := net.LookupPort("tcp", cmp.Or(base.Port(), base.Scheme))
	return err == nil && port == local.Port && strings.EqualFold(base.Host, r.Host)
}
