//go:build unix

package launcher

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"testing"
)

const asLauncher = "RUN_AS_LAUNCHER"

// provider leaves a grandchild that holds stdout open for as long as it lives.
func provider(stdout *os.File, then string) *exec.Cmd {
	command := exec.Command("sh", "-c", "(sleep 60; echo survived) & echo started; "+then)
	command.Stdout = stdout
	return command
}

func TestNothingOutlivesATiedCommand(t *testing.T) {
	if os.Getenv(asLauncher) != "" {
		t.Fatal(RunTied(t.Context(), provider(os.Stdout, "wait")))
	}
	for name, start := range map[string]func(*testing.T, *os.File) (end func()){
		"the command ends": func(t *testing.T, stdout *os.File) func() {
			if err := RunTied(t.Context(), provider(stdout, "exit")); err != nil {
				t.Fatal(err)
			}
			return func() {}
		},
		"the context ends": func(t *testing.T, stdout *os.File) func() {
			ctx, cancel := context.WithCancel(t.Context())
			ended := make(chan struct{})
			go func() {
				defer close(ended)
				_ = RunTied(ctx, provider(stdout, "wait"))
			}()
			return func() { cancel(); <-ended }
		},
		"the launcher is killed": func(t *testing.T, stdout *os.File) func() {
			launcher := exec.Command(os.Args[0], "-test.run=^TestNothingOutlivesATiedCommand$")
			launcher.Env, launcher.Stdout = append(os.Environ(), asLauncher+"=1"), stdout
			if err := launcher.Start(); err != nil {
				t.Fatal(err)
			}
			return func() { _ = launcher.Process.Kill(); _ = launcher.Wait() }
		},
	} {
		t.Run(name, func(t *testing.T) {
			reader, writer, err := os.Pipe()
			if err != nil {
				t.Fatal(err)
			}
			defer reader.Close()
			end, output := start(t, writer), bufio.NewReader(reader)
			if line, err := output.ReadString('\n'); line != "started\n" {
				t.Fatalf("the provider printed %q: %v", line, err)
			}

			end()
			writer.Close()

			if rest, err := io.ReadAll(output); len(rest) > 0 || err != nil {
				t.Errorf("the grandchild printed %q: %v", rest, err)
			}
		})
	}
}
