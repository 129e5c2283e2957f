package features_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/opvet/opvet/features"
	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/suites"
)

func TestTwinsAgreeOnTheirLevel(t *testing.T) {
	catalogue, err := suites.Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	byID := map[string]check.Check{}
	for _, c := range catalogue {
		byID[c.ID] = c
	}
	twins, blockers := features.Relations()
	withoutTwin := []string{"journey.single-sign-on"}
	for _, scenario := range catalogue {
		if strings.HasPrefix(scenario.ID, "journey.") && (len(twins[scenario.ID]) == 0) != slices.Contains(withoutTwin, scenario.ID) {
			t.Errorf("%s must name with @twin: the Go checks whose story it tells", scenario.ID)
		}
		for _, id := range twins[scenario.ID] {
			twin, found := byID[id]
			if !found || twin.Engine != "" {
				t.Errorf("%s has the twin %s, which is no Go check", scenario.ID, id)
			} else if scenario.Profile == "" && twin.Rule.Level != scenario.Rule.Level {
				// A provider may promise more than the standard asks.
				t.Errorf("%s is a %s, and its twin %s a %s", scenario.ID, scenario.Rule.Level, id, twin.Rule.Level)
			}
		}
		for _, id := range blockers[scenario.ID] {
			if blocker, found := byID[id]; !found || blocker.Profile != scenario.Profile {
				t.Errorf("%s is blocked by %s, which is no scenario of its profile", scenario.ID, id)
			}
		}
	}
}
