package filestore

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// applyRetention deletes the oldest days, by age and then by size. Today is never deleted.
func (s *Store) applyRetention(today intake.Day) error {
	for {
		d, reason := s.nextToDelete(today)
		if d == nil {
			return nil
		}
		if err := s.deleteDay(d, reason); err != nil {
			return fmt.Errorf("delete the day %s: %w", d.number, err)
		}
	}
}

func (s *Store) nextToDelete(today intake.Day) (*day, string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.days) == 0 || s.days[0].number >= min(today, s.today()) {
		return nil, ""
	}
	oldest, total := s.days[0], int64(0)
	if s.opts.RetainDays > 0 && int(today-oldest.number) > s.opts.RetainDays {
		return oldest, "age"
	}
	for _, d := range s.days {
		total += d.diskBytes()
	}
	if s.opts.MaxBytes > 0 && total > s.opts.MaxBytes {
		return oldest, "size"
	}
	return nil, ""
}

func (s *Store) deleteDay(d *day, reason string) error {
	unsure, err := s.retireDay(d, reason)
	s.reconcileTurns(unsure)
	if err != nil {
		return err
	}
	return os.RemoveAll(d.folder + deletedSuffix)
}

// retireDay takes a day away at once, however long removing its files takes. It says so in the audit
// trail first, so that a crash leaves no deletion unexplained. On a full disk it makes room for that by
// removing the day's index, which is only a cache.
func (s *Store) retireDay(d *day, reason string) (unsure []index.Key, err error) {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	s.mu.Lock()
	deletion := audit.Deletion{Day: d.number.String(), Reason: reason, Turns: d.table.Turns(), Bytes: d.diskBytes()}
	s.mu.Unlock()
	if last := s.lastEvent(d); last != nil {
		deletion.ThroughSeq = last.Seq
	}
	event := audit.Event{Type: audit.TypeRetention, Actor: audit.ActorCollector, Details: deletion}
	if err := s.trail.append(event); err != nil {
		if os.Remove(filepath.Join(d.folder, indexFile)) != nil || s.trail.append(event) != nil {
			return nil, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	unsure = s.replaceDay(d, nil)
	return unsure, ignoreMissing(os.Rename(d.folder, d.folder+deletedSuffix))
}
