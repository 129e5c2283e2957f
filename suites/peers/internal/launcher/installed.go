//go:build unix

package launcher

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Workspace is a temporary folder in which a provider is installed and run.
type Workspace struct {
	Dir string
	// Port is free on 127.0.0.1, and Origin is its URL.
	Port, Origin string
}

// Server is an installed provider that has yet to start.
type Server struct {
	Command *exec.Cmd
	Issuer  string
	// Variables, if set, is called once discovery answers. It returns what else
	// the target file needs, as NAME=value.
	Variables func(context.Context) ([]string, error)
}

// RunInstalled is Run for a provider that is a program of its own. It copies
// files into a new workspace, calls install, and runs the server that it returns.
func RunInstalled(files fs.FS, install func(context.Context, Workspace) (Server, error)) {
	ctx, listener := begin()
	if err := installAndServe(ctx, listener, files, install); err != nil && ctx.Err() == nil {
		log.Fatal(err)
	}
}

func installAndServe(ctx context.Context, listener net.Listener, files fs.FS, install func(context.Context, Workspace) (Server, error)) error {
	dir, err := os.MkdirTemp("", "opvet-peer-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := os.CopyFS(dir, files); err != nil {
		return err
	}
	address := listener.Addr().String()
	_, port, _ := strings.Cut(address, ":")
	server, err := install(ctx, Workspace{Dir: dir, Port: port, Origin: "http://" + address})
	if err != nil {
		return err
	}
	listener.Close() // Held until here, so that nothing takes the port during a download.
	return server.serve(ctx)
}

func (s Server) serve(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		if err := s.announce(ctx); err != nil {
			stop(err)
		}
	}()
	err := RunTied(ctx, s.Command)
	return errors.Join(errors.New("the provider ended"), err, context.Cause(ctx))
}

func (s Server) announce(ctx context.Context) error {
	for !answers(ctx, s.Issuer+"/.well-known/openid-configuration") {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(200 * time.Millisecond):
		}
	}
	var words []string
	if s.Variables != nil {
		var err error
		if words, err = s.Variables(ctx); err != nil {
			return err
		}
	}
	fmt.Println(strings.Join(append(words, s.Issuer), " "))
	return nil
}

func answers(ctx context.Context, url string) bool {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return false
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK
}

// Command prepares a program to run in the workspace, with its output on stderr.
func (w Workspace) Command(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Dir, command.Stdout, command.Stderr = w.Dir, os.Stderr, os.Stderr
	return command
}

// Path locates a file in the workspace.
func (w Workspace) Path(name string) string { return filepath.Join(w.Dir, name) }

// Maven runs a goal of Maven's dependency plug-in in the workspace.
func (w Workspace) Maven(ctx context.Context, goal string, args ...string) error {
	const plugin = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:"
	command := w.Command("mvn", append([]string{"--batch-mode", "--quiet", plugin + goal}, args...)...)
	if command.Err != nil {
		return fmt.Errorf("install Maven, which downloads this provider: %w", command.Err)
	}
	if err := RunTied(ctx, command); err != nil {
		return fmt.Errorf("mvn could not install the provider: %w", err)
	}
	return nil
}

// JavaOptions returns the options of a JVM that is small, starts quickly, and
// can resolve no host name but this machine's.
func (w Workspace) JavaOptions() ([]string, error) {
	host, err := os.Hostname()
	if err != nil {
		return nil, err
	}
	hosts := w.Path("hosts")
	options := []string{"-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djdk.net.hosts.file=" + hosts, "-Djava.io.tmpdir=" + w.Dir}
	return options, os.WriteFile(hosts, []byte("127.0.0.1 localhost "+host+"\n"), 0o600)
}
