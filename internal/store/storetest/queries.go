package storetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
	_ "time/tzdata" // the suite runs where no zones are installed

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/filter"
	"github.com/otelcolgenai/otelcol-genai/internal/lines"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// writeShuffled writes every span, and a third of them twice, in random order and large requests.
func (s subject) writeShuffled(random *rand.Rand, spans []ptrace.Traces) {
	spans = append(slices.Clone(spans), spans[:len(spans)/3]...)
	random.Shuffle(len(spans), func(i, j int) { spans[i], spans[j] = spans[j], spans[i] })
	for part := range slices.Chunk(spans, len(spans)/5+1) {
		s.write(casetest.Join(part...))
	}
}

// text returns records without their revisions, which depend on timing.
func text(records ...*turn.Record) []string {
	all := []string{}
	for _, record := range records {
		plain := *record
		plain.Revision = 0
		all = append(all, string(lines.AppendTurn(nil, &plain)))
	}
	return all
}

func testGoldenCases(t *testing.T, s subject) {
	var spans []ptrace.Traces
	cases := slices.DeleteFunc(casetest.Load(t), func(c casetest.Case) bool { return len(c.Logs) > 0 })
	for _, golden := range cases {
		spans = append(spans, casetest.Singles(golden.Traces...)...)
	}
	s.writeShuffled(rand.New(rand.NewPCG(9, 9)), spans)
	byTrace := map[turn.TraceID][]ptrace.Traces{}
	for _, single := range spans {
		id, _ := dialect.IDs(casetest.Spans(single)[0])
		byTrace[id] = append(byTrace[id], single)
	}
	var o oracle
	for id, singles := range byTrace {
		if facts := dialect.FactsOf(casetest.Join(singles...)); slices.ContainsFunc(facts, func(s turn.Span) bool { return s.IsGenAI() }) {
			record := turn.Fold(id, facts, turn.StatusRunning)
			var scores []turn.Score
			for i := range facts {
				scores = append(scores, facts[i].Scores()...)
			}
			record.SetScores(scores)
			o.records = append(o.records, record)
		}
	}
	require.NotEmpty(t, o.records)
	s.requireList(&o, store.TurnQuery{Limit: store.MaxPageSize})
	s.requireList(&o, store.TurnQuery{Filter: store.Filter{Everything: true}, Limit: store.MaxPageSize})
}

func (s subject) requireList(o *oracle, query store.TurnQuery) {
	s.t.Helper()
	var got []*turn.Record
	for {
		page, err := s.Turns(s.t.Context(), query)
		require.NoError(s.t, err, "%+v", query)
		require.LessOrEqual(s.t, len(page.Turns), query.Limit)
		if got, query.Cursor = append(got, page.Turns...), page.NextCursor; query.Cursor == "" {
			break
		}
	}
	require.Equal(s.t, text(o.list(query)...), text(got...), "%+v", query)
}

