package filestore

import (
	"errors"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// recalled is what the files hold of a turn.
type recalled struct {
	key index.Key
	// places, lines, records and entry say what was read, and so whether it is still all that there is.
	places  []storedSpans
	lines   int
	records *journal
	entry   index.Entry

	spans  intake.Stored
	record *turn.Record
}

// locate returns where a turn is stored, or nil when there is nothing to read. The caller holds mu.
func (s *Store) locate(key index.Key) *recalled {
	if t := s.open.byID[key.ID()]; t != nil && t.spanCount() > 0 || s.erasure.covers(key.ID()) {
		return nil
	}
	places, count := s.findSpans(key)
	if count == 0 {
		return nil
	}
	r := &recalled{key: key, places: places, lines: count}
	if d, entry := s.findRecord(key); d != nil {
		r.records, r.entry = d.journals[streamTurns], entry
	}
	return r
}

func (r *recalled) isSameAs(other *recalled) bool {
	sameJournal := func(a, b storedSpans) bool { return a.journal == b.journal }
	return other != nil && r.lines == other.lines && r.entry.Revision == other.entry.Revision && slices.EqualFunc(r.places, other.places, sameJournal)
}

// recall opens those of some turns that are stored, with their spans' facts. The caller holds mu, which is
// given up while files are read, so that a huge turn holds up no other.
func (s *Store) recall(keys []index.Key) error {
	var read map[index.Key]*recalled
	for moves := 0; !s.closed; {
		var ready, unread []*recalled
		for _, key := range keys {
			switch r := s.locate(key); {
			case r == nil:
			case r.isSameAs(read[key]):
				ready = append(ready, read[key])
			default:
				unread = append(unread, r)
			}
		}
		if len(unread) == 0 {
			for _, r := range ready {
				s.reopen(r)
			}
			return nil
		}
		if s.awaitOtherRecall(unread) {
			continue
		}
		if err := s.readUnlocked(unread); errors.Is(err, errMoved) && moves < maxMoves {
			moves++
			continue
		} else if err != nil {
			return err
		}
		if read == nil {
			read = map[index.Key]*recalled{}
		}
		for _, r := range unread {
			read[r.key] = r
		}
	}
	return errClosed
}

// awaitOtherRecall reports whether somebody else was reading one of the turns, and then waits for them.
func (s *Store) awaitOtherRecall(turns []*recalled) bool {
	for _, r := range turns {
		if done := s.open.recalling[r.key.ID()]; done != nil {
			s.mu.Unlock()
			<-done
			s.mu.Lock()
			return true
		}
	}
	return false
}

func (s *Store) readUnlocked(turns []*recalled) (err error) {
	done := make(chan struct{})
	for _, r := range turns {
		s.open.recalling[r.key.ID()] = done
	}
	s.mu.Unlock()
	var files reader
	for i := 0; i < len(turns) && err == nil; i++ {
		err = s.readTurn(&files, turns[i])
	}
	s.mu.Lock()
	for _, r := range turns {
		delete(s.open.recalling, r.key.ID())
	}
	close(done)
	return err
}

func (s *Store) readTurn(files *reader, r *recalled) error {
	if r.records != nil {
		var err error
		// Without its record, the turn counts as new.
		if r.record, err = s.readRecord(files, r.records, r.key.ID(), r.entry.Location); errors.Is(err, errMoved) {
			return err
		}
	}
	r.spans.Grow(min(r.lines, intake.MaxTurnSpans))
	return s.eachSpanLine(files, r.places, func(day intake.Day, line []byte) error {
		span, err := intake.ReadSpan(day, line)
		if err != nil {
			return err
		}
		if span.TraceID() != r.key.ID() {
			return lines.ErrGarbled
		}
		r.spans.Add(&span.Facts, span.Sum)
		return nil
	})
}

// reopen makes an open turn of what was read. The caller holds mu.
func (s *Store) reopen(r *recalled) {
	t := s.open.byID[r.key.ID()]
	if t == nil {
		t = &openTurn{key: r.key, id: r.key.ID(), lastArrival: time.Now(), record: r.record, announced: r.record}
		s.open.moveTo(t, s.open.resting)
	}
	t.revision, t.recordedSpans = r.entry.Revision, r.entry.Spans
	s.open.changeSpans(t, func(spans *intake.Stored) { *spans = r.spans })
}

// reconcile reopens the turns whose spans no record covers: those that were running or unwritten when
// the last writer stopped.
func (s *Store) reconcile() {
	for _, d := range s.currentDays() {
		var unsure []index.Key
		s.mu.Lock()
		d.reconciled = d.table.Unfolded(d.reconciled, func(key index.Key) { unsure = append(unsure, key) })
		s.mu.Unlock()
		s.reconcileTurns(unsure)
	}
}

func (s *Store) reconcileTurns(keys []index.Key) {
	for _, key := range keys {
		s.mu.Lock()
		s.reconcileTurn(key)
		overfull := s.overfull()
		s.mu.Unlock()
		if overfull {
			s.tendTurns(time.Now())
		}
	}
}

// reconcileTurn leaves a turn active if it has more spans than its record counts. The caller holds mu.
func (s *Store) reconcileTurn(key index.Key) {
	_, stored := s.findSpans(key)
	_, entry := s.findRecord(key)
	stored = min(stored, intake.MaxTurnSpans)
	if t := s.open.byID[key.ID()]; t != nil && s.opts.ReadOnly && len(t.spans.Sums) < stored {
		s.open.dropSpans(t)
	}
	if stored > entry.Spans {
		if err := s.recall([]index.Key{key}); err != nil {
			s.warn("%v", err)
		}
		_, entry = s.findRecord(key)
	}
	switch t := s.open.byID[key.ID()]; {
	case t == nil:
	case t.spanCount() > entry.Spans || t.spanCount() > 0 && t.queue == s.open.active:
		s.open.touch(t, time.Now())
	case t.spanCount() == 0:
		s.open.remove(t)
	}
}
