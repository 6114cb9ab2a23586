package store

import (
	"fmt"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// CaseRecords returns a record for each of the turn's test cases, in their order, as if each were a turn of its own.
func (d *Detail) CaseRecords() []*turn.Record {
	spans, scores := d.splitCases(d.Record.Cases)
	records := make([]*turn.Record, 0, len(d.Record.Cases))
	for _, c := range d.Record.Cases {
		records = append(records, d.foldCase(spans[c.SpanID], scores[c.SpanID]))
	}
	return records
}

// Case returns one of the turn's test cases as a turn of its own, or ErrNotFound.
func (d *Detail) Case(id turn.SpanID) (*Detail, error) {
	at := slices.IndexFunc(d.Record.Cases, func(c turn.Case) bool { return c.SpanID == id })
	if at < 0 {
		return nil, fmt.Errorf("%w: %s has no test case at the span %s", ErrNotFound, d.Record.TraceID, id)
	}
	spans, scores := d.splitCases(d.Record.Cases[at : at+1])
	inCase := map[turn.SpanID]bool{}
	for _, span := range spans[id] {
		inCase[span.ID] = true
	}
	own := &Detail{Record: d.foldCase(spans[id], scores[id]), Spans: ptrace.NewTraces(), Attributions: d.Attributions, Scores: scores[id]}
	d.Spans.CopyTo(own.Spans)
	own.Spans.ResourceSpans().RemoveIf(func(resource ptrace.ResourceSpans) bool {
		resource.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
			scope.Spans().RemoveIf(func(span ptrace.Span) bool {
				if turn.SpanID(span.SpanID()) == id {
					span.SetParentSpanID(pcommon.SpanID{})
				}
				return !inCase[turn.SpanID(span.SpanID())]
			})
			return scope.Spans().Len() == 0
		})
		return resource.ScopeSpans().Len() == 0
	})
	return own, nil
}

// splitCases gives a case the scores of its spans, and where it is the turn's only one, those of the whole turn too.
func (d *Detail) splitCases(cases []turn.Case) (map[turn.SpanID][]turn.Span, map[turn.SpanID][]turn.Score) {
	spans, caseOf := turn.SplitCases(dialect.FactsOf(d.Spans), cases), map[turn.SpanID]turn.SpanID{}
	for id, within := range spans {
		for i := range within {
			caseOf[within[i].ID] = id
		}
	}
	if len(d.Record.Cases) == 1 {
		caseOf[turn.SpanID{}] = cases[0].SpanID
	}
	scores := map[turn.SpanID][]turn.Score{}
	for _, score := range d.Scores {
		if id, ok := caseOf[score.SpanID]; ok && !score.IsConversation() {
			scores[id] = append(scores[id], score)
		}
	}
	return spans, scores
}

func (d *Detail) foldCase(spans []turn.Span, scores []turn.Score) *turn.Record {
	record := &turn.Record{TraceID: d.Record.TraceID, Status: turn.StatusIncomplete} // retention may have taken its spans
	if len(spans) > 0 {
		record = turn.Fold(d.Record.TraceID, spans, turn.StatusIncomplete)
	}
	record.Revision, record.Experiment = d.Record.Revision, d.Record.Experiment
	if len(record.Cases) > 0 {
		record.Name = record.Cases[0].Name
	}
	record.SetScores(scores)
	return record
}
