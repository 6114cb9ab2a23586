package filestore

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// errChanging means that a day's files are not as the store left them. It takes no lines until the keeper
// has opened it again.
var errChanging = errors.New("is being changed by another program")

const (
	// copyQuiet is how long a changed folder must stay the same before it is opened.
	copyQuiet = 900 * time.Millisecond
	// copyPatience is how long a file that is cut short is taken for a copy that is still under way. Today's
	// senders cannot wait that long.
	copyPatience      = 10 * time.Minute
	copyPatienceToday = 3 * time.Second
	// changeWait is how long a write waits for a changed day, before its sender is told to retry.
	changeWait = 5 * time.Second
)

func (d *day) errChanging() error { return fmt.Errorf("%s %w", d.folder, errChanging) }

// unlessChanging drops the error of work that is simply done later, once its day has been opened again.
func unlessChanging(err error) error {
	if errors.Is(err, errChanging) {
		return nil
	}
	return err
}

// hasChanged reports whether any of the day's files has been replaced, resized, added or removed. The caller holds mu.
func (d *day) hasChanged() bool {
	d.changing = d.changing || slices.ContainsFunc(d.journals[:], (*journal).hasChanged)
	return d.changing
}

// awaitChanges repeats a write for as long as its day is about to be opened again.
func awaitChanges(ctx context.Context, write func() error) error {
	for deadline := time.Now().Add(changeWait); ; {
		err := write()
		if !errors.Is(err, errChanging) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(tick):
		}
	}
}

// folderChange is how a changed folder has looked since some time.
type folderChange struct {
	listing string
	since   time.Time
}

// listFolder returns a text that changes with a folder's files. It is empty when there are none.
func listFolder(path string) string {
	var listing []byte
	entries, _ := os.ReadDir(path) // one that cannot be listed has no files to open
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			listing = fmt.Appendln(listing, info.Name(), info.Size(), info.ModTime().UnixNano())
		}
	}
	return string(listing)
}

// adoptChanges opens the days that a user has changed or copied in, once each has come to rest. It returns
// the error of one that has not. The caller holds maintenance.
func (s *Store) adoptChanges(ctx context.Context, now time.Time) (unsettled error) {
	numbers, err := s.listDays()
	if err != nil {
		return err
	}
	for _, d := range s.currentDays() {
		numbers = append(numbers, d.number)
	}
	slices.Sort(numbers)
	changes := map[intake.Day]folderChange{}
	for _, number := range slices.Compact(numbers) {
		old, changed := s.findChange(number)
		if !changed {
			continue
		}
		change := s.changes[number]
		if listing := listFolder(s.folderOf(number)); listing != change.listing || change.since.IsZero() {
			change = folderChange{listing, now}
		}
		err := fmt.Errorf("%s %w", s.folderOf(number), errChanging)
		if quiet := now.Sub(change.since); quiet >= copyQuiet {
			if err = s.adoptDay(ctx, number, old, quiet); err != nil {
				s.warn("the day %s cannot be opened yet: %v", number, err)
			}
		}
		if err != nil {
			changes[number], unsettled = change, err
		}
	}
	s.changes = changes
	return unsettled
}

// adoptAllChanges returns once the store knows every file of its days. The caller holds maintenance.
func (s *Store) adoptAllChanges(ctx context.Context) error {
	if s.opts.MemoryOnly {
		return nil
	}
	return awaitChanges(ctx, func() error { return s.adoptChanges(ctx, time.Now()) })
}

// findChange returns a day, or nil when it is not open, and whether its folder differs from that.
func (s *Store) findChange(number intake.Day) (*day, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if at, ok := s.findDay(number); ok {
		return s.days[at], s.days[at].hasChanged()
	}
	return nil, listFolder(s.folderOf(number)) != ""
}

// adoptDay opens a day as its files are now. Old is the day as it was open, or nil.
func (s *Store) adoptDay(ctx context.Context, number intake.Day, old *day, quiet time.Duration) error {
	folder := s.folderOf(number)
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		s.warn("%s was removed while the collector was running", folder)
		s.swapDay(old, nil)
		return nil
	}
	patience := copyPatience - quiet
	if number >= s.today() {
		patience = copyPatienceToday - quiet
	}
	fresh, err := s.openFiles(number, func(path string) (*journal, error) { return s.openChanged(path, patience > 0) })
	if err != nil {
		return err
	}
	if old != nil {
		err = s.salvage(old, fresh)
	}
	if err == nil {
		err = s.indexDay(fresh)
	}
	if err != nil {
		return errors.Join(err, fresh.close())
	}
	fresh.lastWrite = time.Now()
	for _, j := range fresh.journals {
		j.copyingUntil = time.Now().Add(patience)
	}
	s.trail.goOnFrom(fresh)
	s.swapDay(old, fresh)
	s.opts.Logger.Info("Opened a day that another program has changed", zap.String("folder", folder))
	s.retention.review([]*day{fresh})
	if err := s.dropRepeatedRecords(ctx, fresh); err != nil {
		s.warn("the day %s has turns that another day has too: %v", number, err)
	}
	return nil
}

// dropRepeatedRecords leaves one record of each turn that went on in another day while this one was away.
// The caller holds maintenance.
func (s *Store) dropRepeatedRecords(ctx context.Context, arrived *day) error {
	repeated := map[*day]map[turn.TraceID]bool{}
	var unsure []index.Key
	for _, id := range recordedTurns(s.journalsOf(arrived)[streamTurns]) {
		key := index.KeyOf(id)
		if loser := s.hideLesserRecord(arrived, key); loser != nil {
			if repeated[loser] == nil {
				repeated[loser] = map[turn.TraceID]bool{}
			}
			repeated[loser][id] = true
			unsure = append(unsure, key)
		}
	}
	defer s.reconcileTurns(unsure)
	for d, ids := range repeated {
		var edits [streamCount]lineEdit
		edits[streamTurns] = func(_ int64, line []byte) []byte {
			if id, _ := lines.TraceOf(line); ids[id] {
				return nil
			}
			return line
		}
		if err := s.rewriteDay(ctx, d, edits, nil); err != nil {
			return err
		}
	}
	return nil
}

// hideLesserRecord returns the day whose record of a turn counts fewer spans, or nil when only one day has any.
func (s *Store) hideLesserRecord(arrived *day, key index.Key) *day {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	own, ok := arrived.table.Find(key)
	if !ok {
		return nil
	}
	for _, d := range s.days {
		other, ok := d.table.Find(key)
		if !ok || d == arrived {
			continue
		}
		if t := s.open.byID[key.ID()]; t != nil {
			s.open.dropSpans(t)
		}
		if other.Spans < own.Spans {
			d.table.Remove(other)
			return d
		}
		arrived.table.Remove(own)
		return arrived
	}
	return nil
}
