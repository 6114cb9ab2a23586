package genaieventsconnector

import (
	"hash/maphash"
	"sync"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// generationSize bounds a recent to twice this many entries.
const generationSize = 100_000

// sightings remembers which signal told of a call first. That signal decides the call's trace.
type sightings struct {
	sync.Mutex
	// spans has the span that describes each call.
	spans recent[place]
	// logged has the trace of each call, and of each session, that logs told of without a trace id.
	logged recent[pcommon.TraceID]
}

func newSightings(window time.Duration) *sightings {
	return &sightings{spans: recent[place]{window: window}, logged: recent[pcommon.TraceID]{window: window}}
}

// place is where a derived span goes.
type place struct {
	trace  pcommon.TraceID
	parent pcommon.SpanID
}

// sightingKey names a call or a session within this process. Zero names nothing.
type sightingKey uint64

var sightingSeed = maphash.MakeSeed()

func newSightingKey(kind, id string, numbers ...int64) sightingKey {
	if id == "" {
		return 0
	}
	key := struct {
		kind, id string
		numbers  [2]int64
	}{kind: kind, id: id}
	copy(key.numbers[:], numbers)
	return sightingKey(maphash.Comparable(sightingSeed, key))
}

func responseKey(id string) sightingKey           { return newSightingKey("response", id) }
func toolUseKey(id string) sightingKey            { return newSightingKey("tool use", id) }
func sessionKey(s *source, id string) sightingKey { return newSightingKey(s.name, id) }

// recent keeps an entry for between one and two windows, unless generationSize others follow it sooner.
// Dropping a whole generation at once spares the spans' path a list and a time for each entry.
type recent[V any] struct {
	window            time.Duration
	since             time.Time
	current, previous map[sightingKey]V
}

func (r *recent[V]) age(now time.Time) {
	switch elapsed := now.Sub(r.since); {
	case r.current == nil || elapsed >= 2*r.window:
		r.current, r.previous, r.since = map[sightingKey]V{}, nil, now
	case elapsed >= r.window:
		r.current, r.previous, r.since = map[sightingKey]V{}, r.current, r.since.Add(r.window)
	case len(r.current) >= generationSize:
		r.current, r.previous, r.since = map[sightingKey]V{}, r.current, now
	}
}

func (r *recent[V]) put(key sightingKey, value V, now time.Time) {
	if key != 0 {
		r.age(now)
		r.current[key] = value
	}
}

func (r *recent[V]) get(key sightingKey, now time.Time) (V, bool) {
	r.age(now)
	value, ok := r.current[key]
	if !ok {
		value, ok = r.previous[key]
	}
	return value, ok
}

func (r *recent[V]) remove(key sightingKey) {
	delete(r.current, key)
	delete(r.previous, key)
}
