//go:build unix

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/opvet/opvet/mockop"
)

const (
	megabyte = 1e6
	// cheapSigning keeps RSA from hiding the cost of what is measured.
	cheapSigning = "signing: {default_alg: ES256}\n"
)

func (b *bench) memory(t *testing.T) {
	results := b.raceFlows(t)
	b.add("Resident memory after the code flows", results[0].memory, atMost(0.5), results[2].memory, results[3].memory)

	const generations, flowsEach, beyondEveryLifetime = 10, 2000, 2 * 365 * 24 * time.Hour
	empty := heapMB()
	provider := mockop.Start(t, mockop.Config{YAML: cheapSigning})
	flows := aliceAt(t, provider.Issuer()).contender(t, "mockop", connections)
	var heaps []float64
	for range generations {
		provider.Advance(beyondEveryLifetime)
		flows.run(t, times(flowsEach))
		heaps = append(heaps, heapMB()-empty)
	}
	b.add(fmt.Sprintf("Heap, as rounds of %d code flows expire", flowsEach),
		figure{fmt.Sprintf("round %d:", generations), heaps[generations-1], " MB"}, atMost(1.1), figure{"round 1:", heaps[0], " MB"})
}

// heapMB is what this process still uses after a collection.
func heapMB() float64 {
	runtime.GC()
	runtime.GC() // pools are emptied by the second
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / megabyte
}

func residentMB(t *testing.T, pid int) float64 {
	t.Helper()
	output, err := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	must(t, err)
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
	must(t, err)
	return kibibytes * 1024 / megabyte
}

// peakMB is the most memory that a process, or any one of its children, held.
func peakMB(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024 // others count in KiB
	}
	return peak / megabyte
}
