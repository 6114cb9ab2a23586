package filestore

import (
	"bytes"
	"container/list"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// openTurn is a turn that has had a span lately. It is active until its record is on disk. A large one then
// rests, in case more spans come. All that it holds can be made again from the files.
type openTurn struct {
	key index.Key
	id  turn.TraceID
	// spans is empty while they are to be read from the files again.
	spans intake.Stored
	// rooted is set when the last fold found the root.
	rooted bool
	// expired is set when the turn has been idle too long, and evicted when it must make room for others.
	expired, evicted bool

	lastArrival time.Time
	dirty       bool
	// foldAfter holds back the fold of a large turn, so that the cost per span stays flat.
	foldAfter time.Time
	record    *turn.Record
	audited   *turn.Record
	// announced is the last record that was left to settle.
	announced *turn.Record
	// revision and recordedSpans are those of the record on disk, or 0.
	revision, recordedSpans int

	queue *turnQueue
	place *list.Element
}

func (t *openTurn) spanCount() int { return t.spans.Facts.Len() }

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
	// spans counts those of all open turns, and spansOfHuge those past a turn's first hugeTurn.
	spans, spansOfHuge int
	// lostRecords holds the span counts of turns that are being folded again because their record is gone. Watchers
	// have heard of those spans.
	lostRecords map[turn.TraceID]int
	// recalling holds the turns that are being read from disk. Each channel is closed when that is done.
	recalling map[turn.TraceID]chan struct{}
}

func newOpenTurns() openTurns {
	return openTurns{
		byID: map[turn.TraceID]*openTurn{}, active: &turnQueue{}, resting: &turnQueue{},
		lostRecords: map[turn.TraceID]int{}, recalling: map[turn.TraceID]chan struct{}{},
	}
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

// changeSpans keeps the counts right while a turn's spans change.
func (o *openTurns) changeSpans(t *openTurn, change func(*intake.Stored)) {
	before := t.spanCount()
	change(&t.spans)
	o.spans += t.spanCount() - before
	o.spansOfHuge += max(t.spanCount(), hugeTurn) - max(before, hugeTurn)
}

// touch notes that a turn has had a span.
func (o *openTurns) touch(t *openTurn, now time.Time) {
	t.lastArrival, t.expired, t.evicted = now, false, false
	o.moveTo(t, o.active)
	o.markDirty(t)
}

func (o *openTurns) markDirty(t *openTurn) {
	if !t.dirty {
		t.dirty, o.dirty = true, append(o.dirty, t)
	}
}

func (o *openTurns) dropSpans(t *openTurn) {
	o.changeSpans(t, func(spans *intake.Stored) { *spans = intake.Stored{} })
}

func (o *openTurns) remove(t *openTurn) {
	if t.queue != nil {
		o.dropSpans(t)
		t.queue.Remove(t.place)
		t.queue = nil
		delete(o.byID, t.id)
		delete(o.lostRecords, t.id)
	}
}

// storedSpans is where a trace's spans are in one day.
type storedSpans struct {
	day     intake.Day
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
func (s *Store) eachSpanLine(r *reader, stored []storedSpans, yield func(intake.Day, []byte) error) error {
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
