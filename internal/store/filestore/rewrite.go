package filestore

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/otelcolgenai/otelcol-genai/internal/atomicfile"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// lineEdit returns what is to stand in place of the line at an offset: itself, another line, or nothing.
type lineEdit func(offset int64, line []byte) []byte

// draft is a journal that is being written again, under a temporary name. It is sealed if any of the old one was.
type draft struct {
	old, fresh *journal
	edit       lineEdit
	file       *os.File
	// copied is how much of the old journal has been read.
	copied int64
}

func newDraft(old *journal, edit lineEdit) (*draft, error) {
	d := &draft{old: old, fresh: &journal{path: old.path}, edit: edit}
	if old.path == "" {
		return d, nil
	}
	var err error
	if d.file, err = os.OpenFile(d.path(), os.O_RDWR|os.O_CREATE|os.O_TRUNC, fileMode); err != nil {
		return nil, err
	}
	if old.sealed != nil {
		d.fresh.sealed = d.file
	} else {
		d.fresh.plain = d.file
	}
	return d, nil
}

func (d *draft) path() string {
	if d.old.sealed != nil {
		return d.old.path + sealedSuffix + tempSuffix
	}
	return d.old.path + tempSuffix
}

// extend copies the lines that the old journal has gained, and syncs them.
func (d *draft) extend(ctx context.Context, damaged func(error)) error {
	from, to := d.copied, d.old.size()
	if from == to {
		return nil
	}
	plain := &plainWriter{journal: d.fresh}
	write, finish := func(_ int64, line []byte) error { return plain.writeLine(line) }, plain.close
	if d.fresh.sealed != nil {
		frames := newFrameWriter(io.NewOffsetWriter(d.file, d.fresh.frames.end().packed))
		frames.table, finish = d.fresh.frames, frames.close
		defer func() { d.fresh.frames = frames.table }()
		// Lines that shared a frame do so again.
		write = func(end int64, line []byte) error {
			if end < d.old.sealedEnd() && d.old.chunkEnd(end-1) > end {
				return frames.writeRepeating(line)
			}
			return frames.writeLine(line)
		}
	}
	err := d.old.scan(from, to, damaged, func(offset int64, line []byte) error {
		return errors.Join(ctx.Err(), write(offset+int64(len(line)), d.edit(offset, line)))
	})
	if err := errors.Join(err, finish()); err != nil {
		return err
	}
	d.copied = to
	if d.file == nil {
		return nil
	}
	return d.file.Sync()
}

// plainWriter gathers lines into large appends.
type plainWriter struct {
	journal *journal
	lines   []byte
}

func (w *plainWriter) writeLine(line []byte) error {
	w.lines = append(w.lines, line...)
	if len(w.lines) < scanBytes {
		return nil
	}
	return w.close()
}

func (w *plainWriter) close() error {
	if len(w.lines) == 0 {
		return nil
	}
	_, err := w.journal.append(w.lines)
	w.lines = w.lines[:0]
	return err
}

// commit puts the draft in the old journal's place, which is one rename. The caller holds mu.
func (d *draft) commit() error {
	wasSealed, temp := d.fresh.sealed != nil, d.path()
	if err := d.old.close(); err != nil || d.file == nil {
		return err
	}
	if err := removeIfPresent(searchPathOf(d.old.path)); err != nil {
		return err
	}
	// Windows cannot rename a file that is open.
	if err := d.fresh.closeFiles(); err != nil {
		return err
	}
	if wasSealed {
		return d.fresh.commit()
	}
	if err := os.Rename(temp, d.fresh.path); err != nil {
		return err
	}
	return d.fresh.openPlain(true)
}

func (d *draft) discard() {
	if d.file != nil {
		_ = errors.Join(d.file.Close(), os.Remove(d.file.Name())) // the next start removes it otherwise
	}
}

// commitOrder puts the audit trail first, which must stop vouching for a span before the span goes.
var commitOrder = [streamCount]stream{streamAudit, streamTurns, streamSpans, streamLogs, streamMetrics, streamScores}

