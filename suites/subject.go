package suites

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

const (
	subjectSiteOne = "https://one.opvet.invalid/callback"
	subjectSiteTwo = "https://two.opvet.invalid/callback"
)

var (
	subjectPairwiseClient = subjectClient("pairwise", "one", subjectSiteOne)
	subjectSameHostClient = subjectClient("pairwise", "one, at another path", "https://one.opvet.invalid/other")
	subjectFarHostClient  = subjectClient("pairwise", "two", subjectSiteTwo)
	subjectPublicClient   = subjectClient("public", "one", subjectSiteOne)
	subjectPublicClient2  = subjectClient("public", "two", subjectSiteTwo)

	// subjectPlainPairwiseClient differs from an ordinary client in nothing else.
	subjectPlainPairwiseClient = target.Want{
		Name: "a client with pairwise subjects", Dynamic: true, Owner: "subject.pairwise-registers", Metadata: Object{"subject_type": "pairwise"},
	}

	subjectPairwise = AllOf(Listed("subject_types_supported", "pairwise"), Need{Test: func(op *Session) *Lack {
		lack := Client(subjectPairwiseClient).Test(op)
		if lack == nil {
			return nil
		}
		return cmp.Or(Client(subjectPlainPairwiseClient).Test(op), lack)
	}})

	subjectTwoPublicClients = AllOf(Listed("subject_types_supported", "public"), Need{Test: func(op *Session) *Lack {
		if op.Provider.Lists("subject_types_supported", "pairwise") {
			return AllOf(Client(subjectPublicClient), Client(subjectPublicClient2)).Test(op)
		}
		return SecondClient.Test(op)
	}})
)

// subjectGiven keeps a missing sub to the one finding of id-token.subject.
var subjectGiven = Works("id-token.subject", "ID tokens have no sub to compare.", func(op *Session) bool {
	return idTokenOf(op.App()).Claims["sub"] != nil
})

func subjectClient(subjectType, site, redirectURI string) target.Want {
	return target.Want{
		Name: "a client with " + subjectType + " subjects on site " + site, Dynamic: true,
		Metadata: Object{"subject_type": subjectType, "redirect_uris": []string{redirectURI}},
	}
}

