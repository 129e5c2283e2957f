package standalone

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/opvet/opvet/internal/cli"
	"github.com/opvet/opvet/mockop/internal/control"
	"github.com/opvet/opvet/mockop/internal/directory"
	"github.com/opvet/opvet/mockop/internal/hosted"
	"github.com/opvet/opvet/mockop/internal/site"
)

const maxBannerUsers = 5

// banner is what a developer needs to start with.
type banner struct {
	listening, origin string
	// controlToken is set if the server made it, and authority if the server made its certificate.
	controlToken, authority string

	lines strings.Builder
}

func (b *banner) add(label, value string) {
	if value != "" {
		fmt.Fprintf(&b.lines, "  %-15s %s\n", label, value)
	}
}

func (b *banner) text(served *site.Site) string {
	fmt.Fprintf(&b.lines, "mockop %s, a test OpenID Provider, listens on %s\n\n", cli.Version(), b.listening)
	for _, issuer := range served.Issuers {
		b.addIssuer(issuer)
		b.lines.WriteString("\n")
	}
	b.add("Control API", b.origin+control.Prefix)
	b.add("Control token", b.controlToken)
	b.add("CA to trust", b.authority)
	return b.lines.String() + "\n"
}

func (b *banner) addIssuer(issuer *hosted.Issuer) {
	b.add("Issuer", issuer.Issuer())
	if path := issuer.Settings().Paths.Discovery; path != "" {
		b.add("Discovery", issuer.BackChannelURL(path))
	}
	b.add("Home page", issuer.BrowserURL("/"))
	b.add("Dialect", issuer.Dialect)
	b.add("Users", users(issuer.Directory().Users(maxBannerUsers+1)))
	b.add("Auto-login", issuer.AutoLogin())
	if client := firstClient(issuer.Directory()); client != nil {
		b.add("Client ID", client.ID)
		b.add("Client secret", shown(client.Secret, client.ID+"-secret"))
		redirects := strings.Join(client.RedirectURIs, " ")
		if client.AnyLoopbackRedirect {
			redirects = strings.TrimPrefix(redirects+" or any loopback address", " or ")
		}
		b.add("Redirect URI", redirects)
	}
	for _, active := range issuer.Faults.Active() {
		b.add("Fault", active.Name)
	}
}

// shown keeps a secret of the user's own out of logs, which CI systems store.
func shown(secret, guessable string) string {
	if secret == "" || secret == guessable {
		return secret
	}
	return "as configured"
}

func users(list []*directory.User) string {
	var names []string
	password := "password"
	for _, user := range list {
		names = append(names, user.Username)
		if user.Password != password {
			password = "as configured"
		}
	}
	if len(names) == 0 {
		return "none"
	}
	if len(names) > maxBannerUsers {
		names[maxBannerUsers] = "and more"
	}
	return fmt.Sprintf("%s (password: %s)", strings.Join(names, ", "), password)
}

func firstClient(entries *directory.Directory) *directory.Client {
	first := append(entries.ConfiguredClientIDs(1), "")[0]
	return cmp.Or(entries.Client("dev"), entries.Client(first))
}
