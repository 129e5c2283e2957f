package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/opvet/opvet/reports"
)

// storeRun writes a run with the given outcomes, by check ID, to dir.
func storeRun(t *testing.T, dir string, shard *reports.Shard, outcomes map[string]reports.Outcome) {
	t.Helper()
	run := reports.Run{Shard: shard, Target: reports.Target{Issuer: "https://op.invalid"}}
	for id, outcome := range outcomes {
		run.Results = append(run.Results, reports.Result{ID: id, Outcome: outcome, Reason: "Seen on the wire."})
	}
	if err := run.Write(dir); err != nil {
		t.Fatal(err)
	}
}

func inFolderOfRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	passing, failing := map[string]reports.Outcome{"a.one": reports.Pass}, map[string]reports.Outcome{"a.two": reports.Fail}
	storeRun(t, "shard-1", &reports.Shard{Index: 1, Count: 2}, passing)
	storeRun(t, "shard-2", &reports.Shard{Index: 2, Count: 2}, failing)
	storeRun(t, "good", nil, map[string]reports.Outcome{"a.one": reports.Pass, "a.two": reports.Pass})
	storeRun(t, "bad", nil, map[string]reports.Outcome{"a.one": reports.Pass, "a.two": reports.Fail})
}

func expectReport(t *testing.T, args string, wantStatus int, wantText string) {
	t.Helper()
	var out strings.Builder
	cmd := newReportCommand()
	cmd.SilenceUsage, cmd.SilenceErrors = true, true
	cmd.SetOut(&out)
	cmd.SetArgs(append([]string{}, strings.Fields(args)...))
	var status exitStatus
	if err := cmd.Execute(); err != nil && !errors.As(err, &status) {
		status = 2
		out.WriteString(err.Error())
	}
	if int(status) != wantStatus || !strings.Contains(out.String(), wantText) {
		t.Errorf("report %s: want exit %d and %q, got %d and:\n%s", args, wantStatus, wantText, status, &out)
	}
}

func expectFileHolds(t *testing.T, path, want string) {
	t.Helper()
	if data, err := os.ReadFile(filepath.FromSlash(path)); err != nil || !strings.Contains(string(data), want) {
		t.Errorf("%s lacks %q: %v", path, want, err)
	}
}

func TestReportMerge(t *testing.T) {
	inFolderOfRuns(t)
	expectReport(t, "merge shard-1", 2, "missing shard 2/2")
	if _, err := os.Stat("opvet-report"); err == nil {
		t.Error("a refused merge wrote a report")
	}
	expectReport(t, "merge shard-2 shard-1/results.json", 1, "1 failed, 1 passed")
	expectFileHolds(t, "opvet-report/results.json", `"verdict": "failed"`)
}

func TestReportCompare(t *testing.T) {
	inFolderOfRuns(t)
	expectReport(t, "compare good bad --out page.html", 1, "pass -> fail  a.two")
	expectFileHolds(t, "page.html", "Newly failing")
	expectReport(t, "compare bad good", 0, "1 newly passing")
	expectReport(t, "compare --matrix good/results.json theirs=bad", 0, "check  good    theirs\na.one")
	expectReport(t, "compare good bad bad --differences --out pages", 0, "bad\na.two")
	expectFileHolds(t, "pages/compare.html", "3 providers compared")
}

func TestReportBaseline(t *testing.T) {
	inFolderOfRuns(t)
	expectReport(t, "baseline bad", 0, "- id: a.two")
	expectReport(t, "baseline shard-1 shard-2 --out known.yaml", 0, "entries: 1")
	expectFileHolds(t, "known.yaml", "Seen on the wire.")
	expectReport(t, "baseline good --out known.yaml", 0, "entries: 0")

	expectReport(t, "baseline bad --out good/results.json", 2, "not a valid baseline")
	expectFileHolds(t, "good/results.json", `"verdict": "passed"`)
}

func TestReportRefusesBadArguments(t *testing.T) {
	inFolderOfRuns(t)
	expectReport(t, "", 2, "merge, compare or baseline")
	expectReport(t, "marge shard-1", 2, "marge")
	expectReport(t, "merge", 2, "at least 1")
	expectReport(t, "compare good", 2, "at least 2")
	expectReport(t, "compare good absent", 2, "absent")
	expectReport(t, "baseline good/junit.xml", 2, "not the results.json")
}
