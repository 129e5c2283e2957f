package runner

import (
	"bytes"
	"context"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites/target"
)

func TestADefectSeenOnceStaysInEveryReportAndCanBeBaselined(t *testing.T) {
	t.Parallel()
	const id = "pkce.wrong-verifier"
	run := trial{only: id, prepare: func(c *target.Config) {
		control(t, c, http.MethodPost, "faults", `{"name": "pkce-verifier-unchecked", "times": 1}`)
	}}.run(t).expect(1, id+" (intermittent)", "Seen in 1 of 2 tries")

	folder := t.TempDir()
	if err := run.Write(folder); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"results.json": `"intermittent"`, "junit.xml": "Intermittent", "summary.md": "(intermittent)", "report.html": `"marker">intermittent`,
	} {
		if content, _ := os.ReadFile(filepath.Join(folder, name)); !bytes.Contains(content, []byte(want)) {
			t.Errorf("%s lacks %s", name, want)
		}
	}

	var baseline reports.Baseline
	if err := baseline.Update([]*reports.Run{run.Run}, false); err != nil {
		t.Fatal(err)
	}
	for _, later := range []outcome{run, trial{only: id}.run(t)} {
		later.ApplyBaseline(&baseline, nil)
		later.expect(0)
	}
}

func TestARevocationThatIsLostOnceIsNotTakenForALateOne(t *testing.T) {
	t.Parallel()
	const id = "revocation.refresh-token-stops-working"
	var lost atomic.Bool
	trial{only: id, gateway: func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
		if r.URL.Path != "/revoke" || lost.Swap(true) {
			mock.ServeHTTP(w, r)
		}
	}}.run(t).expect(1, id+" (intermittent)")
}

func TestRepeatFindsABadReplica(t *testing.T) {
	t.Parallel()
	badReplica := func() gateway {
		var seen atomic.Int32
		return func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			answer := answerOf(mock, r)
			if r.URL.Path == "/token" && answer.Code == http.StatusOK && seen.Add(1)%7 == 0 {
				answer.Header().Del("Cache-Control")
			}
			send(w, answer)
		}
	}
	trial{gateway: badReplica(), only: "token.no-store", prepare: registering, repeat: 10}.run(t).expect(1, "token.no-store (intermittent)")
}

func TestIdentitiesThatCrossWhenRequestsOverlap(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/userinfo", "/authorize"} {
		// As with a field that requests share, each is answered with the credentials of the latest.
		var latest atomic.Pointer[[2]string]
		swap := func(w http.ResponseWriter, r *http.Request, mock http.Handler) {
			if r.URL.Path == path {
				latest.Store(&[2]string{r.Header.Get("Authorization"), r.Header.Get("Cookie")})
				<-time.After(20 * time.Millisecond)
				shared := latest.Load()
				r.Header.Set("Authorization", shared[0])
				r.Header.Set("Cookie", shared[1])
			}
			mock.ServeHTTP(w, r)
		}
		trial{gateway: swap, only: "concurrency.*"}.run(t).expect(1, "concurrency.users-stay-apart", "sub")
	}
	trial{only: "concurrency.*"}.run(t).expect(0, "1 passed")
}

func TestAFindingThatCompanyCausedIsClearedAndNamed(t *testing.T) {
	t.Parallel()
	var runs [4]atomic.Int32
	// firstTime is how each check goes beside the others.
	made := func(i int, id string, firstTime, later func(*check.Session)) check.Check {
		return check.Check{ID: id, Rule: check.Must(check.RFC6749, "5.1"), Run: func(op *check.Session) {
			if runs[i].Add(1) == 1 {
				firstTime(op)
			} else {
				later(op)
			}
		}}
	}
	sound := func(op *check.Session) { check.Expect(op.FetchDiscovery()).To(check.BeOK()) }
	refused := func(op *check.Session) { check.Expect(op.App().ExchangeUnknownCode()).To(check.BeRefusal()) }
	notRefused := func(op *check.Session) { check.Expect(op.FetchDiscovery()).To(check.BeRefusal()) }
	company := make(chan struct{})
	var waiting sync.WaitGroup
	waiting.Add(len(runs))
	go func() { waiting.Wait(); close(company) }()
	together := func(run func(*check.Session)) func(*check.Session) {
		return func(op *check.Session) { waiting.Done(); <-company; run(op) }
	}
	checks := []check.Check{
		made(0, "made.withheld", together(func(op *check.Session) { check.Expect(op.App().ExchangeUnknownCode()).To(check.IssueTokens()) }), sound),
		made(1, "made.refused-by-luck", together(refused), notRefused),
		made(2, "made.hidden", together(func(op *check.Session) { op.Skip(check.NotOffered("It is not there.")) }), sound),
		made(3, "made.plain", together(sound), sound),
	}
	for i := range 12 { // enough work for four workers
		checks = append(checks, check.Check{ID: "made.filler-" + string(rune('a'+i)), Run: sound})
	}

	run := trial{checks: checks}.run(t).expect(1, "UNSTABLE  made.withheld", "FAIL   made.refused-by-luck\n", "disturbed each other")

	if run.result("made.withheld").Outcome != reports.Pass || run.result("made.hidden").Outcome != reports.Pass || runs[3].Load() != 1 {
		t.Errorf("made.plain ran %d times:\n%s", runs[3].Load(), run.console())
	}
}

