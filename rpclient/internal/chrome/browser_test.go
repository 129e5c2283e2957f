//go:build unix

package chrome

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/proto"
	"github.com/onsi/gomega"
)

func launch(t *testing.T) *Browser {
	path, err := Find(false)
	if errors.Is(err, ErrNotFound) {
		t.Skip(err)
	}
	browser, err := Launch(t.Context(), Options{Path: path, LoopbackOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = browser.Close() })
	return browser
}

// privateTempDir is short, because Chromium makes a socket in it.
func privateTempDir(t *testing.T) string {
	folder, err := os.MkdirTemp("", "t")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	t.Setenv("TMPDIR", folder)
	return folder
}

// leftovers lists the files in folder, and the processes whose arguments name it.
func leftovers(folder string) []string {
	left, _ := filepath.Glob(filepath.Join(folder, "*"))
	commandLines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range commandLines {
		if line, _ := os.ReadFile(path); strings.Contains(string(line), folder) {
			left = append(left, path)
		}
	}
	return left
}

func expectNothingLeft(t *testing.T, folder string) {
	gomega.NewWithT(t).Eventually(leftovers).WithArguments(folder).WithTimeout(time.Minute).WithPolling(50 * time.Millisecond).Should(gomega.BeEmpty())
}

func TestNothingOutlivesAKilledParent(t *testing.T) {
	const inChild = "OPVET_TEST_HOLD_BROWSER"
	if os.Getenv(inChild) != "" {
		fmt.Println(launch(t).Product)
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	if _, err := Find(false); err != nil {
		t.Skip(err)
	}
	folder := privateTempDir(t)
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), inChild+"=1")
	stdin, _ := child.StdinPipe()
	defer stdin.Close()
	stdout, _ := child.StdoutPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); len(leftovers(folder)) == 0 {
		t.Errorf("no browser is running: %s", line)
	}
	_ = child.Process.Kill()
	_ = child.Wait()
	expectNothingLeft(t, folder)
}

// lossHost serves nothing, and hears of the tab's loss.
type lossHost chan error

func (lossHost) Serve(*Request) *Response { return nil }
func (lossHost) Leave(string, *url.URL)   {}
func (h lossHost) Fail(cause error)       { h <- cause }

func TestCrashesAreReported(t *testing.T) {
	folder := privateTempDir(t)
	browser := launch(t)
	profile, err := browser.NewProfile(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	tab, err := profile.Tab(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	host := make(lossHost, 10)
	tab.Attach(host)
	go func() { _ = proto.PageCrash{}.Call(tab.caller(t.Context())) }()
	gomega.NewWithT(t).Eventually(host).WithTimeout(time.Minute).Should(gomega.Receive(gomega.MatchError(gomega.ContainSubstring("crashed"))))

	_ = proto.BrowserCrash{}.Call(browser.caller(t.Context(), ""))
	if _, err := browser.NewProfile(t.Context()); !errors.Is(err, ErrGone) {
		t.Errorf("after a crash: %v", err)
	}
	if err := browser.Close(); err != nil {
		t.Error(err)
	}
	expectNothingLeft(t, folder)
}

func TestAProgramThatIsNoBrowserIsQuoted(t *testing.T) {
	program := filepath.Join(t.TempDir(), "chromium")
	if err := os.WriteFile(program, []byte("#!/bin/sh\necho missing library >&2\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	folder := privateTempDir(t)
	if _, err := Launch(t.Context(), Options{Path: program}); err == nil || !strings.Contains(err.Error(), "missing library") {
		t.Errorf("got %v", err)
	}
	expectNothingLeft(t, folder)
}

func TestFind(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"chromium", "chromium-headless-shell", "mine"} {
		if err := os.WriteFile(filepath.Join(folder, name), nil, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder)
	for _, c := range []struct {
		setting, want string
		headed        bool
	}{{"", "chromium-headless-shell", false}, {"", "chromium", true}, {"mine", "mine", false}} {
		t.Setenv("OPVET_BROWSER", c.setting)
		if got, err := Find(c.headed); got != filepath.Join(folder, c.want) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
	t.Setenv("OPVET_BROWSER", "mistyped")
	if _, err := Find(false); err == nil || errors.Is(err, ErrNotFound) {
		t.Errorf("a mistyped setting gave %v", err)
	}
}

func TestABrowserWithoutASandboxIsPassedOver(t *testing.T) {
	working, err := Find(false)
	if err != nil {
		t.Skip(err)
	}
	folder := t.TempDir()
	broken := filepath.Join(folder, "chromium-headless-shell")
	complaint := "echo 'FATAL:zygote_host_impl_linux.cc No usable sandbox!' >&2; echo " + strings.Repeat("frame ", keptOutput) + " >&2; exit 134"
	for name, script := range map[string]string{
		"chromium-headless-shell": complaint, "chromium": "echo missing library >&2", "google-chrome": `exec "$OPVET_TEST_WORKING" "$@"`, "chrome": "exit 1",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\nPATH=/usr/bin:/bin\n"+script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink(broken, filepath.Join(folder, "chromium-browser")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("OPVET_TEST_WORKING", working)
	t.Setenv("OPVET_BROWSER", "")
	t.Setenv("PATH", folder)
	var notices strings.Builder
	if path, err := FindWorking(t.Context(), false, &notices); err != nil || filepath.Base(path) != "google-chrome" {
		t.Errorf("chose %q, %v", path, err)
	}
	lines := strings.Split(strings.TrimSpace(notices.String()), "\n")
	if len(lines) != 2 || !strings.Contains(lines[0], broken+" cannot start its sandbox") || !strings.Contains(lines[1], "missing library") {
		t.Errorf("the notices are %q", lines)
	}
	t.Setenv("OPVET_BROWSER", broken)
	if path, _ := FindWorking(t.Context(), false, io.Discard); path != broken {
		t.Errorf("the user's choice was replaced with %q", path)
	}
}
