package index

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Hit is a turn in a sorted list.
type Hit struct {
	// View is the position of the turn's view among those searched.
	View int
	Location
	rank store.Rank
}

// TraceID returns the turn's id.
func (h *Hit) TraceID() turn.TraceID { return h.rank.Trace }

// Rank returns the turn's place in the list.
func (h *Hit) Rank() store.Rank { return h.rank }

// Cursor returns the cursor of the page that follows this turn.
func (h *Hit) Cursor() string { return h.rank.Cursor() }

// Top returns the highest turns after the query's cursor, at most limit of them. It leaves text to the caller.
func Top(ctx context.Context, views []*View, query store.TurnQuery, limit int) ([]Hit, error) {
	defer runtime.KeepAlive(views)
	after, err := store.ParseCursor(query.Cursor)
	if err != nil {
		return nil, err
	}
	if err := query.Filter.Validate(); err != nil {
		return nil, err
	}
	sort := cmp.Or(query.Sort, store.SortStart)
	if !slices.Contains([]store.Sort{store.SortStart, store.SortCost, store.SortDuration, store.SortTokens}, sort) {
		return nil, fmt.Errorf("%w: unknown sort %q", store.ErrBadQuery, sort)
	}
	if sort != store.SortCost {
		query.Prices = nil
	}
	// A list by start time takes its views newest first, and soon knows which it need not read.
	all, plan, cold := make([]leaders, workersFor(len(views))), query.Filter.Plan(store.SourceTurns), coldViews(views)
	shareOut(ctx, len(all), len(views), func(worker, at int) bool {
		view, best := views[at], &all[worker]
		best.limit = limit
		passed := startRank(view.minStart) > after.High && view.maxStart <= plan.Horizon
		if sort == store.SortStart && (passed || best.full && startRank(view.maxStart) < best.floor.High) {
			return true
		}
		if s := newSelection(view, plan, query.Prices); s != nil {
			s.cold = at < cold
			s.offer(best, at, sort, &after)
			s.done()
		}
		return true
	})
	best := leaders{limit: limit}
	for _, some := range all {
		best.hits = append(best.hits, some.hits...)
	}
	best.trim()
	return best.hits, ctx.Err()
}

// offer gives the leaders each selected turn that ranks below after.
func (s *selection) offer(best *leaders, view int, sort store.Sort, after *store.Rank) {
	for i := len(s.turns) - 1; i >= 0; i-- {
		if !s.selects(i) {
			continue
		}
		row := &s.turns[i]
		r := store.Rank{Trace: row.trace}
		r.High, r.Low = s.score(row, sort)
		if r.Compare(after) < 0 && (!best.full || r.Compare(&best.floor) > 0) {
			best.add(Hit{view, Location{row.offset, int64(row.length)}, r})
		}
	}
	best.trim()
}

func startRank(start int64) uint64 { return uint64(start) + 1<<63 }

func (s *selection) score(row *turnRow, sort store.Sort) (high, low uint64) {
	switch sort {
	case store.SortStart:
		if row.start > s.plan.Horizon { // the far future comes last
			return 0, startRank(row.start)
		}
		return startRank(row.start), 0
	case store.SortDuration:
		return uint64(math.Float32bits(row.duration)), 0
	case store.SortTokens:
		for _, call := range s.allCallsOf(row) {
			high += uint64(orZero(call.input) + orZero(call.output))
		}
		return high, 0
	}
	return s.spendOf(row, s.tariffs).Cost.Total().Words()
}

// leaders keeps the highest hits by sorting whenever it holds twice as many as it needs.
type leaders struct {
	hits  []Hit
	limit int
	// floor is the lowest of the leaders, once there are enough.
	floor store.Rank
	full  bool
}

func (l *leaders) add(hit Hit) {
	if l.hits = append(l.hits, hit); len(l.hits) >= 2*l.limit {
		l.trim()
	}
}

func (l *leaders) trim() {
	slices.SortFunc(l.hits, func(a, b Hit) int { return b.rank.Compare(&a.rank) })
	if len(l.hits) >= l.limit {
		l.hits = l.hits[:l.limit]
		l.floor, l.full = l.hits[l.limit-1].rank, true
	}
}
