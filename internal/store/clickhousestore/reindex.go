package clickhousestore

import (
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const turnsPerReindex = 1000

// stale returns the condition on the rows that another release made.
func stale(q *statement) string {
	return "live AND fields_digest != " + q.unsigneds([]uint64{fieldsDigest}) + "[1]"
}

// staleHours returns the hours that have stale rows, the newest first.
func (s *Store) staleHours(ctx context.Context) (hours []int64, err error) {
	var (
		q    statement
		hour int64
	)
	err = s.each(ctx, &q, "SELECT DISTINCT hour FROM turns FINAL WHERE "+stale(&q)+" ORDER BY hour DESC", func() error {
		hours = append(hours, hour)
		return nil
	}, &hour)
	return hours, err
}

// requireIndexed refuses a filter that would miss some turns, because their rows lack a field that it names.
func (s *Store) requireIndexed(ctx context.Context, filter store.Filter) error {
	refusal := filter.RequireFirstFields()
	if refusal == nil {
		return nil
	}
	if hours, err := s.staleHours(ctx); err != nil || len(hours) == 0 {
		return err
	}
	return refusal
}

// reindex makes the stale rows again from their records. It reports whether it is to be called again. Several
// processes may run it at once, and a row that it writes never replaces that of a later span.
func (s *Store) reindex(ctx context.Context) (again bool, err error) {
	hours, err := s.staleHours(ctx)
	if err != nil {
		return true, err
	}
	s.reindexing.Store(len(hours) > 0)
	if !s.opts.CreateSchema {
		return len(hours) > 0, nil
	}
	for _, hour := range hours {
		for after, more := (turn.TraceID{}), true; more; {
			if after, more, err = s.reindexSome(ctx, hour, after); err != nil {
				return true, err
			}
		}
	}
	s.reindexing.Store(false)
	return false, nil
}

type staleRow struct {
	id  turn.TraceID
	day intake.Day
	revision
}

func (s *Store) reindexSome(ctx context.Context, hour int64, after turn.TraceID) (last turn.TraceID, more bool, err error) {
	var (
		q     statement
		row   staleRow
		found []staleRow
		ids   []turn.TraceID
		day   int64
	)
	err = s.each(ctx, &q, "SELECT trace_id, toInt64(day), version, ended, record, previous FROM turns FINAL WHERE hour = "+q.integer(hour)+
		" AND trace_id > toFixedString("+q.text(string(after[:]))+", 16) AND "+stale(&q)+" ORDER BY trace_id LIMIT "+q.integer(turnsPerReindex), func() error {
		row.day = intake.Day(day)
		found, ids = append(found, row), append(ids, row.id)
		return nil
	}, traceColumn{&row.id}, &day, &row.version, &row.ended, &row.line, &row.previous)
	if err != nil || len(found) == 0 {
		return after, false, err
	}
	spans, err := s.factsOf(ctx, ids)
	if err != nil {
		return after, false, err
	}
	var rows []namedRow
	for _, old := range found {
		if record := readRecord(old.line); record != nil {
			record = store.Upgraded(record, spans[old.id])
			old.line = string(lines.AppendTurn(nil, record))
			rows = append(rows, turnRow(hour, old.day, record, old.revision))
		}
	}
	if err := s.insertNamed(ctx, "turns", rows); err != nil {
		return after, false, err
	}
	return row.id, len(found) == turnsPerReindex, s.dropErased(ctx, ids)
}

// factsOf returns the facts of the stored spans of some traces.
func (s *Store) factsOf(ctx context.Context, ids []turn.TraceID) (map[turn.TraceID][]turn.Span, error) {
	extents, err := s.findExtents(ctx, ids)
	if err != nil {
		return nil, err
	}
	facts := map[turn.TraceID][]turn.Span{}
	return facts, s.eachLine(ctx, extents, "", func(e extent, line []byte) {
		if span, err := intake.ReadSpan(e.day, line); err == nil && len(facts[e.trace]) < intake.MaxTurnSpans {
			facts[e.trace] = append(facts[e.trace], span.Facts)
		}
	})
}

// dropErased deletes the rows of those turns that have no spans. An erasure deletes a turn's extents before its
// rows, so this takes back a row that was written again while one ran.
func (s *Store) dropErased(ctx context.Context, ids []turn.TraceID) error {
	extents, err := s.findExtents(ctx, ids)
	if err != nil {
		return err
	}
	stored := map[turn.TraceID]bool{}
	for _, e := range extents {
		stored[e.trace] = true
	}
	_, err = s.deleteTraces(ctx, "turns", slices.DeleteFunc(ids, func(id turn.TraceID) bool { return stored[id] }))
	return err
}
