package index

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/filter"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// wideRecords have a key with a value for each turn, and more keys than a table numbers.
func wideRecords(n int) []*turn.Record {
	random, records := rand.New(rand.NewPCG(7, 7)), randomRecords(n)
	for i, r := range records {
		r.Attributes = map[string][]string{"request": {fmt.Sprint(i)}, "plan": []string{"free", "team"}[random.IntN(2):]}
		if i > n/2 {
			r.Attributes[fmt.Sprint("key", i%(n/3))] = []string{fmt.Sprint(i % 2)}
		}
		if i%7 == 0 {
			r.Attributes["request"] = []string{"-1", fmt.Sprint(i)}[:i%3]
		}
	}
	return records
}

func TestSpilledFieldsAnswerAsAnyOther(t *testing.T) {
	const n = 16 * maxNames
	records, prices := wideRecords(n), pricesForTests(t)
	views := viewsOf(t, records)
	last := fmt.Sprint("attr.key", (n-1)%(n/3))
	require.True(t, views[4].columnOf("attr.request").spills)
	require.Len(t, views[4].names, maxNames)
	for _, text := range []string{
		"attr.request:3", fmt.Sprint("attr.request:", n-2), "attr.request:-1 attr.plan:free", "-attr.request:*", "attr.request>9000 -attr.plan:free",
		"attr.request:12* service:shop", last + ":*", "-" + last + ":1 user:u1", "attr.never:x", "input_tokens>9000 cost_usd<0.01",
	} {
		terms, err := filter.Parse(text)
		require.NoError(t, err)
		selected := store.Filter{Terms: terms, Prices: prices}
		plan := selected.Plan(store.SourceTurns)
		kept := slices.DeleteFunc(slices.Clone(records), func(r *turn.Record) bool { return !plan.Selects(r) })
		require.Equal(t, text != "attr.never:x", len(kept) > 0, text)
		for _, name := range []store.Dimension{"attr.request", "attr.plan", store.Dimension(last)} {
			want := map[string]int64{}
			for _, r := range kept {
				values := store.FieldNamed(name).Values(r)
				if len(values) == 0 {
					values = []string{""}
				}
				for _, value := range values {
					want[value]++
				}
			}
			result, err := aggregator.Aggregate(t.Context(), views, store.Query{Source: store.SourceTurns, Filter: selected, GroupBy: []store.Dimension{name}})
			require.NoError(t, err)
			require.EqualValues(t, len(kept), result.Total.Count, "%s by %s", text, name)
			require.Equal(t, len(want), result.GroupCount, "%s by %s", text, name)
			for _, group := range result.Groups {
				require.Equal(t, want[group.Keys[0]], group.Count, "%s by %s", text, name)
			}
		}
	}
}

func TestAKeyWithAValueForEachTurnStaysOffTheHeap(t *testing.T) {
	table := NewTable()
	for i, r := range randomRecords(20_000) {
		r.ConversationID, r.Attributes = "", map[string][]string{"request": {fmt.Sprint(i)}, "plan": {fmt.Sprint(i % 3)}}
		table.AddTurn(r, Location{})
	}
	assert.Less(t, len(table.turnShapes.ends), 2*shapesPerReview)
	assert.Less(t, len(table.ends), 2*shapesPerReview)
	assert.False(t, table.columnOf("attr.plan").spills)
}
