package reports

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/opvet/opvet/internal/configfile"
)

func baselineOf(entries ...BaselineEntry) *Baseline {
	return &Baseline{Format: baselineFormat, Known: entries}
}

func TestAnEntryAcceptsNoMoreThanItsOutcome(t *testing.T) {
	for accepted, want := range map[Outcome][]Outcome{
		"":    {Known, Known, Error, Pass, Skip},
		Warn:  {Known, Fail, Error, Pass, Skip},
		Fail:  {Known, Known, Error, Pass, Skip},
		Error: {Known, Known, Known, Pass, Skip},
	} {
		for i, outcome := range []Outcome{Warn, Fail, Error, Pass, Skip} {
			run := runOf(result("a.b", outcome))
			run.ApplyBaseline(baselineOf(BaselineEntry{ID: "a.b", Reason: "Later.", Outcome: accepted}), []string{"a.b"})
			if got := run.Results[0]; got.Outcome != want[i] || got.underlying() != outcome || (run.Stale != nil) != (outcome == Pass) {
				t.Errorf("entry %q on %s: got %s, stale %v", accepted, outcome, got.Outcome, run.Stale)
			}
		}
	}
}

func TestOnlyAnEntryForNoCheckAtAllIsStaleInAShard(t *testing.T) {
	run := runOf(result("a.here", Pass))
	run.ApplyBaseline(baselineOf(BaselineEntry{ID: "a.elsewhere"}, BaselineEntry{ID: "a.typo"}), []string{"a.here", "a.elsewhere"})
	if len(run.Stale) != 1 || run.Stale[0].ID != "a.typo" || run.ExitStatus() != 1 {
		t.Errorf("stale: %v", run.Stale)
	}
}

func TestAProfileAcceptsOnlyWhatIsBroken(t *testing.T) {
	run := runOf(result("a.fail", Fail), result("a.pass", Pass), result("a.error", Error), result("a.other", Fail))
	run.Accept(map[string]string{"a.fail": "Documented.", "a.pass": "Documented.", "a.error": "Documented."})
	wantAll(t, summary(run), "1 failed, 1 error, 1 known, 1 passed", "Accepted by the profile (otherwise fail): Documented.")
}

func TestStoredBaselineOfFormat1StillApplies(t *testing.T) {
	baseline, err := LoadBaseline("testdata/format1/baseline.yaml")
	must(t, err)
	run := storedRun(t)
	run.ApplyBaseline(baseline, nil)
	wantAll(t, summary(run), "1 failed, 4 known, 2 passed", `The proxy strips "Pragma".`)
}

