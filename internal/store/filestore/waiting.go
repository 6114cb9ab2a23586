package filestore

import (
	"container/list"
	"slices"
	"time"
	"unsafe"

	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// waitingRoom holds the spans of traces that have had no GenAI span so far, in case one comes. They are
// the one thing that is acknowledged without being on disk.
type waitingRoom struct {
	byID  map[turn.TraceID]*list.Element
	queue list.List // of *waitingTrace, the longest idle first
	bytes int
}

type waitingTrace struct {
	id          turn.TraceID
	spans       []*intake.Span
	bytes       int
	lastArrival time.Time
}

func (w *waitingRoom) add(trace *intake.Trace, now time.Time) {
	id := trace.ID
	place := w.byID[id]
	if place == nil {
		if w.byID == nil {
			w.byID = map[turn.TraceID]*list.Element{}
		}
		place = w.queue.PushBack(&waitingTrace{id: id})
		w.byID[id] = place
	}
	w.queue.MoveToBack(place)
	waiting := place.Value.(*waitingTrace)
	waiting.lastArrival = now
	for _, span := range trace.Spans {
		waiting.spans = append(waiting.spans, span.Clone())
		size := len(span.Line) + int(unsafe.Sizeof(*span))
		waiting.bytes, w.bytes = waiting.bytes+size, w.bytes+size
	}
}

// of returns a trace's waiting spans. They stay in the room until they have been written.
func (w *waitingRoom) of(id turn.TraceID) []*intake.Span {
	place := w.byID[id]
	if place == nil {
		return nil
	}
	return slices.Clip(place.Value.(*waitingTrace).spans)
}

func (w *waitingRoom) remove(id turn.TraceID) {
	if place := w.byID[id]; place != nil {
		w.bytes -= w.queue.Remove(place).(*waitingTrace).bytes
		delete(w.byID, id)
	}
}

func (w *waitingRoom) trim(now time.Time, ttl time.Duration) {
	for place := w.queue.Front(); place != nil; place = w.queue.Front() {
		oldest := place.Value.(*waitingTrace)
		if w.bytes <= maxWaitingBytes && now.Sub(oldest.lastArrival) < ttl {
			return
		}
		w.remove(oldest.id)
	}
}
