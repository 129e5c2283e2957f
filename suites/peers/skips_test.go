package peers

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// A list of skips gives each reason as a comment, for whoever reads the diff,
// and under it the IDs that it skips. Only the IDs are compared, and AREA.*
// stands for a whole area.

// wantsTime tells a skip that depends on how long the run took, and so is never listed.
func (r result) wantsTime() bool {
	return r.Outcome == "skip" && (strings.Contains(r.Skipped.Unlock, "--slow") || strings.Contains(r.Skipped.Unlock, "run this check alone"))
}

func (r result) wholeArea() string {
	area, _, _ := strings.Cut(r.ID, ".")
	return area + ".*"
}

func requireSkips(t *testing.T, path string, results report) {
	t.Helper()
	list, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, difference := range compareSkips(string(list), results.Results) {
		t.Errorf("%s: %s", path, difference)
	}
}

func compareSkips(list string, results []result) (differences []string) {
	listed := map[string]bool{}
	for line := range strings.Lines(list) {
		if !strings.HasPrefix(line, "#") {
			for _, id := range strings.Fields(line) {
				listed[id] = true
			}
		}
	}
	unknown := maps.Clone(listed)
	for _, result := range results {
		delete(unknown, result.ID)
		delete(unknown, result.wholeArea())
		switch skipped := result.Outcome == "skip"; {
		case result.wantsTime(), skipped == (listed[result.ID] || listed[result.wholeArea()]):
		case skipped:
			differences = append(differences, fmt.Sprintf("%s was skipped and is not listed: %s", result.ID, result.Reason))
		default:
			differences = append(differences, result.ID+" is listed, but ran")
		}
	}
	for _, id := range slices.Sorted(maps.Keys(unknown)) {
		differences = append(differences, id+" is listed, but does not exist")
	}
	return differences
}

func writeSkips(t *testing.T, path string, results report) {
	t.Helper()
	if err := os.WriteFile(path, []byte(listSkips(results.Results)), 0o644); err != nil {
		t.Fatal(err)
	}
}

func listSkips(results []result) string {
	byReason := map[string][]string{}
	for _, skip := range results {
		if skip.Outcome != "skip" || skip.wantsTime() {
			continue
		}
		differs := func(r result) bool {
			return r.wholeArea() == skip.wholeArea() && (r.Outcome != "skip" || r.Reason != skip.Reason)
		}
		id := skip.wholeArea()
		if slices.ContainsFunc(results, differs) {
			id = skip.ID
		}
		reason := strings.Join(strings.Fields(skip.Reason), " ")
		byReason[reason] = append(byReason[reason], id)
	}

	var list strings.Builder
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		fmt.Fprintf(&list, "# %s\n", reason)
		slices.Sort(byReason[reason])
		for ids := range slices.Chunk(slices.Compact(byReason[reason]), 4) {
			fmt.Fprintln(&list, strings.Join(ids, " "))
		}
	}
	return list.String()
}

func TestAListOfSkipsFitsOnlyItsOwnRun(t *testing.T) {
	skip := func(id string) result { return result{ID: id, Outcome: "skip", Reason: "No " + id[:1] + "."} }
	pass := func(id string) result { return result{ID: id, Outcome: "pass"} }
	waiting := skip("b.three")
	waiting.Skipped.Unlock = "Run with --slow."
	run := []result{skip("a.one"), skip("a.two"), skip("b.one"), pass("b.two"), waiting}

	list := listSkips(run)
	if want := "# No a.\na.*\n# No b.\nb.one\n"; list != want {
		t.Errorf("got the list %q, want %q", list, want)
	}
	for _, change := range []struct {
		at   int
		to   result
		want string
	}{
		{4, waiting, ""},
		{4, pass("b.three"), ""},
		{3, skip("b.two"), "b.two was skipped and is not listed: No b."},
		{0, pass("a.one"), "a.one is listed, but ran"},
		{2, pass("b.four"), "b.one is listed, but does not exist"},
	} {
		changed := slices.Clone(run)
		changed[change.at] = change.to
		if got := strings.Join(compareSkips(list, changed), "\n"); got != change.want {
			t.Errorf("with %+v: got %q, want %q", change.to, got, change.want)
		}
	}
}
