package filestore

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// A snapshot is tried again while the folder's files are being replaced, for about half a minute.
const (
	snapshotTries = 300
	snapshotPause = 100 * time.Millisecond
)

var (
	errReplaced = errors.New("its files keep being replaced")
	errErasing  = errors.New("an erasure is under way: wait for it, or start the collector to finish it")
)

// SnapshotFile is the content that a file had when a snapshot was taken.
type SnapshotFile struct {
	// Name is the path within the data folder, with slashes.
	Name    string
	Mode    fs.FileMode
	Content *io.SectionReader

	file *os.File
}

// Snapshot is a data folder at one moment, less what the store makes again. Files only grow or are replaced
// whole, so an open file and its length keep that moment however long it takes to read them.
type Snapshot []SnapshotFile

// Close lets go of the files.
func (s Snapshot) Close() {
	for _, f := range s {
		_ = f.file.Close() // it was only read
	}
}

// IsOfAStore tells a data folder from one that was named by mistake.
func (s Snapshot) IsOfAStore() bool {
	return slices.ContainsFunc(s, func(f SnapshotFile) bool { return f.Name == headFile || !isAtTop(f.Name, nil) })
}

// TakeSnapshot opens the files of a data folder, which another process may be writing.
func TakeSnapshot(ctx context.Context, directory string) (Snapshot, error) {
	for try := 1; ; try++ {
		snapshot, err := trySnapshot(directory)
		if err == nil {
			return snapshot, nil
		}
		snapshot.Close()
		if try == snapshotTries || !errors.Is(err, errReplaced) && !errors.Is(err, errErasing) {
			return nil, fmt.Errorf("%s cannot be copied: %w", directory, err)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(snapshotPause):
		}
	}
}

func trySnapshot(directory string) (snapshot Snapshot, err error) {
	before, err := listForSnapshot(directory)
	if err != nil {
		return nil, err
	}
	names := slices.SortedFunc(maps.Keys(before), func(a, b string) int {
		return cmp.Or(cmp.Compare(snapshotRank(a), snapshotRank(b)), cmp.Compare(a, b))
	})
	for _, name := range names {
		f, err := openForSnapshot(directory, name)
		if errors.Is(err, fs.ErrNotExist) {
			return snapshot, errReplaced
		} else if err != nil {
			return snapshot, err
		}
		snapshot = append(snapshot, f)
	}
	after, err := listForSnapshot(directory)
	if err != nil {
		return snapshot, err
	}
	// A file at the top stands alone, and any whole version of it will do.
	maps.DeleteFunc(before, isAtTop)
	maps.DeleteFunc(after, isAtTop)
	if !maps.EqualFunc(before, after, os.SameFile) {
		return snapshot, errReplaced
	}
	return snapshot, nil
}

func isAtTop(name string, _ fs.FileInfo) bool { return path.Dir(name) == "." }

// snapshotRank reverses the order of writing, so that whatever a copied line speaks of is copied too.
func snapshotRank(name string) int {
	order := []string{headFile, streamFiles[streamTurns], streamFiles[streamAudit]}
	if rank := slices.Index(order, path.Base(name)); rank >= 0 {
		return rank
	}
	return len(order)
}

func listForSnapshot(directory string) (map[string]fs.FileInfo, error) {
	files := map[string]fs.FileInfo{}
	for folders := []string{"."}; len(folders) > 0; folders = folders[1:] {
		entries, err := os.ReadDir(filepath.Join(directory, folders[0]))
		if errors.Is(err, fs.ErrNotExist) && folders[0] != "." {
			return nil, errReplaced
		} else if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			name := path.Join(folders[0], entry.Name())
			if name == erasureFile {
				return nil, errErasing
			}
			if name == lockFile || entry.Name() == indexFile || strings.HasSuffix(name, searchSuffix) || strings.HasSuffix(name, tempSuffix) {
				continue
			}
			info, err := os.Stat(filepath.Join(directory, name)) // a day may be a link to another disk
			_, isDay := intake.ParseDay(name)
			switch {
			case errors.Is(err, fs.ErrNotExist) && entry.Type()&fs.ModeSymlink == 0:
				return nil, errReplaced
			case err != nil:
				return nil, err
			case info.Mode().IsRegular():
				files[name] = info
			case isDay && info.IsDir():
				folders = append(folders, name)
			}
		}
	}
	return files, nil
}

func openForSnapshot(directory, name string) (SnapshotFile, error) {
	file, err := os.Open(filepath.Join(directory, name))
	if err != nil {
		return SnapshotFile{}, err
	}
	info, err := file.Stat()
	if err != nil {
		return SnapshotFile{}, errors.Join(err, file.Close())
	}
	size := info.Size()
	if path.Ext(name) == ".jsonl" {
		if size, err = lengthOfWholeLines(file, size); err != nil {
			return SnapshotFile{}, errors.Join(err, file.Close())
		}
	}
	return SnapshotFile{name, info.Mode().Perm(), io.NewSectionReader(file, 0, size), file}, nil
}

// lengthOfWholeLines leaves out a line that is still being written, and keeps one that only lacks its newline.
func lengthOfWholeLines(file *os.File, size int64) (int64, error) {
	for reach := int64(4096); ; reach *= 16 {
		start := max(size-reach, 0)
		tail, err := io.ReadAll(io.NewSectionReader(file, start, size-start))
		if err != nil {
			return 0, err
		}
		whole := bytes.LastIndexByte(tail, '\n') + 1
		switch {
		case whole == 0 && start > 0:
		case json.Valid(tail[whole:]):
			return start + int64(len(tail)), nil
		default:
			return start + int64(whole), nil
		}
	}
}
