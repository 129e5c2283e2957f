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
	"github.com/opvet/opvet/suites/peers/internal/peer"
)

const runTimeout = 10 * time.Minute

// harnessRun is one run of opvet, from the start of its process to the end.
type harnessRun struct {
	seconds, peakMB           float64
	judged, logins, redirects int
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

// The two runs mostly sleep, so they can share the machine, each with its own mock.
func (b *bench) latency(t *testing.T) {
	var one *harnessRun
	var serial sync.WaitGroup
	serial.Go(func() {
		t.Run("serial", func(t *testing.T) { one = vet(t, append(delayedMock(t), "--parallel", "1")...) })
	})
	eight := vet(t, append(delayedMock(t), "--parallel", "8")...)
	if serial.Wait(); t.Failed() {
		return
	}
	b.add(fmt.Sprintf("%d checks with 50 ms added to each response", eight.judged),
		figure{"`--parallel 1`", one.seconds, " s"}, atLeast(5), figure{"`--parallel 8`", eight.seconds, " s"})
}

// The first run warms Keycloak's JVM up. The checks that wait out a grace period are
// skipped, since that minute would hide the difference between the agents.
func (b *bench) keycloak(t *testing.T) {
	peer.Start(t, peer.Keycloak.Command(t)).Setenv(t)
	with := func(agent string) *harnessRun {
		return vetTo(t, []int{0, 1}, "--target", peer.Keycloak.Target(), "--agent", agent,
			"--skip", "refresh.replaced-token-refused,refresh.replay-revokes-successor,journey.refresh-old-token-dies,code.stays-spent")
	}
	with("http")
	plain, browser := with("http"), with("browser")
	b.add(fmt.Sprintf("%d checks of Keycloak", browser.judged),
		figure{"browser", browser.seconds, " s"}, atMost(2), figure{"http agent", plain.seconds, " s"})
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
	return vetTo(t, []int{0}, args...)
}

func vetTo(t *testing.T, statuses []int, args ...string) *harnessRun {
	t.Helper()
	opvet, out := peer.Build(t, "../../cmd/opvet"), t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), runTimeout)
	defer cancel()
	command := exec.CommandContext(ctx, opvet, slices.Concat([]string{"run", "--out", out}, args)...)
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) } // lets it close its browsers
	command.WaitDelay = time.Minute

	started := time.Now()
	if output, err := command.CombinedOutput(); !slices.Contains(statuses, command.ProcessState.ExitCode()) {
		t.Fatalf("opvet: %v\n%s", err, output)
	}
	run := &harnessRun{seconds: time.Since(started).Seconds(), peakMB: peakMB(command.ProcessState)}
	results, err := reports.Load(out)
	must(t, err)
	if results.Stopped != nil {
		t.Fatal(results.Stopped.Reason)
	}
	run.count(results)
	return run
}

// count finds in the evidence how often the password was sent, and how many other
// authorization requests there were.
func (r *harnessRun) count(results *reports.Run) {
	r.browser = results.Target.Browser
	authorizations := 0
	for _, result := range results.Results {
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
