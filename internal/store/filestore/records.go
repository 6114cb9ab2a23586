package filestore

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// tendTurns takes each open turn a step on: from spans to a record, to disk, to settled.
func (s *Store) tendTurns(now time.Time) {
	s.foldMu.Lock()
	defer s.foldMu.Unlock()
	s.expire(now)
	s.foldDirty(now, false)
	if s.opts.ReadOnly {
		s.forgetRecorded()
		return
	}
	quiet := s.pickTurns(func(t *openTurn) bool {
		if !t.expired && (!t.rooted || now.Sub(t.lastArrival) < recordAfter) {
			return false
		}
		if t.recordIsDue(now) {
			return true
		}
		s.announce(t, t.record)
		return false
	})
	if len(quiet) > 0 || s.health.isFailing(workRecords) {
		s.health.report(workRecords, unlessChanging(s.writeRecords(quiet)))
	}
}

// recordIsDue spaces out the revisions of a turn that keeps growing, since each repeats all of its calls. One is
// written when the turn has doubled, or has been quiet twice as long as the one before had to be.
func (t *openTurn) recordIsDue(now time.Time) bool {
	if t.evicted || t.spanCount() >= 2*t.recordedSpans || t.spanCount() < t.recordedSpans {
		return true
	}
	return now.Sub(t.lastArrival) >= min(recordAfter<<min(max(t.revision-1, 0), 20), maxRecordDelay)
}

// announce leaves an ended turn's record to settle. The caller holds mu.
func (s *Store) announce(t *openTurn, record *turn.Record) {
	if record != t.announced && record.SpanCount > s.open.lostRecords[t.id] {
		s.feed.Ended(record, t.announced, time.Now())
	}
	t.announced = record
	delete(s.open.lostRecords, t.id)
}

// overfull reports whether the open turns are so far past their bounds that ingestion must wait for
// them to be tended. The caller holds mu.
func (s *Store) overfull() bool {
	turns, spans := s.open.active.Len(), s.open.spans-s.open.spansOfHuge
	return turns > maxActiveTurns*5/4 || spans > maxOpenSpans*5/4 && turns > maxOpenSpans/largeTurn
}

// expire ends the turns that have been idle too long, and the longest idle ones past the bounds.
func (s *Store) expire(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for t := range s.open.resting.all() {
		idle := now.Sub(t.lastArrival)
		// A turn that has already come back once would only be read back again.
		crowded := s.open.spans > maxOpenSpans && (t.revision <= 1 || idle >= s.opts.SettleAfter)
		if crowded || t.spanCount() < largeTurn || idle >= s.opts.IdleTTL {
			s.open.remove(t)
		}
	}
	turns, spans, ofHuge := s.open.active.Len(), s.open.spans, s.open.spansOfHuge
	for t := range s.open.active.all() {
		idle, excess := now.Sub(t.lastArrival), max(t.spanCount()-hugeTurn, 0)
		if turns <= maxActiveTurns && spans <= maxOpenSpans && idle < s.opts.IdleTTL {
			break
		}
		// A huge turn does not crowd out the small ones.
		crowded := turns > maxActiveTurns || spans-ofHuge > maxOpenSpans || excess > 0 && spans > maxOpenSpans
		if !crowded && idle < s.opts.IdleTTL {
			continue
		}
		spans, ofHuge = spans-t.spanCount(), ofHuge-excess
		// Closing a large turn that is still growing would only have it read back at once.
		if t.spanCount() >= largeTurn && idle < min(s.opts.SettleAfter, s.opts.IdleTTL) {
			continue
		}
		turns--
		if !t.ended() {
			s.open.markDirty(t)
		}
		t.expired, t.evicted = true, crowded
	}
}

const (
	// One large turn's folds use at most 1/foldShare of a core, until it has been quiet for foldPatience.
	foldShare    = 24
	foldPatience = 500 * time.Millisecond
)

