package features

import (
	"encoding/binary"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/opvet/opvet/reports"
)

const signsIn = "    When the user signs in\n    Then the app receives tokens"

func TestTagsDeclareTheCheck(t *testing.T) {
	c := mustRead(t, `@must @smoke @profile:authpi
Feature: Own
  Why: It matters.
  Mend: From the feature.

  @id:team.mine @should @authpi:Token+Revocation @alone @jira:ABC-1
  Scenario: Mine
    Mend: From the
    scenario.

    Given 2 minutes pass
`+signsIn)[0]

	got := []string{c.ID, string(c.Rule.Level), c.Rule.Standard.Tag, c.Rule.Section, c.Profile, c.Why, c.Mend, c.Sends, c.Requires}
	want := []string{
		"team.mine", "should", "authpi", "Token Revocation", "authpi", "It matters.", "From the scenario.",
		"2 minutes pass; the user signs in.", "The app receives tokens.",
	}
	if !slices.Equal(got, want) || !c.Alone || c.Waits != 2*time.Minute {
		t.Errorf("got %q, alone %v, waits %s; want %q", got, c.Alone, c.Waits, want)
	}
}

func TestUntaggedScenarioIsAMustNamedAfterItsFile(t *testing.T) {
	checks, err := Checks(folderWith(t, map[string]string{"team/Log In.FEATURE": scenarioOf(signsIn), "notes.txt": "not Gherkin"}))
	if err != nil {
		t.Fatal(err)
	}
	if own := ownChecks(checks); len(own) != 1 || own[0].ID != "custom.team-log-in.mine" || own[0].Rule.Level != reports.Must {
		t.Errorf("got %+v", own)
	}
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	tagged := func(tag string) string { return "Feature: Own\n  " + tag + "\n  Scenario: Mine\n" + signsIn }
	for name, c := range map[string]struct{ content, want string }{
		"misspelt step":    {scenarioOf("When the user sings in"), "own.feature:3: unknown step: the user sings in\n  the nearest is: the user signs in\n"},
		"misspelt choice":  {scenarioOf(`Then the id token has "sub"`), `the nearest is: the ID token has "<names>"`},
		"misspelt change":  {scenarioOf(`When the app refreshes askng for "openid"`), `the nearest is: the app refreshes asking for "<scopes>"`},
		"misspelt unit":    {scenarioOf(`When 31 minuts pass`), `the nearest is: <count> minute`},
		"change not taken": {scenarioOf(`Then the app receives tokens without PKCE`), "unknown step"},
		"placeholder":      {scenarioOf(`Then the ID token has "iss" set to "{isuer}"`), "own.feature:3: {isuer} is not a placeholder; did you mean {issuer}?"},
		"missing table":    {scenarioOf(`Then the ID token has:`), "takes a table below it, but has nothing"},
		"stray table":      {scenarioOf("When the user signs in\n| a | b |"), "takes nothing below it, but has a table"},
		"wide table":       {scenarioOf("Then the ID token has:\n| a | b | c |"), "give each row a name and a value"},
		"narrow table":     {scenarioOf("When the user signs in with the parameters:\n| a |"), "give each row a name and a value"},
		"no wait":          {scenarioOf(`When 0 seconds pass`), "cannot wait 0 seconds"},
		"endless wait":     {scenarioOf(`When 999999999 days pass`), "cannot wait 999999999 days"},
		"auth method":      {scenarioOf(`Given the app authenticates by "basic"`), "choose from client_secret_basic"},
		"misspelt tag":     {tagged("@shuold"), "own.feature:3: @shuold is not a tag of opvet; did you mean @should?"},
		"unknown need":     {tagged("@needs:refesh"), "did you mean @needs:refresh?"},
		"unknown profile":  {tagged("@profile:authpy"), `the nearest is "authpi"`},
		"empty ID":         {tagged("@id:"), "is not an ID"},
		"misspelt keyword": {scenarioOf("Whne the user signs in\nThen the app receives tokens"), `own.feature:3: "Whne the user signs in" would not run`},
		"no-break space":   {scenarioOf("When\u00a0the user signs in\nThen the app receives tokens"), `own.feature:3: "When\u00a0the user signs in" would not run`},
		"misspelt heading": {"Feature: Own\n\n  Senario: Lost\n" + signsIn + "\n  Scenario: Mine\n" + signsIn, `own.feature:4: "When the user signs in" would not run`},
		"no steps":         {scenarioOf(""), "own.feature:2: the scenario \"Mine\" has nothing to run"},
		"no feature":       {"# only a comment\n", `own.feature:1: there is no "Feature:" line`},
		"not Gherkin":      {"hello\n", "own.feature:1: this is not Gherkin"},
		"same name twice":  {scenarioOf(signsIn) + "  Scenario: Mine\n" + signsIn, "own.feature:5: the ID custom.own.mine is already used at own.feature:2"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, problems := read(c.content); len(problems) != 1 || !strings.Contains(problems[0].Error(), c.want) {
				t.Errorf("got %q, want one problem with %q", problems, c.want)
			}
		})
	}
}

func TestAllProblemsComeAtOnce(t *testing.T) {
	folder := folderWith(t, map[string]string{
		"a.feature": "Feature: A\n  Background:\n    Given nonsense\n  Scenario: One\n    When more nonsense\n  Scenario: Two\n" + signsIn,
		"b.feature": "not Gherkin\n",
	})
	_, err := Checks(folder, filepath.Join(folder, "missing"), t.TempDir())
	for _, want := range []string{"a.feature:3: ", "a.feature:5: ", "b.feature:1: ", "missing is not a folder", "holds no scenario"} {
		if err == nil || strings.Count(err.Error(), want) != 1 {
			t.Errorf("want %q once in: %v", want, err)
		}
	}
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesFromAnyEditorAndInAnyLanguageRun(t *testing.T) {
	env := open(t, standardMock())
	plain := "Feature: Own\n  @id:custom.café\n  Scenario: Café\n" + signsIn + "\n    And the ID token has:\n      | iss | {issuer} |\n"
	windows := strings.ReplaceAll(plain, "\n", "\r\n")
	for name, content := range map[string]string{
		"BOM": "\uFEFF" + plain, "CRLF": windows, "no last newline": strings.TrimSpace(plain), "tabs": strings.ReplaceAll(plain, "  ", "\t"),
		"UTF-16LE": inUTF16(windows, binary.LittleEndian), "UTF-16BE": inUTF16(plain, binary.BigEndian),
		"French keywords": "# language: fr\nFonctionnalité: Own\n  @id:custom.café\n  Scénario: Café\n    Quand the user signs in\n" +
			"    Alors the app receives tokens\n    Et the ID token is a JWT\n",
	} {
		t.Run(name, func(t *testing.T) {
			checks, err := Checks(folderWith(t, map[string]string{"own.feature": content}))
			if err != nil {
				t.Fatal(err)
			}
			result := env.Run(t.Context(), ownChecks(checks)[0]).Result
			if result.Outcome != reports.Pass || result.ID != "custom.café" || result.Title != "Café" || len(result.Steps) != 3 {
				t.Errorf("got %s %q %q with %d steps: %s", result.Outcome, result.ID, result.Title, len(result.Steps), result.Reason)
			}
		})
	}
}
