package filestore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// scoresOf returns the scores that a part's spans carry, but for those of a turn that was erased while it ran.
func (s *Store) scoresOf(part intake.Part) (scores []turn.Score) {
	for _, trace := range part.Traces {
		carried := trace.Scores()
		if carried == nil {
			continue
		}
		s.mu.Lock()
		if _, erased := s.stragglers[trace.ID]; !erased {
			scores = append(scores, carried...)
		}
		s.mu.Unlock()
	}
	return scores
}

// writeScores returns once the scores are written, and are in the records of the turns that have ended. So after
// a crash, either the sender tries again or nothing is left to do.
func (s *Store) writeScores(ctx context.Context, scores []turn.Score) error {
	for some := range slices.Chunk(scores, intake.ScoresPerWrite) {
		if err := awaitChanges(ctx, func() error { return s.appendScores(some) }); err != nil {
			return err
		}
		turns, err := store.ScoredTurns(ctx, s, some)
		if err != nil {
			return err
		}
		for ids := range slices.Chunk(turns, recordBatch) {
			if err := awaitChanges(ctx, func() error { return s.rescore(ids) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendScores writes the scores that change anything, after their audit events.
func (s *Store) appendScores(scores []turn.Score) error {
	s.scoring.Lock()
	defer s.scoring.Unlock()
	s.mu.Lock()
	scores = slices.DeleteFunc(slices.Clone(scores), func(score turn.Score) bool { return s.erasure.covers(score.TraceID) })
	s.mu.Unlock()
	stored, err := s.readScores(&reader{}, func() []turn.Subject { return intake.SubjectsOf(scores) })
	if err != nil {
		return err
	}
	fresh, refused := intake.NewScores(stored, scores, s.calendar())
	if refused > 0 {
		s.warn("a turn or conversation has had %d scores: later ones are not stored", intake.MaxScoreLines)
	}
	if err := s.trail.append(intake.EventsOf(fresh)...); err != nil {
		return err
	}
	slices.SortStableFunc(fresh, func(a, b intake.ScoreLine) int { return cmp.Compare(a.Day, b.Day) })
	s.mu.Lock()
	defer s.mu.Unlock()
	for ofDay := range runs(fresh, func(l intake.ScoreLine) intake.Day { return l.Day }) {
		d, err := s.writableDay(ofDay[0].Day)
		if err != nil {
			return err
		}
		var data []byte
		for _, l := range ofDay {
			data = append(data, l.Line...)
		}
		at, err := d.append(streamScores, data)
		if err != nil {
			return err
		}
		for _, l := range ofDay {
			d.table.AddScore(l.Subject, index.Location{Offset: at.Offset, Length: int64(len(l.Line))})
			at.Offset += int64(len(l.Line))
		}
	}
	s.trimRing()
	return nil
}

// readScores returns the stored scores of some subjects, which it asks for only if the store has any score.
func (s *Store) readScores(r *reader, subjects func() []turn.Subject) ([]turn.Score, error) {
	return retrying(func() (scores []turn.Score, err error) {
		err = s.eachSpanLine(r, s.findScores(subjects), func(_ intake.Day, line []byte) error {
			score, err := lines.ReadScore(line)
			if err == nil {
				scores = append(scores, score)
			}
			return err
		})
		return scores, err
	})
}

func (s *Store) findScores(subjects func() []turn.Subject) (found []storedSpans) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var sought []turn.Subject
	for _, d := range s.days {
		if !d.table.HasScores() {
			continue
		}
		if sought == nil {
			sought = subjects()
		}
		for _, subject := range sought {
			if runs := d.table.Scores(subject); runs != nil {
				found = append(found, storedSpans{d.number, d.journals[streamScores], runs})
			}
		}
	}
	return found
}

// addScores gives a record that was just folded its scores.
func (s *Store) addScores(r *reader, record *turn.Record) {
	scores, err := s.readScores(r, record.Subjects)
	if err != nil {
		s.warn("the scores of the turn %s: %v", record.TraceID, err)
	}
	record.SetScores(scores)
}

// rescore has the active ones among some turns folded again, and writes a revision of any other whose scores have changed.
func (s *Store) rescore(ids []turn.TraceID) error {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	var files reader
	for _, id := range ids {
		old, err := retrying(func() (*turn.Record, error) { return s.recordUnlessActive(&files, id) })
		if err != nil && !errors.Is(err, errDamaged) {
			return err
		}
		if old == nil {
			continue
		}
		record := *s.upgraded(&files, old, nil)
		scores, err := s.readScores(&files, record.Subjects)
		if err != nil {
			return err
		}
		if !record.SetScores(scores) {
			continue
		}
		record.Revision++
		if err := s.appendRevision(&record, old); err != nil {
			return err
		}
	}
	return nil
}

// recordUnlessActive returns a turn's stored record, or nil where there is none or a fold is to make another.
func (s *Store) recordUnlessActive(files *reader, id turn.TraceID) (*turn.Record, error) {
	s.mu.Lock()
	if t := s.open.byID[id]; t != nil && t.queue == s.open.active {
		s.open.markDirty(t)
		s.mu.Unlock()
		return nil, nil
	}
	d, entry := s.findRecord(index.KeyOf(id))
	if d == nil {
		s.mu.Unlock()
		return nil, nil
	}
	records := d.journals[streamTurns]
	s.mu.Unlock()
	return s.readRecord(files, records, id, entry.Location)
}

// appendRevision writes a record that covers the same spans as the one before it. The caller holds foldMu.
func (s *Store) appendRevision(record, previous *turn.Record) error {
	line := lines.AppendTurn(nil, record)
	s.mu.Lock()
	defer s.mu.Unlock()
	home, entry := s.findRecord(index.KeyOf(record.TraceID))
	if home == nil {
		return nil // the ring has forgotten the turn
	}
	d, err := s.writableDay(home.number)
	if err != nil {
		return err
	}
	at, err := d.append(streamTurns, line)
	if err != nil {
		return err
	}
	if s.opts.MemoryOnly {
		home.table.Remove(entry)
	}
	d.table.AddTurn(record, at)
	if t := s.open.byID[record.TraceID]; t != nil {
		t.record, t.announced, t.revision = record, record, record.Revision
	}
	s.feed.Changed(record)
	s.feed.Ended(record, previous, time.Now())
	s.trimRing()
	return nil
}
