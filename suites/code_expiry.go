package suites

import (
	"time"

	. "github.com/opvet/opvet/internal/check"
)

const (
	// codeUsualLife lets a run without --slow judge the many providers that have it.
	codeUsualLife       = time.Minute
	codeRecommendedLife = 10 * time.Minute
	// codeLongestLife is the most that can be read into "shortly" (RFC 6749 4.1.2).
	codeLongestLife = time.Hour
)

func codeExpiryChecks() []Check {
	return []Check{{
		ID: "code.expires", Title: "A code expires",
		Rule: Must(RFC6749, "4.1.2"), Waits: codeRecommendedLife,
		Sends:    "A code that is older than lifetimes.code in the target file. Without that, older and older codes, up to an hour.",
		Requires: "The token endpoint answers invalid_grant, a minute late at most. The text says that a code expires shortly, which an hour is not.",
		Why:      "Unused codes lie in browser histories and logs for years.",
		Mend:     "Store an expiry with the code, and test it at the exchange.",
		Run: func(op *Session) {
			stated := op.Provider.Config.Lifetimes.Code
			if stated == 0 || stated > codeLongestLife {
				codeExpectExpiry(op, codeUsualLife+expiryRounding, codeRecommendedLife+expiryLeeway, codeLongestLife+expiryLeeway)
				return
			}
			op.RestsOn("lifetimes.code")
			app := op.App()
			app.SignIn()

			reply := presentExpired(op, stated, func() func() *Reply {
				code := app.Code()
				return func() *Reply { return app.Exchange(code) }
			})

			op.Case("a code past its lifetime of "+stated.String(), func() { Expect(reply).To(BeOAuthError("invalid_grant")) })
		},
	}, {
		ID: "code.ten-minutes", Title: "A code lasts ten minutes at most",
		Rule: Should(RFC6749, "4.1.2"), Waits: codeRecommendedLife,
		Sends:    "A code that is past its stated lifetime or a minute old and, if that works, one that is eleven minutes old.",
		Requires: "The token endpoint answers invalid_grant.",
		Why:      "An app redeems its code within seconds, so a longer life serves only a thief.",
		Mend:     "Lower the lifetime of codes; one minute is common.",
		Run: func(op *Session) {
			first := codeUsualLife
			if stated := op.Provider.Config.Lifetimes.Code; stated > 0 && stated < codeRecommendedLife {
				first = stated
			}
			codeExpectExpiry(op, first+expiryRounding, codeRecommendedLife+expiryLeeway)
		},
	}}
}

// codeExpectExpiry tries a code of each age in turn, and stops at the first refusal.
func codeExpectExpiry(op *Session, ages ...time.Duration) {
	app := op.App()
	ownSessionForWait(op)
	app.SignIn()
	for i, age := range ages {
		code := app.Code()
		op.Wait(age)
		if reply := app.Exchange(code); !reply.Grants() || i == len(ages)-1 {
			op.Case("a code that is "+age.String()+" old", func() { Expect(reply).To(BeOAuthError("invalid_grant")) })
			return
		}
	}
}
