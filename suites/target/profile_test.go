package target

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestTheManualListsExactlyEachProfilesDeviations(t *testing.T) {
	manual, err := os.ReadFile("../../docs/profiles.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "## Known deviations")
	for _, profile := range profiles() {
		var listed []string
		for row := range strings.Lines(strings.ReplaceAll(table, "`", "")) {
			if cells := strings.Split(row, "|"); len(cells) > 3 && strings.TrimSpace(cells[1]) == profile.Name {
				listed = append(listed, strings.Fields(strings.ReplaceAll(cells[3], ",", ""))...)
			}
		}
		slices.Sort(listed)
		if want := slices.Sorted(maps.Keys(profile.Deviations)); !slices.Equal(listed, want) {
			t.Errorf("docs/profiles.md lists %v for %s, want %v", listed, profile.Name, want)
		}
	}
}
