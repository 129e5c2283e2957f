package chrome

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
)

const keptOutput = 600

var sandboxFailure = regexp.MustCompile(`(?i)no usable sandbox|SUID sandbox helper|failed to move to new namespace|without --no-sandbox`)

// stderrTail keeps the end of what the browser prints.
type stderrTail struct {
	mu   sync.Mutex
	text []byte
	// sandbox is a complaint about the sandbox, which a stack trace would push out of text.
	sandbox string
}

func (w *stderrTail) Write(data []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.text = append(w.text, data...)
	if w.sandbox == "" {
		w.sandbox = string(sandboxFailure.Find(w.text))
	}
	w.text = w.text[max(0, len(w.text)-keptOutput):]
	return len(data), nil
}

// explain says why the browser at path did not start.
func (w *stderrTail) explain(path string, cause error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.sandbox != "" {
		return fmt.Errorf("%s cannot start its sandbox (%q): Ubuntu and many containers deny it user namespaces; "+
			"allow them, or set OPVET_BROWSER to a packaged browser such as google-chrome", path, w.sandbox)
	}
	return fmt.Errorf("%s did not start: %w; it said %q", path, cause, strings.TrimSpace(string(w.text)))
}
