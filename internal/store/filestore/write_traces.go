package filestore

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/audit"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// encodedSpan is a span that is ready to be written.
type encodedSpan struct {
	facts turn.Span
	line  []byte
	sum   storedSum
	// span and origin are unset for a span that has waited from an earlier request.
	span   ptrace.Span
	origin lines.Origin
	trace  *incomingTrace
	end    int
}

// incomingTrace is one trace's part of a request.
type incomingTrace struct {
	key   index.Key
	order int
	genAI bool
	spans []*encodedSpan
	turn  *openTurn
}

// Written counts what became of a request's spans.
type Written struct {
	// Stored includes spans that had waited. Waiting spans are not GenAI, nor is their trace so far.
	Stored, Duplicates, Waiting int
}

// WriteTraces stores the spans of GenAI traces, each once. When it returns nil they survive a crash of
// the process; after an error the request may be sent again.
func (s *Store) WriteTraces(_ context.Context, traces ptrace.Traces) (Written, error) {
	buffer := takeBuffer()
	defer buffer.release()
	incoming := s.encodeTraces(traces, buffer)

	s.mu.Lock()
	written, err := s.admit(incoming, buffer.data)
	overfull := s.overfull()
	s.mu.Unlock()
	if err != nil || written.Stored > 0 {
		s.health.report(s, workWrite, err)
	}
	if overfull {
		s.tendTurns(time.Now())
	}
	return written, err
}

// encodeTraces does all the work that needs no lock. Each trace's lines come out next to each other.
func (s *Store) encodeTraces(traces ptrace.Traces, buffer *buffer) []*incomingTrace {
	var (
		spans    = make([]encodedSpan, 0, traces.SpanCount())
		incoming []*incomingTrace
		byID     = map[turn.TraceID]*incomingTrace{}
		today    = s.today()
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
				trace := byID[id]
				if trace == nil {
					trace = &incomingTrace{key: index.KeyOf(id), order: len(incoming)}
					byID[id], incoming = trace, append(incoming, trace)
				}
				facts, _ := source.Facts(span)
				trace.genAI = trace.genAI || facts.IsGenAI()
				spans = append(spans, encodedSpan{facts: facts, span: span, origin: origin, trace: trace})
			}
		}
	}
	ordered := make([]*encodedSpan, len(spans))
	for i := range spans {
		ordered[i] = &spans[i]
	}
	slices.SortStableFunc(ordered, func(a, b *encodedSpan) int { return cmp.Compare(a.trace.order, b.trace.order) })
	for _, e := range ordered {
		buffer.data = lines.AppendSpan(buffer.data, e.trace.key.ID(), e.facts.ID, e.span, e.origin)
		e.end = len(buffer.data)
	}
	start := 0
	for i, e := range ordered {
		e.setLine(buffer.data[start:e.end])
		e.sum.day, start = s.dayFor(e.facts.Start, today), e.end
		e.trace.spans = ordered[i-len(e.trace.spans) : i+1 : i+1]
	}
	return incoming
}

func (e *encodedSpan) setLine(line []byte) {
	e.line, e.sum.SpanSum = line, audit.SumSpan(e.facts.ID, line)
}

// keepOnlyFacts replaces the line of a span that is past its turn's limit.
func (e *encodedSpan) keepOnlyFacts() {
	if e.origin == nil {
		return
	}
	span := ptrace.NewSpan()
	e.span.CopyTo(span)
	attributes := span.Attributes()
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool {
		return !strings.HasPrefix(key, dialect.FactPrefix) && key != dialect.KeyMasked
	})
	span.SetDroppedAttributesCount(span.DroppedAttributesCount() + uint32(e.span.Attributes().Len()-attributes.Len()))
	span.SetDroppedEventsCount(span.DroppedEventsCount() + uint32(span.Events().Len()))
	span.Events().RemoveIf(func(ptrace.SpanEvent) bool { return true })
	dialect.Stamp(&e.facts, attributes)
	e.setLine(lines.AppendSpan(nil, e.trace.key.ID(), e.facts.ID, span, e.origin))
}

