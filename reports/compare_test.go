package reports

import (
	"strings"
	"testing"
)

func comparisonText(c *Comparison, differencesOnly bool) string {
	var out strings.Builder
	c.Summarize(&out, false, differencesOnly)
	return out.String()
}

func TestCompareNamesEachChange(t *testing.T) {
	is := func(outcome Outcome) []Result { return []Result{result("a.b", outcome)} }
	accepted := func(outcome Outcome) []Result { return []Result{known("a.b", FromBaseline, outcome)} }
	for _, c := range []struct {
		before, after []Result
		want          change
		exit          int
	}{
		{is(Pass), is(Fail), newlyFailing, 1},
		{is(Warn), is(Fail), newlyFailing, 1},
		{is(Skip), is(Fail), newlyFailing, 1},
		{nil, is(Fail), newlyFailing, 1},
		{accepted(Warn), is(Fail), newlyFailing, 1},
		{is(Pass), is(Error), newlyInError, 2},
		{is(Pass), is(Warn), newlyWarning, 0},
		{is(Pass), is(Skip), noLongerTested, 0},
		{is(Fail), nil, noLongerTested, 0},
		{is(Fail), is(Pass), newlyPassing, 0},
		{accepted(Fail), is(Pass), newlyPassing, 0},
		{is(Fail), is(Warn), otherChange, 0},
		{is(Pass), accepted(Fail), otherChange, 0},
		{accepted(Fail), is(Fail), otherChange, 0},
		{is(Fail), is(Fail), unchanged, 0},
	} {
		steady := result("z.steady", Pass)
		comparison := Compare(Labelled{"old", runOf(append(c.before, steady)...)}, Labelled{"new", runOf(append(c.after, steady)...)})
		if got := comparison.rows[0].change(); got != c.want || comparison.ExitStatus() != c.exit {
			t.Errorf("want %s and exit %d, got exit %d:\n%s", c.want, c.exit, comparison.ExitStatus(), comparisonText(comparison, false))
		}
	}
}

func TestCompareFollowsTheLaterRun(t *testing.T) {
	before, after := runOf(result("a.b", Pass)), runOf(result("a.b", Warn))
	after.FailOn = Should
	wantAll(t, comparisonText(Compare(Labelled{"old", before}, Labelled{"new", after}), false),
		"Newly warning\n  pass -> warn  a.b\n       Reason of a.b\n", "Regressed: 1 newly warning.")

	stopped := runOf(skipped("a.b", NotReached))
	wantAll(t, comparisonText(Compare(Labelled{"old", before}, Labelled{"new", stopped}), false), "Inconclusive", "stopped early")
}

func TestMatrixLinesUpProviders(t *testing.T) {
	matrix := Matrix(
		Labelled{"one", runOf(result("a.same", Pass), result("a.differs", Pass))},
		Labelled{"the second", runOf(result("a.same", Pass), result("a.differs", Fail))},
		Labelled{"three", runOf(result("a.same", Pass))},
	)
	wantAll(t, comparisonText(matrix, false), `
check      one     the second  three
a.differs  pass    fail        absent
a.same     pass    pass        pass
`, "3 providers compared: 1 of 2 checks differs.")
	wantAll(t, comparisonText(matrix, true), "a.differs")
	wantNone(t, comparisonText(matrix, true), "a.same")
	if matrix.ExitStatus() != 0 {
		t.Error("a matrix failed")
	}
}

func TestChecksThatStoppedRunningAreNotCalledNoRegression(t *testing.T) {
	comparison := Compare(
		Labelled{"before", runOf(result("a.b", Pass), result("a.c", Pass))},
		Labelled{"after", runOf(result("a.b", Pass), skipped("a.c", NotOffered))},
	)
	text := comparisonText(comparison, false)
	wantAll(t, text, "1 check stopped running")
	if wantNone(t, text, "No regression"); comparison.ExitStatus() != 0 {
		t.Errorf("exit status %d", comparison.ExitStatus())
	}
}

func TestAnotherFindingOfAFailingCheckIsARegression(t *testing.T) {
	failing := func(fingerprint string) Labelled {
		finding := result("a.b", Fail)
		finding.Fingerprint = fingerprint
		return Labelled{"run", runOf(finding)}
	}
	for earlier, want := range map[string]int{"f11111": 1, "f22222": 0, "f11111 f22222": 0, "": 0} {
		if got := Compare(failing(earlier), failing("f22222")).ExitStatus(); got != want {
			t.Errorf("after %q: exit status %d", earlier, got)
		}
	}
}
