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
	"github.com/otelcolgenai/otelcol-genai/internal/workload"
)

// BenchmarkHistory writes some turns through a writer, copies their rows under new ids and times until
// there are 30 days of them, and queries those. Spans are not copied, so it does not measure text search.
func BenchmarkHistory(b *testing.B) {
	const requestsPerWrite, writes = 20, 10
	const written = requestsPerWrite * writes * workload.TurnsPerRequest
	turns, err := strconv.Atoi(cmp.Or(os.Getenv("TURNS"), "1000000"))
	require.NoError(b, err)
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
	ingest := func(first int) {
		var total [3]time.Duration
		for n := range writes {
			request := casetest.Join()
			for i := range requestsPerWrite {
				workload.Traces(first+n*requestsPerWrite+i, workload.Shape{Start: end.Add(-time.Hour)}).ResourceSpans().MoveAndAppendTo(request.ResourceSpans())
			}
			for i, spent := range timed(func() { require.NoError(b, w.WriteTraces(ctx, request)) }) {
				total[i] += spent
			}
		}
		fmt.Printf("write %d turns: wall %v, writer CPU %v, server CPU %v\n", written, total[0], total[1], total[2])
	}
	ingest(0)
	var (
		name  string
		bytes uint64
	)
	require.NoError(b, s.each(ctx, &statement{}, "SELECT table, sum(bytes_on_disk) FROM system.parts WHERE active AND database = currentDatabase() GROUP BY table", func() error {
		fmt.Printf("%s: %d bytes a turn\n", name, bytes/written)
		return nil
	}, &name, &bytes))

	copies := turns/written - 1
	shift := fmt.Sprintf("((number + 1) * %d)", int64(30*24*time.Hour-2*time.Hour)/int64(max(copies, 1)))
	const newID = "sipHash128(trace_id, number) AS trace_id"
	for _, sql := range []string{
		"CREATE TABLE seed ENGINE = Memory AS SELECT * FROM turns",
		fmt.Sprintf(`INSERT INTO turns SELECT * EXCEPT (number, shift, copy) REPLACE (intDiv(start, 3600000000000) AS hour, copy AS trace_id,
			concat(conversation_id, toString(number)) AS conversation_id) FROM (SELECT * REPLACE (seed.start - shift AS start), %s AS shift,
			sipHash128(trace_id, number) AS copy FROM numbers(%d) AS n CROSS JOIN seed) SETTINGS max_block_size = 10000`, shift, copies),
		fmt.Sprintf("INSERT INTO extents SELECT %s, number, today() FROM numbers(%d) AS n CROSS JOIN (SELECT trace_id FROM seed) AS ids", newID, copies),
	} {
		require.NoError(b, s.conn.Exec(ctx, sql))
	}
	for merging := uint64(1); merging > 0; time.Sleep(time.Second) {
		require.NoError(b, s.conn.QueryRow(ctx, "SELECT count() FROM system.merges WHERE database = currentDatabase()").Scan(&merging))
	}
	requireTotals(b, s, int64(copies+1)*written, int64(copies+1)*written*workload.InputTokensPerTurn)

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
	ingest(requestsPerWrite * writes)
}
