package mask

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/opvet/opvet/reports/internal/wire"
)

var fingerprints = regexp.MustCompile(`\[masked:[0-9a-f]{6}\]`)

// starred masks text and puts a star for each fingerprint.
func starred(place Place, text string, secrets ...string) string {
	m := New(secrets)
	m.Learn(place, text)
	return fingerprints.ReplaceAllString(m.Hide(place, text), "*")
}

func jwtOf(claims, signature string) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"RS256"}`)) + "." + encode([]byte(claims)) + "." + signature
}

func TestSecretFieldsAreMaskedWhateverTheyHold(t *testing.T) {
	for _, c := range []struct {
		place      Place
		text, want string
	}{
		{Wire, "/cb?code=abc&state=xyz#access_token=def", "/cb?code=*&state=xyz#access_token=*"},
		{Wire, "client_id=web&client_secret=a%26b&code_verifier=v&otp=123456", "client_id=web&client_secret=*&code_verifier=*&otp=*"},
		{Wire, "/login?next=%2Fcb%3Fcode%3Dabc%26state%3Dxyz", "/login?next=%2Fcb%3Fcode%3D*%26state%3Dxyz"},
		{Wire, `{"refresh_token" : "a\"b","scope":"openid"}`, `{"refresh_token" : "*","scope":"openid"}`},
		{Wire, `{"accessToken":"abc","registration_access_token":"cut sh`, `{"accessToken":"*","registration_access_token":"*`},
		{Wire, `{"kty":"RSA","n":"public","d":"private"}`, `{"kty":"RSA","n":"public","d":"*"}`},
		{Wire, `<input value='abc' name=code><input name="state" value="xyz">`, `<input value='*' name=code><input name="state" value="xyz">`},
		{Wire, "https://name:word@proxy.invalid/", "https://name:*@proxy.invalid/"},
		{Wire, jwtOf(`{"sub":"a"}`, "c2lnbmF0dXJl"), jwtOf(`{"sub":"a"}`, "*")},
		{Header("authorization"), "Bearer abc", "Bearer *"},
		{Header("Authorization"), "Basic d2ViOndlYi1zZWNyZXQ=", "Basic web:*"},
		{Header("Cookie"), "a=1; b=2", "a=*; b=*"},
		{Header("Set-Cookie"), "a=1; Path=/; HttpOnly\nb=2; Secure", "a=*; Path=/; HttpOnly\nb=*; Secure"},
		{Header("X-Api-Key"), "abc", "*"},
	} {
		if got := starred(c.place, c.text); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestWhatIsNoSecretStays(t *testing.T) {
	for _, text := range []string{
		"response_type=code&code_challenge=abc&code_challenge_method=S256&token_type_hint=access_token",
		`{"token_endpoint":"https://op.invalid/token","client_secret_expires_at":0,"token_type":"Bearer"}`,
		`{"code":"invalid_request"}`,
		`{"grant_types_supported":["password"],"amr":["pwd"],"type":"password"}`,
		"grant_type=password&username=alice",
		`<label for="password">Your password</label><input id="password" type="password" name="password">`,
		"https://op.invalid/password/reset",
		`{"acr":"urn:example:acr:password"} acr_values=urn%3Aexample%3Aacr%3Apassword`,
		`The page said "Wrong username or password". Error: password is wrong.`,
		"client_secret_basic was refused; check the client secret and the user's password.",
	} {
		for _, place := range []Place{Prose, Wire} {
			if place == Prose && strings.Contains(text, `["password"]`) {
				continue // in a sentence, a quoted word may well be the secret
			}
			if got := starred(place, text, "password", "secret"); got != text {
				t.Errorf("got  %s\nwant %s", got, text)
			}
		}
	}
}

func TestACommonWordIsMaskedWhereItIsTheSecret(t *testing.T) {
	for text, want := range map[string]string{
		"password":                          "*",
		"password=password":                 "password=*",
		"answer=password&x=1":               "answer=*&x=1",
		`{"entered": "password"}`:           `{"entered": "*"}`,
		`The password "password" is wrong.`: `The password "*" is wrong.`,
		"password: password":                "password: *",
		"tried alice:password":              "tried alice:*",
		"sent YWxpY2U6cGFzc3dvcmQ=":         "sent *=",
	} {
		if got := starred(Prose, text, "password"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestAKnownSecretIsMaskedUnderAnyEncodings(t *testing.T) {
	each := func(format string) func(string) string {
		return func(text string) (encoded string) {
			for _, r := range text {
				encoded += fmt.Sprintf(format, r)
			}
			return encoded
		}
	}
	inJSON := func(text string) string {
		quoted, _ := json.Marshal(text)
		return string(quoted[1 : len(quoted)-1])
	}
	encodings := []func(string) string{url.QueryEscape, url.PathEscape, html.EscapeString, inJSON, each("&#x%x;"), each(`\u%04x`)}
	cases := rapid.Custom(func(t *rapid.T) [2]string {
		secret := rapid.StringMatching(`Q7[a-z0-9 &+/%"'<>=\\é]{6,14}Z`).Draw(t, "secret")
		encoded := secret
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(encodings)-1), 0, 2).Draw(t, "encodings") {
			encoded = encodings[i](encoded)
		}
		return [2]string{secret, encoded}
	})
	for seed := range 1000 {
		c := cases.Example(seed)
		if got := starred(Wire, "echo ("+c[1]+") end", c[0]); got != "echo (*) end" {
			t.Errorf("%q as %q: got %q", c[0], c[1], got)
		}
	}
}

func TestASecretInsideBase64IsMasked(t *testing.T) {
	const secret = "s3cr3t-Value9"
	for _, lead := range []string{"", "a", "ab"} {
		if got := starred(Wire, "state="+base64.RawURLEncoding.EncodeToString([]byte(lead+secret)), secret); got != "state=*" {
			t.Errorf("got %s", got)
		}
	}
	masked := New([]string{secret}).Hide(Wire, jwtOf(`{"sub":"a","note":"`+secret+`"}`, "c2lnbmF0dXJl"))
	if claims := wire.FindJWTs(masked)[0].Claims; fingerprints.ReplaceAllString(claims, "*") != `{"sub":"a","note":"*"}` {
		t.Errorf("claims: %s", claims)
	}
}

func TestFingerprintsTellValuesApartAndCannotBeGuessed(t *testing.T) {
	m := New(nil)
	print := func(m *Masker, text string) string { return fingerprints.FindString(m.Hide(Wire, text)) }
	if print(m, "code=a%2Fb") != print(m, `{"code":"a\/b"}`) {
		t.Error("one value has two fingerprints")
	}
	if print(m, "code=a") == print(m, "code=b") {
		t.Error("two values have one fingerprint")
	}
	if print(m, "password=a") == print(New(nil), "password=a") {
		t.Error("anyone can compute the fingerprint of a guess")
	}
}

func FuzzHide(f *testing.F) {
	f.Add(`<input name=code value="a&amp;b">{"token":"\ud83d\ude00"}https://a:b@c/?code=%41`)
	f.Add(jwtOf(`{"password":"x"}`, "abc"))
	f.Fuzz(func(t *testing.T, around string) {
		const secret = "Q7w9Zk2LmX"
		for _, place := range []Place{Wire, Prose, credentials, cookies, setCookie} {
			if got := starred(place, around+secret+around, secret, "password"); strings.Contains(got, secret) {
				t.Errorf("got %q", got)
			}
		}
	})
}
