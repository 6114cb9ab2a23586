package filestore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// day is one folder with its index. In memory it is a segment of the ring, numbered in sequence.
type day struct {
	number   intake.Day
	folder   string
	journals [streamCount]*journal
	table    *index.Table
	// indexed is how much of each journal the table covers.
	indexed [streamCount]int64
	// saved is how many bytes the index file covers, and savedBytes is its own size.
	saved, savedBytes int64
	// reconciled is how many of the table's runs of spans have been checked for a record.
	reconciled int
	lastWrite  time.Time
	// changing is set once the files are known not to be as the store left them.
	changing bool
	// sealedFiles identifies the sealed files that a reader opened.
	sealedFiles string
	// spansIn is set on a day that indexes only the records of another.
	spansIn *day
	// Past upgradeUntil, if that is set, old records are indexed as they are, which sets awaitsUpgrade.
	upgradeUntil  time.Time
	awaitsUpgrade bool
}

// mark says how much of a journal an index file covers, and how that part ends. Sealing can change the order of
// the lines and neither of those, so it also has the size of the sealed file.
type mark struct {
	Size, Sealed int64
	Tail         uint64
	// AwaitsUpgrade is that of the day.
	AwaitsUpgrade bool `json:",omitempty"`
}

func markOf(j *journal, size int64) (mark, error) {
	const tailBytes = 512
	from := max(size-tailBytes, 0)
	tail, err := new(reader).read(nil, j, index.Location{Offset: from, Length: size - from})
	j.mu.RLock()
	defer j.mu.RUnlock()
	return mark{Size: size, Sealed: j.sealedBytes, Tail: xxh3.Hash(tail)}, err
}

func (s *Store) newDay(number intake.Day) *day {
	d := &day{number: number, table: index.NewTable()}
	for i, name := range streamFiles {
		d.journals[i] = &journal{}
		if !s.opts.MemoryOnly {
			d.folder = s.folderOf(number)
			d.journals[i].path = filepath.Join(d.folder, name)
		}
	}
	return d
}

