package index

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var aggregator Aggregator

var firstDay = time.Date(2026, 3, 27, 0, 0, 0, 0, time.UTC)

func randomRecords(n int) []*turn.Record {
	random := rand.New(rand.NewPCG(4, 4))
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	records := make([]*turn.Record, n)
	for i := range records {
		r := &turn.Record{
			TraceID: turn.TraceID{1, byte(i >> 16), byte(i >> 8), byte(i)}, Revision: 1, Service: pick("shop", "desk"),
			Start: firstDay.Add(time.Duration(random.Int64N(int64(96 * time.Hour)))), DurationMs: float64(random.IntN(9000)),
			Status:   turn.Status(pick("ok", "ok", "error")),
			Identity: turn.Identity{ConversationID: fmt.Sprint("c", random.IntN(n)), UserID: pick("", "u1", "u2")},
		}
		for range random.IntN(4) {
			call := turn.Call{Outcome: turn.Outcome{Start: r.Start, DurationMs: 1 + 999*random.Float64()}, Provider: "openai", Model: pick("gpt-4o", "gpt-4o-mini", "own")}
			call.Input, call.Output = turn.NewCount(random.Int64N(9000)), turn.NewCount(random.Int64N(900))
			r.Calls, r.Usage = append(r.Calls, call), call.Add(r.Usage)
		}
		for range random.IntN(3) {
			r.Tools, r.ToolCalls = append(r.Tools, turn.Tool{Name: pick("read", "write"), MCPTransport: "stdio"}), r.ToolCalls+1
		}
		records[i] = r
	}
	return records
}

// viewsOf spreads records over tables. Midway it moves one table's rows to a file, and loads another from its own.
func viewsOf(t *testing.T, records []*turn.Record) []*View {
	tables := []*Table{NewTable(), NewTable(), NewTable(), NewTable()}
	save := func(checkpoint *Checkpoint) string {
		path := filepath.Join(t.TempDir(), "index")
		file, err := os.Create(path)
		require.NoError(t, err)
		require.NoError(t, checkpoint.Save(file, nil))
		require.NoError(t, file.Close())
		return path
	}
	var saved string
	for i, r := range records {
		table := tables[r.Start.Sub(firstDay)/(24*time.Hour)]
		if i%10 == 0 {
			table.AddTurn(&turn.Record{TraceID: r.TraceID, Start: r.Start, Service: "superseded"}, Location{})
		}
		table.AddTurn(r, Location{Offset: int64(i)})
		switch i % (len(records) * 2 / 5) {
		case 50:
			saved = save(tables[0].Checkpoint())
		case 80:
			mapped, err := Map(saved)
			require.NoError(t, err)
			tables[0].MoveToFile(mapped)
			tables[1], _, err = Load(save(tables[1].Checkpoint()))
			require.NoError(t, err)
		}
	}
	var views []*View
	for _, table := range tables {
		both := table.Views()
		views = append(views, both[:]...)
	}
	return views
}

func pricesForTests(t testing.TB) *pricing.Table {
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	return book.Table()
}

func TestGroupsMatchAPlainCount(t *testing.T) {
	records, prices := randomRecords(2000), pricesForTests(t)
	zone := time.FixedZone("east", 9*3600+1800)
	filter := store.Filter{From: firstDay.Add(5 * time.Hour), To: firstDay.Add(80 * time.Hour), Where: map[store.Dimension]string{store.DimensionTool: "read"}}
	type sums struct {
		calls                []turn.Call
		turns, conversations map[string]bool
	}
	want := map[string]*sums{}
	for _, r := range records {
		if r.Start.Before(filter.From) || !r.Start.Before(filter.To) || !slices.ContainsFunc(r.Tools, func(t turn.Tool) bool { return t.Name == "read" }) {
			continue
		}
		for _, call := range r.Calls {
			for _, key := range []string{"all", r.Start.In(zone).Format(time.DateOnly) + call.Model + r.UserID + r.Service} {
				s := cmp.Or(want[key], &sums{turns: map[string]bool{}, conversations: map[string]bool{}})
				want[key], s.calls, s.turns[r.TraceID.String()], s.conversations[r.ConversationID] = s, append(s.calls, call), true, true
			}
		}
	}
	result, err := aggregator.Aggregate(t.Context(), viewsOf(t, records), store.Query{
		Source: store.SourceCalls, Filter: filter, Days: zone, Prices: prices, Percentiles: true, Conversations: true,
		GroupBy: []store.Dimension{store.DimensionModel, store.DimensionUser, store.DimensionService},
	})
	require.NoError(t, err)
	got := map[string]store.Totals{"all": result.Total}
	for _, group := range result.Groups {
		got[group.Time.Format(time.DateOnly)+strings.Join(group.Keys, "")] = group.Totals
	}
	require.Len(t, got, len(want))
	require.Greater(t, len(got), 64)
	for key, s := range want {
		var usage turn.Usage
		for _, call := range s.calls {
			usage = usage.Add(call.Usage)
		}
		slices.SortFunc(s.calls, func(a, b turn.Call) int { return cmp.Compare(a.DurationMs, b.DurationMs) })
		assert.Equal(t, usage, got[key].Usage, key)
		assert.Equal(t, store.SpendOf(prices, s.calls...), got[key].Spend, key)
		assert.Equal(t, [...]int{len(s.calls), len(s.turns), len(s.conversations)}, [...]int{int(got[key].Count), int(got[key].Turns), int(got[key].Conversations)}, key)
		assert.InEpsilon(t, s.calls[(len(s.calls)*95+99)/100-1].DurationMs, got[key].P95Ms, 0.01, key)
	}
}

