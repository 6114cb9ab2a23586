package filestore

import (
	"bytes"
	"container/list"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openTurn is a turn that has had a span lately. It is active until its record is on disk, and then
// rests until it settles. All that it holds can be made again from the files.
type openTurn struct {
	key index.Key
	id  turn.TraceID
	// spans and sums only grow, so they can be read without the lock. A resting turn may have dropped them.
	spans  turn.Spans
	sums   []storedSum
	rooted bool
	// expired is set when the root has not come in time.
	expired bool

	lastArrival time.Time
	dirty       bool
	// foldAfter holds back the fold of a large turn, so that the cost per span stays flat.
	foldAfter time.Time
	record    *turn.Record
	audited   *turn.Record
	// settled is the record that watchers last heard of.
	settled *turn.Record
	// revision is that of the record on disk, or 0.
	revision int

	queue *turnQueue
	place *list.Element
}

type storedSum struct {
	day dayNumber
	audit.SpanSum
}

func (t *openTurn) ended() bool { return t.rooted || t.expired }

// turnQueue holds turns, the longest idle first.
type turnQueue struct{ list.List }

func (q *turnQueue) all() iter.Seq[*openTurn] {
	return func(yield func(*openTurn) bool) {
		for place := q.Front(); place != nil; {
			next := place.Next()
			if !yield(place.Value.(*openTurn)) {
				return
			}
			place = next
		}
	}
}

type openTurns struct {
	byID            map[turn.TraceID]*openTurn
	active, resting *turnQueue
	dirty           []*openTurn
	spans           int
}

func newOpenTurns() openTurns {
	return openTurns{byID: map[turn.TraceID]*openTurn{}, active: &turnQueue{}, resting: &turnQueue{}}
}

func (o *openTurns) moveTo(t *openTurn, queue *turnQueue) {
	if t.queue == queue {
		queue.MoveToBack(t.place)
		return
	}
	if t.queue != nil {
		t.queue.Remove(t.place)
	}
	o.byID[t.id], t.queue, t.place = t, queue, queue.PushBack(t)
}

func (o *openTurns) addSpan(t *openTurn, facts *turn.Span, sum storedSum) {
	if t.spans.Len() < maxTurnSpans && t.spans.Add(facts) {
		t.sums, t.rooted = append(t.sums, sum), t.rooted || facts.Parent.IsZero()
		o.spans++
	}
}

// touch notes that a turn has had a span.
func (o *openTurns) touch(t *openTurn, now time.Time) {
	t.lastArrival, t.expired = now, false
	o.moveTo(t, o.active)
	o.markDirty(t)
}

func (o *openTurns) markDirty(t *openTurn) {
	if !t.dirty {
		t.dirty, o.dirty = true, append(o.dirty, t)
	}
}

func (o *openTurns) dropSpans(t *openTurn) {
	o.spans -= t.spans.Len()
	t.spans, t.sums = turn.Spans{}, nil
}

func (o *openTurns) remove(t *openTurn) {
	if t.queue != nil {
		o.dropSpans(t)
		t.queue.Remove(t.place)
		t.queue = nil
		delete(o.byID, t.id)
	}
}

// storedSpans is where a trace's spans are in one day.
type storedSpans struct {
	day     dayNumber
	journal *journal
	runs    []index.Location
}

// findSpans returns where a trace's spans are, and how many. The caller holds mu.
func (s *Store) findSpans(key index.Key) (found []storedSpans, total int) {
	for _, d := range s.days {
		if runs, count := d.table.Spans(key); count > 0 {
			found, total = append(found, storedSpans{d.number, d.journals[streamSpans], runs}), total+count
		}
	}
	return found, total
}

// findRecord returns the day that holds a turn's record, or nil. The caller holds mu.
func (s *Store) findRecord(key index.Key) (*day, index.Entry) {
	for _, d := range slices.Backward(s.days) {
		if entry, ok := d.table.Find(key); ok {
			return d, entry
		}
	}
	return nil, index.Entry{}
}

// eachSpanLine yields the stored lines of a trace. What is damaged is reported and passed over.
func (s *Store) eachSpanLine(r *reader, stored []storedSpans, yield func(dayNumber, []byte) error) error {
	var data []byte
	for _, in := range stored {
		for _, run := range in.runs {
			var err error
			if data, err = r.read(data[:0], in.journal, run); errors.Is(err, errDamaged) {
				s.warn("%v", err)
				continue
			} else if err != nil {
				return err
			}
			offset := run.Offset
			for line := range bytes.Lines(data) {
				if err := yield(in.day, line); err != nil {
					s.warn("%s: at byte %d: %v", in.journal.path, offset, err)
				}
				offset += int64(len(line))
			}
		}
	}
	return nil
}

// reopen returns a turn with its spans' facts, reading them from disk if need be, or nil for a trace
// that the store does not know. The caller holds mu.
func (s *Store) reopen(id turn.TraceID, key index.Key, now time.Time) (*openTurn, error) {
	t := s.open.byID[id]
	if t != nil && t.spans.Len() > 0 {
		return t, nil
	}
	stored, count := s.findSpans(key)
	if count == 0 {
		return t, nil
	}
	var r reader
	if t == nil {
		t = &openTurn{key: key, id: id, lastArrival: now}
		if d, entry := s.findRecord(key); d != nil {
			t.revision = entry.Revision
			t.record, _ = s.readRecord(&r, d.journals[streamTurns], id, entry.Location) // without it, the turn counts as new
			t.settled = t.record
		}
		s.open.moveTo(t, s.open.resting)
	}
	err := s.eachSpanLine(&r, stored, func(day dayNumber, line []byte) error {
		spans := lines.NewSpanReader()
		if err := spans.Read(line); err != nil {
			return err
		}
		resource := spans.Traces.ResourceSpans().At(0)
		scope := resource.ScopeSpans().At(0)
		span := scope.Spans().At(0)
		if turn.TraceID(span.TraceID()) != id {
			return lines.ErrGarbled
		}
		facts, _ := dialect.NewSource(resource.Resource(), scope.Scope()).Facts(span)
		s.open.addSpan(t, &facts, storedSum{day, audit.SumSpan(facts.ID, line)})
		return nil
	})
	if err != nil {
		s.open.dropSpans(t)
	}
	return t, err
}

// reconcile reopens the turns whose spans no record covers: those that were running or unwritten when
// the last writer stopped.
func (s *Store) reconcile() {
	for _, d := range s.currentDays() {
		var suspects []index.Key
		s.mu.Lock()
		d.reconciled = d.table.Unfolded(d.reconciled, func(key index.Key) { suspects = append(suspects, key) })
		s.mu.Unlock()
		for _, key := range suspects {
			if s.reconcileTurn(key) {
				s.tendTurns(time.Now())
			}
		}
	}
}

// reconcileTurn reports whether the open turns are now over their bounds.
func (s *Store) reconcileTurn(key index.Key) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, stored := s.findSpans(key)
	_, entry := s.findRecord(key)
	if min(stored, maxTurnSpans) <= entry.Spans {
		return false
	}
	if t := s.open.byID[key.ID()]; t != nil && t.spans.Len() < stored {
		s.open.dropSpans(t)
	}
	t, err := s.reopen(key.ID(), key, time.Now())
	if err != nil {
		s.warn("%v", err)
	} else if t != nil && t.spans.Len() > entry.Spans {
		s.open.touch(t, time.Now())
	}
	return s.overfull()
}
