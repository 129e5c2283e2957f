package runner

import (
	"os/exec"
	"syscall"
)

// detach gives the worker its own process group. Ctrl-C then reaches only the
// coordinator, which ends the workers in good order.
func detach(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func kill(command *exec.Cmd) {
	_ = command.Process.Kill()
}
