package compare

import (
	"context"
	"slices"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// maxTurns is about the most turns that are read of one side.
const maxTurns = 50_000

// eachSampled visits the selected turns or, if they are more than about limit, a sample that is spread over all of them.
// It then returns their number.
func eachSampled(ctx context.Context, reader store.Reader, filter store.Filter, limit int64, visit func(*turn.Record)) (int64, error) {
	all, err := reader.Aggregate(ctx, store.Query{Source: store.SourceTurns, Filter: filter, WithoutCalls: true})
	if err != nil {
		return 0, err
	}
	var sampledFrom int64
	if all.Total.Count > limit {
		sampledFrom = all.Total.Count
		filter.Terms = append(slices.Clone(filter.Terms), store.SampleOfTurns(float64(limit)/float64(sampledFrom)))
	}
	left := 2 * limit // ids that are not random could otherwise all be in the sample
	return sampledFrom, store.EachTurn(ctx, reader, filter, func(record *turn.Record) bool {
		visit(record)
		left--
		return left > 0
	})
}
