package filestore

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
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
	due := s.pickTurns(func(t *openTurn) bool { return t.expired || t.rooted && now.Sub(t.lastArrival) >= recordAfter })
	if len(due) > 0 {
		s.health.report(s, workWrite, s.writeRecords(due))
	}
	s.retire(func(t *openTurn) bool { return now.Sub(t.lastArrival) >= s.opts.SettleAfter })
}

// overfull reports whether the open turns are so far past their bounds that ingestion must wait for
// them to be tended. The caller holds mu.
func (s *Store) overfull() bool {
	return s.open.active.Len() > maxActiveTurns*5/4 || s.open.spans > maxOpenSpans*5/4 && s.open.active.Len() > maxOpenSpans/largeTurn
}

// expire ends the turns that have been idle too long, and the longest idle ones past the bounds.
func (s *Store) expire(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for t := range s.open.resting.all() {
		if s.open.spans <= maxOpenSpans {
			break
		}
		// A turn that has already come back once would only be read back again.
		if t.revision <= 1 || now.Sub(t.lastArrival) >= s.opts.SettleAfter {
			s.open.dropSpans(t)
		}
	}
	turns, spans := s.open.active.Len(), s.open.spans
	for t := range s.open.active.all() {
		idle := now.Sub(t.lastArrival)
		crowded := turns > maxActiveTurns || spans > maxOpenSpans
		if !crowded && idle < s.opts.IdleTTL {
			break
		}
		// Closing a large turn that is still growing would only have it read back at once.
		if t.spans.Len() >= largeTurn && idle < min(s.opts.SettleAfter, s.opts.IdleTTL) {
			spans -= t.spans.Len()
			continue
		}
		turns, spans = turns-1, spans-t.spans.Len()
		if !t.expired {
			if t.expired = true; !t.rooted {
				s.open.markDirty(t)
			}
		}
	}
}

const (
	// foldShare is the inverse of the share of a core that one large turn's folds may take, until it has been
	// quiet for foldPatience.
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
	}
	s.mu.Lock()
	jobs := make([]job, 0, len(s.open.dirty))
	s.open.dirty = slices.DeleteFunc(s.open.dirty, func(t *openTurn) bool {
		if !force && now.Before(t.foldAfter) && now.Sub(t.lastArrival) < foldPatience {
			return false
		}
		if t.dirty = false; t.spans.Len() > 0 {
			jobs = append(jobs, job{turn: t, spans: t.spans.All(), rootless: turn.StatusRunning})
			if t.expired {
				jobs[len(jobs)-1].rootless = turn.StatusIncomplete
			}
		}
		return true
	})
	s.mu.Unlock()
	for i := range jobs {
		j, began := &jobs[i], time.Time{}
		if len(j.spans) >= largeTurn {
			began = time.Now()
		}
		j.record = turn.Fold(j.turn.id, j.spans, j.rootless)
		if !began.IsZero() {
			j.turn.foldAfter = began.Add(foldShare * time.Since(began))
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, j := range jobs {
		j.record.Revision = j.turn.revision + 1
		j.turn.record = j.record
		s.watch.post(notice{record: j.record})
	}
}

// dueTurn is an active turn whose record is to be written.
type dueTurn struct {
	*openTurn
	record *turn.Record
	sums   []storedSum
	home   dayNumber
}

// pickTurns returns the active turns that are due and have a current record, by the day that it goes in.
func (s *Store) pickTurns(isDue func(*openTurn) bool) []dueTurn {
	s.mu.Lock()
	defer s.mu.Unlock()
	var due []dueTurn
	today := s.today()
	for t := range s.open.active.all() {
		if t.dirty || t.record == nil || !isDue(t) {
			continue
		}
		// A turn stays in the day of its first record, so that it is in one day only.
		home := s.dayFor(t.record.Start.UnixNano(), today)
		if t.revision > 0 {
			if d, _ := s.findRecord(t.key); d != nil {
				home = d.number
			}
		}
		due = append(due, dueTurn{t, t.record, t.sums, home})
	}
	slices.SortStableFunc(due, func(a, b dueTurn) int { return cmp.Compare(a.home, b.home) })
	return due
}

// recordBatch bounds the records that are written under one hold of the lock.
const recordBatch = 500

// writeRecords writes each turn's audit event and then its record, so that a crash between the two
// repeats an event and never loses one. The caller holds foldMu.
func (s *Store) writeRecords(due []dueTurn) error {
	for len(due) > 0 {
		n := 1
		for n < min(len(due), recordBatch) && due[n].home == due[0].home {
			n++
		}
		if err := s.auditTurns(due[:n]); err != nil {
			return err
		}
		if err := s.appendRecords(due[:n]); err != nil {
			return err
		}
		due = due[n:]
	}
	return nil
}

func (s *Store) auditTurns(due []dueTurn) error {
	events := make([]audit.Event, 0, len(due))
	for _, t := range due {
		if t.audited != t.record {
			events = append(events, audit.TurnEvent(t.record, digestsOf(t.sums)))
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

func digestsOf(sums []storedSum) []audit.SpanDigest {
	var (
		digests []audit.SpanDigest
		days    []dayNumber
	)
	for _, sum := range sums {
		if !slices.Contains(days, sum.day) {
			days = append(days, sum.day)
		}
	}
	for _, day := range days {
		inDay := make([]audit.SpanSum, 0, len(sums))
		for i := range sums {
			if sums[i].day == day {
				inDay = append(inDay, sums[i].SpanSum)
			}
		}
		digests = append(digests, audit.DigestSpans(day.String(), inDay))
	}
	return digests
}

func (s *Store) appendRecords(due []dueTurn) error {
	buffer := takeBuffer()
	defer buffer.release()
	ends := make([]int, len(due))
	for i, t := range due {
		buffer.data = lines.AppendTurn(buffer.data, t.record)
		ends[i] = len(buffer.data)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	d, err := s.writableDay(due[0].home)
	if err != nil {
		return err
	}
	at, err := d.append(streamTurns, buffer.data)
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
		start, t.revision = ends[i], t.record.Revision
		if !t.dirty && t.queue != nil {
			s.open.moveTo(t.openTurn, s.open.resting)
			if t.spans.Len() < largeTurn {
				s.open.dropSpans(t.openTurn)
			}
		}
	}
	s.trimRing()
	return nil
}

// retire settles the resting turns that are quiet, and the oldest ones past the bound. A large turn's
// facts are kept for as long as a running turn's would be, in case more spans come.
func (s *Store) retire(isQuiet func(*openTurn) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for t := range s.open.resting.all() {
		crowded := s.open.resting.Len() > maxRestingTurns
		if !crowded && !isQuiet(t) {
			continue
		}
		if t.record != t.settled {
			s.watch.post(notice{record: t.record, previous: t.settled, settled: true})
			t.settled = t.record
		}
		if crowded || t.spans.Len() < largeTurn || time.Since(t.lastArrival) >= s.opts.IdleTTL {
			s.open.remove(t)
		}
	}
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
