// Package features holds the Gherkin scenarios, which describe whole journeys and
// what providers document, and the godog steps that they are written in. It
// builds on internal/check and never imports the mock.
package features

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/opvet/opvet/internal/check"
	"github.com/opvet/opvet/internal/configfile"
)

//go:embed */*.feature
var builtIn embed.FS

// Checks returns a check for each built-in scenario, and for each in the
// .feature files under the folders. It is for opvet's own runner.
func Checks(folders ...string) ([]check.Check, error) {
	reader := newReader()
	reader.readAll(builtIn, "", func(name string) ([]byte, error) { return builtIn.ReadFile(name) })
	reader.own = true
	for _, folder := range folders {
		if info, err := os.Stat(folder); err != nil || !info.IsDir() {
			reader.problems = append(reader.problems, fmt.Errorf("--features %s is not a folder; give one that holds .feature files", folder))
			continue
		}
		before := len(reader.checks) + len(reader.problems)
		reader.readAll(os.DirFS(folder), folder, func(name string) ([]byte, error) { return configfile.Read(filepath.Join(folder, name)) })
		if len(reader.checks)+len(reader.problems) == before {
			reader.problems = append(reader.problems, fmt.Errorf("--features %s holds no scenario; give a folder with .feature files", folder))
		}
	}
	return reader.checks, errors.Join(reader.problems...)
}

func (r *reader) readAll(files fs.FS, folder string, read func(name string) ([]byte, error)) {
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.EqualFold(filepath.Ext(name), ".feature") {
			return err
		}
		data, err := read(name)
		if err != nil {
			return err
		}
		r.readFile(name, filepath.Join(folder, name), data)
		return nil
	})
	if err != nil {
		r.problems = append(r.problems, err)
	}
}
