package control

import (
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/opvet/opvet/mockop/internal/oauth"
)

// Guard decides who may use the controls, which can mint a token for anybody.
type Guard struct {
	// Token, when set, must come with every request. Without one, only this machine is let in.
	Token string
	// Hosts are the names of the server besides loopback and its own IP addresses. A port is ignored.
	Hosts []string
}

// Admit returns why the request is refused, or nil.
func (g *Guard) Admit(r *http.Request) error {
	host := hostname(r.Host)
	if !g.isOwnHost(r) {
		return forbidden("the Host %q is not a name of this server; call it as localhost, or list the name under control.hosts or with --control-host", host)
	}
	if isCrossOrigin(r) {
		return forbidden("pages of other origins cannot use the control API; call it from the test runner, not from the page")
	}
	if g.Token != "" {
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") || !oauth.SameSecret(g.Token, token) {
			return &refusal{http.StatusUnauthorized, "unauthorized", "send the control token as Authorization: Bearer TOKEN; it is the server's --control-token, or the one that it printed at its start"}
		}
	} else if !IsLocal(r) {
		return forbidden("requests that do not come straight to loopback need a control token; give the server one with --control-token or control.token")
	}
	return nil
}

func forbidden(format string, args ...any) error {
	return &refusal{http.StatusForbidden, "forbidden", fmt.Sprintf(format, args...)}
}

// isOwnHost is false for a page that has pointed its own domain at this server (DNS rebinding).
func (g *Guard) isOwnHost(r *http.Request) bool {
	host := hostname(r.Host)
	local, connected := r.Context().Value(http.LocalAddrContextKey).(net.Addr)
	named := slices.ContainsFunc(g.Hosts, func(name string) bool { return hostname(name) == host })
	return named || oauth.IsLoopback(host) || connected && host == hostname(local.String())
}

// IsLocal reports whether the request was made on this machine, and not passed on by a proxy.
func IsLocal(r *http.Request) bool {
	if IsForwarded(r) || !oauth.IsLoopback(hostname(r.Host)) {
		return false
	}
	// Without a connection, the caller is code in this process.
	return r.Context().Value(http.LocalAddrContextKey) == nil || oauth.IsLoopback(hostname(r.RemoteAddr))
}

// IsForwarded reports whether a proxy says that it passed the request on.
func IsForwarded(r *http.Request) bool {
	names := []string{"Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Prefix", "X-Forwarded-Proto", "X-Real-Ip"}
	return slices.ContainsFunc(names, func(name string) bool { return r.Header.Get(name) != "" })
}

// isCrossOrigin covers reads as well as writes, which http.CrossOriginProtection does not.
func isCrossOrigin(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" {
		return true
	}
	origin := r.Header.Get("Origin")
	u, err := url.Parse(origin)
	return origin != "" && (err != nil || !strings.EqualFold(u.Host, r.Host))
}

func hostname(hostport string) string {
	return strings.ToLower((&url.URL{Host: hostport}).Hostname())
}
