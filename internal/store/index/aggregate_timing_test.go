package index

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// millionTurns returns 30 days of turns with three calls and three tool calls each.
func millionTurns() []*View {
	const days, perDay = 30, 1_000_000 / 30
	models := []string{"gpt-4o-mini", "gpt-4.1", "claude-sonnet-4-5", "own"}
	var views []*View
	for day := range days {
		table := NewTable()
		for i := range perDay {
			n := day*perDay + i
			start := firstDay.AddDate(0, 0, day).Add(time.Duration(i) * 2 * time.Second)
			r := turn.Record{
				TraceID: turn.TraceID{1, byte(n >> 16), byte(n >> 8), byte(n)}, Start: start, DurationMs: float64(3000 + n%999), ToolCalls: 3,
				Identity: turn.Identity{ConversationID: fmt.Sprint("conversation-", n/4), UserID: fmt.Sprint("user-", n%97)},
			}
			r.Attributes = map[string][]string{"plan": {fmt.Sprint(n % 3)}, "request": {fmt.Sprint("request-", n)}}
			for round := range 3 {
				outcome := turn.Outcome{Start: start, DurationMs: float64(200 + (n*7+round)%600)}
				usage := turn.Usage{Input: turn.NewCount(int64(900 + n%5000)), CacheRead: turn.NewCount(int64(300 * round)), Output: turn.NewCount(120)}
				r.Calls = append(r.Calls, turn.Call{Outcome: outcome, Model: models[n*n/7%4], Usage: usage})
				r.Tools = append(r.Tools, turn.Tool{Outcome: outcome, Name: fmt.Sprint("tool-", (n*n/11+round)%4)})
			}
			table.AddTurn(&r, Location{})
		}
		views = append(views, table.Views()[1])
	}
	return views
}

func BenchmarkMillionTurns(b *testing.B) {
	views, prices := millionTurns(), pricesForTests(b)
	by := func(dimensions ...store.Dimension) []store.Dimension { return dimensions }
	where := func(name store.Dimension, value string) store.Filter {
		return store.Filter{Where: map[store.Dimension]string{name: value}}
	}
	for name, query := range map[string]store.Query{
		"summary":                {Source: store.SourceTurns},
		"by model":               {Source: store.SourceCalls, GroupBy: by(store.DimensionModel)},
		"by attribute":           {Source: store.SourceTurns, GroupBy: by("attr.plan")},
		"of an attribute":        {Source: store.SourceTurns, Filter: where("attr.plan", "1")},
		"of a unique attribute":  {Source: store.SourceTurns, Filter: where("attr.request", "request-7")},
		"by a unique attribute":  {Source: store.SourceTurns, GroupBy: by("attr.request"), Limit: 50},
		"turns over time":        {Source: store.SourceTurns, Bucket: 12 * time.Hour, Percentiles: true},
		"calls by model":         {Source: store.SourceCalls, GroupBy: by(store.DimensionModel), Bucket: 12 * time.Hour},
		"tools by name":          {Source: store.SourceTools, GroupBy: by(store.DimensionTool), Percentiles: true},
		"tools by conversations": {Source: store.SourceTools, GroupBy: by(store.DimensionTool), Conversations: true},
		"conversations":          {Source: store.SourceConversations, GroupBy: by(store.DimensionStatus)},
		"dearest conversations":  {Source: store.SourceConversations, GroupBy: by(store.DimensionConversation), Order: store.OrderCost, Limit: 50},
		"usage by conversation":  {Source: store.SourceTurns, GroupBy: by(store.DimensionConversation), Order: store.OrderCost, Limit: 50},
	} {
		b.Run(name, func(b *testing.B) {
			query.Prices = prices
			for b.Loop() {
				_, err := aggregator.Aggregate(b.Context(), views, query)
				require.NoError(b, err)
			}
		})
	}
	b.Run("dearest turns", func(b *testing.B) {
		for b.Loop() {
			_, err := Top(b.Context(), views, store.TurnQuery{Sort: store.SortCost, Prices: prices}, 10)
			require.NoError(b, err)
		}
	})
}
