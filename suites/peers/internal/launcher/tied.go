//go:build unix

package launcher

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

// The reader of descriptor 3 outlives the program, and kills the process group
// when the pipe closes. The kernel closes it even if this process is killed.
const guard = `(read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-`

// RunTied runs a command to its end. The command and all that it has started
// are killed when it ends, when ctx does, or when this process does.
func RunTied(ctx context.Context, command *exec.Cmd) error {
	watched, held, err := os.Pipe()
	if err != nil {
		return err
	}
	defer watched.Close()
	defer held.Close()
	defer context.AfterFunc(ctx, func() { held.Close() })()

	command.Args = append([]string{"sh", "-c", guard, "sh", command.Path}, command.Args[1:]...)
	command.Path = "/bin/sh"
	command.ExtraFiles = []*os.File{watched}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return command.Run()
}
