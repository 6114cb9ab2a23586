package clickhousestore

import (
	"container/list"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const (
	pollInterval = 250 * time.Millisecond
	// commitLag is how long after its time a block of changes may still appear.
	commitLag = time.Minute
	// maxRestingTurns bounds the turns that wait to settle. Past it, the oldest settle early.
	maxRestingTurns = 20_000
	// rememberedTurns is half the most turns whose last change is remembered, to know a repeated one.
	rememberedTurns = 10_000
)

// heard is what watchers know of a turn.
type heard struct {
	id      turn.TraceID
	version uint64
	// line is the newest record, and settled the one that Settled last gave, or "".
	line, settled string
	due           time.Time
}

// feed follows the table changes for the watchers of this process.
type feed struct {
	mu       sync.Mutex
	watchers map[*store.Watcher]bool
	// since is when the first of the watchers came, by the server's clock.
	since int64

	// polling guards the rest.
	polling sync.Mutex
	// blocks holds the times of the blocks that were read, within commitLag of the newest.
	blocks  map[int64]bool
	newest  int64
	resting list.List // of heard, the first due first
	places  map[turn.TraceID]*list.Element
	recent  memo[turn.TraceID, heard]
}

// Watch implements store.Reader. A watcher hears of what any writer stores from now on.
func (s *Store) Watch(watcher store.Watcher) (stop func()) {
	f := &s.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.watchers) == 0 {
		f.watchers, f.since = map[*store.Watcher]bool{}, time.Now().Add(s.skew).UnixNano()
	}
	f.watchers[&watcher] = true
	return func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.watchers, &watcher)
	}
}

func (f *feed) audience() ([]*store.Watcher, int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Collect(maps.Keys(f.watchers)), f.since
}

func (s *Store) poll(ctx context.Context) error {
	f := &s.feed
	f.polling.Lock()
	defer f.polling.Unlock()
	watchers, since := f.audience()
	if len(watchers) == 0 {
		return nil
	}
	if f.blocks == nil {
		f.blocks, f.places, f.recent.capacity = map[int64]bool{}, map[turn.TraceID]*list.Element{}, rememberedTurns
	}
	var (
		q                statement
		id               turn.TraceID
		r                revision
		written, reading int64
		began            = time.Now()
		floor            = max(since, f.newest-int64(commitLag))
	)
	maps.DeleteFunc(f.blocks, func(block int64, _ bool) bool { return block < floor })
	// A block counts as read only once its last row has come.
	finish := func() { f.blocks[reading], f.newest = true, max(f.newest, reading) }
	err := s.each(ctx, &q, "SELECT written, trace_id, version, ended, record, previous FROM changes PREWHERE written >= "+q.integer(floor)+
		" AND written NOT IN "+q.integers(slices.AppendSeq([]int64{0}, maps.Keys(f.blocks)))+" ORDER BY written", func() error {
		if written != reading {
			finish()
			reading = written
		}
		f.hear(watchers, id, r, time.Now().Add(s.opts.SettleAfter))
		return nil
	}, &written, traceColumn{&id}, &r.version, &r.ended, &r.line, &r.previous)
	if err == nil {
		finish()
		f.settle(watchers, func(h heard) bool { return !h.due.After(began) })
	}
	return err
}

func (f *feed) hear(watchers []*store.Watcher, id turn.TraceID, r revision, due time.Time) {
	h, known := f.recent.get(id)
	place := f.places[id]
	if place != nil {
		h = place.Value.(heard)
	} else if !known {
		h = heard{id: id, settled: r.previous}
	}
	if r.version <= h.version {
		return
	}
	record := readRecord(r.line)
	if record == nil {
		return
	}
	if place != nil {
		f.resting.Remove(place)
		delete(f.places, id)
	}
	if h.version = r.version; r.ended {
		h.line, h.due = r.line, due
		f.places[id] = f.resting.PushBack(h)
	} else {
		h.line = ""
		f.recent.put(id, h, 1)
	}
	for _, watcher := range watchers {
		if watcher.Changed != nil {
			watcher.Changed(record)
		}
	}
	f.settle(watchers, func(heard) bool { return f.resting.Len() > maxRestingTurns })
}

// settle tells of the resting turns, the oldest first, for as long as they are due.
func (f *feed) settle(watchers []*store.Watcher, isDue func(heard) bool) {
	for place := f.resting.Front(); place != nil && isDue(place.Value.(heard)); place = f.resting.Front() {
		h := f.resting.Remove(place).(heard)
		delete(f.places, h.id)
		f.recent.put(h.id, heard{id: h.id, version: h.version, settled: h.line}, 1)
		record, previous := readRecord(h.line), readRecord(h.settled)
		for _, watcher := range watchers {
			if watcher.Settled != nil {
				watcher.Settled(record, previous)
			}
		}
	}
}

// flush settles every turn that has ended.
func (s *Store) flush(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if err := s.poll(ctx); err != nil {
		s.opts.Logger.Warn("Cannot read the last changes", zap.Error(err))
	}
	f := &s.feed
	f.polling.Lock()
	defer f.polling.Unlock()
	watchers, _ := f.audience()
	f.settle(watchers, func(heard) bool { return true })
}
