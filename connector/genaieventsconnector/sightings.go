package genaieventsconnector

import (
	"encoding/binary"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// generationSize bounds a recent to twice this many entries.
const generationSize = 100_000

// table names one of the things that are remembered. Its values are in the journal.
type table byte

const (
	// tableSpans has the span that describes each call.
	tableSpans table = iota
	// tableLogged has the trace of each call, and of each session, that logs told of without a trace id.
	tableLogged
	// tablePlaced has where each event went. A resend goes there too, whatever has been learnt since.
	tablePlaced
	tableCount
)

// sightings remembers which signal told of a call first. That signal decides the call's trace.
type sightings struct {
	sync.Mutex
	tables  [tableCount]recent[place]
	journal journal
}

func newSightings(window time.Duration) *sightings {
	s := &sightings{journal: journal{window: window}}
	for i := range s.tables {
		s.tables[i].window = window
	}
	return s
}

func (s *sightings) get(t table, key sightingKey, now time.Time) (place, bool) {
	at, _ := s.tables[t].get(key, now)
	return at, !at.trace.IsEmpty()
}

// first returns the place of the first key that has one.
func (s *sightings) first(t table, keys []sightingKey, now time.Time) (place, bool) {
	for _, key := range keys {
		if at, ok := s.get(t, key, now); ok {
			return at, true
		}
	}
	return place{}, false
}

// put remembers a place. The zero place forgets the key.
func (s *sightings) put(t table, key sightingKey, at place, now time.Time) {
	if key != 0 {
		s.tables[t].put(key, at, now)
		s.journal.note(entry{t, key, at})
	}
}

// load takes up what an earlier process saw. The time for which none ran does not count towards the window.
func (s *sightings) load(directory string, now time.Time) error {
	s.Lock()
	defer s.Unlock()
	return s.journal.load(directory, now, func(e entry) { s.tables[e.table].put(e.key, e.at, now) })
}

// place is where a derived span goes.
type place struct {
	trace  pcommon.TraceID
	parent pcommon.SpanID
}

// sightingKey names a call, a session or an event. Zero names nothing.
type sightingKey uint64

func newSightingKey(kind, id string, numbers ...int64) sightingKey {
	if id == "" {
		return 0
	}
	var room [128]byte
	text := append(append(append(room[:0], kind...), 0), id...)
	for _, n := range numbers {
		text = binary.LittleEndian.AppendUint64(text, uint64(n))
	}
	return sightingKey(xxhash.Sum64(text))
}

func responseKey(id string) sightingKey { return newSightingKey("response", id) }

// of keeps the keys of a tenant's token apart from everybody else's.
func (k sightingKey) of(sender string) sightingKey {
	if k == 0 || sender == "" {
		return k
	}
	return k ^ newSightingKey("sender", sender)
}

func keysOf(sender string, keys []sightingKey) []sightingKey {
	if sender == "" {
		return keys
	}
	own := make([]sightingKey, len(keys))
	for i, key := range keys {
		own[i] = key.of(sender)
	}
	return own
}

func sessionKey(s *source, id string) sightingKey { return newSightingKey(s.name, id) }

// usageKey names a call by its counts, where a span and a log record share no id.
func usageKey(session string, input, output int64) sightingKey {
	return newSightingKey("usage", session, input, output)
}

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
