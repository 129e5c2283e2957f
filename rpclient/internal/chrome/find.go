package chrome

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// ErrNotFound reports that no browser is installed.
var ErrNotFound = errors.New("no Chrome or Chromium was found; install one (on Debian, chromium-headless-shell) or set OPVET_BROWSER to its path")

// Find returns the path of the browser to try first.
func Find(headed bool) (string, error) {
	paths, err := installed(headed)
	if err != nil {
		return "", err
	}
	return paths[0], nil
}

// FindWorking returns the first browser that starts, and tells notices of each
// before it that does not. The last is not tried, since there is no other to take.
func FindWorking(ctx context.Context, headed bool, notices io.Writer) (string, error) {
	paths, err := installed(headed)
	if err != nil {
		return "", err
	}
	for i, path := range paths[:len(paths)-1] {
		browser, err := Launch(ctx, Options{Path: path, Headed: headed, LoopbackOnly: true})
		if err == nil {
			return path, browser.Close()
		}
		if ctx.Err() != nil {
			return "", context.Cause(ctx)
		}
		fmt.Fprintf(notices, "Trying %s, because %v.\n", paths[i+1], err)
	}
	return paths[len(paths)-1], nil
}

// installed lists at least one browser. The headless shell is much the fastest,
// but cannot show a window.
func installed(headed bool) ([]string, error) {
	if chosen := os.Getenv("OPVET_BROWSER"); chosen != "" {
		path, err := exec.LookPath(chosen)
		if err != nil {
			// Not ErrNotFound: a mistyped setting must not quietly select another agent.
			return nil, fmt.Errorf("OPVET_BROWSER does not name a program; correct or unset it: %w", err)
		}
		return []string{path}, nil
	}
	var candidates []string
	if !headed {
		candidates = []string{"chromium-headless-shell", "chrome-headless-shell", "headless_shell"}
	}
	candidates = append(candidates, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge")
	var paths []string
	listed := map[string]bool{}
	for _, candidate := range append(candidates, usualPlaces()...) {
		path, err := exec.LookPath(candidate)
		if err != nil {
			continue
		}
		if program, err := filepath.EvalSymlinks(path); err == nil && !listed[program] {
			paths, listed[program] = append(paths, path), true
		}
	}
	if len(paths) == 0 {
		return nil, ErrNotFound
	}
	return paths, nil
}

func usualPlaces() []string {
	var roots, programs []string
	switch runtime.GOOS {
	case "darwin":
		roots = []string{"/Applications", filepath.Join(os.Getenv("HOME"), "Applications")}
		for _, name := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
			programs = append(programs, name+".app/Contents/MacOS/"+name)
		}
	case "windows":
		roots = []string{os.Getenv("ProgramFiles"), os.Getenv("ProgramFiles(x86)"), os.Getenv("LocalAppData")}
		programs = []string{`Google\Chrome\Application\chrome.exe`, `Chromium\Application\chrome.exe`, `Microsoft\Edge\Application\msedge.exe`}
	default:
		roots = []string{"/"}
		programs = []string{"usr/bin/chromium", "usr/bin/chromium-browser", "opt/google/chrome/chrome", "snap/bin/chromium"}
	}
	var places []string
	for _, program := range programs {
		for _, root := range roots {
			if filepath.IsAbs(root) {
				places = append(places, filepath.Join(root, program))
			}
		}
	}
	return places
}
