package reports

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
	"time"
)

func result(id string, outcome Outcome) Result {
	r := Result{ID: id, Title: "Title of " + id, Engine: Ginkgo, Level: Must, Outcome: outcome}
	r.Spec = Spec{"RFC 7636", "4.6", "https://www.rfc-editor.org/rfc/rfc7636#section-4.6"}
	if outcome != Pass {
		r.Reason = "Reason of " + id
	}
	return r
}

func skipped(id string, cause SkipCause) Result {
	r := result(id, Skip)
	r.Skipped = &Skipped{Cause: cause}
	return r
}

func known(id string, source Source, otherwise Outcome) Result {
	r := result(id, otherwise)
	r.accept(source, "Accepted for "+id)
	return r
}

func runOf(results ...Result) *Run {
	return &Run{
		Format: Format, Version: "1.0.0", FailOn: Must, Results: results,
		Target:    Target{Issuer: "https://op.invalid", Profile: "standard", Agent: "http"},
		StartedAt: time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC),
	}
}

// storedRun is results.json as the first release wrote it, with every field in use.
func storedRun(t testing.TB) *Run {
	t.Helper()
	run, err := Load("testdata/format1")
	must(t, err)
	return run
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func rendered(t testing.TB, render func(io.Writer) error) string {
	t.Helper()
	var out bytes.Buffer
	must(t, render(&out))
	return out.String()
}

func summary(run *Run) string {
	var out strings.Builder
	run.Summarize(&out, false)
	return out.String()
}

func wantAll(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

func wantNone(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if at := strings.Index(text, part); at >= 0 {
			t.Errorf("%q appears in: …%.300s", part, text[max(0, at-100):])
		}
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	wantAll(t, err.Error(), parts...)
}

// flows makes evidence with fresh random values, which compress no better than real ones.
type flows struct{ random *rand.ChaCha8 }

func newFlows() flows { return flows{rand.NewChaCha8([32]byte{})} }

func (f flows) bytes(n int) []byte {
	data := make([]byte, n)
	_, _ = f.random.Read(data)
	return data
}

func (f flows) value(n int) string { return base64.RawURLEncoding.EncodeToString(f.bytes(n)) }

func (f flows) jwt(claims string) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"RS256","kid":"k1"}`)) + "." + encode([]byte(claims)) + "." + f.value(256)
}

// login is the five exchanges of a code flow.
func (f flows) login() []Exchange {
	type headers = map[string][]string
	const op, app, form = "https://op.invalid", "https://app.invalid/callback", "application/x-www-form-urlencoded"
	code, state, nonce, cookie := f.value(32), f.value(16), f.value(16), "session="+f.value(32)
	claims := fmt.Sprintf(`{"iss":%q,"sub":"usr_alice","aud":"web","iat":1772600767,"exp":1772604367,"jti":%q`, op, f.value(16))
	access, id := f.jwt(claims+`,"scope":"openid"}`), f.jwt(claims+fmt.Sprintf(`,"nonce":%q}`, nonce))
	query := url.Values{"client_id": {"web"}, "response_type": {"code"}, "scope": {"openid profile"}, "redirect_uri": {app}, "state": {state}, "nonce": {nonce}}
	callback := app + "?code=" + code + "&state=" + state
	json := headers{"Content-Type": {"application/json"}, "Cache-Control": {"no-store"}, "Date": {"Wed, 04 Mar 2026 05:06:07 GMT"}}
	return []Exchange{{
		Kind: Navigation, Method: "GET", URL: op + "/authorize?" + query.Encode(), Status: 200, DurationMS: 14, Note: "Filled in the login form.",
		Response: &Message{
			headers{"Content-Type": {"text/html"}, "Set-Cookie": {cookie + "; Path=/; HttpOnly"}},
			`<form method="post"><input name="username"><input type="password" name="password"><a href="/reset">Forgot your password?</a></form>`,
		},
	}, {
		Kind: Navigation, Method: "POST", URL: op + "/login", Status: 303, DurationMS: 9,
		Request:  Message{headers{"Content-Type": {form}, "Cookie": {cookie}}, "username=alice&password=password"},
		Response: &Message{Headers: headers{"Location": {callback}}},
	}, {
		Kind: Callback, Method: "GET", URL: callback,
	}, {
		Kind: Direct, Method: "POST", URL: op + "/token", Status: 200, DurationMS: 6, Deciding: true,
		Request: Message{
			headers{"Content-Type": {form}, "Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte("web:web-secret"))}},
			url.Values{"grant_type": {"authorization_code"}, "code": {code}, "code_verifier": {f.value(32)}, "redirect_uri": {app}}.Encode(),
		},
		Response: &Message{json, fmt.Sprintf(`{"access_token":%q,"id_token":%q,"refresh_token":%q,"token_type":"Bearer","expires_in":3600}`, access, id, f.value(32))},
	}, {
		Kind: Direct, Method: "GET", URL: op + "/userinfo", Status: 200, DurationMS: 2,
		Request:  Message{Headers: headers{"Authorization": {"Bearer " + access}}},
		Response: &Message{json, `{"sub":"usr_alice","name":"Alice Example"}`},
	}}
}

// largeRun has 5 to 15 exchanges in each check, and a screenshot in every fifth.
func largeRun(checks int, outcome func(i int) Outcome) *Run {
	run, f := runOf(), newFlows()
	for i := range checks {
		r := result(fmt.Sprintf("area%d.check-%d", i%20, i), outcome(i))
		r.Spec = Spec{Name: fmt.Sprintf("RFC %d", 7000+i%20), Section: fmt.Sprint(i % 13)}
		for range 1 + i%3 {
			r.Evidence.Exchanges = append(r.Evidence.Exchanges, f.login()...)
		}
		r.Evidence.Exchanges[0].Response.Body += "<!--" + f.value(3000) + "-->"
		if i%5 == 0 {
			r.Evidence.Exchanges[0].Screenshot = append([]byte("\xff\xd8\xff"), f.bytes(30_000)...)
		}
		run.Results = append(run.Results, r)
	}
	return run
}

func allPass(int) Outcome { return Pass }
