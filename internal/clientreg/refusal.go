// Package clientreg tells why a provider refused to register a client. The standards
// have no error code for a policy or a limit, so it reads the provider's own words.
// It imports only rpclient.
package clientreg

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/opvet/opvet/rpclient"
)

// Owner is the check that reports a registration endpoint which takes no ordinary client.
const Owner = "registration.ordinary-client"

// Cause is what a refusal names.
type Cause int

const (
	// Unexplained is a refusal, or a crash, that names none of the others.
	Unexplained Cause = iota
	// Limit is a limit on the number of clients, or an initial access token that is used up.
	Limit
	// Credentials is a missing or unaccepted initial access token.
	Credentials
	// Host is a rule on where redirect URIs may point.
	Host
	// Policy is any other rule of the deployment.
	Policy
)

var (
	limitWords = regexp.MustCompile(`(?i)\b(quota|too many (\w+ )?(clients|applications|apps|registrations)|no remaining|` +
		`(client|application|app|registration|entities|tenant)s? limit|limit (\w+ ){0,3}(reached|exceeded|clients|applications|entities)|` +
		`(reached|exceeded|exceeds) (\w+ ){0,2}limit|(max|maximum|more than) (\w+ ){0,3}(clients|applications|apps|registrations))\b`)
	credentialWords = regexp.MustCompile(`(?i)\b(initial (access )?token|(access|bearer|registration) token|invalid token|unauthorized|` +
		`unauthenticated|authentication (is )?required|authorization header)\b`)
	hostWords   = regexp.MustCompile(`(?i)\b(host|hosts|hostname|domain|domains|origin|origins|localhost|loopback|resolved?)\b`)
	policyWords = regexp.MustCompile(`(?i)\b(policy|policies|forbidden|access denied|insufficient scope|permissions?|not (allowed|permitted|enabled|trusted)|` +
		`disallowed|disabled|untrusted|(allow|white) ?list(ed)?|software statement|approval)\b`)
	policyMember = regexp.MustCompile(`(?i)policy[_ ]ur[il]`)
	loginAddress = regexp.MustCompile(`(?i)log[-_]?in|sign[-_]?in`)
)

// Accepted reports whether the reply registered a client.
func Accepted(reply *rpclient.Reply) bool {
	return reply.Status/100 == 2 && reply.JSON.String("client_id") != ""
}

// CauseOf reads a reply that is not Accepted.
func CauseOf(reply *rpclient.Reply) Cause {
	said := strings.ReplaceAll(policyMember.ReplaceAllString(Words(reply), ""), "_", " ")
	switch {
	case limitWords.MatchString(said):
		return Limit
	case reply.Status == http.StatusUnauthorized, reply.Status/100 == 3 && loginAddress.MatchString(reply.Header.Get("Location")):
		return Credentials
	case reply.Status/100 != 4, reply.Status == http.StatusNotFound, reply.Status == http.StatusMethodNotAllowed:
		return Unexplained // the words of a crash, or of "Method Not Allowed", name no rule
	case credentialWords.MatchString(said):
		return Credentials
	case hostWords.MatchString(said):
		return Host
	case reply.Status == http.StatusForbidden, policyWords.MatchString(said):
		return Policy
	}
	return Unexplained
}

// Words returns what the provider said, on one line: the error's members, or a short plain body.
func Words(reply *rpclient.Reply) string {
	const longestBody = 300
	var words []string
	for _, member := range []string{"error", "error_description", "errorSummary", "message", "detail"} {
		words = append(words, strings.Fields(reply.JSON.String(member))...)
	}
	if body := string(reply.Body); reply.JSON == nil && len(body) <= longestBody && !strings.Contains(body, "<") {
		words = strings.Fields(body)
	}
	return strings.Join(words, " ")
}

// Summary is the status and the Words.
func Summary(reply *rpclient.Reply) string {
	if reply.Status/100 == 2 {
		return fmt.Sprintf("%d without a client_id", reply.Status)
	}
	return strings.TrimSpace(fmt.Sprintf("%d %s", reply.Status, Words(reply)))
}
