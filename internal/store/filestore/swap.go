package filestore

import (
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
)

// swapDay is replaceDay for a caller that holds no lock.
func (s *Store) swapDay(old, fresh *day) {
	s.foldMu.Lock()
	s.mu.Lock()
	unsure := s.replaceDay(old, fresh)
	s.mu.Unlock()
	s.foldMu.Unlock()
	s.reconcileTurns(unsure)
}

// replaceDay puts a day in the place of another; either may be nil. It returns the turns to reconcile: those
// that went on in other days, and the open ones, which must not vouch for spans that are gone. The caller
// holds foldMu and mu.
func (s *Store) replaceDay(old, fresh *day) (unsure []index.Key) {
	if old != nil {
		old.table.Unfolded(0, func(key index.Key) { unsure = append(unsure, key) })
		s.dropDay(old)
	}
	if fresh != nil {
		at, _ := s.findDay(fresh.number)
		s.days = slices.Insert(s.days, at, fresh)
		s.hideErased(fresh)
		fresh.reconciled = fresh.table.Unfolded(0, func(key index.Key) { unsure = append(unsure, key) })
	}
	if old != nil && !s.opts.ReadOnly {
		s.noteLostRecords(old, unsure)
	}
	for _, t := range s.open.byID {
		if old.holds(t.key) || fresh.holds(t.key) {
			s.open.dropSpans(t)
			unsure = append(unsure, t.key)
		}
	}
	return unsure
}

func (s *Store) noteLostRecords(old *day, keys []index.Key) {
	for _, key := range keys {
		lost, had := old.table.Find(key)
		if !had {
			continue
		}
		_, spans := s.findSpans(key)
		if d, _ := s.findRecord(key); d == nil && spans > 0 {
			s.open.lostRecords[key.ID()] = lost.Spans
		}
	}
}

// holds reports whether a day, which may be nil, has spans or the record of a turn.
func (d *day) holds(key index.Key) bool {
	if d == nil {
		return false
	}
	_, spans := d.table.Spans(key)
	_, recorded := d.table.Find(key)
	return spans > 0 || recorded
}

// dropDay takes a day out of the store. The caller holds mu.
func (s *Store) dropDay(d *day) {
	s.days = slices.DeleteFunc(s.days, func(other *day) bool { return other == d })
	_ = d.close() // nothing more will be read from it
}
