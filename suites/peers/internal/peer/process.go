package peer

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	startTimeout = 10 * time.Minute // A launcher may have to download its provider.
	stopTimeout  = 20 * time.Second
	shownLog     = 4000
)

// Process is a running provider.
type Process struct {
	Issuer string
	PID    int
	// Env holds ISSUER and the other variables of the provider's target file, as NAME=value.
	Env []string
}

// Setenv gives the test, and the programs that it starts, the variables of the provider's target file.
func (p Process) Setenv(tb testing.TB) {
	for _, variable := range p.Env {
		name, value, _ := strings.Cut(variable, "=")
		tb.Setenv(name, value)
	}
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
	// SIGTERM lets a launcher remove what it installed. Windows has no such signal.
	stop := func() {
		if command.Process.Signal(syscall.SIGTERM) != nil {
			kill()
		}
	}
	tb.Cleanup(func() {
		stop()
		defer time.AfterFunc(stopTimeout, kill).Stop()
		_ = command.Wait()
		if tb.Failed() {
			showLog(tb, log.Name())
		}
	})

	watchdog := time.AfterFunc(startTimeout, stop)
	defer watchdog.Stop()
	line, err := bufio.NewReader(stdout).ReadString('\n')
	words := strings.Fields(line)
	if err != nil || len(words) == 0 {
		tb.Fatalf("%s ended, or printed no issuer within %s: %v", command, startTimeout, err)
	}
	issuer := words[len(words)-1]
	variables := slices.DeleteFunc(words, func(word string) bool { return !strings.Contains(word, "=") })
	return Process{Issuer: issuer, PID: command.Process.Pid, Env: append(variables, "ISSUER="+issuer)}
}

func showLog(tb testing.TB, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		tb.Log(err)
	} else if len(text) > 0 {
		tb.Logf("the provider's log ends:\n%s", text[max(0, len(text)-shownLog):])
	}
}
