package configfile

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

func refusal(t *testing.T, text string) string {
	t.Helper()
	var got settings
	err := Decode("f.yaml", []byte(text), &got)
	if err == nil {
		t.Fatalf("Decode(%q) gave %+v, want an error", shorten(text), got)
	}
	wantEqual(t, got, settings{})
	return err.Error()
}

func TestListsEveryProblemInLineOrder(t *testing.T) {
	got := refusal(t, `isuer: x
timeout: soon
users:
  - name: alice
    password: ${QZX_NOT_SET}
  - {}
modes: [query, fragmnt]
colour: blue
retries: 1
retries: 2
`)
	wantEqual(t, strings.Split(got, "\n"), []string{
		`f.yaml:1: unknown key "isuer"; did you mean "issuer"?`,
		`f.yaml:2: timeout: expected a duration such as 90s, 30m or 24h, or a number of seconds, found "soon"`,
		`f.yaml:5: users[0].password: the environment variable QZX_NOT_SET is not set; set it, or write ${QZX_NOT_SET:-fallback}`,
		`f.yaml:6: users[1]: name is required`,
		`f.yaml:6: users[1]: password is required`,
		`f.yaml:7: modes[1]: unknown value "fragmnt"; did you mean "fragment"?`,
		`f.yaml:8: colour: unknown value "blue"; the nearest is "green" (valid: red, green)`,
		`f.yaml:10: duplicate key "retries", first on line 9; keep one`,
	})
}

func TestRefusals(t *testing.T) {
	t.Setenv("WEB_SECRET", "x")
	for text, want := range map[string]string{
		"client_secret: x":                          `did you mean "secret"?`,
		"hidden: x":                                 `unknown key "hidden"`,
		"secret: ${WEB_SECRT}":                      "did you mean WEB_SECRET?",
		"secret: ${WEB SECRET}":                     `write "$${"`,
		"secret: null":                              "put it in quotes, or leave the key out",
		"secret: a\tb":                              "holds a tab",
		"secret: [a]":                               "expected text",
		"secret: !abc\nissuer: x":                   "put it in quotes",
		"secret: &abc\nissuer: x":                   "put it in quotes",
		"secret: &abc":                              "quote",
		"secret: *abc":                              "put it in quotes",
		"secret: 'a":                                "f.yaml:1: not valid YAML",
		"retries: 300":                              "expected a whole number",
		"retries: 1.5":                              "expected a whole number",
		"rate: NaN":                                 "expected a number",
		"timeout: 99999999999999":                   "expected a duration",
		"strict: 2":                                 "expected true or false",
		"address: nowhere":                          "f.yaml:1: address: ParseAddr",
		"modes: query":                              "expected a list",
		"modes:\n- query\n-\n":                      "f.yaml:3: modes[1]: the list item is empty",
		"modes: [${WEB_SECRET}]":                    `write "${NAME}" in quotes`,
		"fallback: {rate: ${WEB_SECRET}}":           `write "${NAME}" in quotes`,
		"fallback:\n\trate: 1":                      "f.yaml:2: not valid YAML",
		"```yaml\nrate: 1\n```":                     "Markdown fences",
		"// mine\n{\"rate\": 1}":                    "start a comment with #",
		"secret:\u00a0a\nrate: 1":                   "no-break space",
		"claims: {a: 1,\n  admin:true}":             "f.yaml:2: inside { }, put a space",
		"- a":                                       "expected keys with values, found a list",
		"issuer: a\n---\nissuer: b":                 "f.yaml:3: a second YAML document",
		"claims: &a {b: *a}":                        "no anchor above",
		"claims:\n  <<: 1":                          `"<<" needs keys with values`,
		"claims:\n  a: 1\n  'a': 2":                 `f.yaml:3: duplicate key "a"`,
		"{\n\"rate\": 1,\n\n\"rate\": 2}":           `f.yaml:4: duplicate key "rate", first on line 2`,
		"{\"users\": [\n{\"nam\": \"a\"}]}":         `f.yaml:2: users[0]: unknown key "nam"`,
		"secret: |\n  a\n\n  b\n\n# c\n\nrate: x\n": "f.yaml:8: rate",
		"secret: \"a\n  b\"\r\n\r\nrate: x\r\n":     "f.yaml:4: rate",
		`routes: {"\e[2J": 1}`:                      `routes.\x1b[2J: expected`,
	} {
		t.Run(text, func(t *testing.T) {
			if got := refusal(t, text); !strings.Contains(got, want) {
				t.Errorf("got %q, want it to contain %q", got, want)
			}
		})
	}
}

func TestErrorsHideTheValuesOfVariables(t *testing.T) {
	t.Setenv("TOKEN", "hunter2")
	for _, key := range []string{"retries", "colour", "address", "timeout", "modes"} {
		if got := refusal(t, key+": ${TOKEN}"); strings.Contains(got, "hunter2") {
			t.Errorf("the value is shown: %s", got)
		}
	}
}

func TestValidatesAnEmptyFile(t *testing.T) {
	err := Decode("f.yaml", nil, &account{Name: "default"})
	if err == nil || err.Error() != "f.yaml:1: password is required" {
		t.Errorf("got %v", err)
	}
}

func TestMissingFile(t *testing.T) {
	if err := Load(filepath.Join(t.TempDir(), "absent.yaml"), &settings{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want fs.ErrNotExist", err)
	}
}

func TestNearest(t *testing.T) {
	choices := []string{"id", "secret", "redirect_uri", "scopes"}
	for word, want := range map[string]string{
		"redirectURI": "redirect_uri", "client_id": "id", "client_secret": "secret", "scope": "scopes", "secert": "secret",
	} {
		wantEqual(t, Nearest(word, choices), want)
	}
	wantEqual(t, Nearest("id", nil), "")
}
