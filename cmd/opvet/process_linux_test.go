package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// descendants finds, by the run's temporary folder in their environment, the
// processes that a run started, and returns their command lines by ID.
func descendants(cmd *exec.Cmd) map[int]string {
	marker := cmd.Env[len(cmd.Env)-1] + "/"
	found := map[int]string{}
	environments, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range environments {
		environment, _ := os.ReadFile(path)
		line, _ := os.ReadFile(filepath.Join(filepath.Dir(path), "cmdline"))
		// Chromium writes its title over its environment, but names its profile.
		if bytes.Contains(environment, []byte(marker)) || bytes.Contains(line, []byte(strings.TrimPrefix(marker, "TMPDIR="))) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			found[id] = string(line)
		}
	}
	return found
}

func TestARunThatIsCutShortReportsAndLeavesNothing(t *testing.T) {
	killAll := func(cmd *exec.Cmd, wanted func(commandLine string) bool) {
		for id, line := range descendants(cmd) {
			if wanted(line) {
				_ = syscall.Kill(id, syscall.SIGKILL)
			}
		}
	}
	isWorker := func(line string) bool { return slices.Contains(strings.Split(line, "\x00"), "worker") }
	for reason, cut := range map[string]func(*exec.Cmd){
		"The run was interrupted": func(cmd *exec.Cmd) { _ = cmd.Process.Signal(os.Interrupt) },
		"A worker was lost":       func(cmd *exec.Cmd) { killAll(cmd, isWorker) },
		"The browser crashed":     func(cmd *exec.Cmd) { killAll(cmd, func(line string) bool { return !isWorker(line) }) },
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
