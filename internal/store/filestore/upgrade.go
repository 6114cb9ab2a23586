package filestore

import (
	"context"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// The lines of an earlier release's records are never changed. What they lack is read from their spans, when a
// day is indexed and when a record is listed.

func (s *Store) upgradedFrom(r *reader, record *turn.Record, stored []storedSpans) (*turn.Record, error) {
	var facts []turn.Span
	err := s.eachSpanLine(r, stored, func(day intake.Day, line []byte) error {
		span, err := intake.ReadSpan(day, line)
		if err == nil && len(facts) < intake.MaxTurnSpans {
			facts = append(facts, span.Facts)
		}
		return err
	})
	return store.Upgraded(record, facts), err
}

// upgradedInDay upgrades a record from the spans of the day that is being indexed, which are indexed first.
func (s *Store) upgradedInDay(r *reader, d *day, record *turn.Record) *turn.Record {
	if !store.IsOld(record) {
		return record
	}
	if d.spansIn != nil {
		return s.upgraded(r, record, d.spansIn)
	}
	if s.life.Err() != nil || !d.upgradeUntil.IsZero() && time.Now().After(d.upgradeUntil) {
		d.awaitsUpgrade = true
		return record
	}
	upgraded, _ := s.upgradedFrom(r, record, d.spansOf(record.TraceID)) // it is indexed all the same
	return upgraded
}

// upgraded upgrades a record as its day's index did. The caller does not hold mu.
func (s *Store) upgraded(r *reader, record *turn.Record, in *day) *turn.Record {
	if !store.IsOld(record) {
		return record
	}
	s.mu.Lock()
	if in == nil {
		in, _ = s.findRecord(index.KeyOf(record.TraceID))
	}
	stored := in.spansOf(record.TraceID)
	s.mu.Unlock()
	upgraded, _ := s.upgradedFrom(r, record, stored) // it is listed all the same
	return upgraded
}

// dayToUpgrade returns the newest day that the start had no time for, or nil.
func (s *Store) dayToUpgrade() *day {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, d := range slices.Backward(s.days) {
		if d.awaitsUpgrade {
			return d
		}
	}
	return nil
}

// upgradeADay indexes one more such day again. The caller holds maintenance.
func (s *Store) upgradeADay(ctx context.Context) error {
	d := s.dayToUpgrade()
	if d == nil {
		return nil
	}
	err := s.rewriteDay(ctx, d, [streamCount]lineEdit{}, nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	d.table.Rest()
	return err
}

// requireUpgraded refuses a filter that must select every turn, and cannot yet.
func (s *Store) requireUpgraded(filter store.Filter) error {
	if s.dayToUpgrade() == nil {
		return nil
	}
	return filter.RequireFirstFields()
}

func (d *day) spansOf(id turn.TraceID) []storedSpans {
	if d == nil {
		return nil
	}
	runs, _ := d.table.Spans(index.KeyOf(id))
	return []storedSpans{{d.number, d.journals[streamSpans], runs}}
}
