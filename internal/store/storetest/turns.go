package storetest

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Tally is what a watcher has heard.
type Tally struct {
	mu       sync.Mutex
	statuses []turn.Status
	// turns and tokens are summed from settled turns and their differences, as metrics are.
	turns, tokens int64
}

// NewTally watches a store until the test ends.
func NewTally(t *testing.T, reader store.Reader) *Tally {
	tally := &Tally{}
	t.Cleanup(reader.Watch(store.Watcher{
		Changed: func(record *turn.Record) {
			tally.mu.Lock()
			defer tally.mu.Unlock()
			tally.statuses = append(tally.statuses, record.Status)
		},
		Settled: func(record, previous *turn.Record) {
			tally.mu.Lock()
			defer tally.mu.Unlock()
			if tally.tokens += record.Input.Value(); previous == nil {
				tally.turns++
			} else {
				tally.tokens -= previous.Input.Value()
			}
		},
	}))
	return tally
}

// Await waits until a change with a status was heard, and the settled turns and their input tokens are as given.
func (tally *Tally) Await(t *testing.T, status turn.Status, turns, tokens int64) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		tally.mu.Lock()
		defer tally.mu.Unlock()
		assert.True(c, slices.Contains(tally.statuses, status), "no turn was %s", status)
		assert.Equal(c, []int64{turns, tokens}, []int64{tally.turns, tally.tokens})
	}, patience, pause)
}

func (s subject) requireTotals(filter store.Filter, turns, tokens int64) {
	s.t.Helper()
	result, err := s.Aggregate(s.t.Context(), store.Query{Source: store.SourceTurns, Filter: filter})
	require.NoError(s.t, err)
	require.Equal(s.t, []int64{turns, tokens}, []int64{result.Total.Turns, result.Total.Usage.Input.Value()})
}

func (s subject) detail(trace int) *store.Detail {
	s.t.Helper()
	detail, err := s.Turn(s.t.Context(), TraceID(trace))
	require.NoError(s.t, err)
	return detail
}

func (s subject) events(filter audit.Filter) []*audit.Event {
	s.t.Helper()
	var events []*audit.Event
	require.NoError(s.t, s.Audit().Scan(s.t.Context(), filter, func(event *audit.Event) bool {
		events = append(events, event)
		return true
	}))
	return events
}

func testLifeOfATurn(t *testing.T, s subject) {
	tally := NewTally(t, s)
	s.write(Span(1, 1, Midnight), Span(2, 1, Midnight))
	_, err := s.Turn(t.Context(), TraceID(1))
	require.ErrorIs(t, err, store.ErrNotFound, "a trace with no GenAI span is no turn")
	s.requireTotals(store.Filter{}, 0, 0)

	s.write(Span(3, 2, Midnight))
	require.Equal(t, turn.StatusRunning, s.detail(3).Record.Status)
	tally.Await(t, turn.StatusRunning, 0, 0)

	s.write(Span(1, 2, Midnight))
	first := s.detail(1)
	require.Equal(t, turn.StatusOK, first.Record.Status, "the root that came first is part of the turn")
	require.Equal(t, 2, first.Spans.SpanCount())
	require.True(t, first.Attributions[turn.SpanID{7: 2}].Counted)
	tally.Await(t, turn.StatusOK, 1, 100)

	// A late span moves the turn's start into the day before.
	s.write(Span(1, 2, Midnight), Span(1, 3, Midnight.Add(-time.Minute)), Span(1, 1, Midnight))
	tally.Await(t, turn.StatusOK, 1, 200)
	require.Equal(t, 2, s.detail(1).Record.Revision)
	require.Equal(t, 3, s.detail(1).Spans.SpanCount())
	s.requireTotals(store.Filter{}, 2, 300)
	s.requireTotals(store.Filter{To: Midnight}, 1, 100)
	s.requireTotals(store.Filter{From: Midnight}, 2, 200)

	events := s.events(audit.Filter{Type: audit.TypeTurn})
	require.Len(t, events, 2)
	require.Equal(t, TraceID(1).String(), events[0].TraceID)
	require.Equal(t, events[1].Hash, events[0].Prev)

	// Clocks that say nothing, or nonsense.
	s.write(Span(4, 2, time.Unix(0, 0)), Span(5, 2, time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC)))
	s.requireTotals(store.Filter{}, 4, 500)
	require.Equal(t, 2200, s.detail(5).Record.Start.Year())
}

func testRootlessTurn(t *testing.T, s subject) {
	tally := NewTally(t, s)
	s.write(Span(1, 2, Midnight))
	tally.Await(t, turn.StatusIncomplete, 1, 100)
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		page, err := s.Turns(t.Context(), store.TurnQuery{Filter: store.Filter{Where: dimensions{store.DimensionStatus: "incomplete"}}})
		assert.NoError(c, err)
		assert.Len(c, page.Turns, 1)
	}, patience, pause)
	s.write(casetest.Join(Span(1, 3, Midnight), Span(1, 1, Midnight)))
	tally.Await(t, turn.StatusOK, 1, 200)
	s.requireTotals(store.Filter{Where: dimensions{store.DimensionStatus: "ok"}}, 1, 200)
	s.requireTotals(store.Filter{}, 1, 200)
}

func testSpanLimit(t *testing.T, s subject) {
	s.write(Span(1, 2, Midnight), Span(1, 3, Midnight), Span(1, 1, Midnight))
	s.requireTotals(store.Filter{}, 1, 200)
	whole := map[byte]bool{}
	for _, span := range casetest.Spans(s.detail(1).Spans) {
		_, whole[span.SpanID()[7]] = span.Attributes().Get("note")
	}
	require.Equal(t, map[byte]bool{1: true, 2: true, 3: false}, whole)
}
