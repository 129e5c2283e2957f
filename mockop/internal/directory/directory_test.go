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
		d, err := directory.New(directory.Entries{}, &settings)
		g.Expect(err).NotTo(HaveOccurred(), name)
		// New takes them on trust, so each is put through what a user's own entry must pass.
		for _, user := range d.Users(-1) {
			g.Expect(d.PutUser(*user)).To(Succeed(), name)
			g.Expect(d.User(user.Username).Claims).To(Equal(user.Claims), name)
		}
		for _, client := range d.Clients() {
			g.Expect(d.PutClient(*client, &settings)).To(Succeed(), name)
		}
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

func TestASharedEmailAddressPassesToItsNextHolder(t *testing.T) {
	g := NewWithT(t)
	settings, _ := dialect.Named("")
	user := func(name, email string) directory.User {
		return directory.User{Username: name, Subject: "usr_" + name, Claims: map[string]any{"email": email}}
	}
	d, err := directory.New(directory.Entries{Users: []directory.User{user("a", "Team@x.invalid"), user("b", "team@x.invalid")}}, &settings)
	g.Expect(err).NotTo(HaveOccurred())
	named := func(name string) any { return HaveField("Username", name) }

	g.Expect(d.PutUser(user("a", "team@x.invalid"))).To(Succeed())
	g.Expect(d.FindUser("TEAM@x.invalid").Username).To(Equal("a"))
	g.Expect(d.Candidates("", "TEAM@x.invalid")).To(HaveExactElements(named("a"), named("b")))
	g.Expect(d.Candidates("usr_b", "")).To(HaveExactElements(named("b")))
	g.Expect(d.Candidates("usr_nobody", "team@x.invalid")).To(BeEmpty())

	g.Expect(d.PutUser(user("a", "own@x.invalid"))).To(Succeed())
	g.Expect(d.FindUser("team@x.invalid").Username).To(Equal("b"))
	g.Expect(d.PutUser(user("b", ""))).To(Succeed())
	g.Expect(d.FindUser("team@x.invalid")).To(BeNil())
}

func TestTheListOfClientsFollowsEachChange(t *testing.T) {
	g := NewWithT(t)
	settings, _ := dialect.Named("")
	d, err := directory.New(directory.Entries{Clients: []directory.Client{{ID: "c"}}}, &settings)
	g.Expect(err).NotTo(HaveOccurred())
	ids := func() (all []string) {
		for _, client := range d.Clients() {
			all = append(all, client.ID)
		}
		return all
	}
	g.Expect(ids()).To(HaveExactElements("c"))
	g.Expect(d.PutClient(directory.Client{ID: "b"}, &settings)).To(Succeed())
	g.Expect(ids()).To(HaveExactElements("b", "c"))
	g.Expect(d.Register(&directory.Client{ID: "a"}, directory.Registration{AccessToken: "token"}, 10)).To(Succeed())
	g.Expect(ids()).To(HaveExactElements("a", "b", "c"))
	g.Expect(d.ConfiguredClientIDs(1)).To(HaveExactElements("b"))
	d.DeleteClient("b")
	g.Expect(ids()).To(HaveExactElements("a", "c"))
}
