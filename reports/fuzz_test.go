package reports

import (
	"bytes"
	"io"
	"strings"
	"testing"
)

// renderAll holds that a run can be masked, shown in every form, and stored so that it opens again.
func renderAll(t *testing.T, run *Run) {
	t.Helper()
	run.Mask(nil)
	for _, render := range []func(io.Writer) error{run.writeHTML, run.writeJUnit, run.writeMarkdown} {
		must(t, render(io.Discard))
	}
	if text := summary(run); strings.ContainsAny(text, "\x1b\r") {
		t.Errorf("control characters reach the terminal: %q", text)
	}
	var stored bytes.Buffer
	must(t, run.writeJSON(&stored))
	_, err := decode(stored.Bytes())
	must(t, err)
}

func FuzzResultsFile(f *testing.F) {
	f.Add(rendered(f, storedRun(f).writeJSON))
	for _, outcome := range bySeriousness() {
		f.Add(`{"format": 1, "results": [{"id": "a", "outcome": "` + string(outcome) + `", "evidence": {"exchanges": [{}]}}]}`)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if run, err := decode([]byte(text)); err == nil {
			renderAll(t, run)
		}
	})
}

// FuzzProviderText reaches the readers of URLs, forms, JSON and JWTs in evidence.
func FuzzProviderText(f *testing.F) {
	for _, seed := range []string{"https://a.invalid/b?c=%zz#d=e", `{"a":[1,{"b":"eyJhbGciOiJub25lIn0.eyJleHAiOjFlMzAwfQ."}]}`, "<input name=code value='\x1b'>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { renderAll(t, hostileRun(text)) })
}
