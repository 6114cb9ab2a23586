package filestore

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
)

// applyRetention deletes the days that are past the limits in force. The caller holds maintenance.
func (s *Store) applyRetention(now time.Time) error {
	inForce := s.retention.limitsAt(now)
	// A full disk needs its days deleted even if the state cannot be saved.
	unsaved := s.retention.save()
	for _, overdue := range s.overdueDays(inForce, intake.DayOf(now.UnixNano())) {
		if err := s.deleteDay(overdue.day, overdue.reason); err != nil {
			return fmt.Errorf("delete the day %s: %w", overdue.day.number, err)
		}
	}
	return unsaved
}

type overdueDay struct {
	day    *day
	reason string
}

// overdueDays returns the oldest days, as far as they are past some limits by age and then by size. Today never is.
func (s *Store) overdueDays(l limits, today intake.Day) (overdue []overdueDay) {
	s.mu.Lock()
	defer s.mu.Unlock()
	total := int64(0)
	for _, d := range s.days {
		total += d.diskBytes()
	}
	for _, d := range s.days {
		switch {
		case d.number >= min(today, s.today()) || d.changing:
			return overdue
		case l.RetainDays > 0 && int(today-d.number) > l.RetainDays:
			overdue = append(overdue, overdueDay{d, "age"})
		case l.MaxBytes > 0 && total > l.MaxBytes:
			overdue = append(overdue, overdueDay{d, "size"})
		default:
			return overdue
		}
		total -= d.diskBytes()
	}
	return overdue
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
	if last, _ := s.lastEvent(d); last != nil {
		deletion.ThroughSeq = last.Seq
	}
	event := audit.Event{Type: audit.TypeRetention, Actor: audit.ActorCollector, Details: deletion}
	if err := s.trail.append(event); err != nil {
		if errors.Is(err, errChanging) || os.Remove(filepath.Join(d.folder, indexFile)) != nil || s.trail.append(event) != nil {
			return nil, err
		}
	}
	s.opts.Logger.Info("Retention deletes a day", zap.String("day", deletion.Day), zap.String("reason", reason),
		zap.Int("turns", deletion.Turns), zap.Int64("bytes", deletion.Bytes))
	s.mu.Lock()
	defer s.mu.Unlock()
	unsure = s.replaceDay(d, nil)
	return unsure, ignoreMissing(os.Rename(d.folder, d.folder+deletedSuffix))
}