func testPrices(t *testing.T) *pricing.Table {
	book, err := pricing.NewBook(t.Context(), pricing.Config{Overrides: []pricing.OverrideConfig{
		{Model: "dated", From: "2026-03-29T00:00:00Z", InputPerMillion: "0.000000001", OutputPerMillion: "7"},
		{Model: "dated", From: "2026-03-29T09:30:00Z", InputPerMillion: "3.5", OutputPerMillion: "0"},
		{Model: "free", InputPerMillion: "0", OutputPerMillion: "0"},
		// One call of this model costs more than 64 bits hold.
		{Model: "dear", InputPerMillion: "9000.123456789", OutputPerMillion: "1"},
	}}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	return book.Table()
}

func parsed(t *testing.T, text string, prices *pricing.Table) store.Filter {
	t.Helper()
	terms, err := filter.Parse(text)
	require.NoError(t, err)
	return store.Filter{Terms: terms, Prices: prices}
}

// requireResult allows only the last digit of a sum of durations to differ, as it does with the order of adding.
func requireResult(t *testing.T, want, got store.Result, query store.Query) {
	t.Helper()
	align := func(want, got *store.Totals) {
		if math.Abs(want.DurationSumMs-got.DurationSumMs) <= 0.0015+want.DurationSumMs*1e-14 {
			got.DurationSumMs = want.DurationSumMs
		}
	}
	align(&want.Total, &got.Total)
	for i := range min(len(want.Groups), len(got.Groups)) {
		align(&want.Groups[i].Totals, &got.Groups[i].Totals)
	}
	require.Equal(t, want, got, "%+v", query)
}

func testQueries(t *testing.T, s subject) {
	random, prices := rand.New(rand.NewPCG(1, 2)), testPrices(t)
	empty, err := s.Aggregate(t.Context(), store.Query{Source: store.SourceTurns, Prices: prices, Percentiles: true})
	require.NoError(t, err)
	require.Equal(t, store.Result{}, empty)

	o := &oracle{spans: map[turn.TraceID]ptrace.Traces{}}
	var spans []ptrace.Traces
	for n := range 150 {
		requests := randomTurn(random, n)
		spans, o.spans[TraceID(n)] = append(spans, requests...), casetest.Join(requests...)
		o.records = append(o.records, turn.Fold(TraceID(n), dialect.FactsOf(o.spans[TraceID(n)]), turn.StatusRunning))
	}
	s.writeShuffled(random, spans)

	filters := []store.Filter{
		{}, {From: Midnight}, {To: Midnight}, {From: Midnight.Add(-7 * time.Hour), To: Midnight.Add(90 * time.Minute)},
		{Where: dimensions{store.DimensionUser: awkward}},
		{Where: dimensions{store.DimensionTenant: "", store.DimensionService: "shop"}},
		{Where: dimensions{store.DimensionProvider: "acme", store.DimensionOperation: turn.OperationChat}},
		{Where: dimensions{store.DimensionModel: awkward, store.DimensionTool: "find"}},
		{Where: dimensions{store.DimensionMCPServer: "git"}},
		{Where: dimensions{store.DimensionMCPMethod: "initialize", store.DimensionMCPServer: "files"}},
		{Where: dimensions{store.DimensionOutcome: turn.OutcomeBlocked, store.DimensionHasRAG: "true"}},
		{Text: "GRÜßE aus köln 😀"}, {Text: "οδος <B>"}, {Text: "it's"}, {Text: TraceID(7).String()[:20]},
	}
	for _, text := range []string{
		"user:u3", "-user:u1,u2 conversation:A,z", `user_id:"" tenant:*`, "model:gpt* -tool:book", "-provider:acme -mcp_method:*", "-status:ok run_id:r*",
		"cost_usd>0.5", "-cost_usd:* model_calls>=1", "cost_usd<=0", "cost_usd<0.5 tool:find", "duration_ms<=1000 tool_calls:0,1", "-input_tokens>200000 output_tokens:77",
		"label.team:r*", "-label.team:*", "label.size>2", "label.size<0", "doubt:no_usage -doubt:sampled", `doubt:""`, "failure:inside",
		`user:a,b,"",u3,u2* tool:a,b,c,d,find -label.team:a,b,c,d,red`, "attr.plan:team attr.seats>=10", "-attr.tags:beta environment:prod", "agent:ask,helper",
		"tool:mcp__git__log", "tool_kind:provider", "-tool_kind:requested", "called_by:ask", "run_agent:writer run_start:call", "error_cause:*",
		"setup_only:true", "trace_id:" + TraceID(9).String(), "köln -plain", "-words ask service:shop",
	} {
		filters = append(filters, parsed(t, text, prices), parsed(t, text, prices))
		filters[len(filters)-1].From = Midnight.Add(time.Duration(random.IntN(20)-25) * time.Hour)
	}
	nothing := []store.Filter{{Text: "attributes"}, parsed(t, "service:none", nil), parsed(t, "attr.never.sent:*", nil), parsed(t, "label.team>0", nil)}
	sorts := []store.Sort{store.SortStart, store.SortCost, store.SortDuration, store.SortTokens}
	for i, filter := range slices.Concat(filters, nothing) {
		query := store.TurnQuery{Filter: filter, Sort: sorts[i%len(sorts)], Limit: 40, Prices: prices}
		if filter.From.IsZero() {
			require.Equal(t, i < len(filters), len(o.list(query)) > 0, "the data must put %+v to the test", filter)
		}
		s.requireList(o, query)
	}
	for _, query := range aggregates(t, random, slices.Concat(filters, nothing), prices) {
		got, err := s.Aggregate(t.Context(), query)
		require.NoError(t, err, "%+v", query)
		requireResult(t, o.aggregate(query), got, query)
	}

	for _, query := range []store.TurnQuery{{Cursor: "x"}, {Sort: "x"}, {Filter: store.Filter{Where: dimensions{"x": ""}}}} {
		_, err := s.Turns(t.Context(), query)
		assert.ErrorIs(t, err, store.ErrBadQuery)
	}
	_, err = s.Aggregate(t.Context(), store.Query{Source: store.SourceTools, GroupBy: []store.Dimension{store.DimensionOutcome}})
	assert.ErrorIs(t, err, store.ErrBadQuery)
	assert.EventuallyWithT(t, func(c *assert.CollectT) {
		status, err := s.Status(t.Context())
		assert.NoError(c, err)
		assert.Empty(c, status.Failure)
		assert.EqualValues(c, len(o.records), status.Turns)
	}, patience, pause)
}

// aggregates returns queries that use each source's own dimensions, and each filter, at least once.
func aggregates(t *testing.T, random *rand.Rand, filters []store.Filter, prices *pricing.Table) []store.Query {
	zone, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	orders := []store.Order{store.OrderCount, store.OrderCost, store.OrderTokens, store.OrderErrors, store.OrderDuration, store.OrderLast}
	var queries []store.Query
	for _, source := range append([]store.Source{store.SourceTurns, store.SourceConversations}, store.RowSources...) {
		queries = append(queries, store.Query{Source: source, Prices: prices, Percentiles: true, Conversations: true})
		var all []store.Dimension
		for _, field := range store.Fields {
			if field.IsOf(source) || !slices.Contains(store.RowSources, source) && field.Groups(source) && !field.IsFamily() {
				all = append(all, field.Name)
			}
		}
		if source == store.SourceTurns {
			all = append(all, "label.team", "attr.tags")
		}
		for _, d := range all {
			query := store.Query{
				Source: source, GroupBy: []store.Dimension{d}, Order: orders[len(queries)%len(orders)], Limit: pick(random, 0, 0, 2),
				Prices: pick(random, prices, prices, nil), Percentiles: random.IntN(2) == 0, Conversations: random.IntN(2) == 0,
			}
			if other := pick(random, all...); source != store.SourceConversations && source != store.SourceTurns {
				query.GroupBy = append(query.GroupBy, pick(random, store.DimensionUser, store.DimensionService, "doubt", "run_id"))
			} else if other != d {
				query.GroupBy = append(query.GroupBy, other)
			}
			queries = append(queries, query)
		}
		queries = append(queries,
			store.Query{Source: source, Bucket: 7 * time.Hour, Prices: prices, Filter: pick(random, filters...)},
			store.Query{Source: source, Days: pick(random, zone, time.FixedZone("", 5*3600+45*60)), GroupBy: all[1:2], Limit: 8},
			store.Query{Source: source, Days: zone, Filter: filters[3], Conversations: true, GroupBy: []store.Dimension{store.DimensionConversation}})
	}
	for i, filter := range filters {
		query := store.Query{Filter: filter, Prices: prices, Bucket: pick(random, 0, 0, 5*time.Hour), Conversations: true}
		query.Source = []store.Source{store.SourceTurns, store.SourceCalls, store.SourceConversations, store.SourceTurns, store.SourceTools}[i%5]
		query.GroupBy = []store.Dimension{pick(random, store.DimensionStatus, store.DimensionConversation)}
		queries = append(queries, query)
	}
	return append(queries, store.Query{Source: store.SourceMCP, Filter: store.Filter{Where: dimensions{store.DimensionMCPServer: "git"}}})
}
