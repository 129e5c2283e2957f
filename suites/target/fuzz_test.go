package target

import (
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/configfile"
)

// FuzzTargetFile holds that a file is refused by name, or read with every password among the secrets to mask.
func FuzzTargetFile(f *testing.F) {
	f.Add(`issuer: https://op.invalid
users: [{username: a, password: 007, totp_secret: JBSWY3DP}]
clients: [{id: web, secret: no, redirect_uri: "https://app.invalid/", metadata: {a: [1]}}]
network: {headers: {X-A: b}, listen: "localhost:0"}
limits: {request_timeout: 3, parallel: 2}
hooks: {advance_clock: {url: "https://op.invalid/{seconds}"}}
`)
	f.Fuzz(func(t *testing.T, text string) {
		var config Config
		if err := configfile.DecodeLiteral("t.yaml", []byte(text), &config); err != nil {
			if !strings.HasPrefix(err.Error(), "t.yaml:") {
				t.Errorf("%q does not name the file", err)
			}
			return
		}
		for _, user := range config.Users {
			if !slices.Contains(config.Secrets(), user.Password) {
				t.Errorf("the password of %q would be shown", user.Username)
			}
		}
	})
}
