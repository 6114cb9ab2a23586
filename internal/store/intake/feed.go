package intake

import (
	"container/list"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// DefaultSettleAfter is how long an ended turn must be quiet before it settles, unless a store is told otherwise.
const DefaultSettleAfter = 10 * time.Second

const (
	// maxChanges bounds the changes that wait to be delivered. Settled turns are never dropped.
	maxChanges = 10_000
	// maxPostponements is how many times the quiet period a turn that keeps growing is held back, at most.
	maxPostponements = 5
)

// Feed tells a store's watchers of its turns. Only Deliver and Flush call them, so the other methods may
// be called with any lock held.
type Feed struct {
	settleAfter time.Duration
	maxWaiting  int

	mu       sync.Mutex
	watchers map[*store.Watcher]bool
	notices  []notice
	waiting  list.List // of *endedTurn, the first due first
	places   map[turn.TraceID]*list.Element

	delivering sync.Mutex
}

type notice struct {
	record, previous *turn.Record
	settled          bool
}

type endedTurn struct {
	notice
	since, due time.Time
}

// NewFeed returns a feed in which at most maxWaiting turns wait to settle. Past that, the oldest settle early.
func NewFeed(settleAfter time.Duration, maxWaiting int) *Feed {
	return &Feed{settleAfter: settleAfter, maxWaiting: maxWaiting, watchers: map[*store.Watcher]bool{}, places: map[turn.TraceID]*list.Element{}}
}

// Watch calls the watcher until the returned function is called.
func (f *Feed) Watch(watcher store.Watcher) (stop func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.watchers[&watcher] = true
	return func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.watchers, &watcher)
	}
}

// IsWatched reports whether anybody listens.
func (f *Feed) IsWatched() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.watchers) > 0
}

// Changed notes that a turn has a new record.
func (f *Feed) Changed(record *turn.Record) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.watchers) > 0 && len(f.notices) < maxChanges {
		f.notices = append(f.notices, notice{record: record})
	}
}

// Ended has a record settle, unless a newer one comes first. Previous is the last ended record before it, or nil.
func (f *Feed) Ended(record, previous *turn.Record, now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if place := f.places[record.TraceID]; place != nil {
		ended := place.Value.(*endedTurn)
		ended.record = record
		if now.Sub(ended.since) < maxPostponements*f.settleAfter {
			ended.due = now.Add(f.settleAfter)
			f.waiting.MoveToBack(place)
		}
		return
	}
	f.places[record.TraceID] = f.waiting.PushBack(&endedTurn{notice{record, previous, true}, now, now.Add(f.settleAfter)})
	f.settleWhile(func(*endedTurn) bool { return f.waiting.Len() > f.maxWaiting })
}

// settleWhile settles the waiting turns, the first due first. The caller holds mu.
func (f *Feed) settleWhile(isDue func(*endedTurn) bool) {
	for place := f.waiting.Front(); place != nil && isDue(place.Value.(*endedTurn)); place = f.waiting.Front() {
		ended := f.waiting.Remove(place).(*endedTurn)
		delete(f.places, ended.record.TraceID)
		if len(f.watchers) > 0 {
			f.notices = append(f.notices, ended.notice)
		}
	}
}

// Forget drops what is still to be told of erased turns. Once it returns, no watcher hears of them.
// Like Deliver, it waits for the watchers.
func (f *Feed) Forget(isErased func(turn.TraceID) bool) {
	f.delivering.Lock()
	defer f.delivering.Unlock()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.notices = slices.DeleteFunc(f.notices, func(n notice) bool { return isErased(n.record.TraceID) })
	for id, place := range f.places {
		if isErased(id) {
			f.waiting.Remove(place)
			delete(f.places, id)
		}
	}
}

// Deliver tells the watchers of the changes so far, and of the turns that are due to settle.
func (f *Feed) Deliver(now time.Time) {
	f.deliver(func(ended *endedTurn) bool { return !ended.due.After(now) })
}

// Flush is like Deliver, but settles every turn that has ended.
func (f *Feed) Flush() {
	f.deliver(func(*endedTurn) bool { return true })
}

func (f *Feed) deliver(isDue func(*endedTurn) bool) {
	f.delivering.Lock()
	defer f.delivering.Unlock()
	f.mu.Lock()
	f.settleWhile(isDue)
	notices, watchers := f.notices, slices.Collect(maps.Keys(f.watchers))
	f.notices = nil
	f.mu.Unlock()
	for _, n := range notices {
		for _, watcher := range watchers {
			if n.settled && watcher.Settled != nil {
				watcher.Settled(n.record, n.previous)
			} else if !n.settled && watcher.Changed != nil {
				watcher.Changed(n.record)
			}
		}
	}
}
