//go:build unix

package bench

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/goccy/go-yaml"

	"github.com/opvet/opvet/internal/mocktarget"
	"github.com/opvet/opvet/reports"
	"github.com/opvet/opvet/suites"
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

const runTimeout = 10 * time.Minute

// harnessRun is one run of opvet, from the start of its process to the end.
type harnessRun struct {
	seconds, peakMB           float64
	judged, logins, redirects int
	inChecks, alone           time.Duration // in all checks, and in those that run alone
	browser                   string
}

func (b *bench) browser(t *testing.T) {
	run := b.inBrowser(t)
	loop := fmt.Sprintf("rod, %d logins and %d redirects:", run.logins, run.redirects)
	b.add(fmt.Sprintf("%d checks in %s", run.judged, run.browser),
		figure{"", run.seconds, " s"}, atMost(1.5), figure{loop, bareLoop(t, run.logins, run.redirects), " s"})
}

func (b *bench) inBrowser(t *testing.T) *harnessRun {
	if b.browserRun == nil {
		b.browserRun = vet(t, "--agent", "browser")
	}
	return b.browserRun
}

func (b *bench) httpAgent(t *testing.T) {
	run := vet(t, "--agent", "http")
	b.add(fmt.Sprintf("%d checks with the http agent", run.judged),
		figure{"", run.seconds, " s"}, atMost(0.25), figure{"browser", b.inBrowser(t).seconds, " s"})
}

// A run with --parallel 1 sleeps for three minutes, so its shards sleep side by
// side, each on its own mock, and the times of their checks are added up.
func (b *bench) latency(t *testing.T) {
	const shards = 3
	eight := vet(t, append(delayedMock(t), "--parallel", "8")...)
	var serial [shards]*harnessRun
	var all sync.WaitGroup
	for i := range shards {
		all.Go(func() {
			t.Run("shard", func(t *testing.T) {
				serial[i] = vet(t, append(delayedMock(t), "--parallel", "1", "--shard", fmt.Sprintf("%d/%d", i+1, shards))...)
			})
		})
	}
	if all.Wait(); t.Failed() {
		return
	}
	one := figure{"`--parallel 1`", 0, " s"}
	shared := one
	for _, run := range serial {
		one.value += run.inChecks.Seconds()
		shared.value += (run.inChecks - run.alone).Seconds()
	}
	b.add(fmt.Sprintf("%d checks with 50 ms added to each response", eight.judged), figure{"`--parallel 8`", eight.seconds, " s"}, atMost(0.25), one)
	b.add("The same, less the checks that run alone", figure{"`--parallel 8`", eight.seconds - eight.alone.Seconds(), " s"}, atMost(0.25), shared)
}

// delayedMock starts the embedded mock behind a delay, and returns the flags that vet it.
func delayedMock(t *testing.T) []string {
	const delay = 50 * time.Millisecond
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard", Wrap: func(mock http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			time.Sleep(delay)
			mock.ServeHTTP(w, r)
		})
	}})
	must(t, err)
	t.Cleanup(mock.Close)
	target, err := yaml.MarshalWithOptions(mock.Config, yaml.OmitEmpty(), yaml.JSON())
	must(t, err)
	return []string{"--agent", "http", "--target", writeFile(t, "target.json", string(target))}
}

// vet times a run, which must pass: a run that breaks off is quick for no good reason.
func vet(t *testing.T, args ...string) *harnessRun {
	t.Helper()
	opvet, out := peer.Build(t, "../../cmd/opvet"), t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), runTimeout)
	defer cancel()
	command := exec.CommandContext(ctx, opvet, slices.Concat([]string{"run", "--out", out}, args)...)
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) } // lets it close its browsers
	command.WaitDelay = time.Minute

	started := time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("opvet: %v\n%s", err, output)
	}
	run := &harnessRun{seconds: time.Since(started).Seconds(), peakMB: peakMB(command.ProcessState)}
	results, err := reports.Load(out)
	must(t, err)
	run.count(results, runAlone(t))
	return run
}

// runAlone has the IDs of the checks that run alone against the embedded mock.
func runAlone(t *testing.T) map[string]bool {
	catalogue, err := suites.Catalogue()
	must(t, err)
	mock, err := mocktarget.Start(mocktarget.Options{Dialect: "standard"})
	must(t, err)
	defer mock.Close()
	alone := map[string]bool{}
	for _, c := range catalogue {
		alone[c.ID] = c.RunsAlone(mock.Config)
	}
	return alone
}

// count finds in the evidence how often the password was sent, and how many other
// authorization requests there were.
func (r *harnessRun) count(results *reports.Run, alone map[string]bool) {
	r.browser = results.Target.Browser
	authorizations := 0
	for _, result := range results.Results {
		took := time.Duration(result.DurationMS) * time.Millisecond
		r.inChecks += took
		if alone[result.ID] {
			r.alone += took
		}
		if result.Outcome != reports.Skip {
			r.judged++
		}
		for _, exchange := range result.Evidence.Exchanges {
			switch {
			case exchange.Kind != reports.Navigation:
			case strings.Contains(exchange.Request.Body, "step=login"):
				r.logins++
			case strings.HasPrefix(exchange.URL, results.Target.Issuer+"/authorize"):
				authorizations++
			}
		}
	}
	r.redirects = authorizations - r.logins
}
