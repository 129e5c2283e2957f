//go:build unix

package runner

import (
	"os/exec"
	"syscall"
)

// detach gives the worker its own process group. Ctrl-C then reaches only the
// coordinator, which ends the workers in good order.
func detach(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
}

func kill(command *exec.Cmd) {
	_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL)
}
