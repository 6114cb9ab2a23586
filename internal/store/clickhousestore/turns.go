package clickhousestore

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const defaultPageSize = 50

// hit is a turn in a sorted list.
type hit struct {
	store.Rank
	hour int64
}

// after returns the condition that a turn comes after a cursor.
func after(q *statement, cursor string) (string, error) {
	if cursor == "" {
		return "true", nil
	}
	rank, err := store.ParseCursor(cursor)
	if err != nil {
		return "", err
	}
	words := q.unsigneds([]uint64{rank.High, rank.Low})
	return fmt.Sprintf("(high, low, trace_id) < (%[1]s[1], %[1]s[2], toFixedString(%s, 16))", words, q.text(string(rank.Trace[:]))), nil
}

// top returns the highest turns after the query's cursor. It leaves text to the caller.
func (s *Store) top(ctx context.Context, query store.TurnQuery, queried store.Source, limit int) ([]hit, error) {
	if err := query.Filter.Validate(); err != nil {
		return nil, err
	}
	var q statement
	follows, err := after(&q, query.Cursor)
	if err != nil {
		return nil, err
	}
	selected, err := s.newSelection(ctx, &q, query.Filter, queried, nil)
	if err != nil {
		return nil, err
	}
	by := func(high, low string) string {
		return "SELECT toUInt64(" + high + ") AS high, toUInt64(" + low + ") AS low, trace_id, hour" + selected.from() + " WHERE "
	}
	var sql string
	switch cmp.Or(query.Sort, store.SortStart) {
	case store.SortStart: // the far future comes last
		rank, ahead := "bitXor(toUInt64(start), 0x8000000000000000)", "start > "+q.integer(selected.plan.Horizon)
		sql = by("if("+ahead+", 0, "+rank+")", "if("+ahead+", "+rank+", 0)")
	case store.SortDuration:
		sql = by("reinterpretAsUInt32(duration)", "0")
	case store.SortTokens:
		sql = by("tokens", "0")
	case store.SortCost:
		list, err := s.priceList(ctx, query.Prices)
		if err != nil {
			return nil, err
		}
		sql = list.with(&q, "place > 0") + "SELECT toUInt64(bitShiftRight(sum(cost), 64)) AS high, toUInt64(sum(cost)) AS low, trace_id, hour" +
			selected.withAllCalls() + " GROUP BY hour, trace_id HAVING "
	default:
		return nil, fmt.Errorf("%w: unknown sort %q", store.ErrBadQuery, query.Sort)
	}
	var (
		hits []hit
		h    hit
	)
	err = s.each(ctx, &q, sql+follows+" ORDER BY high DESC, low DESC, trace_id DESC LIMIT "+fmt.Sprint(limit), func() error {
		hits = append(hits, h)
		return nil
	}, &h.High, &h.Low, traceColumn{&h.Trace}, &h.hour)
	return hits, err
}

// Turns implements store.Reader.
func (s *Store) Turns(ctx context.Context, query store.TurnQuery) (store.TurnPage, error) {
	if query.Limit <= 0 {
		query.Limit = defaultPageSize
	}
	query.Limit = min(query.Limit, store.MaxPageSize)
	var (
		page store.TurnPage
		hits []hit
		err  error
	)
	if len(query.Filter.Searches()) == 0 {
		hits, err = s.top(ctx, query, store.SourceTurns, query.Limit+1)
	} else {
		hits, page.NextCursor, err = s.search(ctx, query, store.SourceTurns, time.Now().Add(searchSlice))
	}
	if err != nil {
		return page, err
	}
	if len(hits) > query.Limit {
		hits, page.NextCursor = hits[:query.Limit], hits[query.Limit-1].Cursor()
	}
	ids, hours := make([]turn.TraceID, len(hits)), map[int64]bool{}
	for i, h := range hits {
		ids[i], hours[h.hour] = h.Trace, true
	}
	rows, err := s.findRevisions(ctx, ids, hours)
	for _, id := range ids {
		if record := readRecord(rows[id].line); record != nil {
			page.Turns = append(page.Turns, record)
		}
	}
	return page, err
}

// Turn implements store.Reader.
func (s *Store) Turn(ctx context.Context, id turn.TraceID) (*store.Detail, error) {
	spans, err := s.spansOf(ctx, id)
	if err != nil {
		return nil, err
	}
	facts := dialect.FactsOf(spans)
	if len(facts) == 0 {
		return nil, fmt.Errorf("%w: %s", store.ErrNotFound, id)
	}
	rows, err := s.findRevisions(ctx, []turn.TraceID{id}, hoursOf(facts, map[int64]bool{}))
	if err != nil {
		return nil, err
	}
	record := readRecord(rows[id].line)
	// The row is behind while a writer is between the spans and the record.
	if record == nil || record.SpanCount < len(facts) {
		t := trace{id: id}
		for i := range facts {
			t.stored.Add(&facts[i], intake.Sum{})
		}
		record, _ = t.fold(rows[id])
		t.revise(record, false, nil, rows[id])
	}
	detail := &store.Detail{Record: record, Spans: spans, Attributions: turn.Explain(facts)}
	scores, err := s.findScores(ctx, record.Subjects())
	detail.SetScores(scores)
	return detail, err
}