// foldDirty gives a new record to each turn that has changed. The caller holds foldMu.
func (s *Store) foldDirty(now time.Time, force bool) {
	type job struct {
		turn     *openTurn
		spans    []turn.Span
		rootless turn.Status
		record   *turn.Record
		rooted   bool
	}
	s.mu.Lock()
	jobs := make([]job, 0, len(s.open.dirty))
	s.open.dirty = slices.DeleteFunc(s.open.dirty, func(t *openTurn) bool {
		if !force && now.Before(t.foldAfter) && now.Sub(t.lastArrival) < foldPatience {
			return false
		}
		if t.dirty = false; t.spanCount() > 0 {
			jobs = append(jobs, job{turn: t, spans: t.spans.Facts.All(), rootless: turn.StatusRunning})
			if t.expired {
				jobs[len(jobs)-1].rootless = turn.StatusIncomplete
			}
		}
		return true
	})
	s.mu.Unlock()
	var files reader
	for i := range jobs {
		j, began := &jobs[i], time.Time{}
		if len(j.spans) >= largeTurn {
			began = time.Now()
		}
		j.record, j.rooted = turn.Fold(j.turn.id, j.spans, j.rootless), turn.Ended(j.spans)
		s.addScores(&files, j.record)
		if !began.IsZero() {
			j.turn.foldAfter = began.Add(foldShare * time.Since(began))
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, j := range jobs {
		j.record.Revision = j.turn.revision + 1
		j.turn.record, j.turn.rooted = j.record, j.rooted
		s.feed.Changed(j.record)
	}
}

// dueTurn is an active turn whose record is to be written.
type dueTurn struct {
	*openTurn
	record *turn.Record
	sums   []intake.Sum
	home   intake.Day
}

// pickTurns returns the active turns that are due and have a current record, by the day that it goes in.
func (s *Store) pickTurns(isDue func(*openTurn) bool) []dueTurn {
	s.mu.Lock()
	defer s.mu.Unlock()
	var due []dueTurn
	calendar := s.calendar()
	for t := range s.open.active.all() {
		if t.dirty || t.record == nil || t.spanCount() == 0 || !isDue(t) {
			continue
		}
		// A turn stays in the day of its first record, so that it is in one day only.
		home := calendar.DayFor(t.record.Start.UnixNano())
		if t.revision > 0 {
			if d, _ := s.findRecord(t.key); d != nil {
				home = d.number
			}
		}
		due = append(due, dueTurn{t, t.record, t.spans.Sums, home})
	}
	slices.SortStableFunc(due, func(a, b dueTurn) int { return cmp.Compare(a.home, b.home) })
	return due
}

// recordBatch bounds the records that are written under one hold of the lock.
const recordBatch = 500

// writeRecords writes each turn's audit event and then its record, so that a crash between the two
// repeats an event and never loses one. The caller holds foldMu.
func (s *Store) writeRecords(due []dueTurn) (failed error) {
	for ofDay := range runs(due, func(t dueTurn) intake.Day { return t.home }) {
		for batch := range slices.Chunk(ofDay, recordBatch) {
			if err := s.auditTurns(batch); err != nil {
				return err
			}
			// A day that takes no lines does not hold up the others.
			if err := s.appendRecords(batch); err != nil {
				failed = err
				break
			}
		}
	}
	return failed
}

func (s *Store) auditTurns(due []dueTurn) error {
	events := make([]audit.Event, 0, len(due))
	for _, t := range due {
		if t.audited != t.record {
			events = append(events, intake.TurnEvent(t.record, t.sums))
		}
	}
	if err := s.trail.append(events...); err != nil {
		return err
	}
	for _, t := range due {
		t.audited = t.record
	}
	return nil
}

func (s *Store) appendRecords(due []dueTurn) error {
	buffer := intake.TakeBuffer()
	defer buffer.Release()
	ends := make([]int, len(due))
	for i, t := range due {
		buffer.Data = lines.AppendTurn(buffer.Data, t.record)
		ends[i] = len(buffer.Data)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	d, err := s.writableDay(due[0].home)
	if err != nil {
		return err
	}
	at, err := d.append(streamTurns, buffer.Data)
	if err != nil {
		return err
	}
	start := 0
	for i, t := range due {
		if s.opts.MemoryOnly {
			if before, entry := s.findRecord(t.key); before != nil {
				before.table.Remove(entry)
			}
		}
		d.table.AddTurn(t.record, index.Location{Offset: at.Offset + int64(start), Length: int64(ends[i] - start)})
		start, t.revision, t.recordedSpans = ends[i], t.record.Revision, t.record.SpanCount
		s.announce(t.openTurn, t.record)
		switch {
		case t.dirty || t.queue == nil:
		case t.spanCount() < largeTurn:
			s.open.remove(t.openTurn)
		default:
			s.open.moveTo(t.openTurn, s.open.resting)
		}
	}
	s.trimRing()
	return nil
}

// readRecord reads a turn's record. It reports one that cannot be read, and returns errDamaged.
func (s *Store) readRecord(r *reader, j *journal, id turn.TraceID, at index.Location) (*turn.Record, error) {
	line, err := r.read(nil, j, at)
	if err != nil && !errors.Is(err, errDamaged) {
		return nil, err
	}
	var record *turn.Record
	if err == nil {
		if record, err = lines.ReadTurn(line); err == nil && record.TraceID != id {
			err = lines.ErrGarbled
		}
	}
	if err != nil {
		s.warn("%s: the record at byte %d: %v; delete %s beside it and restart to make it again from the spans", j.path, at.Offset, err, indexFile)
		return nil, errDamaged
	}
	return record, nil
}