func TestTheHighestOfTooManyGroups(t *testing.T) {
	records, prices := randomRecords(2*store.MaxGroups), pricesForTests(t)
	views, costs, turns, multiTurn := viewsOf(t, records), map[string]pricing.Amount{}, map[string]int{}, int64(0)
	var total pricing.Amount
	for _, r := range records {
		cost := store.SpendOf(prices, r.Calls...).Cost.Total()
		costs[r.ConversationID], total = costs[r.ConversationID].Add(cost), total.Add(cost)
		if turns[r.ConversationID]++; turns[r.ConversationID] == 2 {
			multiTurn++
		}
	}
	require.Greater(t, len(costs), store.MaxGroups)
	for _, source := range []store.Source{store.SourceTurns, store.SourceConversations} {
		result, err := aggregator.Aggregate(t.Context(), views, store.Query{
			Source: source, GroupBy: []store.Dimension{store.DimensionConversation}, Order: store.OrderCost, Limit: 20, Prices: prices,
		})
		require.NoError(t, err)
		assert.Equal(t, len(costs), result.GroupCount)
		assert.Equal(t, total, result.Total.Cost.Total())
		require.Len(t, result.Groups, 20)
		dearer := 0
		for _, cost := range costs {
			dearer += max(cost.Cmp(result.Groups[19].Cost.Total()), 0)
		}
		assert.Equal(t, 19, dearer)
		assert.Equal(t, costs[result.Groups[0].Keys[0]], result.Groups[0].Cost.Total())
	}
	result, err := aggregator.Aggregate(t.Context(), views, store.Query{Source: store.SourceConversations, GroupBy: []store.Dimension{store.DimensionMultiTurn}})
	require.NoError(t, err)
	assert.EqualValues(t, len(costs), result.Total.Count)
	assert.Equal(t, []string{"true"}, result.Groups[1].Keys)
	assert.Equal(t, multiTurn, result.Groups[1].Count)
}

func TestPagesGiveEveryTurnOnceInOrder(t *testing.T) {
	records, prices := randomRecords(500), pricesForTests(t)
	views := viewsOf(t, records)
	for sort, score := range map[store.Sort]func(*turn.Record) float64{
		store.SortStart:    func(r *turn.Record) float64 { return float64(r.Start.Sub(firstDay)) },
		store.SortDuration: func(r *turn.Record) float64 { return r.DurationMs },
		store.SortTokens:   func(r *turn.Record) float64 { return float64(r.Total().Value()) },
		store.SortCost:     func(r *turn.Record) float64 { return store.SpendOf(prices, r.Calls...).Cost.Total().Float64() },
	} {
		want := slices.SortedFunc(slices.Values(records), func(a, b *turn.Record) int {
			return cmp.Or(cmp.Compare(score(b), score(a)), strings.Compare(b.TraceID.String(), a.TraceID.String()))
		})
		var got []*turn.Record
		for query := (store.TurnQuery{Sort: sort, Prices: prices}); ; {
			hits, err := Top(t.Context(), views, query, 37)
			require.NoError(t, err)
			if len(hits) == 0 {
				break
			}
			for _, hit := range hits {
				got = append(got, records[hit.Offset])
			}
			query.Cursor = hits[len(hits)-1].Cursor()
		}
		require.True(t, slices.Equal(want, got), sort)
	}
}

func TestBadQueriesAreNamed(t *testing.T) {
	_, err := aggregator.Aggregate(t.Context(), nil, store.Query{Source: store.SourceCalls, GroupBy: []store.Dimension{store.DimensionTool}})
	require.ErrorIs(t, err, store.ErrBadQuery)
	require.ErrorContains(t, err, `calls cannot be grouped by "tool"`)
	_, err = Top(t.Context(), nil, store.TurnQuery{Cursor: "nonsense"}, 1)
	require.ErrorIs(t, err, store.ErrBadQuery)
}
