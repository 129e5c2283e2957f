package suites

import (
	"net/http"
	"time"

	. "github.com/opvet/opvet/internal/check"
)

const bearerBadRequests = "A request to UserInfo with no token, and one with a made-up token."

func bearerErrorChecks() []Check {
	return []Check{{
		ID: "bearer.challenge-present", Title: "UserInfo challenges a request without a usable token",
		Rule: Must(RFC6750, "3"), Needs: Needs(userinfoAnswers, AnyOf(bearerRefusesNone, bearerRefusesMadeUp)),
		Sends:    bearerBadRequests,
		Requires: "Each refusal has a WWW-Authenticate header with the scheme Bearer.",
		Why:      "Client libraries read this header, not the body, to learn that they need a new token.",
		Mend:     "Add WWW-Authenticate: Bearer realm=\"…\" to every refusal.",
		Run: func(op *Session) {
			judge := func(reply *Reply) {
				if bearerRefused(reply) {
					Expect(reply).To(bearerWorded(bearerHaveChallenge))
				}
			}
			op.Case("no token", func() { judge(bearerWithoutToken(op)) })
			op.Case("a made-up token", func() { judge(bearerWithMadeUpToken(op)) })
		},
	}, {
		ID: "bearer.challenge-syntax", Title: "The Bearer challenge is well formed",
		Rule: Must(RFC6750, "3"), Needs: Needs(userinfoAnswers, AnyOf(bearerChallengesNone, bearerChallengesMadeUp)),
		Sends:    bearerBadRequests,
		Requires: "At least one attribute follows Bearer, commas separate them, none is repeated, and error texts are plain ASCII without quotes.",
		Why:      "A client that cannot parse the header loses the reason for the refusal.",
		Mend:     "Always send realm, and keep quotes and backslashes out of error_description.",
		Run: func(op *Session) {
			wellFormed := bearerWorded(func(r *Reply) []Mismatch { return bearerSyntaxMismatches(bearerChallengeIn(r)) })
			op.Case("no token", func() { Expect(bearerWithoutToken(op)).To(wellFormed) })
			op.Case("a made-up token", func() { Expect(bearerWithMadeUpToken(op)).To(wellFormed) })
		},
	}, {
		ID: "bearer.invalid-token-status", Title: "An invalid token is answered with status 401",
		Rule: Should(RFC6750, "3.1"), Needs: Needs(userinfoAnswers, bearerRefusesMadeUp),
		Sends:    "Requests to UserInfo with a made-up token, an altered one and, if the clock can be moved, an expired one.",
		Requires: "Each refusal has status 401.",
		Why:      "Clients get a new token after a 401, and give up after a 400 or a 500.",
		Mend:     "Map every failure to parse or verify a token to 401.",
		Waits:    time.Second,
		Run:      func(op *Session) { bearerEachInvalid(op, HaveStatus(http.StatusUnauthorized)) },
	}, {
		ID: "bearer.invalid-token-named", Title: "The challenge to an invalid token says invalid_token",
		Rule: Should(RFC6750, "3"), Needs: Needs(userinfoAnswers, bearerChallengesMadeUp),
		Sends:    "Requests to UserInfo with a made-up token, an altered one and, if the clock can be moved, an expired one.",
		Requires: "Each challenge has error=\"invalid_token\".",
		Why:      "It tells the client that a new token will help.",
		Mend:     "Put the error code in the WWW-Authenticate header, not only in the body.",
		Waits:    time.Second,
		Run: func(op *Session) {
			bearerEachInvalid(op, func(r *Reply) []Mismatch {
				return Exactly("invalid_token").Compare("the challenge's error", bearerChallengeIn(r).attribute("error"))
			})
		},
	}, {
		ID: "bearer.no-error-without-token", Title: "The challenge to a request with no token names no error",
		Rule: Should(RFC6750, "3.1"), Needs: Needs(userinfoAnswers, bearerChallengesNone),
		Sends:    "A request to UserInfo with no credentials at all.",
		Requires: "The challenge has neither error nor error_description.",
		Why:      "A client that is told of an invalid token may discard a good one that it merely did not send.",
		Mend:     "Answer with Bearer and the realm alone.",
		Run: func(op *Session) {
			reply := bearerWithoutToken(op)
			for _, name := range []string{"error", "error_description"} {
				op.As(Worded, func() { That(reply, "the challenge's "+name, bearerChallengeIn(reply).attribute(name), Absent) })
			}
		},
	}, {
		ID: "bearer.one-method-only", Title: "A token that is sent in two ways is refused",
		Rule: Should(RFC6750, "3.1"), Needs: Needs(userinfoAnswers, userinfoReadsBody),
		Sends:    "A POST to UserInfo with a good token both in the header and in the form.",
		Requires: "The answer has status 400.",
		Why:      "A proxy and the provider could each go by a different token.",
		Mend:     "Answer invalid_request when more than one place holds a token.",
		Run: func(op *Session) {
			token := bearerWorkingToken(op, op.App()).Access

			Expect(op.UserInfo(token, ByPOST, Set("access_token", token))).To(bearerWorded(HaveStatus(http.StatusBadRequest)))
		},
	}, {
		ID: "bearer.insufficient-scope-status", Title: "The error insufficient_scope comes with status 403",
		Rule: Should(RFC6750, "3.1"), Needs: Needs(userinfoAnswers, MachineClientWorks, bearerNamesInsufficientScope),
		Sends:    "A request to UserInfo with a client's own token, which lacks the scope openid.",
		Requires: "A refusal that says insufficient_scope has status 403.",
		Why:      "After a 401 a client fetches another token of the same scope, and loops.",
		Mend:     "Keep 401 for tokens that are not valid.",
		Run: func(op *Session) {
			Expect(bearerWithMachineToken(op)).To(bearerWorded(HaveStatus(http.StatusForbidden)))
		},
	}}
}

