package intake

import (
	"bytes"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// MaxTurnSpans bounds the spans of one turn that are counted. Later ones are stored and not counted.
const MaxTurnSpans = 1_000_000

// Span is a span with its line.
type Span struct {
	Facts turn.Span
	Line  []byte
	Sum   Sum

	trace *Trace
	// span and scope are unset once the span's request is gone.
	span  ptrace.Span
	scope *scope
}

// Sum is the hash of a span's line, and the day that holds the line.
type Sum struct {
	Day Day
	audit.SpanSum
}

// TraceID returns the id of the span's trace.
func (s *Span) TraceID() turn.TraceID { return s.trace.ID }

// Clone returns a copy that outlasts the span's request.
func (s *Span) Clone() *Span {
	return &Span{Facts: s.Facts, Line: bytes.Clone(s.Line), Sum: s.Sum, trace: &Trace{ID: s.trace.ID}}
}

// ReadSpan returns the span of a line that is stored under a day. The span shares the line.
func ReadSpan(day Day, line []byte) (*Span, error) {
	span, from, err := parseSpan(line)
	if err != nil {
		return nil, err
	}
	facts := dialect.NewSource(from.resource.Resource(), from.spans.Scope()).StoredFacts(span)
	return &Span{Facts: facts, Line: line, Sum: Sum{day, audit.SumSpan(facts.ID, line)}, trace: &Trace{ID: turn.TraceID(span.TraceID())}}, nil
}

func parseSpan(line []byte) (ptrace.Span, *scope, error) {
	reader := lines.NewSpanReader()
	if err := reader.Read(line); err != nil {
		return ptrace.Span{}, nil, err
	}
	resource := reader.Traces.ResourceSpans().At(0)
	from := &scope{resource: resource, spans: resource.ScopeSpans().At(0)}
	return from.spans.Spans().At(0), from, nil
}

// encodedOrigin returns the end of the lines of the scope's spans.
func (s *scope) encodedOrigin() lines.Origin {
	if s.origin == nil {
		s.origin = lines.NewOrigin(s.resource.Resource(), s.resource.SchemaUrl(), s.spans.Scope(), s.spans.SchemaUrl())
	}
	return s.origin
}

// keepOnlyFacts replaces the line of a span that is past its turn's limit.
func (s *Span) keepOnlyFacts() {
	whole, from := s.span, s.scope
	if from == nil {
		var err error
		if whole, from, err = parseSpan(s.Line); err != nil {
			return
		}
	}
	span := ptrace.NewSpan()
	whole.CopyTo(span)
	attributes := span.Attributes()
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool {
		return !strings.HasPrefix(key, dialect.FactPrefix) && key != dialect.KeyMasked
	})
	span.SetDroppedAttributesCount(span.DroppedAttributesCount() + uint32(whole.Attributes().Len()-attributes.Len()))
	span.SetDroppedEventsCount(span.DroppedEventsCount() + uint32(span.Events().Len()))
	span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
	dialect.Stamp(&s.Facts, attributes)
	s.Line = lines.AppendSpan(nil, s.trace.ID, s.Facts.ID, span, from.encodedOrigin())
	s.Sum.SpanSum = audit.SumSpan(s.Facts.ID, s.Line)
}

// Stored is what a fold and the audit trail need of a turn's stored spans. It only grows, so what its
// members held at one moment can be read while it does.
type Stored struct {
	// Facts holds each span once, and Sums every line, in stored order.
	Facts turn.Spans
	Sums  []Sum
}

// Grow makes room for n more spans.
func (s *Stored) Grow(n int) {
	s.Facts.Grow(n)
	s.Sums = slices.Grow(s.Sums, n)
}

// Add notes one more stored line.
func (s *Stored) Add(facts *turn.Span, sum Sum) {
	if s.Facts.Len() < MaxTurnSpans {
		s.Facts.Add(facts)
		s.Sums = append(s.Sums, sum)
	}
}

// TurnEvent returns the audit event of a record, which vouches for the lines that it was folded from.
func TurnEvent(record *turn.Record, sums []Sum) audit.Event {
	var days []Day
	for i := range sums {
		if !slices.Contains(days, sums[i].Day) {
			days = append(days, sums[i].Day)
		}
	}
	slices.Sort(days)
	digests := make([]audit.SpanDigest, 0, len(days))
	inDay := make([]audit.SpanSum, 0, len(sums))
	for _, day := range days {
		inDay = inDay[:0]
		for i := range sums {
			if sums[i].Day == day {
				inDay = append(inDay, sums[i].SpanSum)
			}
		}
		digests = append(digests, audit.DigestSpans(day.String(), inDay))
	}
	return audit.TurnEvent(record, digests)
}
