package chrome

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// ErrNotFound reports that no browser is installed.
var ErrNotFound = errors.New("no Chrome or Chromium was found; install one (on Debian, chromium-headless-shell) or set OPVET_BROWSER to its path")

// Find returns the path of a browser. The headless shell is much the fastest,
// but cannot show a window.
func Find(headed bool) (string, error) {
	if chosen := os.Getenv("OPVET_BROWSER"); chosen != "" {
		path, err := exec.LookPath(chosen)
		if err != nil {
			// Not ErrNotFound: a mistyped setting must not quietly select another agent.
			return "", fmt.Errorf("OPVET_BROWSER does not name a program; correct or unset it: %w", err)
		}
		return path, nil
	}
	var candidates []string
	if !headed {
		candidates = []string{"chromium-headless-shell", "chrome-headless-shell", "headless_shell"}
	}
	candidates = append(candidates, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge")
	for _, candidate := range append(candidates, usualPlaces()...) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", ErrNotFound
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
