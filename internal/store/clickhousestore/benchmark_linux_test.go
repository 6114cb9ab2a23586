package clickhousestore

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/collectortest"
	"github.com/otelcolgenai/otelcol-genai/internal/enginetest"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkHistory writes 30 days of turns through one writer, 10,000 spans at a time, and queries them all.
func BenchmarkHistory(b *testing.B) {
	const requestsPerWrite = 20
	turns, err := strconv.Atoi(cmp.Or(os.Getenv("TURNS"), "1000000"))
	require.NoError(b, err)
	writes := max(turns/(requestsPerWrite*workload.TurnsPerRequest), 1)
	turns = writes * requestsPerWrite * workload.TurnsPerRequest
	server := enginetest.ClickHouse(b)
	w, ctx := newDatabase(b, server).writer(WriterOptions{}), b.Context()
	s, end := w.store, time.Now().Truncate(time.Hour)
	// timed returns the wall time of some work, and the CPU time of this process and of the server.
	timed := func(work func()) (spent [3]time.Duration) {
		clocks := func() (now [3]time.Duration) {
			now[0], now[1] = time.Since(end), collectortest.CPUTime(b, os.Getpid())
			if server.Ours() {
				now[2] = collectortest.CPUTime(b, server.PID())
			}
			return now
		}
		before := clocks()
		work()
		for i, now := range clocks() {
			spent[i] = now - before[i]
		}
		return spent
	}

	var writing [3]time.Duration
	whole := timed(func() {
		for n := range writes {
			request, age := casetest.Join(), time.Hour+(30*24-2)*time.Hour/time.Duration(writes)*time.Duration(writes-1-n)
			for i := range requestsPerWrite {
				workload.Traces(n*requestsPerWrite+i, workload.Shape{Start: end.Add(-age)}).ResourceSpans().MoveAndAppendTo(request.ResourceSpans())
			}
			for i, spent := range timed(func() { require.NoError(b, w.WriteTraces(ctx, request)) }) {
				writing[i] += spent
			}
		}
		for merging := uint64(1); merging > 0; time.Sleep(time.Second) {
			require.NoError(b, s.conn.QueryRow(ctx, "SELECT count() FROM system.merges WHERE database = currentDatabase()").Scan(&merging))
		}
	})
	spans := time.Duration(turns * workload.SpansPerTurn)
	fmt.Printf("a span: wall %v, writer CPU %v, server CPU with merges %v\n", writing[0]/spans, writing[1]/spans, whole[2]/spans)
	var (
		name  string
		bytes uint64
	)
	require.NoError(b, s.each(ctx, &statement{}, "SELECT table, sum(bytes_on_disk) FROM system.parts WHERE active AND database = currentDatabase() GROUP BY table", func() error {
		fmt.Printf("%s: %d bytes a turn\n", name, bytes/uint64(turns))
		return nil
	}, &name, &bytes))
	requireTotals(b, s, int64(turns), int64(turns)*workload.InputTokensPerTurn)

	book, err := pricing.NewBook(ctx, pricing.Config{}, pricing.NewMemoryStorage())
	require.NoError(b, err)
	month := store.Filter{From: end.AddDate(0, 0, -30)}
	report := func(name string, query func() error) {
		var runs [][3]time.Duration
		for range 3 {
			runs = append(runs, timed(func() { require.NoError(b, query()) }))
		}
		slices.SortFunc(runs, func(x, y [3]time.Duration) int { return cmp.Compare(x[0], y[0]) })
		fmt.Printf("%s: wall %v, server CPU %v\n", name, runs[1][0].Round(time.Millisecond), runs[1][2])
	}
	aggregate := func(name string, query store.Query) {
		query.Filter.From, query.Prices = cmp.Or(query.Filter.From, month.From), book.Table()
		report(name, func() error { _, err := s.Aggregate(ctx, query); return err })
	}
	aggregate("totals", store.Query{Source: store.SourceTurns})
	aggregate("totals of one day", store.Query{Source: store.SourceTurns, Filter: store.Filter{From: end.AddDate(0, 0, -1)}})
	aggregate("by day", store.Query{Source: store.SourceTurns, Days: time.UTC, Percentiles: true})
	aggregate("by model", store.Query{Source: store.SourceCalls, GroupBy: []store.Dimension{store.DimensionModel}})
	aggregate("by tool", store.Query{Source: store.SourceTools, GroupBy: []store.Dimension{store.DimensionTool}})
	aggregate("dearest conversations", store.Query{
		Source: store.SourceConversations, GroupBy: []store.Dimension{store.DimensionConversation}, Order: store.OrderCost, Limit: 50,
	})
	for _, sort := range []store.Sort{store.SortStart, store.SortCost} {
		report("turns by "+string(sort), func() error {
			_, err := s.Turns(ctx, store.TurnQuery{Filter: month, Sort: sort, Prices: book.Table()})
			return err
		})
	}
	report("one turn", func() error {
		_, err := s.Turn(ctx, turn.TraceID(casetest.Spans(workload.Traces(0, workload.Shape{Bare: true}))[0].TraceID()))
		return err
	})
}
