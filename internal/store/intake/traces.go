package intake

import (
	"cmp"
	"iter"
	"slices"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Trace is one trace's spans in a part of a request.
type Trace struct {
	ID turn.TraceID
	// GenAI is set when any of the trace's spans in the whole request is GenAI.
	GenAI bool
	Spans []*Span

	order int
}

// Part is some of a request's spans, ready to be written.
type Part struct {
	Traces []*Trace
	// Lines holds the lines of all the spans, in their order in Traces.
	Lines []byte
}

// PartSize bounds a part. It ends with the line that reaches Bytes.
type PartSize struct{ Bytes, Traces int }

// scope is a resource and scope of a request.
type scope struct {
	resource ptrace.ResourceSpans
	spans    ptrace.ScopeSpans
	// origin is set while a part has lines that end with it.
	origin lines.Origin
}

// Traces yields a request's spans, a trace after another. Every line repeats its resource, so all of them
// can take far more memory than the request: a part and its lines last only until the next is asked for.
func Traces(traces ptrace.Traces, calendar Calendar, size PartSize) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		buffer := TakeBuffer()
		defer buffer.Release()
		for rest := sortSpans(traces, calendar); len(rest) > 0; {
			spans := encodeSome(rest, buffer, size)
			if !yield(Part{Traces: tracesOf(spans), Lines: buffer.Data}) {
				return
			}
			for _, span := range spans {
				span.Line, span.scope.origin = nil, nil
			}
			rest = rest[len(spans):]
		}
	}
}

// sortSpans reads the facts of every span, and puts each trace's spans next to each other.
func sortSpans(traces ptrace.Traces, calendar Calendar) []*Span {
	spans := make([]Span, 0, traces.SpanCount())
	byID := map[turn.TraceID]*Trace{}
	for _, resource := range traces.ResourceSpans().All() {
		for _, scopeSpans := range resource.ScopeSpans().All() {
			source := dialect.NewSource(resource.Resource(), scopeSpans.Scope())
			from := &scope{resource: resource, spans: scopeSpans}
			for _, span := range scopeSpans.Spans().All() {
				if dialect.IsSummary(span) {
					continue
				}
				id, _ := dialect.IDs(span)
				trace := byID[id]
				if trace == nil {
					trace = &Trace{ID: id, order: len(byID)}
					byID[id] = trace
				}
				facts := source.StoredFacts(span)
				trace.GenAI = trace.GenAI || facts.IsGenAI()
				spans = append(spans, Span{Facts: facts, Sum: Sum{Day: calendar.DayFor(facts.Start)}, trace: trace, span: span, scope: from})
			}
		}
	}
	sorted := make([]*Span, len(spans))
	for i := range spans {
		sorted[i] = &spans[i]
	}
	slices.SortStableFunc(sorted, func(a, b *Span) int { return cmp.Compare(a.trace.order, b.trace.order) })
	return sorted
}

// encodeSome gives lines to as many of the spans as make a part, and returns those.
func encodeSome(spans []*Span, buffer *Buffer, size PartSize) []*Span {
	buffer.Data = buffer.Data[:0]
	ends := make([]int, 0, min(len(spans), 1024))
	for _, span := range spans {
		if len(buffer.Data) >= size.Bytes || span.trace.order-spans[0].trace.order >= size.Traces {
			break
		}
		buffer.Data = lines.AppendSpan(buffer.Data, span.trace.ID, span.Facts.ID, span.span, span.scope.encodedOrigin())
		ends = append(ends, len(buffer.Data))
	}
	start := 0
	for i, end := range ends {
		spans[i].Line = buffer.Data[start:end:end]
		spans[i].Sum.SpanSum = audit.SumSpan(spans[i].Facts.ID, spans[i].Line)
		start = end
	}
	return spans[:len(ends)]
}

func tracesOf(spans []*Span) []*Trace {
	var traces []*Trace
	first := 0
	for i, span := range spans {
		if i+1 == len(spans) || spans[i+1].trace != span.trace {
			span.trace.Spans = spans[first : i+1 : i+1]
			traces = append(traces, span.trace)
			first = i + 1
		}
	}
	return traces
}

// AppendUnknown appends each offered span whose id is neither known nor that of an earlier one. Past its
// turn's first maxSpans, a span keeps only its facts; 0 sets no limit.
func AppendUnknown(accepted []*Span, known *turn.Spans, offered []*Span, maxSpans int) []*Span {
	seen := make(map[turn.SpanID]bool, len(offered))
	for _, span := range offered {
		if seen[span.Facts.ID] || known.Has(span.Facts.ID) {
			continue
		}
		// The root is what names a turn, and usually comes last.
		if maxSpans > 0 && known.Len()+len(seen) >= maxSpans && !span.Facts.IsEntry() {
			span.keepOnlyFacts()
		}
		seen[span.Facts.ID] = true
		accepted = append(accepted, span)
	}
	return accepted
}
