package features

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

func builtInChecks(t *testing.T) []check.Check {
	t.Helper()
	checks, err := Checks()
	if err != nil {
		t.Fatal(err)
	}
	return checks
}

func TestBuiltInScenariosExplainThemselves(t *testing.T) {
	for _, c := range builtInChecks(t) {
		if strings.HasPrefix(c.ID, "custom.") || c.Rule.Standard.Tag == "" || slices.Contains([]string{c.Requires, c.Why, c.Mend}, "") {
			t.Errorf("%s lacks an ID, a citation, an expectation, a Why or a Mend", c.ID)
		}
		if c.Profile != "" && c.Rule.Level != reports.Must {
			t.Errorf("%s is a provider's promise, and so a must", c.ID)
		}
	}
}

func TestEachProfileTellsItsProviderFromTheOthers(t *testing.T) {
	checks := builtInChecks(t)
	for _, dialect := range target.ProfileNames() {
		for _, profile := range target.ProfileNames()[1:] {
			t.Run(profile+" on "+dialect, func(t *testing.T) {
				env := open(t, mocktarget.Options{Dialect: dialect}, func(config *target.Config) { config.Profile = profile })
				failed := slices.ContainsFunc(checks, func(c check.Check) bool {
					if c.Profile != profile {
						return false
					}
					result := env.Run(t.Context(), c).Result
					if dialect == profile && result.Outcome != reports.Pass && !strings.Contains(result.Reason, "http agent") {
						t.Errorf("%s: %s: %s", c.ID, result.Outcome, result.Reason)
					}
					return result.Outcome == reports.Fail
				})
				if !failed && dialect != profile {
					t.Error("no scenario failed")
				}
			})
		}
	}
}

func TestScenariosInTheManualPass(t *testing.T) {
	manual, err := os.ReadFile("../docs/gherkin.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```gherkin\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	if blocks == nil {
		t.Fatal("the manual has no scenario")
	}
	env := open(t, standardMock())
	for _, block := range blocks {
		for _, c := range mustRead(t, block[1]) {
			expectOutcome(t, env.Run(t.Context(), c).Result, reports.Pass, "")
		}
	}
}

func TestListingShowsStepsChangesPlaceholdersAndNeeds(t *testing.T) {
	var listing strings.Builder
	WriteVocabulary(&listing)
	for _, want := range []string{
		"  the app refreshes …\n", "      - a public app\n", `  the PART {has|lacks} "<names>"`, "  without PKCE\n", "{client_id}", "@needs:refresh",
	} {
		if !strings.Contains(listing.String(), want) {
			t.Errorf("the listing lacks %q", want)
		}
	}
}
