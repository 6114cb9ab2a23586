package filestore

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/store/index"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Written counts what became of a request's spans.
type Written struct {
	// Stored includes spans that had waited. Waiting spans are not GenAI, nor is their trace so far.
	Stored, Duplicates, Waiting int
}

// WriteTraces stores the spans of GenAI traces, each once. When it returns nil they survive a crash of
// the process; after an error the request may be sent again.
func (s *Store) WriteTraces(ctx context.Context, traces ptrace.Traces) (written Written, err error) {
	if err := s.requireRoom(); err != nil {
		return written, err
	}
	for part := range intake.Traces(traces, s.calendar(), intake.PartSize{Bytes: partBytes, Traces: maxActiveTurns / 8}) {
		if err = s.writeScores(ctx, s.scoresOf(part)); err != nil {
			break
		}
		if err = awaitChanges(ctx, func() error { return s.writePart(part, &written) }); err != nil {
			break
		}
	}
	if err != nil || written.Stored > 0 {
		s.health.report(workWrite, err)
	}
	return written, err
}

func (s *Store) writePart(part intake.Part, written *Written) error {
	keys := make([]index.Key, len(part.Traces))
	for i, trace := range part.Traces {
		keys[i] = index.KeyOf(trace.ID)
	}
	s.mu.Lock()
	err := s.recall(keys)
	if err == nil {
		err = s.admit(part, written)
	}
	overfull := s.overfull()
	s.mu.Unlock()
	if overfull {
		s.tendTurns(time.Now())
	}
	return err
}

// admit decides which spans to store, and writes them day by day. The caller holds mu.
func (s *Store) admit(part intake.Part, written *Written) error {
	var (
		accepted  = make([]*intake.Span, 0, 16*len(part.Traces))
		now       = time.Now()
		idleSince = s.opts.now().Add(-s.opts.IdleTTL)
		others    []*intake.Trace
		repeated  int
	)
	for _, trace := range part.Traces {
		if s.erasure.covers(trace.ID) {
			continue
		}
		trace.Spans = s.stragglers.without(trace, idleSince)
		if len(trace.Spans) == 0 {
			continue
		}
		known := &turn.Spans{}
		if t := s.open.byID[trace.ID]; t != nil {
			known = &t.spans.Facts
		} else if !trace.GenAI {
			others = append(others, trace)
			continue
		}
		before, offered := len(accepted), trace.Spans
		if waiting := s.waiting.of(trace.ID); waiting != nil {
			offered = append(waiting, offered...)
		}
		accepted = intake.AppendUnknown(accepted, known, offered, s.opts.MaxSpans)
		added := len(accepted) - before
		repeated += len(offered) - added
		if known.Len()+added > intake.MaxTurnSpans {
			s.warn("the turn %s has more than %d spans: later ones are stored but not counted", trace.ID, intake.MaxTurnSpans)
		}
	}
	slices.SortStableFunc(accepted, func(a, b *intake.Span) int { return cmp.Compare(a.Sum.Day, b.Sum.Day) })
	for spans := range runs(accepted, func(span *intake.Span) intake.Day { return span.Sum.Day }) {
		if err := s.appendSpans(spans, part.Lines, now); err != nil {
			return err
		}
		written.Stored += len(spans)
	}
	written.Duplicates += repeated
	for _, trace := range part.Traces {
		if s.open.byID[trace.ID] != nil {
			s.waiting.remove(trace.ID)
		}
	}
	for _, trace := range others {
		s.waiting.add(trace, now)
		written.Waiting += len(trace.Spans)
	}
	s.waiting.trim(now, s.opts.IdleTTL)
	return nil
}

// runs yields each stretch of a list whose elements have the same key.
func runs[T any, K comparable](list []T, keyOf func(T) K) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(list) > 0 {
			n, key := 1, keyOf(list[0])
			for n < len(list) && keyOf(list[n]) == key {
				n++
			}
			if !yield(list[:n]) {
				return
			}
			list = list[n:]
		}
	}
}

// appendSpans writes spans of one day, and only then lets their turns know of them.
func (s *Store) appendSpans(spans []*intake.Span, encoded []byte, now time.Time) error {
	d, err := s.writableDay(spans[0].Sum.Day)
	if err != nil {
		return err
	}
	at, err := d.append(streamSpans, joinLines(spans, encoded))
	if err != nil {
		return err
	}
	run := index.Location{Offset: at.Offset}
	for ofTrace := range runs(spans, (*intake.Span).TraceID) {
		id := ofTrace[0].TraceID()
		t := s.open.byID[id]
		if t == nil {
			t = &openTurn{key: index.KeyOf(id), id: id}
		}
		s.open.changeSpans(t, func(stored *intake.Stored) {
			stored.Grow(len(ofTrace))
			for _, span := range ofTrace {
				run.Length += int64(len(span.Line))
				stored.Add(&span.Facts, span.Sum)
			}
		})
		d.table.AddSpans(t.key, run, len(ofTrace))
		s.open.touch(t, now)
		run = index.Location{Offset: run.Offset + run.Length}
	}
	return nil
}

// joinLines returns the spans' lines as one slice. Usually they are the whole part, as it was encoded.
func joinLines(spans []*intake.Span, encoded []byte) []byte {
	length, inPlace := 0, true
	for _, span := range spans {
		inPlace = inPlace && length < len(encoded) && &span.Line[0] == &encoded[length]
		length += len(span.Line)
	}
	if inPlace {
		return encoded[:length]
	}
	joined := make([]byte, 0, length)
	for _, span := range spans {
		joined = append(joined, span.Line...)
	}
	return joined
}
