//go:build unix

package bench

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/opvet/opvet/suites/peers/internal/peer"
)

var chosen = flag.String("rows", "", "the rows to measure, separated by commas, or all")

func TestMain(m *testing.M) { peer.Main(m) }

// bench keeps the measurements that several rows need.
type bench struct {
	browserRun  *harnessRun
	flowResults []flowResult
}

var rows = []struct {
	name    string
	measure func(*bench, *testing.T)
}{
	{"browser", (*bench).browser},
	{"http", (*bench).httpAgent},
	{"latency", (*bench).latency},
	{"keycloak", (*bench).keycloak},
	{"rs256", (*bench).rs256},
	{"es256", (*bench).es256},
	{"flows", (*bench).flows},
	{"start", (*bench).start},
	{"memory", (*bench).memory},
	{"growth", (*bench).growth},
}

func TestGoals(t *testing.T) {
	if *chosen == "" {
		t.Skip(`it takes minutes and a quiet machine; run "make bench"`)
	}
	wanted := chosenRows(t)
	started, b := time.Now(), new(bench)
	fmt.Print(tableHead)
	for _, row := range rows {
		if slices.Contains(wanted, row.name) {
			t.Run(row.name, func(t *testing.T) { row.measure(b, t) })
		}
	}
	fmt.Printf("\nMeasured in %.0f s on %s.\n\n", time.Since(started).Seconds(), machine())
}

func chosenRows(t *testing.T) []string {
	var names []string
	for _, row := range rows {
		names = append(names, row.name)
	}
	if *chosen == "all" {
		return names
	}
	wanted := strings.Split(*chosen, ",")
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			t.Fatalf("there is no row %q; choose among %s", name, strings.Join(names, ","))
		}
	}
	return wanted
}

func machine() string {
	cores := fmt.Sprintf("%d cores", runtime.GOMAXPROCS(0))
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for text := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(text, ":"); strings.TrimSpace(key) == "model name" {
			cores += " of " + strings.TrimSpace(model)
			break
		}
	}
	return fmt.Sprintf("%s, %s/%s, %s", cores, runtime.GOOS, runtime.GOARCH, runtime.Version())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
