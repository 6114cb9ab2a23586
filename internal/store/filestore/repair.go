package filestore

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
)

// openForWriting opens a journal after putting right whatever a crash or a user has left.
func (s *Store) openForWriting(path string) (*journal, error) {
	j, err := s.openChanged(path, false)
	if err != nil || !j.torn {
		return j, err
	}
	s.warn("%s: removed a torn last line of %d bytes", j.path, j.plainFileBytes-j.plainEnd())
	if err := j.cutTornLine(); err != nil {
		return nil, errors.Join(err, j.close())
	}
	return j, nil
}

// openChanged is openForWriting for files that another program may not have finished. It leaves a torn last
// line until the next append, and with mayBeCopying it leaves a sealed file that is cut short.
func (s *Store) openChanged(path string, mayBeCopying bool) (*journal, error) {
	if err := errors.Join(finishSeal(path), removeIfPresent(path+sealedSuffix+tempSuffix), removeIfPresent(path+tempSuffix)); err != nil {
		return nil, err
	}
	j, err := openJournal(path, true)
	if errors.Is(err, errNoFrameTable) {
		if err := s.repack(path+sealedSuffix, mayBeCopying); err != nil {
			return nil, err
		}
		j, err = openJournal(path, true)
	}
	if err != nil {
		return nil, err
	}
	if err := j.endLastLine(); err != nil {
		return nil, errors.Join(err, j.close())
	}
	return j, nil
}

// finishSeal completes a seal that has written its file. Each step may be repeated.
func finishSeal(path string) error {
	ready := path + sealedSuffix + readySuffix
	if _, err := os.Stat(ready); err != nil {
		return ignoreMissing(err)
	}
	if err := removeIfPresent(path); err != nil {
		return err
	}
	syncFolder(filepath.Dir(path))
	return os.Rename(ready, path+sealedSuffix)
}

// endLastLine keeps a whole last line that only lacks its newline. Any other is torn: nobody was told that it
// had been written.
func (j *journal) endLastLine() error {
	if j.plain == nil || j.plainFileBytes == j.plainEnd() {
		return nil
	}
	tail, err := io.ReadAll(io.NewSectionReader(j.plain, j.plainEnd(), maxFrameBytes))
	if err != nil {
		return err
	}
	if !json.Valid(tail) {
		j.torn = true
		return nil
	}
	if _, err := j.plain.WriteAt([]byte{'\n'}, j.plainEnd()+int64(len(tail))); err != nil {
		return err
	}
	return j.openPlain(true)
}

// repack gives a table of frames to a sealed file that was cut short, or that a user compressed. When
// not all of it can be read, the original is kept beside the new one.
func (s *Store) repack(path string, mayBeCopying bool) error {
	var unreadable error
	err := writeFile(path+tempSuffix, func(out io.Writer) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		unpacked, err := zstd.NewReader(file, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxFrameBytes))
		if err != nil {
			return err
		}
		defer unpacked.Close()
		w, lines := newFrameWriter(out), bufio.NewReader(unpacked)
		if _, err := lines.Peek(1); err != nil && mayBeCopying {
			return errChanging
		}
		for {
			line, err := lines.ReadBytes('\n')
			if err != nil {
				if len(line) > 0 || !errors.Is(err, io.EOF) {
					unreadable = err
				}
				if unreadable != nil && mayBeCopying {
					return errChanging
				}
				return w.close()
			}
			if err := w.writeLine(line); err != nil {
				return err
			}
		}
	})
	if errors.Is(err, errChanging) {
		return fmt.Errorf("%s is not whole, so it %w", path, err)
	} else if err != nil {
		return fmt.Errorf("repair %s: %w", path, err)
	}
	if unreadable != nil {
		s.warn("%s is damaged (%v): kept the lines before the damage, and the original as %s", path, unreadable, damagedSuffix)
		if err := os.Rename(path, path+damagedSuffix); err != nil {
			return err
		}
	}
	return os.Rename(path+tempSuffix, path)
}

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func removeIfPresent(path string) error {
	// On a read-only disk, removing fails even when there is nothing to remove.
	if _, err := os.Lstat(path); err != nil {
		return ignoreMissing(err)
	}
	return os.Remove(path)
}

// writeFile creates a file and syncs it, or leaves none.
func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, fileMode)
	if err != nil {
		return err
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one that matters
	}
	return err
}

// replaceFile gives a file new content, all or nothing.
func replaceFile(path string, write func(io.Writer) error) error {
	if err := writeFile(path+tempSuffix, write); err != nil {
		return err
	}
	return os.Rename(path+tempSuffix, path)
}

// keepFile gives a small file some content, unless it has that. So one that a user has replaced is put right.
func keepFile(path string, content []byte) error {
	if present, err := os.ReadFile(path); err == nil && bytes.Equal(present, content) {
		return nil
	}
	return replaceFile(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// syncFolder makes new and renamed entries last, where the work must go on even if they may not.
func syncFolder(path string) { _ = atomicfile.SyncFolder(path) }
