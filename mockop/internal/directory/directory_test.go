package directory_test

import (
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/mockop/internal/dialect"
	"github.com/opvet/opvet/mockop/internal/directory"
)

func TestBuiltInEntriesAreValidInEveryDialect(t *testing.T) {
	g := NewWithT(t)
	for _, name := range dialect.Names() {
		settings, _ := dialect.Named(name)
		g.Expect(directory.New(directory.Entries{}.WithBuiltIn(&settings), &settings)).Error().NotTo(HaveOccurred(), name)
	}
}

func TestAllProblemsAreReportedAtOnce(t *testing.T) {
	settings, _ := dialect.Named("")
	_, err := directory.New(directory.Entries{
		Users:   []directory.User{{Username: "a"}, {Username: "a"}, {Username: "b", TOTPSecret: "1"}},
		Clients: []directory.Client{{ID: "c", RedirectURIs: []string{"/relative"}, IDTokenAlg: "RS1"}},
	}, &settings)
	for _, problem := range []string{`already a user "a"`, "totp_secret", "/relative", "RS1"} {
		NewWithT(t).Expect(err).To(MatchError(ContainSubstring(problem)))
	}
}

func TestRedirectPatternsMatchWholeAddresses(t *testing.T) {
	g := NewWithT(t)
	settings, _ := dialect.Named("")
	d, err := directory.New(directory.Entries{Clients: []directory.Client{
		{ID: "c", RedirectPatterns: []string{`https://[a-z]+\.app\.invalid/cb|https://other\.invalid`}},
	}}, &settings)
	g.Expect(err).NotTo(HaveOccurred())
	for address, allowed := range map[string]bool{
		"https://one.app.invalid/cb": true, "https://one.app.invalid/cb/more": false,
		"https://other.invalid.evil.invalid": false, "https://evil.invalid/?https://other.invalid": false,
	} {
		g.Expect(d.Client("c").MayRedirectTo(address)).To(Equal(allowed), address)
	}
}
