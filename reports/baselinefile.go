package reports

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/opvet/opvet/internal/configfile"
)

const baselineFormat = 1

// LoadBaseline reads a baseline file, and reports all its problems at once.
func LoadBaseline(path string) (*Baseline, error) {
	b := Baseline{Format: baselineFormat}
	if err := configfile.Load(path, &b); err != nil {
		return nil, err
	}
	return &b, nil
}

// Validate refuses an unknown format and a check that is listed twice.
func (b Baseline) Validate() error {
	var problems []error
	if b.Format != baselineFormat {
		problems = append(problems, fmt.Errorf("this opvet reads baseline format %d, not %d; correct it or upgrade opvet", baselineFormat, b.Format))
	}
	listed := map[string]int{}
	for _, entry := range b.Known {
		if listed[entry.ID]++; listed[entry.ID] == 2 {
			problems = append(problems, fmt.Errorf("check %q is listed more than once; keep one entry", entry.ID))
		}
	}
	return errors.Join(problems...)
}

// Validate refuses an entry without a check or a reason.
func (e BaselineEntry) Validate() error {
	switch {
	case strings.TrimSpace(e.ID) == "":
		return errors.New(`"id" is missing; name the check, as "opvet list" does`)
	case strings.TrimSpace(e.Reason) == "":
		return fmt.Errorf(`"reason" is missing; say why the finding of %q is accepted`, e.ID)
	}
	return nil
}

// String is the baseline as a file holds it.
func (b *Baseline) String() string {
	var text strings.Builder
	text.WriteString("# Findings accepted for now, for opvet run --baseline. The checks still run,\n")
	text.WriteString("# and an entry fails the run once its check passes.\n")
	fmt.Fprintf(&text, "format: %d\nknown:", baselineFormat)
	if len(b.Known) == 0 {
		text.WriteString(" []")
	}
	for _, entry := range b.Known {
		fmt.Fprintf(&text, "\n  - id: %s", yamlText(entry.ID))
		if entry.Outcome != "" {
			fmt.Fprintf(&text, "\n    outcome: %s", entry.Outcome)
		}
		if entry.Finding != "" {
			fmt.Fprintf(&text, "\n    finding: %s", yamlText(entry.Finding))
		}
		if entry.Intermittent {
			text.WriteString("\n    intermittent: true")
		}
		fmt.Fprintf(&text, "\n    reason: %s", yamlText(entry.Reason))
	}
	return text.String() + "\n"
}

// yamlText writes a scalar that reads back unchanged, whatever a provider put in it.
func yamlText(text string) string {
	const unquoted = "abcdefghijklmnopqrstuvwxyz0123456789.-_"
	text = configfile.Escape(strings.ToValidUTF8(text, "\ufffd"))
	switch {
	case strings.Trim(text, unquoted) == "" && strings.Contains(text, ".") && text[0] >= 'a':
		return text
	case strings.Contains(text, `"`) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }):
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	default:
		return strconv.Quote(text) // Go's escapes are a subset of YAML's
	}
}

// Save writes the baseline to path. A file there that has comments or a layout
// of its own is first copied to backup, which is otherwise empty.
func (b *Baseline) Save(path string) (backup string, err error) {
	outputs := []output{verbatim(path, []byte(b.String()))}
	switch earlier, err := LoadBaseline(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return "", err
	case earlier.String() == b.String():
		return "", nil
	default:
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		if !bytes.Equal(data, []byte(earlier.String())) {
			backup = path + ".bak"
			outputs = []output{verbatim(backup, data), outputs[0]}
		}
	}
	return backup, writeFiles(outputs...)
}

func verbatim(path string, data []byte) output {
	return output{path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}
