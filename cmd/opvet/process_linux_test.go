package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// descendants finds the browser's processes by their profile in the run's temporary
// folder, and returns their command lines by ID.
func descendants(cmd *exec.Cmd) map[int]string {
	profiles := strings.TrimPrefix(cmd.Env[len(cmd.Env)-1], "TMPDIR=") + "/"
	found := map[int]string{}
	lines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range lines {
		if line, _ := os.ReadFile(path); bytes.Contains(line, []byte(profiles)) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			found[id] = string(line)
		}
	}
	return found
}

func TestARunThatIsCutShortReportsAndLeavesNothing(t *testing.T) {
	t.Parallel()
	killBrowser := func(cmd *exec.Cmd) {
		for id := range descendants(cmd) {
			_ = syscall.Kill(id, syscall.SIGKILL)
		}
	}
	for reason, cut := range map[string]func(*exec.Cmd){
		"The run was interrupted": func(cmd *exec.Cmd) { _ = cmd.Process.Signal(os.Interrupt) },
		"The browser crashed":     killBrowser,
	} {
		t.Run(reason, func(t *testing.T) {
			started := make(chan *exec.Cmd, 1)
			provider, _ := behind(t, false, "", afterRequests(120, func() { cut(<-started) }))
			cmd := program(t, t.TempDir(), asAlice(provider.Issuer(), "--agent", "browser", "--parallel", "1")...)
			var console strings.Builder
			cmd.Stdout, cmd.Stderr = &console, &console
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			started <- cmd
			_ = cmd.Wait()
			ending{t, cmd.Dir, cmd.ProcessState.ExitCode(), console.String()}.expectIncomplete(reason)

			// A killed process takes a moment to go.
			for deadline := time.Now().Add(20 * time.Second); len(descendants(cmd)) > 0; <-time.After(50 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatalf("still running: %v", descendants(cmd))
				}
			}
		})
	}
}
