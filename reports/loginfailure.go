package reports

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/opvet/opvet/reports/internal/mask"
	"github.com/opvet/opvet/reports/internal/plain"
)

const (
	loginScreenshotFile = "login-failure.jpg"
	pageWordsLimit      = 600 // characters of a page's text in a summary
)

// LoginFailure is where a login came to a halt. Its screenshot is in the stop's evidence.
type LoginFailure struct {
	URL string `json:"url"`
	// Words are the visible text of the page, or the error that the app was sent.
	Words string `json:"words,omitempty"`
	// YAML holds the lines of the target file that would probably fix it.
	YAML string `json:"yaml,omitempty"`
	// NoScreenshot says why there is none.
	NoScreenshot string `json:"no_screenshot,omitempty"`
}

// Excerpt is as much of the page's words as a summary shows.
func (f *LoginFailure) Excerpt() string { return plain.Shorten(f.Words, pageWordsLimit) }

func (f *LoginFailure) rewrite(edit rewriter) {
	if f != nil {
		edit.apply(mask.Wire, &f.URL)
		edit.apply(mask.Prose, &f.Words, &f.YAML, &f.NoScreenshot)
	}
}

// withholdScreenshot goes by the page's words, which a page drawn by script does not have in its body.
func (s *Stop) withholdScreenshot(m *mask.Masker) {
	if s == nil || s.Login == nil || s.Login.NoScreenshot != "" {
		return
	}
	if s.screenshot() == nil || m.Hide(mask.Prose, s.Login.Words) != s.Login.Words {
		for i := range s.Evidence.Exchanges {
			s.Evidence.Exchanges[i].Screenshot = nil
		}
		s.Login.NoScreenshot = "The page shows a secret. --show-secrets keeps its screenshot."
	}
}

func (s *Stop) screenshot() []byte {
	if s == nil || s.Login == nil {
		return nil
	}
	for _, exchange := range slices.Backward(s.Evidence.Exchanges) {
		if exchange.Screenshot != nil {
			return exchange.Screenshot
		}
	}
	return nil
}

func (c console) loginFailure(f *LoginFailure) {
	if f == nil {
		return
	}
	if f.YAML != "" {
		fmt.Fprintln(c.w)
		for line := range strings.Lines(f.YAML) {
			indent := len(line) - len(strings.TrimLeft(line, " "))
			fmt.Fprintf(c.w, "         %*s%s\n", indent, "", plain.Line(line))
		}
		fmt.Fprintln(c.w)
	}
	c.detail("URL: " + f.URL)
	if f.Words != "" {
		c.detail("It says: " + f.Excerpt())
	}
	if f.NoScreenshot != "" {
		c.detail("No screenshot: " + f.NoScreenshot)
	}
}

func (f *LoginFailure) writeMarkdown(w io.Writer) {
	if f == nil {
		return
	}
	if f.YAML != "" {
		fmt.Fprintln(w, "\nThe lines for the target file are in report.html.")
	}
	fmt.Fprintf(w, "\nURL: %s\n", plain.CodeSpan(f.URL))
	if f.Words != "" {
		fmt.Fprintf(w, "\nIt says: %s\n", plain.CodeSpan(f.Excerpt()))
	}
}

// WriteLoginScreenshot puts the screenshot of a failed login in dir, and names
// the file on the console. Without one, it removes that of an earlier run.
func (r *Run) WriteLoginScreenshot(dir string, console io.Writer) error {
	path, err := filepath.Abs(filepath.Join(dir, loginScreenshotFile))
	if err != nil {
		return err
	}
	picture := r.Stopped.screenshot()
	if picture == nil {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	err = writeFiles(output{path, func(w io.Writer) error {
		_, err := w.Write(picture)
		return err
	}})
	if err == nil {
		fmt.Fprintln(console, "Screenshot:", plain.Line(path))
	}
	return err
}
