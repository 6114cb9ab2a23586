package filestore

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// followInterval is how often a read-only store looks for what another process has written.
const followInterval = 400 * time.Millisecond

// describeSealedFiles changes whenever a writer seals any of the day's files.
func (d *day) describeSealedFiles() string {
	var description []byte
	for _, j := range d.journals {
		for _, suffix := range []string{sealedSuffix, sealedSuffix + readySuffix} {
			if info, err := os.Stat(j.path + suffix); err == nil {
				description = fmt.Append(description, info.Name(), info.Size(), info.ModTime().UnixNano())
			}
		}
	}
	return string(description)
}

// wasRewritten reports whether the plain file that a reader has open was replaced, removed or cut.
func (j *journal) wasRewritten() bool {
	if j.plainInfo == nil {
		return false
	}
	info, err := os.Stat(j.path)
	return err != nil || !os.SameFile(info, j.plainInfo) || info.Size() < j.plainEnd()
}

// follow brings a read-only store up to date with its folder.
func (s *Store) follow() {
	numbers, err := s.listDays()
	if err != nil {
		s.warn("%v", err)
		return
	}
	known := map[intake.Day]*day{}
	for _, d := range s.currentDays() {
		if known[d.number] = d; !slices.Contains(numbers, d.number) {
			s.swapDay(d, nil)
		}
	}
	for _, number := range numbers {
		if err := s.followDay(number, known[number]); err != nil {
			s.warn("the day %s cannot be read: %v", number, err)
		}
	}
	s.reconcile()
}

func (s *Store) followDay(number intake.Day, d *day) error {
	if d != nil && d.sealedFiles == d.describeSealedFiles() && !slices.ContainsFunc(d.journals[:], (*journal).wasRewritten) {
		for _, j := range d.journals {
			if err := j.openPlain(false); err != nil {
				return err
			}
		}
		// A plain file that was opened after a seal continues other frames than those that are open.
		if d.sealedFiles == d.describeSealedFiles() {
			s.mu.Lock()
			defer s.mu.Unlock()
			return s.catchUp(d, func(record *turn.Record) { s.feed.Changed(record) })
		}
	}
	fresh, err := s.openDay(number, time.Time{})
	if err != nil {
		return err
	}
	if fresh.sealedFiles != fresh.describeSealedFiles() {
		return fresh.close() // the writer is sealing it now
	}
	s.swapDay(d, fresh)
	return nil
}

// forgetRecorded drops the open turns that the writer has since recorded, and the oldest past the bounds.
func (s *Store) forgetRecorded() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for t := range s.open.resting.all() {
		s.open.remove(t)
	}
	for t := range s.open.active.all() {
		_, entry := s.findRecord(t.key)
		crowded := s.open.active.Len() > maxActiveTurns || s.open.spans > maxOpenSpans && s.open.active.Len() > 1
		if crowded || entry.Spans >= t.spanCount() {
			s.open.remove(t)
		}
	}
}
