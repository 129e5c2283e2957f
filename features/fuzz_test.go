package features

import (
	"strings"
	"testing"
)

// FuzzFeature holds that a file gives checks with IDs, or problems that name it.
func FuzzFeature(f *testing.F) {
	for _, steps := range []string{
		signsIn,
		`When the app starts a sign-in without PKCE and with "prompt" set to "{issuer}"`,
		"When 99999999999999999999 minutes pass\nThen the ID token has:\n| a.0.b | RS256 or 42 |\n| aud | a list |",
		"When the user signs in with the scopes \"<s>\"\nExamples:\n| s |\n| a |",
	} {
		f.Add(scenarioOf(steps))
	}
	f.Add("# language: de\n@id:a.b @should @rfc6749:6 @needs:refresh\nFunktionalität: A\nRegel: B\nSzenario: C\nWhy: D\nWenn the user signs in")
	f.Fuzz(func(t *testing.T, content string) {
		checks, problems := read(content)
		for _, problem := range problems {
			if !strings.HasPrefix(problem.Error(), "own.feature:") {
				t.Errorf("%q does not name the file", problem)
			}
		}
		for _, c := range checks {
			if c.ID == "" && len(problems) == 0 {
				t.Errorf("the scenario %q has no ID", c.Title)
			}
		}
	})
}
