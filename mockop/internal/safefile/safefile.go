// Package safefile writes files so that a reader or a crash sees all of the new content or none.
// It imports no other package of the mock.
package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Modes of files.
const (
	Private fs.FileMode = 0o600
	Public  fs.FileMode = 0o644
)

// Replace writes the file, following a symbolic link to it.
func Replace(path string, data []byte, mode fs.FileMode) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return write(path, data, mode, os.Rename)
}

// ReadOrCreate returns a private file's content, which it makes first if there is no such file.
// Processes that race to make it all get the same content.
func ReadOrCreate(path string, read func(string) ([]byte, error), content func() ([]byte, error)) ([]byte, error) {
	if data, err := read(path); !errors.Is(err, fs.ErrNotExist) {
		return data, err
	}
	data, err := content()
	if err != nil {
		return nil, err
	}
	if err := write(path, data, Private, publish); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return read(path)
}

// publish fails if the name is taken, where the file system has hard links to tell that with.
func publish(from, to string) error {
	err := os.Link(from, to)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return os.Rename(from, to)
}

func write(path string, data []byte, mode fs.FileMode, place func(from, to string) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Chmod(mode), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return place(draft.Name(), path)
}
