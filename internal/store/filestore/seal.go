package filestore

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

// seal compresses a day's plain files. Ingestion goes on meanwhile; a file that grows is left for later.
func (s *Store) seal(ctx context.Context, d *day) error {
	s.mu.Lock()
	journals, indexed, superseded := d.journals, d.indexed, d.table.Superseded()
	s.mu.Unlock()
	for i, j := range journals {
		var err error
		switch {
		case !j.hasPlainLines():
		case stream(i) == streamTurns && len(superseded) > 0:
			err = s.compactTurns(ctx, d, indexed[i], superseded)
		default:
			err = s.sealJournal(ctx, j, indexed[i])
		}
		if err != nil {
			return err
		}
	}
	s.mu.Lock()
	d.table.Rest()
	s.mu.Unlock()
	return s.saveIndex(d)
}

func (s *Store) journalsOf(d *day) [streamCount]*journal {
	s.mu.Lock()
	defer s.mu.Unlock()
	return d.journals
}

// pack writes a journal's first size bytes to its temporary sealed file, less the lines at the offsets to omit.
func (s *Store) pack(ctx context.Context, j *journal, size int64, omit map[int64]bool) error {
	return writeFile(j.path+sealedSuffix+tempSuffix, func(out io.Writer) error {
		w, from := newFrameWriter(out), int64(0)
		if j.sealed != nil && len(omit) == 0 {
			if err := w.copyFrames(j.sealed, j.frames); err != nil {
				return err
			}
			from = j.frames.end().plain
		}
		// Packing around damage would move every later line and hide the loss.
		var damage error
		err := j.scan(from, size, func(err error) { damage = err }, func(offset int64, line []byte) error {
			if omit[offset] {
				return nil
			}
			return errors.Join(damage, ctx.Err(), w.writeLine(line))
		})
		return errors.Join(err, damage, w.close())
	})
}

// commit makes the temporary sealed file the journal's only one. The caller holds mu, and j's own lock.
// Once the file has its ready name, a crash at any later point is finished at the next start.
func (j *journal) commit() error {
	sealed := j.path + sealedSuffix
	if err := os.Rename(sealed+tempSuffix, sealed+readySuffix); err != nil {
		return err
	}
	syncFolder(filepath.Dir(j.path))
	err := errors.Join(j.closeFiles(), finishSeal(j.path))
	j.plainBytes.Store(0)
	j.repeated, j.torn = 0, false
	if _, missing := os.Stat(sealed + readySuffix); missing == nil {
		sealed += readySuffix
	}
	if failed := j.openSealed(sealed); failed != nil {
		j.closed = true
		return errors.Join(err, failed)
	}
	return err
}

func (s *Store) sealJournal(ctx context.Context, j *journal, size int64) error {
	if err := s.pack(ctx, j, size, nil); err != nil {
		return err
	}
	// While the plain file is open, unlinking it is quick; its blocks are freed when this handle closes.
	if held := holdOpen(j.path); held != nil {
		defer held.Close()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if j.size() != size || j.hasChanged() {
		return os.Remove(j.path + sealedSuffix + tempSuffix)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.commit()
}

// compactTurns seals a day's turns with one line for each. That moves lines, so the day gets a new
// journal and a new index; a reader of the old ones is told to start again.
func (s *Store) compactTurns(ctx context.Context, d *day, size int64, superseded map[int64]bool) error {
	old := s.journalsOf(d)[streamTurns]
	if err := s.pack(ctx, old, size, superseded); err != nil {
		return err
	}
	temp := old.path + sealedSuffix + tempSuffix
	packed := &journal{path: old.path}
	if err := packed.openSealed(temp); err != nil {
		return err
	}
	rebuilt := s.newDay(d.number)
	rebuilt.journals[streamTurns], rebuilt.spansIn = packed, d
	if err := errors.Join(s.catchUp(rebuilt, nil), packed.closeFiles()); err != nil {
		return err
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if old.size() != size || old.hasChanged() {
		return os.Remove(temp)
	}
	if err := old.close(); err != nil {
		return err
	}
	err := packed.commit()
	if packed.sealed == nil {
		// The old files are still there, as they were.
		reopened, failed := openJournal(old.path, true)
		if failed == nil {
			d.journals[streamTurns] = reopened
		}
		return errors.Join(err, failed)
	}
	d.table = index.WithTurnsOf(d.table, rebuilt.table)
	d.journals[streamTurns], d.indexed[streamTurns] = packed, packed.size()
	return err
}

func holdOpen(path string) *os.File {
	// Windows cannot delete a file that is open.
	if runtime.GOOS == "windows" {
		return nil
	}
	file, _ := os.Open(path) // without it the seal is only slower
	return file
}