func bearerWithoutToken(op *Session) *Reply    { return op.Get(op.Endpoint("userinfo_endpoint")) }
func bearerWithMadeUpToken(op *Session) *Reply { return op.UserInfo(Random()) }

func bearerWithMachineToken(op *Session) *Reply {
	return op.UserInfo(bearerMachineToken(op).Tokens().Access)
}

// bearerEachInvalid judges how invalid tokens are refused. That they are is another check's finding.
func bearerEachInvalid(op *Session, matcher Matcher[*Reply]) {
	judge := func(label, token string) {
		op.Case(label, func() {
			if reply := op.UserInfo(token); bearerRefused(reply) {
				Expect(reply).To(bearerWorded(matcher))
			}
		})
	}
	tokens := bearerWorkingToken(op, op.App())
	judge("a made-up token", Random())
	judge("an altered token", bearerAltered(tokens.Access))
	if op.Provider.Config.Hooks.AdvanceClock == nil {
		return
	}
	if lifetime := bearerLifetime(op, op.App(), tokens); lifetime > 0 && lifetime <= bearerLongestLife {
		op.Wait(lifetime + ClockSkew)
		judge("an expired token", tokens.Access)
	}
}

// The needs below keep a refusal or a challenge that is missing altogether to one finding.

func bearerRefuses(owner, what string, send func(*Session) *Reply) Need {
	return Works(owner, "UserInfo does not properly refuse a request with "+what+".", func(op *Session) bool { return bearerRefused(send(op)) })
}

func bearerChallenges(refuses Need, what string, send func(*Session) *Reply) Need {
	return AllOf(refuses, Works("bearer.challenge-present", "UserInfo sends no Bearer challenge to a request with "+what+".", func(op *Session) bool {
		return bearerChallengeIn(send(op)).found
	}))
}

var (
	bearerRefusesNone      = bearerRefuses("bearer.token-required", "no token", bearerWithoutToken)
	bearerRefusesMadeUp    = bearerRefuses("bearer.unknown-token-refused", "a made-up token", bearerWithMadeUpToken)
	bearerChallengesNone   = bearerChallenges(bearerRefusesNone, "no token", bearerWithoutToken)
	bearerChallengesMadeUp = bearerChallenges(bearerRefusesMadeUp, "a made-up token", bearerWithMadeUpToken)

	bearerNamesInsufficientScope = Need{Test: func(op *Session) *Lack {
		reply := bearerWithMachineToken(op)
		if bearerChallengeIn(reply).attribute("error") != "insufficient_scope" && reply.JSON.String("error") != "insufficient_scope" {
			return NotOffered("UserInfo does not use the error insufficient_scope for a client's own token.")
		}
		return nil
	}}
)