// openDay opens a day's files, and brings its index up to date with them.
func (s *Store) openDay(number intake.Day, upgradeUntil time.Time) (*day, error) {
	open := s.openForWriting
	if s.opts.ReadOnly {
		open = func(path string) (*journal, error) { return openJournal(path, false) }
	}
	d, err := s.openFiles(number, open)
	if err != nil {
		return nil, err
	}
	d.upgradeUntil = upgradeUntil
	if err := s.indexDay(d); err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

func (s *Store) openFiles(number intake.Day, open func(path string) (*journal, error)) (*day, error) {
	d := s.newDay(number)
	d.sealedFiles = d.describeSealedFiles()
	for i, unopened := range d.journals {
		j, err := open(unopened.path)
		if err != nil {
			return nil, errors.Join(err, d.close())
		}
		d.journals[i] = j
		if info, err := os.Stat(j.path); err == nil && info.ModTime().After(d.lastWrite) {
			d.lastWrite = info.ModTime()
		}
	}
	if now := time.Now(); d.lastWrite.After(now) {
		d.lastWrite = now
	}
	return d, nil
}

func (s *Store) indexDay(d *day) error {
	if err := d.loadIndex(); errors.Is(err, index.ErrDamaged) {
		s.warn("%s: %v, so it is being made again", filepath.Join(d.folder, indexFile), err)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errStaleIndex) && !errors.Is(err, index.ErrOtherRelease) {
		s.warn("%v, so the index is being made again", err)
	}
	return s.catchUp(d, nil)
}

var errStaleIndex = errors.New("the files have changed since the index was saved")

func (d *day) loadIndex() error {
	path := filepath.Join(d.folder, indexFile)
	table, note, err := index.Load(path)
	if err != nil {
		return err
	}
	var marks [streamCount]mark
	if json.Unmarshal(note, &marks) != nil {
		return index.ErrDamaged
	}
	for i, saved := range marks {
		now, err := markOf(d.journals[i], saved.Size)
		// Only a start that is in a hurry makes do with an index that awaits an upgrade.
		now.AwaitsUpgrade = saved.AwaitsUpgrade && !d.upgradeUntil.IsZero()
		if err != nil || now != saved {
			return errStaleIndex
		}
	}
	d.table, d.reconciled, d.awaitsUpgrade = table, 0, marks[streamTurns].AwaitsUpgrade
	for i, saved := range marks {
		d.indexed[i] = saved.Size
	}
	d.saved = d.indexedBytes()
	if info, err := os.Stat(path); err == nil {
		d.savedBytes = info.Size()
	}
	return nil
}

func (d *day) indexedBytes() (total int64) {
	for _, size := range d.indexed {
		total += size
	}
	return total
}

func (d *day) diskBytes() int64 {
	total := d.savedBytes
	for _, j := range d.journals {
		total += j.diskBytes()
	}
	return total
}

func (d *day) plainBytes() (total int64) {
	for _, j := range d.journals {
		total += j.plainBytes.Load()
	}
	return total
}

// append writes lines to one of the day's streams. The caller indexes them.
func (d *day) append(to stream, data []byte) (index.Location, error) {
	// A line that is written to a file which has lost its name would be lost with it.
	if d.journals[to].plainHasChanged() {
		d.changing = true
		return index.Location{}, d.errChanging()
	}
	if d.journals[to].mayBeCopying() {
		return index.Location{}, d.errChanging()
	}
	at, err := d.journals[to].append(data)
	if err == nil {
		d.indexed[to], d.lastWrite = at.Offset+at.Length, time.Now()
	}
	return at, err
}

// catchUp indexes the lines that the table does not cover yet. It passes each record to found, if given.
func (s *Store) catchUp(d *day, found func(*turn.Record)) error {
	var run struct {
		id    turn.TraceID
		at    index.Location
		lines int
	}
	endRun := func() {
		if run.lines > 0 {
			d.table.AddSpans(index.KeyOf(run.id), run.at, run.lines)
		}
		run.lines = 0
	}
	defer endRun()
	var spans reader
	add := func(from stream, at index.Location, line []byte) error {
		switch from {
		case streamSpans:
			id, _, err := lines.SpanIDs(line)
			if err != nil {
				return err
			}
			if id != run.id || run.at.Offset+run.at.Length != at.Offset || run.at.Length+at.Length > 2*partBytes {
				endRun()
			}
			if run.lines == 0 {
				run.id, run.at = id, index.Location{Offset: at.Offset}
			}
			run.at.Length, run.lines = run.at.Length+at.Length, run.lines+1
		case streamTurns:
			record, err := lines.ReadTurn(line)
			if err != nil {
				return err
			}
			endRun()
			d.table.AddTurn(s.upgradedInDay(&spans, d, record), at)
			if found != nil {
				found(record)
			}
		case streamScores:
			score, err := lines.ReadScore(line)
			if err != nil {
				return err
			}
			d.table.AddScore(score.Subject(), at)
		default:
			when, err := lines.TimeOf(line)
			if err != nil {
				return err
			}
			d.table.AddLines(index.Block{Location: at, MinTime: when, MaxTime: when, Stream: int64(from)})
		}
		return nil
	}
	for i, j := range d.journals {
		var skipped skippedLines
		end := j.size()
		err := j.scan(d.indexed[i], end, func(err error) { s.warn("%v", err) }, func(offset int64, line []byte) error {
			at := index.Location{Offset: offset, Length: int64(len(line))}
			if len(bytes.TrimSpace(line)) > 0 {
				skipped.note(offset, add(stream(i), at, line))
			}
			d.indexed[i] = offset + at.Length
			return nil
		})
		if err != nil {
			return err
		}
		if d.indexed[i] = end; skipped.count > 0 {
			s.warn("%s: skipped %d lines, the first at byte %d: %v", j.path, skipped.count, skipped.offset, skipped.why)
		}
	}
	return nil
}

// skippedLines remembers the first of the lines that could not be read, and counts them all.
type skippedLines struct {
	count  int
	offset int64
	why    error
}

func (l *skippedLines) note(offset int64, why error) {
	if why == nil {
		return
	}
	if l.count++; l.count == 1 {
		l.offset, l.why = offset, why
	}
}

// saveIndex writes the day's index, so that the next start need not read its files and its rows can
// leave the heap. The caller holds maintenance.
func (s *Store) saveIndex(d *day) error {
	s.mu.Lock()
	checkpoint, indexed, journals, covered := d.table.Checkpoint(), d.indexed, d.journals, d.indexedBytes()
	awaitsUpgrade := d.awaitsUpgrade
	s.mu.Unlock()
	var marks [streamCount]mark
	for i, j := range journals {
		// The index must never reach the disk before the lines that it points to.
		if _, err := j.sync(); err != nil {
			return err
		}
		var err error
		if marks[i], err = markOf(j, indexed[i]); err != nil {
			return err
		}
	}
	marks[streamTurns].AwaitsUpgrade = awaitsUpgrade
	note, err := json.Marshal(marks)
	if err != nil {
		return err
	}
	path := filepath.Join(d.folder, indexFile)
	if err := replaceFile(path, func(w io.Writer) error { return checkpoint.Save(w, note) }); err != nil {
		return fmt.Errorf("save the index: %w", err)
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	rows, err := index.Map(path)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	d.saved, d.savedBytes = covered, info.Size()
	d.table.MoveToFile(rows)
	return nil
}

func (d *day) close() error {
	var err error
	for _, j := range d.journals {
		err = errors.Join(err, j.close())
	}
	return err
}
