package features

import (
	"regexp"
	"strings"
	"testing"

	messages "github.com/cucumber/messages/go/v34"

	"github.com/opvet/opvet/reports"
)

var (
	textSlot   = regexp.MustCompile(`"<[^>]+>"`)
	numberSlot = regexp.MustCompile(`<[^>]+>`)
)

// wordings are the lines that a phrase stands for, with made-up arguments.
func wordings(phrase string) []string {
	return spellOut(numberSlot.ReplaceAllString(textSlot.ReplaceAllString(phrase, `"x"`), "1"))
}

func TestNoLineHasTwoMeanings(t *testing.T) {
	v := newVocabulary()
	for _, s := range v.steps {
		lines := wordings(s.phrase)
		for _, c := range v.changes {
			if s.changeable {
				lines = append(lines, lines[0]+" "+wordings(c.phrase)[0])
			}
		}
		for _, text := range lines {
			for _, other := range v.steps {
				if other.pattern.MatchString(text) != (other == s) {
					t.Errorf("%q, of %q, is misread by %q", text, s.phrase, other.phrase)
				}
			}
		}
	}
}

func TestChangesAreReadInOrder(t *testing.T) {
	text := `the app revokes the previous access token with "a" set to "without PKCE", without "b" and by GET`
	m, err := newVocabulary().find(&messages.PickleStep{Text: text})
	var got []string
	for _, c := range m.changes {
		got = append(got, strings.Join(c.arguments, "="))
	}
	if want := "a=without PKCE;b;GET"; err != nil || strings.Join(got, ";") != want || m.arguments[0] != "the previous access token" {
		t.Errorf("got %q of %q (%v), want %s", got, m.arguments, err, want)
	}
}

// Each step is tried as a scenario's first, and after a sign-in that gave nothing.
func TestNoStepOutOfOrderPanics(t *testing.T) {
	env := open(t, standardMock())
	r := newReader()
	for _, s := range r.vocabulary.steps {
		all := wordings(s.phrase)
		for _, text := range []string{all[0], all[len(all)-1]} {
			if (meaning{step: s}).attachment() == aTable {
				text += "\n| x | y |"
			}
			for _, before := range []string{"", "When the user signs in without \"response_type\"\n"} {
				r.checks, r.problems, r.declared = nil, nil, map[string]string{}
				if r.readFile("own.feature", "own.feature", []byte(scenarioOf(before+"When "+text))); r.problems != nil {
					continue // the made-up argument was refused
				}
				if reason := env.Run(t.Context(), r.checks[0]).Result.Reason; strings.Contains(reason, "defect in opvet") || strings.Contains(reason, "godog") {
					t.Errorf("%s%s: %s", before, text, reason)
				}
			}
		}
	}
	expectOutcome(t, runOnly(t, env, scenarioOf("When the app exchanges the code")), reports.Error,
		"put a step such as “the user has authorized the app” before it")
}

