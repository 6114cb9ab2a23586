package filestore

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

// seal compresses a day's plain files. Ingestion goes on meanwhile; a file that grows is left for later.
func (s *Store) seal(ctx context.Context, d *day) error {
	s.mu.Lock()
	journals, indexed, superseded := d.journals, d.indexed, d.table.Superseded()
	views := d.table.Views()
	s.mu.Unlock()
	for i, j := range journals {
		var err error
		switch {
		case !j.hasPlainLines():
		case stream(i) == streamTurns && len(superseded) > 0:
			err = s.sealAnew(d, streamTurns, indexed[i], withoutLines(ctx, j, indexed[i], superseded))
		case stream(i) == streamSpans:
			err = s.sealSpans(ctx, d, indexed[i], index.LongTurns(views, j.sealedEnd()))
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

// sealSpans puts the lines of each group of long turns together, at the end, and leaves all others in their order.
func (s *Store) sealSpans(ctx context.Context, d *day, size int64, groups [][]index.Location) error {
	j := s.journalsOf(d)[streamSpans]
	if len(groups) == 0 {
		return s.sealJournal(ctx, j, size)
	}
	return s.sealAnew(d, streamSpans, size, regrouped(ctx, j, size, groups))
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
	if err := j.pack(inOrder(ctx, j, size)); err != nil {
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

// sealAnew seals a day's turns or spans in a way that moves lines. The day gets a new journal and a new index, and
// a reader of the old ones is told to start again.
func (s *Store) sealAnew(d *day, of stream, size int64, contents packing) error {
	old := s.journalsOf(d)[of]
	if err := old.pack(contents); err != nil {
		return err
	}
	temp := old.path + sealedSuffix + tempSuffix
	packed := &journal{path: old.path}
	if err := packed.openSealed(temp); err != nil {
		return err
	}
	rebuilt := s.newDay(d.number)
	rebuilt.journals[of], rebuilt.spansIn = packed, d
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
			d.journals[of] = reopened
		}
		return errors.Join(err, failed)
	}
	if of == streamTurns {
		d.table = index.WithTurnsOf(d.table, rebuilt.table)
	} else {
		d.table.TakeSpansOf(rebuilt.table)
		d.reconciled = 0
	}
	d.journals[of], d.indexed[of] = packed, packed.size()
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
