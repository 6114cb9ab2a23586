// Package atomicfile writes a file all or nothing, and returns once it would outlast a loss of power.
package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// draftSuffix ends the name of a file that is still being written.
const draftSuffix = ".tmp"

// Write replaces a file with what fill writes. A file that was there keeps its mode, and a link stays a
// link; a new file is for its owner alone.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return publish(path, fill, os.Rename)
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(path string, content []byte) error { return Write(path, filler(content)) }

// Create writes a file unless it exists, also if another process creates it at the same time.
func Create(path string, content []byte) error {
	return publish(path, filler(content), func(draft, path string) error {
		if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
		if _, err := os.Lstat(path); err == nil {
			return nil
		}
		return os.Rename(draft, path) // the file system has no hard links
	})
}

func filler(content []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}
}

func draftPrefix(path string) string { return "." + filepath.Base(path) + "-" }

func publish(path string, fill func(io.Writer) error, move func(draft, path string) error) error {
	folder := filepath.Dir(path)
	draft, err := os.CreateTemp(folder, draftPrefix(path)+"*"+draftSuffix)
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)} // the draft's name would only puzzle
	}
	defer os.Remove(draft.Name())
	err = fill(draft)
	if old, statErr := os.Stat(path); statErr == nil {
		err = errors.Join(err, draft.Chmod(old.Mode().Perm()))
	}
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := move(draft.Name(), path); err != nil {
		return err
	}
	return SyncFolder(folder)
}

// RemoveDrafts removes what killed writers of a file left behind. Nobody may be writing the file meanwhile.
func RemoveDrafts(path string) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, draftPrefix(path)) && strings.HasSuffix(name, draftSuffix) {
			err = errors.Join(err, os.Remove(filepath.Join(filepath.Dir(path), name)))
		}
	}
	return err
}

// SyncFolder makes the names in a folder durable. Some file systems cannot, which is no error.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}
