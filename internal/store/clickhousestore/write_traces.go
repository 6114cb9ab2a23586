package clickhousestore

import (
	"context"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// trace is one trace in the course of a write.
type trace struct {
	id       turn.TraceID
	incoming []*intake.Span
	genAI    bool

	// extents and stored are what the database holds.
	extents []extent
	stored  intake.Stored
	// ownExtents counts those that this write made.
	ownExtents int
	// idleVersion is the version of a record that has waited too long for its root, or 0.
	idleVersion uint64
}

// WriteTraces stores the spans of GenAI traces, each once, and then their turns' records.
func (w *Writer) WriteTraces(ctx context.Context, traces ptrace.Traces) error {
	for part := range intake.Traces(traces, w.calendar(), intake.PartSize{Bytes: bytesPerWrite, Traces: tracesPerWrite}) {
		incoming := make([]*trace, len(part.Traces))
		var scores []turn.Score
		for i, t := range part.Traces {
			scores = append(scores, t.Scores()...)
			incoming[i] = &trace{id: t.ID, incoming: t.Spans, genAI: t.GenAI}
		}
		if err := w.writeScores(ctx, scores); err != nil {
			return err
		}
		if err := w.write(ctx, incoming); err != nil {
			return err
		}
	}
	return nil
}

// write reads the database again after each thing that it stores. So of two writers with parts of one
// trace, the later sees both parts, and its record supersedes.
func (w *Writer) write(ctx context.Context, traces []*trace) error {
	if err := w.load(ctx, traces); err != nil {
		return err
	}
	if err := w.storeWaiting(ctx, traces); err != nil {
		return err
	}
	if _, err := w.storeSpans(ctx, traces); err != nil {
		return err
	}
	for stored := 1; stored > 0; {
		err := w.load(ctx, traces)
		if err == nil {
			err = w.recallWaiting(ctx, traces)
		}
		if err == nil {
			stored, err = w.storeSpans(ctx, traces)
		}
		if err != nil {
			return err
		}
	}
	_, err := w.writeRecords(ctx, traces)
	return err
}

// load gives each trace what the database holds of it.
func (w *Writer) load(ctx context.Context, traces []*trace) error {
	ids, byID := make([]turn.TraceID, len(traces)), make(map[turn.TraceID]*trace, len(traces))
	for i, t := range traces {
		ids[i], byID[t.id] = t.id, t
		t.extents, t.stored = nil, intake.Stored{}
	}
	extents, err := w.store.findExtents(ctx, ids)
	if err != nil {
		return err
	}
	held := make(map[extent][]storedSpan, len(extents))
	var missing []extent
	for _, e := range extents {
		if spans, ok := w.spans.get(e); ok {
			held[e] = spans
		} else {
			missing = append(missing, e)
		}
	}
	err = w.store.eachLine(ctx, missing, "", func(e extent, line []byte) {
		if span, err := intake.ReadSpan(e.day, line); err == nil {
			held[e] = append(held[e], storedSpan{span.Facts, span.Sum})
		}
	})
	if err != nil {
		return err
	}
	for _, e := range extents {
		if spans := held[e]; len(spans) > 0 {
			w.spans.put(e, spans, len(spans))
			byID[e.trace].add(e, spans)
		}
	}
	return nil
}

func (t *trace) add(e extent, spans []storedSpan) {
	t.stored.Grow(len(spans))
	for i := range spans {
		t.stored.Add(&spans[i].facts, spans[i].sum)
	}
	t.extents, t.genAI = append(t.extents, e), true
}

// storeWaiting puts aside the spans of traces that have had no GenAI span so far, in case one comes.
func (w *Writer) storeWaiting(ctx context.Context, traces []*trace) error {
	var rows [][]any
	for _, t := range traces {
		if t.genAI {
			continue
		}
		first := w.store.reserve(len(t.incoming))
		for i, span := range t.incoming {
			rows = append(rows, []any{t.id[:], first + int64(i), span.Line})
		}
		t.incoming = nil
	}
	return w.store.insert(ctx, "waiting_spans (trace_id, batch, line)", rows)
}

// recallWaiting takes up the spans that were put aside, of the traces that have turned out to be GenAI.
func (w *Writer) recallWaiting(ctx context.Context, traces []*trace) error {
	var (
		ids  []turn.TraceID
		byID = map[turn.TraceID]*trace{}
	)
	for _, t := range traces {
		if t.genAI && t.stored.Facts.Len() < intake.MaxTurnSpans {
			ids, byID[t.id] = append(ids, t.id), t
		}
	}
	if len(ids) == 0 {
		return nil
	}
	var (
		q    statement
		id   turn.TraceID
		line string
	)
	return w.store.each(ctx, &q, "SELECT trace_id, line FROM waiting_spans WHERE trace_id IN "+q.traces(ids)+" ORDER BY batch", func() error {
		t, data := byID[id], []byte(line)
		if _, spanID, err := lines.SpanIDs(data); err != nil || t.stored.Facts.Has(spanID) {
			return nil
		}
		if span, err := intake.ReadSpan(0, data); err == nil {
			t.incoming = append(t.incoming, span)
		}
		return nil
	}, traceColumn{&id}, &line)
}

// storeSpans writes the incoming spans that the database lacks, and returns their number. The lines go
// first: those that no extent names are never read.
func (w *Writer) storeSpans(ctx context.Context, traces []*trace) (int, error) {
	var (
		batch             = w.store.reserve(1)
		spanRows, extents [][]any
		stored            = map[extent][]storedSpan{}
	)
	for _, t := range traces {
		spans := intake.AppendUnknown(nil, &t.stored.Facts, t.incoming, w.opts.MaxSpans)
		t.incoming = nil
		if len(spans) == 0 {
			continue
		}
		// An extent is in one day, which is that of its first span.
		e := extent{t.id, batch, w.calendar().DayFor(spans[0].Facts.Start)}
		day := e.day.Time()
		extents, t.ownExtents = append(extents, []any{t.id[:], batch, day}), t.ownExtents+1
		for place, span := range spans {
			span.Sum.Day = e.day
			spanRows = append(spanRows, []any{day, batch, t.id[:], uint32(place), span.Line})
			stored[e] = append(stored[e], storedSpan{span.Facts, span.Sum})
		}
	}
	if err := w.store.insert(ctx, "spans (day, batch, trace_id, place, line)", spanRows); err != nil {
		return 0, err
	}
	for e, spans := range stored {
		w.spans.put(e, spans, len(spans))
	}
	return len(spanRows), w.store.insert(ctx, "extents (trace_id, batch, day)", extents)
}
