//go:build unix

package chrome

import (
	"os"
	"os/exec"
	"syscall"
)

// runThenRemove outlasts the browser, so that the profile goes even if we are
// killed. The paths reach it as arguments and are never parsed.
const runThenRemove = `"$@"; rm -rf -- "$0" 2>/dev/null || { sleep 1; rm -rf -- "$0"; }`

// longestTempDir leaves room for the socket that Chromium puts there, whose
// path the system limits to about a hundred bytes.
const longestTempDir = 55

func command(path string, flags []string, folder string, in, out *os.File) (*exec.Cmd, error) {
	cmd := exec.Command("/bin/sh", append([]string{"-c", runThenRemove, folder, path}, flags...)...)
	cmd.ExtraFiles = []*os.File{in, out}
	if len(folder) <= longestTempDir {
		cmd.Env = append(os.Environ(), "TMPDIR="+folder)
	}
	// In a group of its own it is spared Ctrl-C, and can be ended as a whole.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd, nil
}

func kill(process *os.Process) {
	_ = syscall.Kill(-process.Pid, syscall.SIGKILL) // fails only if all have exited
}
