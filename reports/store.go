package reports

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

const resultsFile = "results.json"

// Load reads a results.json, given its path or that of its folder.
func Load(path string) (*Run, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, resultsFile)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read results: %w", err)
	}
	run, err := decode(bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return run, nil
}

func decode(data []byte) (*Run, error) {
	var run Run
	// A field of the wrong type does not stop decoding, so the format of a
	// newer file is known even when its shape has changed.
	err := json.Unmarshal(data, &run)
	switch {
	case run.Format > Format:
		return nil, fmt.Errorf("format %d is newer than this opvet reads (%d); upgrade opvet", run.Format, Format)
	case err != nil:
		return nil, fmt.Errorf("not the results.json of an opvet run: %w", err)
	case run.Format < 1 || run.Results == nil:
		return nil, errors.New(`not the results.json of an opvet run: "format" or "results" is missing`)
	}
	seen := make(map[string]bool, len(run.Results))
	for i, result := range run.Results {
		switch {
		case result.ID == "":
			return nil, fmt.Errorf("result %d has no id", i+1)
		case seen[result.ID]:
			return nil, fmt.Errorf("check %q has two results", result.ID)
		case !slices.Contains(bySeriousness(), result.Outcome):
			return nil, fmt.Errorf("check %q has the unknown outcome %q", result.ID, result.Outcome)
		}
		seen[result.ID] = true
	}
	return &run, nil
}

// Write puts results.json, report.html, junit.xml and summary.md in dir, which
// it creates if need be. Earlier files are replaced only once all four are ready.
func (r *Run) Write(dir string) error {
	return writeFiles(
		output{filepath.Join(dir, resultsFile), r.writeJSON},
		output{filepath.Join(dir, "report.html"), r.writeHTML},
		output{filepath.Join(dir, "junit.xml"), r.writeJUnit},
		output{filepath.Join(dir, "summary.md"), r.writeMarkdown},
	)
}

func (r *Run) writeJSON(w io.Writer) error {
	stored := *r
	stored.Format = Format
	stored.Verdict = r.verdict()
	if stored.FailOn == "" {
		stored.FailOn = Must
	}
	if stored.Results == nil {
		stored.Results = []Result{}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(stored)
}
