package filestore

import (
	"bytes"
	"container/list"
	"time"
	"unsafe"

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
	spans       []*encodedSpan
	bytes       int
	lastArrival time.Time
}

func (w *waitingRoom) add(trace *incomingTrace, now time.Time) {
	id := trace.key.ID()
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
	for _, e := range trace.spans {
		waiting.spans = append(waiting.spans, &encodedSpan{facts: e.facts, line: bytes.Clone(e.line), sum: e.sum})
		size := len(e.line) + int(unsafe.Sizeof(*e))
		waiting.bytes, w.bytes = waiting.bytes+size, w.bytes+size
	}
}

// of returns a trace's waiting spans. They stay in the room until they have been written.
func (w *waitingRoom) of(trace *incomingTrace) []*encodedSpan {
	place := w.byID[trace.key.ID()]
	if place == nil {
		return nil
	}
	spans := place.Value.(*waitingTrace).spans
	for _, e := range spans {
		e.trace = trace
	}
	return spans[:len(spans):len(spans)]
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
