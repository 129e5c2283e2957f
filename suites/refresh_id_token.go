package suites

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	. "github.com/opvet/opvet/internal/check"
)

// refreshPause makes the time of a refresh differ from that of the sign-in, in whole seconds.
const refreshPause = 2 * time.Second

var refreshGivesIDToken = AllOf(Refresh, Probe("an ID token from a refresh", func(op *Session) *Lack {
	if refreshGrant(op.App()).request().Tokens().ID == "" {
		return NotOffered("The provider returns no ID token from a refresh.")
	}
	return nil
}))

func refreshIDTokenChecks() []Check {
	return []Check{{
		ID: "refresh.id-token-same-parties", Title: "A refreshed ID token keeps its issuer, user and audience",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken),
		Sends:    "Two refreshes in a row. The same for a pairwise client, if there can be one.",
		Requires: "Each new ID token has the iss, sub and aud of the first.",
		Why:      "Clients end the session when these change, or worse, carry on as another user.",
		Mend:     "Build the ID token from the stored grant, with the same code as at the sign-in.",
		Run: func(op *Session) {
			refreshGenerations(op, op.App(), 0, refreshSameParties)
			if op.Has(subjectPairwise, RefreshFor(subjectPairwiseClient)) {
				op.Case("a pairwise client", func() { refreshGenerations(op, op.AppFor(subjectPairwiseClient), 0, refreshSameParties) })
			}
		},
	}, {
		ID: "refresh.id-token-valid", Title: "A refreshed ID token is signed and unexpired",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken),
		Sends:    "Two refreshes in a row.",
		Requires: "Each new ID token has the first one's algorithm, a signature that verifies if the first one's did, and an exp to come.",
		Why:      "Clients validate it as they did the first, and drop the session if that fails.",
		Mend:     "Sign and date ID tokens in one place for all grants.",
		Run: refreshIDTokens(0, func(op *Session, first, next *Token) {
			Expect(next).To(HaveJOSEHeader("alg", Exactly(first.Header["alg"])))
			if signed := BeSignedFor(op.App()); signed.Matches(first) {
				Expect(next).To(signed)
			}
			issued, _ := next.Claims.Int("iat")
			if expires, _ := next.Claims.Int("exp"); first.Claims.Has("exp") {
				That(next, "ID token claim exp", expires, refreshLaterThan(min(issued, op.Now().Unix())))
			}
		}),
	}, {
		ID: "refresh.id-token-at-hash", Title: "A refreshed ID token has no at_hash of another access token",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken),
		Sends:    "A refresh.",
		Requires: "Where at_hash is present, it fits the new access token. A provider that hashes wrongly at the sign-in too is left to the check of that.",
		Why:      "Clients that verify it drop the session at the first refresh.",
		Mend:     "Compute at_hash anew for each ID token, or leave it out.",
		Run: func(op *Session) {
			app := op.App()
			first := app.SignInForRefresh()

			next := app.Refresh(first.Refresh).Tokens()

			if !idTokenHash("at_hash", first.Access).Matches(first.IssuedIDToken()) {
				Expect(next.IDToken()).To(HaveClaim("at_hash", Not(Exactly(first.IssuedIDToken().Claims["at_hash"]))))
				return
			}
			Expect(next.IDToken()).To(idTokenHash("at_hash", next.Access))
		},
	}, {
		ID: "refresh.id-token-new-iat", Title: "A refreshed ID token is dated at the refresh",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken), Waits: refreshPause,
		Sends:    "Refreshes two seconds after the sign-in.",
		Requires: "iat is later than in the first ID token.",
		Why:      "Clients refuse an ID token that seems old.",
		Mend:     "Issue a new ID token, and do not copy iat from the old one.",
		Run: refreshIDTokens(refreshPause, func(op *Session, first, next *Token) {
			before, dated := first.Claims.Int("iat")
			if !dated {
				before = op.Now().Add(-ClockSkew).Unix()
			}
			issued, _ := next.Claims.Int("iat")
			That(next, "ID token claim iat", issued, refreshLaterThan(before))
		}),
	}, {
		ID: "refresh.id-token-same-auth-time", Title: "A refresh does not move the time of the login",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken), Waits: refreshPause,
		Sends:    "Refreshes two seconds after the sign-in.",
		Requires: "auth_time is absent, or still the time of the login.",
		Why:      "An app that demands a recent login for a payment would be satisfied by a mere refresh.",
		Mend:     "Store auth_time with the grant, and copy it from there.",
		Run: refreshIDTokens(refreshPause, func(_ *Session, first, next *Token) {
			login, stated := next.Claims.Int("auth_time")
			original, known := first.Claims.Int("auth_time")
			issued, _ := first.Claims.Int("iat")
			switch {
			case !stated:
				Expect(next).To(HaveClaim("auth_time", Or(Absent, Exactly(first.Claims["auth_time"]))))
			case known:
				That(next, "ID token claim auth_time", login, Exactly(original))
			default:
				That(next, "ID token claim auth_time", login, Not(refreshLaterThan(issued)))
			}
		}),
	}, {
		ID: "refresh.id-token-same-nonce", Title: "A refreshed ID token has no other nonce than the first",
		Rule: Must(Core, "12.2"), Needs: Needs(refreshGivesIDToken),
		Sends:    "Two refreshes after a sign-in with a nonce.",
		Requires: "nonce is absent, or the one of the first ID token.",
		Why:      "Clients take a different nonce for a replayed token.",
		Mend:     "Leave nonce out of refreshed ID tokens.",
		Run: refreshIDTokens(0, func(_ *Session, first, next *Token) {
			Expect(next).To(HaveClaim("nonce", Optional(Exactly(first.Claims["nonce"]))))
		}),
	}, {
		ID: "refresh.id-token-no-nonce", Title: "A refreshed ID token has no nonce",
		Rule: Should(Core, "12.2"), Needs: Needs(refreshGivesIDToken),
		Sends:    "Two refreshes after a sign-in with a nonce.",
		Requires: "The new ID tokens have no nonce.",
		Why:      "A nonce ties a token to one authorization request, and a refresh is not that request.",
		Mend:     "Leave nonce out of refreshed ID tokens.",
		Run:      refreshIDTokens(0, func(_ *Session, _, next *Token) { Expect(next).To(HaveClaim("nonce", Absent)) }),
	}}
}

