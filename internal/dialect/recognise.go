package dialect

import (
	"cmp"
	"math/bits"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// Recognition is what a span says of the instrumentation that made it.
type Recognition struct {
	// Dialect is empty for a span that is not GenAI, and for one whose keys were guessed at.
	Dialect string
	// Advice falls back to that of the conventions.
	Advice Advice
	// UnreadKeys look like usage, and no dialect reads them.
	UnreadKeys []string
}

// Recognise names a span's dialect. It serves stored spans too.
func (s *Source) Recognise(span ptrace.Span) Recognition {
	facts, _ := s.Facts(span)
	r := s.classify(span, nil)
	var recognition Recognition
	if facts.Doubts.Has(turn.DoubtUnreadUsage) {
		var usage turn.Usage
		if facts.Model != nil {
			usage = facts.Model.Usage
		}
		recognition.UnreadKeys = r.unexplained(usage)
	}
	if facts.Kind == turn.KindOther {
		return recognition
	}
	conventions := index.dialects[len(index.dialects)-1]
	d := r.dialect()
	if d == nil && r.decider != nil {
		d = conventions
	}
	recognition.Advice = conventions.advice
	if d != nil {
		recognition.Dialect = d.name
		recognition.Advice = Advice{
			Usage:        cmp.Or(d.advice.Usage, conventions.advice.Usage),
			Content:      cmp.Or(d.advice.Content, conventions.advice.Content),
			Conversation: cmp.Or(d.advice.Conversation, conventions.advice.Conversation),
		}
	}
	return recognition
}

// dialect returns the first named dialect that the span is known to be of, or nil for the plain conventions.
func (r *reading) dialect() *dialect {
	for set := r.marked; set != 0; set &= set - 1 {
		if d := index.dialects[bits.TrailingZeros64(uint64(set))]; d.name != "" {
			return d
		}
	}
	if d := r.decider; d != nil && d.name != "" && d != index.dialects[len(index.dialects)-1] {
		return d
	}
	return nil
}
