package clickhousestore

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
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

// heard is the last change of a turn that the feed was given.
type heard struct {
	version uint64
	// ended is the line of the last record that had ended, or "".
	ended string
}

// feed follows the table changes for the watchers of this process.
type feed struct {
	*intake.Feed
	// since is when the first of the watchers came, by the server's clock.
	since atomic.Int64

	// polling guards the rest.
	polling sync.Mutex
	// blocks holds the times of the blocks that were read, within commitLag of the newest.
	blocks map[int64]bool
	newest int64
	recent memo[turn.TraceID, heard]
}

// Watch implements store.Reader. A watcher hears of what any writer stores from now on.
func (s *Store) Watch(watcher store.Watcher) (stop func()) {
	if !s.feed.IsWatched() {
		s.feed.since.Store(time.Now().Add(s.skew).UnixNano())
	}
	return s.feed.Watch(watcher)
}

func (s *Store) poll(ctx context.Context) error {
	f := &s.feed
	f.polling.Lock()
	defer f.polling.Unlock()
	if !f.IsWatched() {
		return nil
	}
	if f.blocks == nil {
		f.blocks, f.recent.capacity = map[int64]bool{}, rememberedTurns
	}
	var (
		q                statement
		id               turn.TraceID
		r                revision
		written, reading int64
		began            = time.Now()
		floor            = max(f.since.Load(), f.newest-int64(commitLag))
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
		f.hear(id, r)
		f.Deliver(time.Time{}) // no turn is due before all changes are read
		return nil
	}, &written, traceColumn{&id}, &r.version, &r.ended, &r.line, &r.previous)
	if err == nil {
		finish()
		f.Deliver(began)
	}
	return err
}

func (f *feed) hear(id turn.TraceID, r revision) {
	h, known := f.recent.get(id)
	if !known {
		h.ended = r.previous
	}
	if r.version <= h.version {
		return
	}
	record := readRecord(r.line)
	if record == nil {
		return
	}
	f.Changed(record)
	if r.ended {
		f.Ended(record, readRecord(h.ended), time.Now())
		h.ended = r.line
	}
	h.version = r.version
	f.recent.put(id, h, 1)
}

// flush settles every turn that has ended.
func (s *Store) flush(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if err := s.poll(ctx); err != nil {
		s.opts.Logger.Warn("Cannot read the last changes", zap.Error(err))
	}
	s.feed.Flush()
}