func refreshLaterThan(moment int64) Condition {
	return Where(fmt.Sprintf("later than %d", moment), func(seconds int64) bool { return seconds > moment })
}

// refreshSameParties takes a claim that both tokens lack as unchanged: its absence is another check's finding.
func refreshSameParties(_ *Session, first, next *Token) {
	for _, claim := range []string{"iss", "sub"} {
		That(next, "ID token claim "+claim, next.Claims[claim], Exactly(first.Claims[claim]))
	}
	audience := func(token *Token) []string { return slices.Sorted(slices.Values(token.Claims.Strings("aud"))) }
	That(next, "ID token claim aud", audience(next), Exactly(audience(first)))
}

// refreshJudge compares the ID token of a refresh with that of the sign-in.
type refreshJudge func(op *Session, first, next *Token)

func refreshIDTokens(pause time.Duration, judge refreshJudge) func(*Session) {
	return func(op *Session) { refreshGenerations(op, op.App(), pause, judge) }
}

// refreshGenerations judges two, since what the first refresh gets right may be lost in rotation.
func refreshGenerations(op *Session, app *App, pause time.Duration, judge refreshJudge) {
	first := app.SignInForRefresh()
	if pause > 0 {
		op.Wait(pause)
	}
	second := app.Refresh(first.Refresh).Tokens()
	op.Case("first refresh", func() { judge(op, first.IssuedIDToken(), second.IDToken()) })
	if third := app.Refresh(cmp.Or(second.Refresh, first.Refresh)); third.JSON.String("id_token") != "" {
		op.Case("second refresh", func() { judge(op, first.IssuedIDToken(), third.Tokens().IDToken()) })
	}
}
