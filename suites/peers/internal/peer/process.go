package peer

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	startTimeout = 2 * time.Minute
	shownLog     = 4000
)

// Process is a running provider.
type Process struct {
	Issuer string
	PID    int
}

// Start runs a provider until the test ends. It waits for the first line on
// stdout, which ends with the issuer, and shows the provider's log if the test fails.
func Start(tb testing.TB, command *exec.Cmd) Process {
	tb.Helper()
	log, err := os.Create(filepath.Join(tb.TempDir(), "stderr"))
	if err != nil {
		tb.Fatal(err)
	}
	defer log.Close()
	command.Stderr = log

	// The open pipe keeps a launcher alive, and ends it even if the test is killed.
	if _, err := command.StdinPipe(); err != nil {
		tb.Fatal(err)
	}
	stdout, err := command.StdoutPipe()
	if err != nil {
		tb.Fatal(err)
	}
	if err := command.Start(); err != nil {
		tb.Fatal(err)
	}
	kill := func() { _ = command.Process.Kill() } // It may have crashed already.
	tb.Cleanup(func() {
		kill()
		_ = command.Wait()
		if tb.Failed() {
			showLog(tb, log.Name())
		}
	})

	watchdog := time.AfterFunc(startTimeout, kill)
	defer watchdog.Stop()
	line, err := bufio.NewReader(stdout).ReadString('\n')
	words := strings.Fields(line)
	if err != nil || len(words) == 0 {
		tb.Fatalf("%s ended, or printed no issuer within %s: %v", command, startTimeout, err)
	}
	return Process{Issuer: words[len(words)-1], PID: command.Process.Pid}
}

func showLog(tb testing.TB, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		tb.Log(err)
	} else if len(text) > 0 {
		tb.Logf("the provider's log ends:\n%s", text[max(0, len(text)-shownLog):])
	}
}