// rewriteDay edits some of a day's files, and makes its index again. Senders wait only while the last lines
// are copied. The open turns among redacted are read again. The caller holds maintenance.
func (s *Store) rewriteDay(ctx context.Context, d *day, edits [streamCount]lineEdit, redacted []turn.TraceID) error {
	fresh := s.newDay(d.number)
	fresh.journals = s.journalsOf(d)
	var drafts [streamCount]*draft
	defer func() {
		for _, draft := range drafts {
			if draft != nil {
				draft.discard()
			}
		}
	}()
	for i, edit := range edits {
		if edit == nil {
			continue
		}
		draft, err := newDraft(fresh.journals[i], edit)
		if err != nil {
			return err
		}
		drafts[i], fresh.journals[i] = draft, draft.fresh
		// While the old files are open, replacing them is quick; their blocks are freed when these handles close.
		for _, path := range []string{draft.old.path, draft.old.path + sealedSuffix} {
			if held := holdOpen(path); held != nil {
				defer held.Close()
			}
		}
	}
	catchUp := func() error {
		for _, draft := range drafts {
			if draft == nil {
				continue
			}
			if err := draft.extend(ctx, func(err error) { s.warn("%v, and was left out when the file was written again", err) }); err != nil {
				return err
			}
		}
		return s.catchUp(fresh, nil)
	}
	// Each round copies what came during the one before, which is less every time.
	for range 3 {
		if err := catchUp(); err != nil {
			return err
		}
	}

	// No segment of the old lines may be added to a search index once that has been deleted.
	for _, draft := range drafts {
		if draft != nil {
			draft.old.search.mu.Lock()
			defer draft.old.search.mu.Unlock()
		}
	}
	s.foldMu.Lock()
	s.mu.Lock()
	err := catchUp()
	if err == nil {
		err = s.commitDrafts(d, fresh, &drafts)
	}
	var unsure []index.Key
	for _, id := range redacted {
		if t := s.open.byID[id]; t != nil {
			s.open.dropSpans(t)
			unsure = append(unsure, t.key)
		}
	}
	s.mu.Unlock()
	s.foldMu.Unlock()
	s.reconcileTurns(unsure)
	if err != nil || s.opts.MemoryOnly {
		return err
	}
	if err := s.saveIndex(d); err != nil {
		s.warn("the day %s: %v", d.number, err)
	}
	return atomicfile.SyncFolder(d.folder)
}

// commitDrafts gives a day the files and index of its rewritten copy. The caller holds foldMu and mu.
func (s *Store) commitDrafts(d, fresh *day, drafts *[streamCount]*draft) error {
	if s.opts.MemoryOnly {
		keepOnlyLiveRecords(fresh, d)
	} else if d.hasChanged() {
		return d.errChanging()
	} else if err := removeIfPresent(filepath.Join(d.folder, indexFile)); err != nil {
		return err
	}
	for _, of := range commitOrder {
		draft := drafts[of]
		if draft == nil {
			continue
		}
		if err := draft.commit(); err != nil {
			// Each file is either the old or the new one, and the keeper opens the day as it finds it.
			d.changing = true
			return err
		}
		drafts[of] = nil
		d.journals[of] = draft.fresh
		if of == streamAudit && !s.opts.MemoryOnly {
			syncFolder(d.folder)
		}
	}
	d.table, d.indexed, d.reconciled, d.saved, d.savedBytes = fresh.table, fresh.indexed, 0, 0, 0
	d.awaitsUpgrade = fresh.awaitsUpgrade
	s.hideErased(d)
	return nil
}

// keepOnlyLiveRecords leaves out of a rewritten segment the records that the ring had forgotten.
func keepOnlyLiveRecords(fresh, old *day) {
	for _, id := range recordedTurns(fresh.journals[streamTurns]) {
		key := index.KeyOf(id)
		entry, found := fresh.table.Find(key)
		if _, live := old.table.Find(key); found && !live {
			fresh.table.Remove(entry)
		}
	}
}

// recordedTurns returns the id of each line of a journal of turns that can be read.
func recordedTurns(j *journal) (ids []turn.TraceID) {
	_ = j.scan(0, j.size(), passOver, func(_ int64, line []byte) error {
		if id, ok := lines.TraceOf(line); ok {
			ids = append(ids, id)
		}
		return nil
	})
	return ids
}
