package expiry

import (
	"context"
	"maps"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/store/intake"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

const idsPerQuery = 1000

// owners says which of a day's turns belong to some tenants. Few lines name their tenant themselves.
type owners struct {
	// turns has the tenant of each turn that has one, and spans that of each span of the shared traces.
	turns map[turn.TraceID]string
	spans map[turn.TraceID]map[turn.SpanID]string
	// subjects has the tenant of whatever a score of those turns can name.
	subjects map[turn.Subject]string
}

func (o *owners) ofSpan(trace turn.TraceID, span turn.SpanID) string {
	if shared, ok := o.spans[trace]; ok {
		return shared[span]
	}
	return o.turns[trace]
}

func findOwners(ctx context.Context, target Target, day intake.Day, tenants []string) (owners, error) {
	o := owners{map[turn.TraceID]string{}, map[turn.TraceID]map[turn.SpanID]string{}, map[turn.Subject]string{}}
	ids, scored, err := turnsNamedIn(ctx, target, day)
	if err != nil {
		return o, err
	}
	var shared []turn.TraceID
	for some := range slices.Chunk(ids, idsPerQuery) {
		filter := store.Filter{Terms: []store.Term{oneOf(store.DimensionTraceID, some), oneOf(store.DimensionTenant, tenants)}, Everything: true}
		err := store.EachTurn(ctx, target, filter, func(record *turn.Record) bool {
			if record.Shared {
				shared = append(shared, record.TraceID)
			}
			o.turns[record.TraceID] = record.TenantID
			for _, subject := range record.Subjects() {
				if scored[subject] {
					o.subjects[subject] = record.TenantID
				}
			}
			return true
		})
		if err != nil {
			return o, err
		}
	}
	for _, id := range shared {
		if o.spans[id], err = tenantsOfSpans(ctx, target, id); err != nil {
			return o, err
		}
	}
	return o, nil
}

// turnsNamedIn returns the trace ids of a day's spans, records, log records and scores, and the subjects of the scores.
func turnsNamedIn(ctx context.Context, target Target, day intake.Day) (ids []string, scored map[turn.Subject]bool, err error) {
	named, scored := map[turn.TraceID]bool{}, map[turn.Subject]bool{}
	var scores []turn.Score
	noteTrace := func(line []byte) {
		if id, ok := lines.TraceOf(line); ok {
			named[id] = true
		}
	}
	for kind, note := range map[Kind]func([]byte){
		KindSpan:   noteTrace,
		KindRecord: noteTrace,
		KindLog: func(line []byte) {
			if origin, ok := originOfLog(line); ok {
				named[origin.trace] = true
			}
		},
		KindScore: func(line []byte) {
			if score, err := lines.ReadScore(line); err == nil && score.Comment != "" && !scored[score.Subject()] {
				scored[score.Subject()] = true
				scores = append(scores, turn.Score{Target: score.Target})
			}
		},
	} {
		if err := target.Scan(ctx, day, kind, note); err != nil {
			return nil, nil, err
		}
	}
	ofScores, err := store.ScoredTurns(ctx, target, scores)
	for _, id := range ofScores {
		named[id] = true
	}
	for id := range maps.Keys(named) {
		if id != (turn.TraceID{}) {
			ids = append(ids, id.String())
		}
	}
	return ids, scored, err
}
