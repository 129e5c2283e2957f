package reports

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"
)

type output struct {
	path   string
	render func(io.Writer) error
}

// writeFiles drafts every output beside its destination and then renames the
// drafts, so that a failure leaves no file half written.
func writeFiles(outputs ...output) error {
	drafts := make([]string, len(outputs))
	var drafting errgroup.Group
	for i, out := range outputs {
		drafts[i] = out.path + "." + rand.Text() + ".tmp"
		defer os.Remove(drafts[i])
		drafting.Go(func() error {
			if err := writeDraft(drafts[i], out.render); err != nil {
				return fmt.Errorf("cannot write %s: %w", out.path, err)
			}
			return nil
		})
	}
	if err := drafting.Wait(); err != nil {
		return err
	}
	for i, out := range outputs {
		if err := os.Rename(drafts[i], out.path); err != nil {
			return fmt.Errorf("cannot write %s: %w", out.path, errors.Unwrap(err))
		}
	}
	return nil
}

func writeDraft(path string, render func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	return errors.Join(render(buffer), buffer.Flush(), file.Close())
}
