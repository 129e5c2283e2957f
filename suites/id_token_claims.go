package suites

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"

	. "github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites/target"
)

const (
	// idTokenLongestLife tells seconds from milliseconds, and is no limit on a lifetime.
	idTokenLongestLife = 200 * 365 * 24 * time.Hour
	// idTokenRounding is how many seconds apart two readings of one moment may be.
	idTokenRounding = 5
)

var (
	idTokenSubject = Matching("a string of 1 to 255 ASCII characters", regexp.MustCompile(`^[\x00-\x7f]{1,255}$`))

	idTokenAuthTimeClient = target.Want{
		Name: "a client with require_auth_time", Metadata: Object{"require_auth_time": true}, Fits: confirms("require_auth_time"),
	}
)

func idTokenClaimChecks() []Check {
	return []Check{{
		ID: "id-token.issued", Title: "A code from an OpenID Connect request is exchanged for an ID token",
		Rule:     Must(Core, "3.1.3.3"),
		Sends:    "A sign-in with the scope openid, in each response type on offer that has a code.",
		Requires: "The token response has id_token, even if another came through the browser.",
		Why:      "Without it the app has no proof of who signed in.",
		Mend:     "Decide by the scope that is stored with the code, not by the response type or the token request.",
		Run: func(op *Session) {
			op.EachResponseType(WithCode, func(app *App, _ string) {
				Expect(app.Exchange(app.Code())).To(IssueTokens(), HaveMember("id_token", ANonEmptyString))
			})
		},
	}, {
		ID: "id-token.issuer", Title: "The ID token names the issuer",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim iss equals the issuer in discovery, character for character.",
		Why:      "Clients must reject a token from any other issuer, even if only a final slash differs.",
		Mend:     "Take iss and the issuer in discovery from one setting.",
		Run:      func(op *Session) { idTokenExpect(HaveClaim("iss", op.TheIssuer()))(op) },
	}, {
		ID: "id-token.subject", Title: "The ID token names the user with a short ASCII string",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim sub is a JSON string of 1 to 255 ASCII characters.",
		Why:      "Apps store it as the key of the user's account.",
		Mend:     "Use a permanent internal ID, and write it as a string even if it is a number.",
		Run:      idTokenExpect(HaveClaim("sub", idTokenSubject)),
	}, {
		ID: "id-token.audience", Title: "The ID token is addressed to the client",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim aud is the client's ID, or an array of strings that has it.",
		Why:      "It keeps a token for one app from signing its user in to another.",
		Mend:     "Put the client's ID in aud. An API's audience belongs in the access token.",
		Run: func(op *Session) {
			judge := func(id idTokenIssue) {
				if Expect(id.Token).To(HaveClaim("aud", Including(id.app.ID))) {
					Expect(id.Token).To(HaveClaim("aud", Or(AString, AnArrayOfString)))
				}
			}
			idTokenEach(op, idTokenResponseTypes, judge)
			if op.Has(SecondClient) {
				op.Case("a second client", func() { judge(idTokenOf(op.OtherApp())) })
			}
		},
	}, {
		ID: "id-token.authorized-party", Title: "The ID token names no other client as its authorized party",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim azp is absent, or is the client's ID.",
		Why:      "Clients that read azp reject a token that was issued to someone else.",
		Mend:     "Set azp to the client's ID, or leave it out.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				Expect(id.Token).To(HaveClaim("azp", Optional(Exactly(id.app.ID))))
			})
		},
	}, {
		ID: "id-token.expiry", Title: "The ID token expires, and has not expired yet",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim exp is a number of seconds since 1970, later than the time of issue.",
		Why:      "Clients reject a token that is past its time, and one that counts in milliseconds never expires.",
		Mend:     "Write the current Unix time in seconds plus the lifetime, as a JSON number.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				Expect(id.Token).To(HaveClaim("exp", idTokenUnexpired(op, id.Token)))
			})
		},
	}, {
		ID: "id-token.issued-at", Title: "The ID token says when it was issued",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim iat is a number of seconds since 1970, within five minutes of now.",
		Why:      "Clients reject a token that is too old or comes from the future.",
		Mend:     "Write the current Unix time in seconds, in UTC, and keep the server's clock right.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				Expect(id.Token).To(HaveClaim("iat", Near(op.Now(), ClockSkew)))
			})
		},
	}, {
		ID: "id-token.valid-at-once", Title: "The ID token is valid as soon as it is issued",
		Rule:     Should(RFC7519, "4.1.5"),
		Sends:    idTokenEveryFlow,
		Requires: "The claim nbf is absent, or not in the future. The text binds only the recipient to that, so it warns; an nbf that is no number fails.",
		Why:      "JWT libraries refuse a token before its nbf.",
		Mend:     "Leave nbf out, or set it to the time of issue.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				op.Under(Must(RFC7519, "4.1.5"), func() { Expect(id.Token).To(HaveClaim("nbf", Optional(ANumber))) })
				if ANumber.Holds(id.Claims["nbf"]) {
					// The token's own iat tells the provider's time where its clock is ahead.
					issued, _ := id.Claims.Int("iat")
					now := max(min(issued, op.Now().Add(ClockSkew).Unix()), op.Now().Unix())
					Expect(id.Token).To(HaveClaim("nbf", idTokenSeconds(fmt.Sprintf("a time in seconds no later than %d", now), 0, now+idTokenRounding)))
				}
			})
		},
	}, {
		ID: "id-token.nonce", Title: "The ID token repeats the request's nonce",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow + " Further nonces are long, all digits, or have characters that URLs and JSON must escape.",
		Requires: "The claim nonce is the same string that was sent.",
		Why:      "The nonce ties the token to one sign-in, and clients reject a token that lacks or changes it.",
		Mend:     "Store the nonce with the request, decoded exactly once, and copy it into every ID token of that sign-in.",
		Run: func(op *Session) {
			judge := func(id idTokenIssue) { Expect(id.Token).To(HaveClaim("nonce", Exactly(id.response.Sent.Get("nonce")))) }
			idTokenEach(op, idTokenResponseTypes, judge)
			for _, unusual := range []struct{ label, nonce string }{
				{"punctuation", "aZ+ /=&%41\"'<>\\" + Random()},
				{"digits", fmt.Sprintf("00%d", time.Now().UnixNano())},
				{"104 characters", Random() + Random() + Random() + Random()},
			} {
				// A provider may limit what it takes, but may not change what it has taken.
				op.Case("a nonce of "+unusual.label, func() {
					for _, id := range idTokensIfAny(op.App(), Set("nonce", unusual.nonce)) {
						judge(id)
					}
				})
			}
		},
	}, {
		ID: "id-token.no-unasked-nonce", Title: "The ID token has no nonce when none was sent",
		Rule: Should(Core, "2"), Needs: Needs(idTokenNonceOptional),
		Sends:    "A sign-in with a nonce, and then a code flow without one.",
		Requires: "The second ID token has no claim nonce, not even an empty one. The claim is defined only as a copy of the parameter.",
		Why:      "Clients must compare any nonce that they find with the one they sent, so some reject the token.",
		Mend:     "Add the claim only when the request had the parameter.",
		Run: func(op *Session) {
			app := op.App()
			app.SignIn()

			Expect(idTokenOf(app, Remove("nonce")).Token).To(HaveClaim("nonce", Absent))
		},
	}, {
		ID: "id-token.login-claim-types", Title: "What the ID token says about the login is well typed",
		Rule:     Must(Core, "2"),
		Sends:    idTokenEveryFlow,
		Requires: "Where present, auth_time is a past time in seconds, acr is a string, and amr is an array of strings.",
		Why:      "Clients that read claims into typed fields fail on the whole token.",
		Mend:     "Write amr as an array even for one method, and leave out a claim that has no value.",
		Run: func(op *Session) {
			idTokenEach(op, idTokenResponseTypes, func(id idTokenIssue) {
				Expect(id.Token).To(HaveClaim("auth_time", Optional(idTokenPast(op))),
					HaveClaim("acr", Optional(AString)), HaveClaim("amr", Optional(AnArrayOfString)))
			})
		},
	}, {
		ID: "id-token.claim-names-unique", Title: "No claim appears twice in the ID token",
		Rule:     Must(RFC7519, "4"),
		Sends:    "A sign-in with the standard scopes.",
		Requires: "The payload's JSON has each name once.",
		Why:      "Some libraries reject such a token, and the others disagree on which value counts.",
		Mend:     "Merge mapped claims and the provider's own into one map before writing them.",
		Run: func(op *Session) {
			app := op.App()
			token := idTokenOf(app, claimsAllScopes(op, app)).Token

			That(token, "the repeated claims", idTokenRepeatedClaims(token), Exactly([]string{}))
		},
	}, {
		ID: "id-token.auth-time-when-registered", Title: "A client that registered require_auth_time gets auth_time",
		Rule: Must(Registration, "2"), Needs: Needs(Client(idTokenAuthTimeClient)),
		Sends:    "A sign-in without max_age, by a client that has require_auth_time.",
		Requires: "The ID token has the claim auth_time.",
		Why:      "Such a client rejects a token without it.",
		Mend:     "Add auth_time when the client's registration asks for it, or always.",
		Run: func(op *Session) {
			Expect(idTokenOf(op.AppFor(idTokenAuthTimeClient)).Token).To(HaveClaim("auth_time", ANumber))
		},
	}}
}

