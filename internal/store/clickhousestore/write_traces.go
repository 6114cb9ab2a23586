package clickhousestore

import (
	"context"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

type incomingSpan struct {
	facts turn.Span
	line  []byte
}

// trace is one trace in the course of a write.
type trace struct {
	id       turn.TraceID
	incoming []incomingSpan
	genAI    bool

	// extents, facts and sums are what the database holds.
	extents []extent
	facts   turn.Spans
	sums    [][]audit.SpanSum // by extent
	// ownExtents counts those that this write made.
	ownExtents int
	// idleVersion is the version of a record that has waited too long for its root, or 0.
	idleVersion uint64
}

// WriteTraces stores the spans of GenAI traces, each once, and then their turns' records.
func (w *Writer) WriteTraces(ctx context.Context, traces ptrace.Traces) error {
	for part := range slices.Chunk(encodeTraces(traces), tracesPerWrite) {
		if err := w.write(ctx, part); err != nil {
			return err
		}
	}
	return nil
}

func encodeTraces(traces ptrace.Traces) []*trace {
	var (
		all     []*trace
		byID    = map[turn.TraceID]*trace{}
		scratch []byte
	)
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scope.Scope())
			origin := lines.NewOrigin(resource.Resource(), resource.SchemaUrl(), scope.Scope(), scope.SchemaUrl())
			for _, span := range scope.Spans().All() {
				if dialect.IsSummary(span) {
					continue
				}
				id, _ := dialect.IDs(span)
				t := byID[id]
				if t == nil {
					t = &trace{id: id}
					byID[id], all = t, append(all, t)
				}
				facts, _ := source.Facts(span)
				scratch = lines.AppendSpan(scratch[:0], id, facts.ID, span, origin)
				t.incoming, t.genAI = append(t.incoming, incomingSpan{facts, slices.Clone(scratch)}), t.genAI || facts.IsGenAI()
			}
		}
	}
	return all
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
		t.extents, t.facts, t.sums = nil, turn.Spans{}, nil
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
		if span, ok := readSpan(line); ok {
			held[e] = append(held[e], storedSpan{span.facts, audit.SumSpan(span.facts.ID, line)})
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
	sums := make([]audit.SpanSum, 0, len(spans))
	t.facts.Grow(len(spans))
	for i := range spans {
		if t.facts.Len() < maxTurnSpans && t.facts.Add(&spans[i].facts) {
			sums = append(sums, spans[i].sum)
		}
	}
	t.extents, t.sums, t.genAI = append(t.extents, e), append(t.sums, sums), true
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
			rows = append(rows, []any{t.id[:], first + int64(i), span.line})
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
		if t.genAI && t.facts.Len() < maxTurnSpans {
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
		if _, spanID, err := lines.SpanIDs(data); err != nil || t.facts.Has(spanID) {
			return nil
		}
		if span, ok := readSpan(data); ok {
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
		var (
			e     extent
			day   time.Time
			spans []storedSpan
		)
		for _, span := range t.incoming {
			// The root is what names a turn, and usually comes last.
			full := w.opts.MaxSpans == 0 || t.facts.Len() < w.opts.MaxSpans || span.facts.Parent.IsZero()
			if !t.facts.Add(&span.facts) {
				continue
			}
			if !full {
				span.line = onlyFacts(t.id, &span)
			}
			if spans == nil {
				e = extent{t.id, batch, w.dayFor(span.facts.Start)}
				day = e.day.time()
				extents, t.ownExtents = append(extents, []any{t.id[:], batch, day}), t.ownExtents+1
			}
			spanRows = append(spanRows, []any{day, batch, t.id[:], uint32(len(spans)), span.line})
			spans = append(spans, storedSpan{span.facts, audit.SumSpan(span.facts.ID, span.line)})
		}
		if t.incoming = nil; spans != nil {
			stored[e] = spans
		}
	}
	if err := w.store.insert(ctx, "spans", spanRows); err != nil {
		return 0, err
	}
	for e, spans := range stored {
		w.spans.put(e, spans, len(spans))
	}
	return len(spanRows), w.store.insert(ctx, "extents", extents)
}

// onlyFacts returns the line of a span that is past its turn's limit.
func onlyFacts(id turn.TraceID, whole *incomingSpan) []byte {
	reader := lines.NewSpanReader()
	if reader.Read(whole.line) != nil {
		return whole.line
	}
	resource := reader.Traces.ResourceSpans().At(0)
	scope := resource.ScopeSpans().At(0)
	span := scope.Spans().At(0)
	attributes, before := span.Attributes(), span.Attributes().Len()
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool {
		return !strings.HasPrefix(key, dialect.FactPrefix) && key != dialect.KeyMasked
	})
	span.SetDroppedAttributesCount(span.DroppedAttributesCount() + uint32(before-attributes.Len()))
	span.SetDroppedEventsCount(span.DroppedEventsCount() + uint32(span.Events().Len()))
	span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
	dialect.Stamp(&whole.facts, attributes)
	return lines.AppendSpan(nil, id, whole.facts.ID, span, lines.NewOrigin(resource.Resource(), resource.SchemaUrl(), scope.Scope(), scope.SchemaUrl()))
}
