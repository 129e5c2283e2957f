package reports

import (
	"encoding/xml"
	"strings"
	"testing"
)

type junitFile struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Cases    []struct {
		Name    string `xml:"name,attr"`
		Class   string `xml:"classname,attr"`
		Failure string `xml:"failure"`
		Skipped *struct {
			Message string `xml:"message,attr"`
		} `xml:"skipped"`
	} `xml:"testsuite>testcase"`
}

func junitOf(t *testing.T, run *Run) junitFile {
	t.Helper()
	var file junitFile
	must(t, xml.Unmarshal([]byte(rendered(t, run.writeJUnit)), &file))
	return file
}

func TestEveryRenderingAgreesWithTheVerdict(t *testing.T) {
	pass := result("a.pass", Pass)
	with := func(run *Run, edit func(*Run)) *Run {
		edit(run)
		return run
	}
	stop := func(r *Run) { r.Stopped = &Stop{Reason: "Interrupted."} }
	for name, c := range map[string]struct {
		run     *Run
		verdict Verdict
		exit    int
	}{
		"all pass":            {runOf(pass), Passed, 0},
		"not offered":         {runOf(pass, skipped("a.b", NotOffered)), Passed, 0},
		"left out":            {runOf(pass, skipped("a.b", LeftOut)), PassedWithExceptions, 0},
		"warning":             {runOf(pass, result("a.b", Warn)), PassedWithExceptions, 0},
		"known":               {runOf(known("a.b", FromBaseline, Fail)), PassedWithExceptions, 0},
		"fatal warning":       {with(runOf(result("a.b", Warn)), func(r *Run) { r.FailOn = Should }), Failed, 1},
		"failure":             {runOf(pass, result("a.b", Fail)), Failed, 1},
		"failure and error":   {runOf(result("a.b", Fail), result("a.c", Error)), Failed, 1},
		"stale baseline":      {with(runOf(pass), func(r *Run) { r.Stale = []StaleEntry{{"a.pass", "Passes."}} }), Failed, 1},
		"error":               {runOf(pass, result("a.b", Error)), Incomplete, 2},
		"nothing ran":         {runOf(skipped("a.b", LeftOut)), Incomplete, 2},
		"no checks":           {runOf(), Incomplete, 2},
		"not reached":         {runOf(pass, skipped("a.b", NotReached)), Incomplete, 2},
		"stopped":             {with(runOf(pass), stop), Incomplete, 2},
		"stopped and failing": {with(runOf(result("a.b", Fail)), stop), Incomplete, 1},
	} {
		t.Run(name, func(t *testing.T) {
			c.run.Conclude()
			if c.run.Verdict != c.verdict || c.run.ExitStatus() != c.exit {
				t.Errorf("got %s and exit %d, want %s and %d", c.run.Verdict, c.run.ExitStatus(), c.verdict, c.exit)
			}
			wantAll(t, summary(c.run), "\n"+c.verdict.words()+":")
			wantAll(t, rendered(t, c.run.writeMarkdown), "opvet: "+c.verdict.words()+"\n", disclaimer)
			wantAll(t, rendered(t, c.run.writeHTML), "<h1>"+c.verdict.words()+"</h1>", disclaimer)
			if file := junitOf(t, c.run); (file.Failures+file.Errors > 0) != (c.exit != 0) || file.Tests != len(file.Cases) {
				t.Errorf("JUnit disagrees with exit %d: %+v", c.exit, file)
			}
		})
	}
}

func TestFindingsComeMostSeriousFirst(t *testing.T) {
	run := runOf(known("a.known", FromBaseline, Fail), result("a.warn", Warn), result("a.error", Error), result("a.fail", Fail))
	for _, text := range []string{summary(run), rendered(t, run.writeMarkdown), rendered(t, run.writeHTML)} {
		previous := -1
		for _, id := range []string{"a.fail", "a.error", "a.warn", "a.known"} {
			at := strings.Index(text, id)
			if at <= previous {
				t.Errorf("%s is missing or out of order in:\n%.2000s", id, text)
			}
			previous = at
		}
	}
}

func TestJUnitNamesCasesByIDAndNeverPassesAFinding(t *testing.T) {
	cases := junitOf(t, storedRun(t)).Cases
	if cases[0].Name != "pkce.wrong-verifier" || cases[0].Class != "opvet.pkce" {
		t.Errorf("first case is %+v", cases[0])
	}
	wantAll(t, cases[0].Failure, "RFC 7636 §4.6", "status: expected 400, got 200", "--only pkce.wrong-verifier")

	for _, c := range junitOf(t, runOf(result("a.warn", Warn), known("a.known", FromProfile, Fail))).Cases {
		if c.Skipped == nil || !strings.Contains(c.Skipped.Message, "Reason of "+c.Name) {
			t.Errorf("%s looks like a pass, or lacks its reason", c.Name)
		}
	}
}

func TestMarkdownFitsAComment(t *testing.T) {
	run := runOf()
	for range 2000 {
		run.Results = append(run.Results, result("a.b", Fail))
	}
	text := rendered(t, run.writeMarkdown)
	if len(text) > 65_536 {
		t.Errorf("%d bytes are more than GitHub takes", len(text))
	}
	wantAll(t, text, "2000 failed", "more, in report.html")
}

func TestProgressInALogIsAFewPlainLines(t *testing.T) {
	var log strings.Builder
	progress := NewProgress(&log, 100)
	progress.Add(result("a.b", Fail))
	for range 99 {
		progress.Add(result("a.c", Pass))
	}
	progress.Done()
	if lines := strings.Count(log.String(), "\n"); lines != logLines {
		t.Errorf("%d lines, want %d", lines, logLines)
	}
	wantAll(t, log.String(), "[100/100] 1 failed, 99 passed\n")
	wantNone(t, log.String(), "\x1b", "\r")
}