func TestASkipThatNamesAnotherCheckMustBeTrue(t *testing.T) {
	t.Parallel()
	judging := func(id string, matcher check.Matcher[*check.Reply], needs ...check.Need) check.Check {
		return check.Check{ID: id, Rule: check.Must(check.RFC6749, "5.1"), Needs: needs, Run: func(op *check.Session) {
			check.Expect(op.FetchDiscovery()).To(matcher)
		}}
	}
	blockedBy := func(owner string) check.Need {
		return check.Works(owner, "It does not work.", func(*check.Session) bool { return false })
	}
	partly := func(id, owner string) check.Check {
		return check.Check{ID: id, Run: func(op *check.Session) {
			op.Case("one variant", func() { op.Need(blockedBy(owner)) })
			check.Expect(op.FetchDiscovery()).To(check.BeOK())
		}}
	}
	var probes atomic.Int32
	unlucky := check.Works("owner.sound", "It did not work once.", func(*check.Session) bool { return probes.Add(1) > 1 })
	run := trial{only: "made.*", checks: []check.Check{
		judging("owner.broken", check.BeRefusal()), judging("owner.sound", check.BeOK()),
		judging("made.blocked", check.BeOK(), blockedBy("owner.broken")),
		judging("made.in-a-chain", check.BeOK(), blockedBy("made.blocked")),
		judging("made.untrue", check.BeOK(), blockedBy("owner.sound")),
		judging("made.in-a-circle", check.BeOK(), blockedBy("made.in-a-circle")),
		judging("made.unlucky", check.BeOK(), unlucky),
		judging("made.broken", check.BeRefusal()),
		partly("made.partly", "made.broken"), partly("made.partly-unreported", "owner.broken"), partly("made.partly-untrue", "owner.sound"),
	}}.run(t)
	for id, want := range map[string]string{
		"made.blocked": "skip It does not work. See owner.broken.", "made.in-a-chain": "skip It does not work. See owner.broken.",
		"made.untrue": "error It does not work. owner.sound should report that", "made.in-a-circle": "error", "made.unlucky": "pass",
		"made.partly": "pass", "made.partly-unreported": "skip It does not work. See owner.broken.", "made.partly-untrue": "error",
	} {
		if result := run.result(id); !strings.HasPrefix(string(result.Outcome)+" "+result.Reason, want) {
			t.Errorf("%s: %s %s", id, result.Outcome, result.Reason)
		}
	}
}

func TestWaitsOverlapAndTheRunOutlastsOnlyThoseItNeeds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, started := newWorkers(1), time.Now()
		var judged [4]bool
		for i, wait := range []struct {
			length time.Duration
			needed bool
		}{{time.Hour, false}, {time.Minute, true}, {50 * time.Second, true}, {40 * time.Second, false}} {
			w.start(false, func(j *job) { judged[i] = j.standAside(context.Background(), wait.length, wait.needed) })
		}
		<-w.start(true, func(j *job) {
			if j.inCompany() {
				t.Error("a check that waits counts as company")
			}
		})
		w.finish()
		if took := time.Since(started); took != time.Minute || judged != [4]bool{false, true, true, true} {
			t.Errorf("took %s, judged %v", took, judged)
		}
	})
}
