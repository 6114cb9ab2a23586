// Package series rolls stored OTLP metrics up into bounded time series, and answers queries over them.
package series

import (
	"cmp"
	"context"
	"hash/maphash"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/pdata/pmetric"
)

// Bounds of the cache. Past either, the series that have been silent longest are dropped.
const (
	maxSeries = 20_000
	maxCells  = 1_000_000 // about 60 MB; two histogram buckets count as a cell
)

const (
	// writeLag is how long after its receipt a request is sure to be readable.
	writeLag = 20 * time.Second
	// trimEvery is the number of points between two passes over all series.
	trimEvery = 50_000
)

// tiers are the resolutions kept, finest first. Each step divides the next.
var tiers = [...]struct{ step, keep int64 }{
	{10, 35 * 60}, {60, 200 * 60}, {600, 26 * 3600}, {3600, 8 * 86400}, {6 * 3600, 400 * 86400},
}

// Source yields the metrics received in [from, to), oldest first. A zero time is no bound.
type Source func(ctx context.Context, from, to time.Time, yield func(pmetric.Metrics) bool) error

// Cache holds rollups of all that its source has. It counts each stored request once.
type Cache struct {
	source Source
	now    func() time.Time
	// horizon, when set, is how far back the first read goes.
	horizon time.Duration
	// All that was received before readTo has been read; recent holds the hashes of the requests read since.
	// Only Refresh uses them.
	readTo time.Time
	recent map[uint64]bool

	mu        sync.Mutex
	streams   map[streamKey]*stream
	untrimmed int
	truncated bool
}

// NewCache returns an empty cache.
func NewCache(source Source, now func() time.Time) *Cache {
	return &Cache{source: source, now: now, streams: map[streamKey]*stream{}}
}

// Refresh reads what the source received since the last call. Calls must not overlap.
func (c *Cache) Refresh(ctx context.Context) error {
	settled := c.now().Add(-writeLag).Round(0) // without its monotonic reading, so that a clock set back shows
	if settled.Before(c.readTo) {
		c.reset()
	}
	if c.readTo.IsZero() && c.horizon > 0 {
		c.readTo = settled.Add(-c.horizon)
	}
	recent := map[uint64]bool{}
	read := func(from, to time.Time, unsettled bool) error {
		return c.source(ctx, from, to, func(metrics pmetric.Metrics) bool {
			var key uint64
			if unsettled || len(c.recent) > 0 {
				encoded, _ := new(pmetric.ProtoMarshaler).MarshalMetrics(metrics) // never fails
				key = maphash.Bytes(seed, encoded)
			}
			if !c.recent[key] && !recent[key] {
				c.Add(metrics)
			}
			if unsettled {
				recent[key] = true
			}
			return true
		})
	}
	err := read(c.readTo, settled, false)
	if err == nil {
		err = read(settled, time.Time{}, true)
	}
	if err != nil {
		c.reset() // how far the read got is unknown, and reading a delta again would count it twice
		return err
	}
	c.readTo, c.recent = settled, recent
	return nil
}

func (c *Cache) reset() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.streams, c.readTo, c.recent = map[streamKey]*stream{}, time.Time{}, nil
}

// incomplete reports whether a window that starts at this time may lack series or points.
func (c *Cache) incomplete(from time.Time) bool {
	return c.truncated || (c.horizon > 0 && from.Before(c.now().Add(-c.horizon)))
}

// trim drops cells that are too old for their tier, then whole series until the bounds hold.
func (c *Cache) trim(now int64) {
	c.untrimmed = 0
	cells, streams := 0, make([]*stream, 0, len(c.streams))
	for _, s := range c.streams {
		s.size = 0
		for i, tier := range tiers {
			expired, _ := slices.BinarySearchFunc(s.cells[i], now-tier.keep, cellAt)
			if expired > 0 {
				s.cells[i] = slices.Clone(s.cells[i][expired:])
			}
			for j := range s.cells[i] {
				s.size += 1 + len(s.cells[i][j].buckets)/2
			}
		}
		cells += s.size
		streams = append(streams, s)
	}
	slices.SortFunc(streams, func(a, b *stream) int { return cmp.Compare(a.last, b.last) })
	for _, s := range streams {
		// A tenth is kept free, so that a flood of new series does not cause a pass for each.
		over := cells > maxCells || len(c.streams) > maxSeries*9/10
		if s.size == 0 || over {
			c.truncated = c.truncated || s.size > 0
			cells -= s.size
			delete(c.streams, s.key)
		}
	}
}