// Each expectation is shown to hold of one thing and to fail of another.
func TestExpectationsTellTrueFromFalse(t *testing.T) {
	const signedIn = `Given the user has signed in with the scopes "openid email address" and with "nonce" set to "123"` + "\n"
	env := open(t, standardMock())
	for _, c := range []struct{ when, holds, fails string }{
		{"", `the ID token has "sub, iss"`, `the ID token has "sub, other"`},
		{"", `the ID token lacks "other"`, `the ID token lacks "other, sub"`},
		{"", `the ID token has "nonce" set to "{nonce}"`, `the ID token has "nonce" set to "123"`},
		{"", "the ID token has:\n| nonce | \"123\" |", "the ID token has:\n| exp | a string |"},
		{"", `the ID token has "aud" set to "other or {client_id}"`, `the ID token has "aud" set to "other or absent"`},
		{"", `the ID token has "iat" set to "a recent time"`, `the ID token has "exp" set to "a recent time"`},
		{"", `the ID token has "iss" starting with "http://"`, `the ID token has "iss" starting with "ttp"`},
		{"", `the UserInfo answer has "email_verified" set to "true"`, `the UserInfo answer has "email" set to "true"`},
		{"", `the UserInfo answer has "address.country, organizations.1.id"`, `the UserInfo answer has "organizations.2.id"`},
		{"", `the UserInfo answer has the same "sub" as the ID token`, `the UserInfo answer has the same "iss" as the ID token`},
		{"", `the answer lists "email, openid" in "scope"`, `the answer lists "email, phone" in "scope"`},
		{"", `the ID token lists exactly "pwd" in "amr"`, `the answer lists exactly "openid" in "scope"`},
		{"", `the ID token lists at most "pwd, otp" in "amr"`, `the ID token lists at most "otp" in "amr"`},
		{"", `the ID token does not list "otp" in "amr"`, `the ID token does not list "otp, pwd" in "amr"`},
		{"", `the ID token's header has no more than "alg, kid, typ"`, `the ID token's header has no more than "alg"`},
		{"", `the answer's header lists "no-store" in "cache-control"`, `the answer's header has "Location"`},
		{"", `the callback has "state" set to "{state}"`, `the callback has "state" set to "{random}"`},
		{"", `the access token is a JWT`, `the refresh token is a JWT`},
		{"", `the access token covers "email"`, `the access token covers "phone"`},
		{"", `the access token is limited to "openid email address phone"`, `the access token is limited to "openid"`},
		{"", `the access token does not cover "phone"`, `the access token does not cover "phone email"`},
		{"", `the access token lasts 30 minutes`, `the access token lasts 29 minutes`},
		{"", `the refresh token lasts 7 days by default`, `the refresh token lasts 6 days by default`},
		{"", `the access token works`, `the access token no longer works`},
		{"", `introspection calls the access token active`, `introspection calls a forged access token active`},
		{"", `the user is still signed in`, `the user is signed out`},
		{"", `the user returns to the app by query`, `the user returns to the app by fragment`},
		{"", `the user is sent to "{redirect_uri}"`, `the user stays at the provider`},
		{"", `the request succeeds`, `the request is refused`},
		{"", `the tokens name all of the user's organizations`, `the tokens name no organization`},
		{"31 minutes pass", `the access token no longer works`, `the access token works`},
		{"the app refreshes", `the previous refresh token no longer works`, `the original refresh token works`},
		{`the app refreshes asking for "phone"`, `no token results for the scopes "phone"`, `the access token covers "openid"`},
		{`the app refreshes asking for "phone"`, `the request is refused with "a or invalid_scope"`, `the access token is a new one`},
		{`the app asks UserInfo with an unknown token`, `the request is refused with "invalid_token"`, `the request is refused with "other"`},
		{`the app fetches "{jwks_uri}"`, `the answer mentions "kty"`, `the answer has the status 404`},
		{"the user opens a new browser\nAnd the app starts a sign-in", `the user meets the login page`, `the user meets no page`},
		{"the app starts a sign-in with the parameters:\n| prompt | none login |", `the user returns to the app with an error`, `the request succeeds`},
		{`the app refreshes asking for "phone"`, "the request is refused\nAnd the ID token has \"sub\"", `the ID token has "sub"`},
		{"the user signs out", `the user is signed out`, `the user is still signed in`},
	} {
		steps := signedIn
		if c.when != "" {
			steps += "When " + c.when + "\n"
		}
		t.Run(c.holds, func(t *testing.T) {
			expectOutcome(t, runOnly(t, env, scenarioOf(steps+"Then "+c.holds)), reports.Pass, "")
			expectOutcome(t, runOnly(t, env, scenarioOf(steps+"Then "+c.fails)), reports.Fail, "")
		})
	}
}

func TestNothingIsSentToAnotherHost(t *testing.T) {
	env := open(t, standardMock())
	for _, address := range []string{"https://elsewhere.invalid/", "{issuer}@elsewhere.invalid/", "/relative"} {
		result := runOnly(t, env, scenarioOf(`When the app posts to "`+address+`"`))
		if expectOutcome(t, result, reports.Error, "not an address of the provider"); len(result.Evidence.Exchanges) > 0 {
			t.Errorf("%s: a request was sent", address)
		}
	}
}
