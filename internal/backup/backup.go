// Package backup copies a data folder that may be in use, and copies it back.
package backup

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
)

const (
	// sumsFile lists a backup's files as sha256sum does. It covers what the audit trail does not.
	sumsFile = "backup.sha256"
	// draftFolder holds a copy until it is whole. It is inside the target, which may be a mount point.
	draftFolder = "copying.tmp"
	folderMode  = 0o750
)

// ErrDamaged is wrapped by the error that names a file which is not as it was backed up.
var ErrDamaged = errors.New("the backup is damaged")

// Copied says how much was copied.
type Copied struct {
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
}

// Options are the optional parts of a copy.
type Options struct {
	// Progress hears of the bytes copied so far.
	Progress func(done, total int64)
	// Check sees the whole copy before it takes its place. After an error nothing is left of it.
	Check func(folder string) error
	// Damaged hears of a backup that differs from its checksums, which is then restored all the same.
	Damaged func(error)
}

// Make copies a data folder to a new or empty one, and adds the checksums of its files.
func Make(ctx context.Context, from, to string, opts Options) (Copied, error) {
	return copyFolder(ctx, from, to, opts, func(draft string, sums map[string]string) error {
		var list strings.Builder
		for _, name := range slices.Sorted(maps.Keys(sums)) {
			fmt.Fprintf(&list, "%s  %s\n", sums[name], name)
		}
		return atomicfile.WriteBytes(filepath.Join(draft, sumsFile), []byte(list.String()))
	})
}

// Restore copies a backup to a new or empty folder. A plain copy of a data folder has no checksums, and will do.
func Restore(ctx context.Context, from, to string, opts Options) (Copied, error) {
	return copyFolder(ctx, from, to, opts, func(_ string, sums map[string]string) error {
		list, err := os.ReadFile(filepath.Join(from, sumsFile))
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
		if err = compare(string(list), sums); err != nil && opts.Damaged != nil {
			opts.Damaged(err)
			return nil
		}
		return err
	})
}

func compare(list string, sums map[string]string) error {
	for line := range strings.Lines(list) {
		listed, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		switch sum, found := sums[name]; {
		case listed == "":
		case !found:
			return fmt.Errorf("%w: %s is missing", ErrDamaged, name)
		case sum != listed:
			return fmt.Errorf("%w: %s has changed", ErrDamaged, name)
		}
	}
	return nil
}

func copyFolder(ctx context.Context, from, to string, opts Options, finish func(draft string, sums map[string]string) error) (Copied, error) {
	snapshot, err := filestore.TakeSnapshot(ctx, from)
	if err != nil {
		return Copied{}, err
	}
	defer snapshot.Close()
	if !snapshot.IsOfAStore() {
		return Copied{}, fmt.Errorf("%s is not a data folder: it has no day and no audit trail", from)
	}
	draft, err := newDraft(to)
	if err != nil {
		return Copied{}, err
	}
	defer os.RemoveAll(draft)

	files := slices.DeleteFunc(slices.Clone(snapshot), func(f filestore.SnapshotFile) bool { return f.Name == sumsFile })
	copied, sums := Copied{Files: len(files)}, map[string]string{}
	for _, file := range files {
		copied.Bytes += file.Content.Size()
	}
	meter := &meter{ctx: ctx, total: copied.Bytes, report: opts.Progress}
	for _, file := range files {
		if sums[file.Name], err = copyFile(file, filepath.Join(draft, file.Name), meter); err != nil {
			return Copied{}, err
		}
	}
	if err := finish(draft, sums); err != nil {
		return Copied{}, err
	}
	if opts.Check != nil {
		if err := opts.Check(draft); err != nil {
			return Copied{}, err
		}
	}
	return copied, moveEntries(draft, to)
}

// newDraft also clears away what a killed copy left.
func newDraft(to string) (string, error) {
	entries, err := os.ReadDir(to)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	for _, entry := range entries {
		if name := entry.Name(); name != draftFolder && name != "lost+found" {
			return "", fmt.Errorf("%s is not empty, and nothing is overwritten: name a new folder, or move this one away", to)
		}
	}
	draft := filepath.Join(to, draftFolder)
	if err := os.RemoveAll(draft); err != nil {
		return "", err
	}
	return draft, os.MkdirAll(draft, folderMode)
}

func copyFile(file filestore.SnapshotFile, path string, meter *meter) (sum string, err error) {
	if err := os.MkdirAll(filepath.Dir(path), folderMode); err != nil {
		return "", err
	}
	hash := sha256.New()
	err = atomicfile.Write(path, func(out io.Writer) error {
		_, err := io.CopyN(io.MultiWriter(out, hash, meter), file.Content, file.Content.Size())
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s was cut short while it was being copied", file.Name)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	// A backup may have been made read-only. Where modes cannot be set, the file stays its owner's.
	_ = os.Chmod(path, file.Mode|0o600)
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

// moveEntries goes by name, so the days come before the head of the audit trail, without which no copy verifies.
func moveEntries(from, to string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if err := os.Rename(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
			return err
		}
	}
	return errors.Join(atomicfile.SyncFolder(to), atomicfile.SyncFolder(filepath.Dir(filepath.Clean(to))))
}

// meter counts what is copied, and stops the copy when its context ends.
type meter struct {
	ctx         context.Context
	done, total int64
	report      func(done, total int64)
}

func (m *meter) Write(data []byte) (int, error) {
	m.done += int64(len(data))
	if m.report != nil {
		m.report(m.done, m.total)
	}
	return len(data), m.ctx.Err()
}
