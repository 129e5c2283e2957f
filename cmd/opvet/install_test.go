package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// What is committed must be enough: an embedded file that git ignores would
// build here and nowhere else.
func TestBothProgramsInstallFromACloneAndRunAnywhere(t *testing.T) {
	t.Parallel()
	top, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil || testing.Short() {
		t.Skip("needs a git checkout, and a build")
	}
	clone, bin := t.TempDir(), t.TempDir()
	for _, step := range []struct {
		command []string
		prints  string
	}{
		{[]string{"git", "clone", "--quiet", "file://" + strings.TrimSpace(string(top)), clone}, ""},
		// Nothing of the clone is in the build cache, and optimizing it would take half the time.
		{[]string{"go", "install", "-C", clone, "-gcflags=github.com/opvet/opvet/...=-N -l -dwarf=false", "-ldflags=-w", "./cmd/..."}, ""},
		{[]string{filepath.Join(bin, "opvet"), "--version"}, "opvet version"},
		{[]string{filepath.Join(bin, "mockop"), "--version"}, "mockop version"},
		{[]string{filepath.Join(bin, "opvet"), "completion", "zsh"}, "#compdef opvet"},
		{[]string{filepath.Join(bin, "mockop"), "completion", "bash"}, "mockop"},
		{[]string{filepath.Join(bin, "opvet"), "run", "--only", "pkce.wrong-verifier"}, "report.html"},
	} {
		cmd := exec.CommandContext(t.Context(), step.command[0], step.command[1:]...)
		cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOBIN="+bin, "OPVET_LOOPBACK_ONLY=1")
		if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), step.prints) {
			t.Fatalf("%v: %v\n%s", step.command, err, output)
		}
	}
}
