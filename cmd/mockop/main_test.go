//go:build unix

package main

import (
	"bufio"
	"bytes"
	"debug/elf"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/opvet/opvet/internal/configfile"
)

const checkout = "../.."

// programs is the folder with the mockop that the Dockerfile's commands build.
var programs string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "mockop-image-")
	if err == nil {
		programs = filepath.Join(folder, "out")
		err = buildAsTheImageDoes(folder)
	}
	status := 1
	if err == nil {
		status = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(folder)
	os.Exit(status)
}

// instructions returns the arguments of the Dockerfile's lines that start with the prefix.
func instructions(prefix string) []string {
	dockerfile, _ := os.ReadFile(filepath.Join(checkout, "Dockerfile"))
	var found []string
	for line := range strings.Lines(string(dockerfile)) {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			found = append(found, strings.TrimSpace(rest))
		}
	}
	return found
}

// buildAsTheImageDoes builds from just those files that the Dockerfile copies and .dockerignore lets through.
func buildAsTheImageDoes(folder string) error {
	ignored, err := os.ReadFile(filepath.Join(checkout, ".dockerignore"))
	if err != nil {
		return err
	}
	var sources []string
	for _, copied := range instructions("COPY ") {
		if words := strings.Fields(copied); !strings.HasPrefix(copied, "--from") {
			sources = append(sources, words[:len(words)-1]...)
		}
	}
	for _, source := range sources {
		if !bytes.Contains(ignored, []byte("\n!"+source+"\n")) {
			return fmt.Errorf(".dockerignore hides %s", source)
		}
	}
	if err := copyFromCheckout(folder, sources...); err != nil {
		return err
	}
	build := exec.Command("sh", "-c", "CGO_ENABLED="+strings.ReplaceAll(instructions("RUN CGO_ENABLED=")[0], "/out/", "out/"))
	build.Dir = folder
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

func copyFromCheckout(folder string, paths ...string) error {
	for _, path := range paths {
		from, to := filepath.Join(checkout, path), filepath.Join(folder, path)
		data, err := os.ReadFile(from)
		if err == nil {
			err = os.WriteFile(to, data, 0o600)
		} else {
			err = os.CopyFS(to, os.DirFS(from))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func program(environment []string, args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(programs, "mockop"), args...)
	command.Env = append([]string{}, environment...)
	return command
}

// start runs a server on a free loopback port, and returns its address. It must end cleanly on SIGTERM.
func start(t *testing.T, environment ...string) string {
	g := NewWithT(t)
	server := program(environment, "--addr", "localhost:0")
	log := filepath.Join(t.TempDir(), "stderr")
	stderr, err := os.Create(log)
	g.Expect(err).NotTo(HaveOccurred())
	defer stderr.Close()
	server.Stderr = stderr
	pipe, err := server.StdoutPipe()
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(server.Start()).To(Succeed())
	stdout := bufio.NewReader(pipe)
	t.Cleanup(func() {
		g.Expect(server.Process.Signal(syscall.SIGTERM)).To(Succeed())
		g.Expect(io.ReadAll(stdout)).To(BeEmpty())
		g.Expect(server.Wait()).To(Succeed())
	})
	g.Expect(stdout.ReadString('\n')).To(HavePrefix("mockop is ready at http"))
	banner, err := os.ReadFile(log)
	g.Expect(err).NotTo(HaveOccurred())
	return "localhost:" + regexp.MustCompile(`listens on \S+:(\d+)`).FindStringSubmatch(string(banner))[1]
}

func TestProgramIsStatic(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has static programs")
	}
	g := NewWithT(t)
	file, err := elf.Open(filepath.Join(programs, "mockop"))
	g.Expect(err).NotTo(HaveOccurred())
	defer file.Close()

	g.Expect(file.Progs).NotTo(ContainElement(HaveField("Type", elf.PT_INTERP)))
}

func TestComposeService(t *testing.T) {
	g := NewWithT(t)
	var compose map[string]any
	g.Expect(configfile.Load(filepath.Join(checkout, "compose.yaml"), &compose)).To(Succeed())
	environment := instructions("ENV ")
	for name, value := range compose["services"].(map[string]any)["mockop"].(map[string]any)["environment"].(map[string]any) {
		environment = append(environment, fmt.Sprint(name, "=", value))
	}
	volume := t.TempDir()
	for n := range environment {
		environment[n] = strings.Replace(environment[n], "=/data", "="+volume, 1)
	}
	address := start(t, environment...)
	environment = append(environment, "MOCKOP_ADDR="+strings.TrimPrefix(address, "localhost"))

	g.Expect(instructions("HEALTHCHECK ")).To(ConsistOf(HaveSuffix(`CMD ["mockop", "health"]`)))
	g.Expect(program(environment, "health").Output()).To(BeEquivalentTo("ok http://mockop:9400\n"))
	g.Expect(program(environment, "token").Output()).To(HavePrefix("ey"))
	g.Expect(filepath.Join(volume, "keys.json")).To(BeARegularFile())
	g.Expect(http.Get("http://" + address + "/.well-known/openid-configuration")).To(HaveHTTPBody(And( //nolint:bodyclose // The matcher does.
		ContainSubstring(`"http://localhost:9400/authorize"`), ContainSubstring(`"http://mockop:9400/token"`))))
}
