package clickhousestore

import (
	"context"
	"maps"
	"slices"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// extent is the spans of one trace that one write stored. It never changes.
type extent struct {
	trace turn.TraceID
	batch int64
	day   intake.Day
}

// storedSpan is what a fold and the audit trail need of a span.
type storedSpan struct {
	facts turn.Span
	sum   intake.Sum
}

// findExtents returns where the spans of some traces are, oldest first.
func (s *Store) findExtents(ctx context.Context, ids []turn.TraceID) ([]extent, error) {
	var (
		q     statement
		found []extent
		e     extent
	)
	err := s.each(ctx, &q, "SELECT DISTINCT trace_id, batch, toInt64(day) FROM extents WHERE trace_id IN "+q.traces(ids)+" ORDER BY batch", func() error {
		found = append(found, e)
		return nil
	}, traceColumn{&e.trace}, &e.batch, (*int64)(&e.day))
	return found, err
}

// eachLine yields the lines of some extents that match a regular expression, or all for an empty one.
func (s *Store) eachLine(ctx context.Context, extents []extent, pattern string, yield func(extent, []byte)) error {
	if len(extents) == 0 {
		return nil
	}
	wanted, days, batches, ids := map[extent]bool{}, map[int64]bool{}, map[int64]bool{}, map[turn.TraceID]bool{}
	for _, e := range extents {
		wanted[e], days[int64(e.day)], batches[e.batch], ids[e.trace] = true, true, true, true
	}
	var (
		q    statement
		e    extent
		line string
	)
	sql := "SELECT trace_id, batch, toInt64(day), line FROM spans PREWHERE toInt64(day) IN " + q.integers(slices.Collect(maps.Keys(days))) +
		" AND batch IN " + q.integers(slices.Collect(maps.Keys(batches))) + " AND trace_id IN " + q.traces(slices.Collect(maps.Keys(ids)))
	if pattern != "" {
		sql += " WHERE match(line, " + q.text(pattern) + ")"
	} else {
		sql += " ORDER BY batch, trace_id, place"
	}
	return s.each(ctx, &q, sql, func() error {
		if wanted[e] {
			yield(e, []byte(line))
		}
		return nil
	}, traceColumn{&e.trace}, &e.batch, (*int64)(&e.day), &line)
}

// spansOf returns each span of a trace once. Of two copies, the first that was stored counts.
func (s *Store) spansOf(ctx context.Context, id turn.TraceID) (ptrace.Traces, error) {
	reader, seen := lines.NewSpanReader(), map[turn.SpanID]bool{}
	extents, err := s.findExtents(ctx, []turn.TraceID{id})
	if err != nil {
		return reader.Traces, err
	}
	return reader.Traces, s.eachLine(ctx, extents, "", func(_ extent, line []byte) {
		if _, spanID, err := lines.SpanIDs(line); err == nil && !seen[spanID] && len(seen) < intake.MaxTurnSpans {
			seen[spanID] = reader.Read(line) == nil
		}
	})
}
