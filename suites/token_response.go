package suites

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
)

// The grammar of RFC 6749, appendix A. An empty scope is how some providers say "none".
var (
	tokenText    = Matching("a string of printable ASCII", regexp.MustCompile(`^[ -~]+$`))
	tokenScopes  = Matching("a string of scopes with single spaces between", regexp.MustCompile(`^([!#-\[\]-~]+( [!#-\[\]-~]+)*)?$`))
	tokenSeconds = Where("a whole number", func(n json.Number) bool { return strings.Trim(n.String(), "0123456789") == "" })
)

// tokenLongestLife is below any date, and any usual lifetime in microseconds, read as seconds.
const tokenLongestLife = 5 * 365 * 24 * time.Hour

var tokenSaysLifetime = Probe("expires_in is a number", func(op *Session) *Lack {
	answer := op.App().SignIn().Reply.JSON
	if !answer.Has("expires_in") {
		return BlockedBy("token.expires-in-present", "The token response has no expires_in.")
	}
	if _, number := answer.Int("expires_in"); !number {
		return BlockedBy("token.member-types", "expires_in is not a number.")
	}
	return nil
})

func tokenResponseChecks() []Check {
	return []Check{{
		ID: "token.response-json", Title: "Tokens come as JSON with status 200",
		Rule:     Must(RFC6749, "5.1"),
		Sends:    "A sound token request for each grant.",
		Requires: "The status is 200 and the media type is application/json.",
		Why:      "Client libraries choose how to read the answer by its status and media type.",
		Mend:     "Answer 200 with Content-Type: application/json.",
		Run:      tokenResponsesMeet(HaveStatus(http.StatusOK), HaveMediaType("application/json")),
	}, {
		ID: "token.type-bearer", Title: "The token type is Bearer",
		Rule:     Must(Core, "3.1.3.3"),
		Sends:    "A sound token request for each grant, with no other token type negotiated.",
		Requires: "token_type is Bearer in any letter case. For client credentials it only has to be there.",
		Why:      "A client must not use a token whose type it does not know.",
		Mend:     "Add \"token_type\": \"Bearer\" to every token response.",
		Run: func(op *Session) {
			eachTokenGrant(op, MainClient, func(grant tokenGrant) {
				expected := AnyCase("Bearer")
				if grant.name == "client_credentials" {
					expected = ANonEmptyString
				}
				Expect(grant.request().Tokens().Reply).To(HaveMember("token_type", expected))
			})
		},
	}, {
		ID: "token.member-types", Title: "The members of a token response have the right types",
		Rule:     Must(RFC6749, "5.1"),
		Sends:    "A sound token request for each grant.",
		Requires: "Tokens are strings, expires_in is a whole number, and scope is one string of words. None is null.",
		Why:      "A typed client rejects the whole response over one member of the wrong type.",
		Mend:     "Write expires_in as a JSON integer and scope as a string, and leave out members that have no value.",
		Run: tokenResponsesMeet(
			HaveMember("access_token", tokenText), HaveMember("refresh_token", Optional(tokenText)),
			HaveMember("id_token", Optional(AString)), HaveMember("expires_in", Optional(tokenSeconds)),
			HaveMember("scope", Optional(tokenScopes)),
		),
	}, {
		ID: "token.expires-in-present", Title: "A token response says how long the token lasts",
		Rule:     Should(RFC6749, "5.1"),
		Sends:    "A sound token request for each grant.",
		Requires: "The response has expires_in.",
		Why:      "Without it a client learns that a token has expired only when a call fails.",
		Mend:     "Add expires_in, in seconds.",
		Run:      tokenResponsesMeet(HaveMember("expires_in", Present)),
	}, {
		ID: "token.expires-in-seconds", Title: "expires_in is the token's lifetime in seconds",
		Rule: Must(RFC6749, "5.1"), Needs: Needs(tokenSaysLifetime),
		Sends:    "A sound token request for each grant.",
		Requires: "expires_in agrees with the token's exp. Where exp cannot be seen, it is positive and under five years.",
		Why:      "A client that is told the wrong lifetime keeps using a dead token, or refreshes without pause.",
		Mend:     "Send the seconds from now until the access token expires: not a date, and no other unit.",
		Run: func(op *Session) {
			eachTokenGrant(op, MainClient, func(grant tokenGrant) {
				tokens := grant.request().Tokens()
				if seconds, given := tokens.Reply.JSON.Int("expires_in"); given {
					That(tokens.Reply, "member expires_in", seconds, tokenLifetime(op, grant.app.TokenFacts(tokens.Access)))
				}
			})
		},
	}, {
		ID: "token.no-store", Title: "Token responses forbid caching",
		Rule:     Must(RFC6749, "5.1"),
		Sends:    "A sound token request for each grant.",
		Requires: "The response has Cache-Control: no-store.",
		Why:      "A cache on the way could keep the tokens and hand them to someone else.",
		Mend:     "Set Cache-Control: no-store on every answer of the token endpoint.",
		Run:      tokenResponsesMeet(HaveHeader("Cache-Control", WithDirective("no-store"))),
	}, {
		ID: "token.pragma-no-cache", Title: "Token responses forbid caching to HTTP/1.0 caches too",
		Rule:     Should(RFC6749, "5.1"),
		Sends:    "A sound token request for each grant.",
		Requires: "The response has Pragma: no-cache. RFC 6749 demands it, but OpenID Connect Core 3.1.3.3 no longer does, so its absence only warns.",
		Why:      "Very old caches do not know Cache-Control.",
		Mend:     "Set Pragma: no-cache beside Cache-Control.",
		Run:      tokenResponsesMeet(HaveHeader("Pragma", WithDirective("no-cache"))),
	}, {
		ID: "token.scope-when-different", Title: "A token response names the scope when it is not the one requested",
		Rule:     Must(RFC6749, "5.1"),
		Sends:    "A sign-in that asks for openid and a scope that does not exist.",
		Requires: "The request is refused, or the token response names the scope that was really granted.",
		Why:      "Silence tells a client that it got all that it asked for.",
		Mend:     "Put the access token's scope in every token response.",
		Run: func(op *Session) {
			app := op.App()
			control := app.SignIn()

			response := app.Authorize(Scope("openid " + tokenUnknownScope()))

			if response.Get("code") == "" {
				Expect(response).To(BeRefused())
				return
			}
			reply := app.Exchange(response)
			if !reply.Grants() {
				Expect(reply).To(BeRefusal())
				return
			}
			tokenExpectTrueScope(op, app, reply.Tokens(), control, response.Sent.Get("scope"))
		},
	}}
}

func tokenResponsesMeet(matchers ...Matcher[*Reply]) func(*Session) {
	return func(op *Session) {
		eachTokenGrant(op, MainClient, func(grant tokenGrant) { Expect(grant.request().Tokens().Reply).To(matchers...) })
	}
}

// tokenLifetime counts from iat as well as from now, so that a provider's clock may be wrong.
func tokenLifetime(op *Session, facts Object) Condition {
	expires, known := facts.Int("exp")
	if !known {
		return Where("a positive number of seconds, under five years", func(seconds int64) bool {
			return seconds > 0 && seconds < int64(tokenLongestLife.Seconds())
		})
	}
	issued, _ := facts.Int("iat")
	left := expires - op.Now().Unix()
	return Where(fmt.Sprintf("about %d, going by the token's exp", left), func(seconds int64) bool {
		near := func(lifetime int64) bool {
			return max(seconds-lifetime, lifetime-seconds) <= int64(ClockSkew.Seconds())
		}
		return near(left) || near(expires-issued)
	})
}
