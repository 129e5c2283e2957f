package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// What is committed must be enough: an embedded file that git ignores would
// build here and nowhere else.
func TestBothProgramsInstallFromACloneAndRunAnywhere(t *testing.T) {
	top, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil || testing.Short() {
		t.Skip("needs a git checkout, and a build")
	}
	clone, bin := t.TempDir(), t.TempDir()
	t.Setenv("GOBIN", bin)
	t.Setenv("OPVET_LOOPBACK_ONLY", "1")
	for _, step := range []struct {
		command []string
		prints  string
	}{
		{[]string{"git", "clone", "--quiet", "file://" + strings.TrimSpace(string(top)), clone}, ""},
		{[]string{"go", "install", "-C", clone, "./cmd/..."}, ""},
		{[]string{filepath.Join(bin, "opvet"), "--version"}, "opvet version"},
		{[]string{filepath.Join(bin, "mockop"), "--version"}, "mockop version"},
		{[]string{filepath.Join(bin, "opvet"), "completion", "zsh"}, "#compdef opvet"},
		{[]string{filepath.Join(bin, "mockop"), "completion", "bash"}, "mockop"},
		{[]string{filepath.Join(bin, "opvet"), "run", "--only", "pkce.*"}, "report.html"},
	} {
		cmd := exec.CommandContext(t.Context(), step.command[0], step.command[1:]...)
		cmd.Dir = t.TempDir()
		if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), step.prints) {
			t.Fatalf("%v: %v\n%s", step.command, err, output)
		}
	}
}