func TestBaselineReadsAsPeopleSaveIt(t *testing.T) {
	const text = "known:\n  - id: a.b\n    reason: 007\n  - id: a.c\n    reason: déjà vu\n"
	utf16 := "\xff\xfe"
	for _, r := range text {
		utf16 += string([]byte{byte(r), byte(r >> 8)})
	}
	json := `{"known": [{"id": "a.b", "reason": "007"}, {"id": "a.c", "reason": "déjà vu"}]}`
	want := baselineOf(BaselineEntry{ID: "a.b", Reason: "007"}, BaselineEntry{ID: "a.c", Reason: "déjà vu"})
	for _, content := range []string{text, "\ufeff" + text, strings.ReplaceAll(text, "\n", "\r\n"), utf16, json} {
		got, err := LoadBaseline(fileWith(t, "baseline", content))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
}

func TestBaselineProblemsAreListedWithTheirLines(t *testing.T) {
	_, err := LoadBaseline(fileWith(t, "b.yaml", `known:
  - id: a.b
    reson: typo
  - id: a.c
  - reason: no check
  - id: a.d
    reason: x
    outcome: pass
`))
	wantError(t, err, "b.yaml:3", "reson", "b.yaml:4", `"reason" is missing`, "b.yaml:5", `"id" is missing`, "b.yaml:8")

	_, err = LoadBaseline(fileWith(t, "b.yaml", "format: 2\nknown: [{id: a.b, reason: x}, {id: a.b, reason: y}]\n"))
	wantError(t, err, "upgrade opvet", `"a.b" is listed more than once`)
}

func TestAnyReasonSurvivesTheFile(t *testing.T) {
	pieces := rapid.SampledFrom([]string{`"`, "'", `\`, "${HOME}", "$${", "$", "\n", ": ", " #", "no", "a.b", "\x1b", "é", "\u2028", "😀", "- ", "*a"})
	texts := rapid.Custom(func(t *rapid.T) string { return strings.Join(rapid.SliceOfN(pieces, 0, 6).Draw(t, "pieces"), "") + "x" })
	for seed := range 300 {
		want := baselineOf(BaselineEntry{ID: "a.b", Reason: texts.Example(seed)})
		var got Baseline
		if err := configfile.Decode("b.yaml", []byte(want.String()), &got); err != nil || !reflect.DeepEqual(&got, want) {
			t.Fatalf("%q was read as %+v, %v", want.Known[0].Reason, got.Known, err)
		}
	}
}

func TestUpdateKeepsReasonsAndDropsWhatIsStale(t *testing.T) {
	run := runOf(
		result("a.new", Fail), result("a.new-warning", Warn), result("a.error", Error), result("a.mended", Pass),
		result("a.worse", Fail), known("a.kept", FromBaseline, Fail), known("a.documented", FromProfile, Fail),
		skipped("a.skipped", LeftOut),
	)
	run.Stale = []StaleEntry{{ID: "a.typo"}}
	baseline := baselineOf(BaselineEntry{ID: "a.worse", Reason: "Mine.", Outcome: Warn})
	for _, id := range []string{"a.mended", "a.kept", "a.skipped", "a.other-shard", "a.typo"} {
		baseline.Known = append(baseline.Known, BaselineEntry{ID: id, Reason: "Mine."})
	}
	must(t, baseline.Update([]*Run{run}, false))
	want := []BaselineEntry{
		{ID: "a.kept", Reason: "Mine."}, {ID: "a.new", Reason: "Reason of a.new"}, {ID: "a.new-warning", Reason: "Reason of a.new-warning", Outcome: Warn},
		{ID: "a.other-shard", Reason: "Mine."}, {ID: "a.skipped", Reason: "Mine."}, {ID: "a.worse", Reason: "Mine."},
	}
	if !slices.Equal(baseline.Known, want) {
		t.Errorf("got %v", baseline)
	}

	must(t, baseline.Update([]*Run{run}, true))
	run.ApplyBaseline(baseline, []string{"a.other-shard"})
	if run.ExitStatus() != 0 {
		t.Errorf("the run fails under its own baseline:\n%s", summary(run))
	}
}

func TestUpdateTakesTheWorstOfSeveralRuns(t *testing.T) {
	var baseline Baseline
	must(t, baseline.Update([]*Run{
		runOf(result("a.b", Fail), result("a.c", Pass)),
		runOf(result("a.b", Error), result("a.c", Warn)),
	}, false))
	if want := []BaselineEntry{{ID: "a.b", Reason: "Reason of a.b"}, {ID: "a.c", Reason: "Reason of a.c", Outcome: Warn, Intermittent: true}}; !slices.Equal(baseline.Known, want) {
		t.Errorf("got %v", baseline.Known)
	}
}

func TestUpdateRefusesAStoppedRunAndASecondProvider(t *testing.T) {
	other := runOf()
	other.Target.Issuer = "https://other.invalid"
	wantError(t, new(Baseline).Update([]*Run{runOf(), other}, false), "input 2", "other.invalid")
	wantError(t, new(Baseline).Update([]*Run{storedRun(t)}, false), "stopped early")
}

func TestSaveLosesNoComment(t *testing.T) {
	const commented = "known:\n  - {id: a.b, reason: Later} # see the ticket\n"
	path := fileWith(t, "b.yaml", commented)

	backup, err := baselineOf(BaselineEntry{ID: "a.b", Reason: "Later"}).Save(path)
	if err != nil || backup != "" || contentOf(t, path) != commented {
		t.Errorf("an unchanged baseline was rewritten: %v", err)
	}
	backup, err = baselineOf().Save(path)
	if err != nil || contentOf(t, backup) != commented {
		t.Errorf("no backup: %v", err)
	}
	if empty, err := LoadBaseline(path); err != nil || len(empty.Known) != 0 {
		t.Errorf("got %v, %v", empty, err)
	}
}

func TestAnEntryAcceptsOnlyTheFindingItWasWrittenFor(t *testing.T) {
	found := func(fingerprint string) *Run {
		finding := result("a.b", Fail)
		finding.Fingerprint = fingerprint
		return runOf(finding)
	}
	var baseline Baseline
	must(t, baseline.Update([]*Run{found("f11111 f22222")}, false))
	baseline.Known[0].Reason = "Only the error code."
	stored, err := LoadBaseline(fileWith(t, "b.yaml", baseline.String()))
	must(t, err)
	for fingerprint, want := range map[string]Outcome{"f11111 f22222": Known, "f22222": Known, "f11111 f33333": Fail, "f33333": Fail} {
		run := found(fingerprint)
		if run.ApplyBaseline(stored, nil); run.Results[0].Outcome != want {
			t.Errorf("%s is %s", fingerprint, run.Results[0].Outcome)
		} else if want == Fail {
			wantAll(t, summary(run), "accepts another finding")
		}
	}
	must(t, stored.Update([]*Run{found("f33333")}, false))
	if entry := stored.Known[0]; entry.Finding != "f33333" || entry.Reason == "Only the error code." {
		t.Errorf("the reason for one finding now excuses another: %+v", entry)
	}
}