func subjectChecks() []Check {
	return []Check{{
		ID: "subject.stable", Title: "A user has the same sub at every sign-in",
		Rule: Must(Core, "5.7"), Needs: Needs(subjectGiven),
		Sends:    "A sign-in, and another by the same user in a new browser. The same for a pairwise client, if there can be one.",
		Requires: "Each client gets the same sub both times.",
		Why:      "An app finds the user's account by sub, so a new value means a new, empty account.",
		Mend:     "Derive sub from a permanent user ID, with nothing from the session and no random salt.",
		Run: func(op *Session) {
			subjectCompareWith(op, op.User(), Exactly)
		},
	}, {
		ID: "subject.differs-between-users", Title: "Two users have different values of sub",
		Rule: Must(Core, "2"), Needs: Needs(subjectGiven, SecondUser),
		Sends:    "A sign-in by each of two users, in separate browsers. The same for a pairwise client, if there can be one.",
		Requires: "The two ID tokens of a client have different values of sub.",
		Why:      "Otherwise one user is signed in to the other's account.",
		Mend:     "Derive sub from the user's whole ID.",
		Run: func(op *Session) {
			subjectCompareWith(op, op.Provider.Config.Users[1], func(first any) Condition { return Not(Exactly(first)) })
		},
	}, {
		ID: "subject.public-same-for-all-clients", Title: "A public subject is the same for every client",
		Rule: Must(Core, "8"), Needs: Needs(subjectGiven, subjectTwoPublicClients),
		Sends:    "One user's sign-ins to two clients that have the subject type public.",
		Requires: "Both ID tokens have the same sub.",
		Why:      "Apps that share accounts, such as a site and its mobile app, rely on it.",
		Mend:     "Keep the client out of a public sub, or list the subject type as pairwise.",
		Run: func(op *Session) {
			first, second := op.App, op.OtherApp
			if op.Provider.Lists("subject_types_supported", "pairwise") {
				first = func() *App { return op.AppFor(subjectPublicClient) }
				second = func() *App { return op.AppFor(subjectPublicClient2) }
			}
			sub := subjectAt(op, first())

			Expect(idTokenOf(second()).Token).To(HaveClaim("sub", Exactly(sub)))
		},
	}, {
		ID: "subject.pairwise-registers", Title: "A client can register for pairwise subjects where they are listed",
		Rule: Must(Core, "8"), Needs: Needs(Listed("subject_types_supported", "pairwise"), DynamicRegistration),
		Sends:    "A registration of an ordinary client with the subject_type pairwise.",
		Requires: "It is accepted. A refusal that names a policy, or asks for a sector document, skips the check.",
		Why:      "A client that chose the provider for its pairwise subjects cannot start.",
		Mend:     "Accept the subject type, or take it out of subject_types_supported.",
		Run:      func(op *Session) { registrationExpectClient(op, subjectPlainPairwiseClient) },
	}, {
		ID: "subject.pairwise-differs-between-sectors", Title: "A pairwise subject differs from site to site",
		Rule: Must(Core, "8.1"), Needs: Needs(subjectGiven, subjectPairwise, Client(subjectFarHostClient)),
		Sends:    "One user's sign-ins to two pairwise clients whose redirect URIs have different hosts.",
		Requires: "The two ID tokens have different values of sub.",
		Why:      "Pairwise subjects exist so that two sites cannot tell that they have the same user.",
		Mend:     "Hash the sector's host together with the user's ID and a secret salt.",
		Run: func(op *Session) {
			sub := subjectAt(op, op.AppFor(subjectPairwiseClient))

			Expect(idTokenOf(op.AppFor(subjectFarHostClient)).Token).To(HaveClaim("sub", Not(Exactly(sub))))
		},
	}, {
		ID: "subject.pairwise-same-within-sector", Title: "A pairwise subject is the same within a site",
		Rule: Should(Core, "8.1"), Needs: Needs(subjectGiven, subjectPairwise, Client(subjectSameHostClient)),
		Sends:    "One user's sign-ins to two pairwise clients whose redirect URIs have the same host.",
		Requires: "Both ID tokens have the same sub, since the host is the sector. Section 8 also speaks of a value for each client, so this only warns.",
		Why:      "Otherwise a site that registers again loses all its users' accounts.",
		Mend:     "Compute the subject from the sector's host, not from the client's ID or its whole redirect URI.",
		Run: func(op *Session) {
			sub := subjectAt(op, op.AppFor(subjectPairwiseClient))

			Expect(idTokenOf(op.AppFor(subjectSameHostClient)).Token).To(HaveClaim("sub", Exactly(sub)))
		},
	}, {
		ID: "subject.pairwise-follows-sector-document", Title: "Clients that share a sector document share their pairwise subjects",
		Rule: Should(Core, "8.1"), Needs: Needs(subjectGiven, subjectPairwise, Listener, registrationOfSectors),
		Sends:    "One user's sign-ins to two pairwise clients whose redirect URIs have different hosts, and which name one sector_identifier_uri.",
		Requires: "Both ID tokens have the same sub, since the document's host is the sector.",
		Why:      "It is how a site moves to another domain without losing its users' accounts.",
		Mend:     "Take the sector from sector_identifier_uri when a client has one.",
		Run: func(op *Session) {
			route := op.Route("sector.json")
			route.Serve("application/json", `["`+subjectSiteOne+`", "`+subjectSiteTwo+`"]`)
			inSector := func(redirectURI string) *App {
				want := subjectClient("pairwise", redirectURI+" and a sector document", redirectURI)
				want.Metadata["sector_identifier_uri"] = route.URL
				return op.NewApp(want)
			}
			sub := subjectAt(op, inSector(subjectSiteOne))

			Expect(idTokenOf(inSector(subjectSiteTwo)).Token).To(HaveClaim("sub", Exactly(sub)))
		},
	}, {
		ID: "subject.pairwise-needs-one-sector", Title: "A pairwise client with several hosts needs a sector document",
		Rule: Should(Core, "8.1"), Needs: Needs(subjectPairwise, Client(subjectFarHostClient)),
		Sends:    "Registrations of a pairwise client with no sector_identifier_uri: with a redirect URI on one host, and with two on different hosts.",
		Requires: "The second is refused, or not registered as it was asked for. The text puts the duty on the client, so this only warns.",
		Why:      "A client could list another site's address beside its own, and be given that site's subjects.",
		Mend:     "Answer invalid_client_metadata when the hosts differ and there is no sector_identifier_uri.",
		Run: func(op *Session) {
			metadata := Object{"subject_type": "pairwise", "redirect_uris": []string{subjectSiteOne, subjectSiteTwo}}

			Expect(registrationTry(op, metadata)).To(registrationNotKeepAll(metadata))
		},
	}, {
		ID: "subject.pairwise-hides-user", Title: "A pairwise subject does not give the user's public one away",
		Rule: Must(Core, "8.1"), Needs: Needs(subjectGiven, subjectPairwise, Listed("subject_types_supported", "public"), Client(subjectPublicClient)),
		Sends:    "One user's sign-ins to a public and a pairwise client.",
		Requires: "The pairwise sub does not contain the public one, as it stands or in base64 or hex.",
		Why:      "Sites that can read the user's ID out of the value can match their users after all.",
		Mend:     "Use a salted hash or encryption, not an encoding.",
		Run: func(op *Session) {
			public := fmt.Sprint(subjectAt(op, op.AppFor(subjectPublicClient)))

			Expect(idTokenOf(op.AppFor(subjectPairwiseClient)).Token).To(HaveClaim("sub",
				Not(Where("a value that reveals "+Show(public), func(sub string) bool { return subjectReveals(sub, public) }))))
		},
	}}
}

// subjectCompareWith judges a user's sub in a new browser against the current user's.
func subjectCompareWith(op *Session, user target.User, expected func(first any) Condition) {
	apps := []*App{op.App()}
	if op.Has(subjectPairwise) {
		apps = append(apps, op.AppFor(subjectPairwiseClient))
	}
	var firsts []any
	for _, app := range apps {
		firsts = append(firsts, subjectAt(op, app))
	}

	op.FreshBrowserFor(user)

	for i, app := range apps {
		Expect(idTokenOf(app).Token).To(HaveClaim("sub", expected(firsts[i])))
	}
}

// subjectAt is set-up: the current user's sub at a client.
func subjectAt(op *Session, app *App) any {
	sub := idTokenOf(app).Claims["sub"]
	if sub == nil {
		op.Abort("the ID token for set-up has no sub")
	}
	return sub
}

func subjectReveals(sub, public string) bool {
	// A shorter ID could turn up in a hash by chance.
	const distinctive = 8
	fromBase64, _ := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(sub))
	fromHex, _ := hex.DecodeString(sub)
	return slices.ContainsFunc([]string{sub, string(fromBase64), string(fromHex)}, func(form string) bool {
		return form == public || len(public) >= distinctive && strings.Contains(form, public)
	})
}