// admit decides which spans to store, and writes them day by day. The caller holds mu.
func (s *Store) admit(incoming []*incomingTrace, encoded []byte) (Written, error) {
	var (
		written  Written
		accepted = make([]*encodedSpan, 0, 16*len(incoming))
		now      = time.Now()
	)
	if s.closed {
		return written, errClosed
	}
	for _, trace := range incoming {
		var err error
		if trace.turn, err = s.reopen(trace.key.ID(), trace.key, now); err != nil {
			return written, err
		}
		if trace.turn == nil && !trace.genAI {
			s.waiting.add(trace, now)
			written.Waiting += len(trace.spans)
			continue
		}
		if trace.turn == nil {
			trace.turn = &openTurn{key: trace.key, id: trace.key.ID()}
		}
		before, offered := len(accepted), append(s.waiting.of(trace), trace.spans...)
		accepted = s.appendNew(accepted, trace.turn, offered)
		written.Duplicates += len(offered) - (len(accepted) - before)
	}
	slices.SortStableFunc(accepted, func(a, b *encodedSpan) int { return cmp.Compare(a.sum.day, b.sum.day) })
	for len(accepted) > 0 {
		n := 1
		for n < len(accepted) && accepted[n].sum.day == accepted[0].sum.day {
			n++
		}
		if err := s.appendSpans(accepted[:n], encoded, now); err != nil {
			return written, err
		}
		written.Stored, accepted = written.Stored+n, accepted[n:]
	}
	for _, trace := range incoming {
		if trace.turn != nil {
			s.waiting.remove(trace.key.ID())
		}
	}
	s.waiting.trim(now, s.opts.IdleTTL)
	return written, nil
}

// appendNew appends the offered spans that neither the turn nor an earlier one of them has the id of.
func (s *Store) appendNew(accepted []*encodedSpan, t *openTurn, offered []*encodedSpan) []*encodedSpan {
	first := len(accepted)
	seen := make(map[turn.SpanID]bool, len(offered))
	for _, e := range offered {
		if seen[e.facts.ID] || t.spans.Has(e.facts.ID) {
			continue
		}
		seen[e.facts.ID] = true
		position := t.spans.Len() + len(accepted) - first
		// The root is what names a turn, and usually comes last.
		if s.opts.MaxSpans > 0 && position >= s.opts.MaxSpans && !e.facts.Parent.IsZero() {
			e.keepOnlyFacts()
		}
		if position == maxTurnSpans {
			s.warn("the turn %s has more than %d spans: later ones are stored but not counted", t.id, maxTurnSpans)
		}
		accepted = append(accepted, e)
	}
	return accepted
}

// appendSpans writes spans of one day, and only then lets their turns know of them.
func (s *Store) appendSpans(spans []*encodedSpan, encoded []byte, now time.Time) error {
	d, err := s.writableDay(spans[0].sum.day)
	if err != nil {
		return err
	}
	at, err := d.append(streamSpans, joinLines(spans, encoded))
	if err != nil {
		return err
	}
	for offset := at.Offset; len(spans) > 0; {
		trace, run, n := spans[0].trace, index.Location{Offset: offset}, 0
		for n < len(spans) && spans[n].trace == trace {
			n++
		}
		t := trace.turn
		t.spans.Grow(n)
		t.sums = slices.Grow(t.sums, n)
		for _, e := range spans[:n] {
			run.Length += int64(len(e.line))
			s.open.addSpan(t, &e.facts, e.sum)
		}
		d.table.AddSpans(trace.key, run, n)
		s.open.touch(t, now)
		offset, spans = offset+run.Length, spans[n:]
	}
	return nil
}

// joinLines returns the spans' lines as one slice. Usually they are the whole request, as it was encoded.
func joinLines(spans []*encodedSpan, encoded []byte) []byte {
	length, inPlace := 0, true
	for _, e := range spans {
		inPlace = inPlace && length < len(encoded) && &e.line[0] == &encoded[length]
		length += len(e.line)
	}
	if inPlace {
		return encoded[:length]
	}
	joined := make([]byte, 0, length)
	for _, e := range spans {
		joined = append(joined, e.line...)
	}
	return joined
}