// idTokenNonceOptional leaves a refusal to the check that owns the parameter.
var idTokenNonceOptional = Works("authorize.nonce-optional-for-code", "The provider takes no request without a nonce.", func(op *Session) bool {
	return op.App().Authorize(Remove("nonce")).Succeeded()
})

// idTokenRepeatedClaims reads the payload's text, since a parsed object keeps one value of each name.
func idTokenRepeatedClaims(token *Token) []string {
	payload := strings.TrimRight(strings.Split(token.Raw, ".")[1], "=")
	decoder := json.NewDecoder(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(payload)))
	repeated, seen := []string{}, map[json.Token]bool{}
	for _, err := decoder.Token(); err == nil && decoder.More(); err = decoder.Decode(new(json.RawMessage)) {
		name, _ := decoder.Token()
		if seen[name] {
			repeated = append(repeated, fmt.Sprint(name))
		}
		seen[name] = true
	}
	return repeated
}

func idTokenSeconds(words string, earliest, latest int64) Condition {
	return Where(words, func(number json.Number) bool {
		seconds, err := number.Float64()
		return err == nil && seconds >= float64(earliest) && seconds <= float64(latest)
	})
}

// idTokenPast is met by a time after 1970 and up to now.
func idTokenPast(op *Session) Condition {
	now := op.Now()
	return idTokenSeconds(fmt.Sprintf("a time in seconds no later than %d", now.Unix()), 1, now.Add(ClockSkew).Unix())
}

// idTokenUnexpired goes by the token's own iat where that is credible, so that a
// short lifetime is not mistaken for none on a provider whose clock is behind.
func idTokenUnexpired(op *Session, token *Token) Condition {
	issued := op.Now().Add(-ClockSkew).Unix()
	if Near(op.Now(), ClockSkew).Holds(token.Claims["iat"]) {
		issued, _ = token.Claims.Int("iat")
	}
	return idTokenSeconds(fmt.Sprintf("a time in seconds after %d", issued), issued+1, op.Now().Add(idTokenLongestLife).Unix())
}
