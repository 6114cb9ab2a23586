package storetest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/store"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// addContext gives the calls of a turn's requests sizes that are far above and far below their input.
func addContext(random *rand.Rand, requests []ptrace.Traces) {
	for _, request := range requests {
		span, facts := casetest.Spans(request)[0], dialect.FactsOf(request)[0]
		size := func() int64 { return pick[int64](random, 0, 0, 7, 300, 90_000, turn.MaxCount) }
		if facts.Kind == turn.KindModel && random.IntN(5) > 0 {
			facts.Model.Context = &turn.Context{System: size(), History: size(), Documents: size(), Attachments: size(), Message: size()}
			for range random.IntN(4) {
				result := turn.Result{Tool: pick(random, "", "find", "book"), Tokens: size(), New: random.IntN(2) == 0}
				facts.Model.Context.Results = append(facts.Model.Context.Results, result)
			}
		}
		if (facts.Kind == turn.KindModel || facts.Operation == "tools/list") && random.IntN(3) > 0 {
			facts.Tools = &turn.ToolSet{}
			for _, name := range []string{"find", "mcp__git__log", "mcp__git__diff", "book", "idle"}[random.IntN(4):] {
				facts.Tools.Tools = append(facts.Tools.Tools, turn.Definition{Name: name, Version: fmt.Sprint(len(name)), Tokens: int64(len(name) % 5 * 37)})
			}
		}
		dialect.Stamp(&facts, span.Attributes())
	}
}

// shareEntries returns an entry for each fitting share of a call.
func shareEntries(call entry, plan *store.Plan, fields []*store.Field) (all []entry) {
	var before int64
	for _, share := range call.record.AppendShares(nil, call.row.Call) {
		e := call
		e.share, e.tokensBefore, before = &share, before, before+share.Tokens
		for at, field := range fields {
			if field.OfShare != nil {
				e.keys[at] = field.OfShare(&share)
			}
		}
		if !slices.ContainsFunc(plan.Shares, func(c store.Condition) bool { return !c.Passes(c.Field.OfShare(&share)) }) {
			all = append(all, e)
		}
	}
	return all
}

func measureShare(t *store.Totals, query store.Query, e entry, isFirstOfCall bool) {
	call := e.row.Call
	meter := store.MeterOf(query.Prices, call)
	if isFirstOfCall {
		t.Count, t.ModelCalls = t.Count+1, t.ModelCalls+1
		if query.Prices != nil {
			t.Merge(&meter.Call)
		}
	}
	meter.Pass(e.tokensBefore)
	read, written := meter.Charge(&t.Spend, e.share.Tokens)
	usage := turn.Usage{Input: turn.NewCount(e.share.Tokens)}
	if call.CacheRead.Known() {
		usage.CacheRead = turn.NewCount(read)
	}
	if call.CacheWrite.Known() {
		usage.CacheWrite = turn.NewCount(written)
	}
	t.Usage = t.Usage.Add(usage)
}

func testContext(t *testing.T, s subject) {
	random, prices := rand.New(rand.NewPCG(3, 4)), testPrices(t)
	o := &oracle{spans: map[turn.TraceID]ptrace.Traces{}}
	var spans []ptrace.Traces
	for n := range 80 {
		requests := randomTurn(random, n)
		addContext(random, requests)
		spans, o.spans[TraceID(n)] = append(spans, requests...), casetest.Join(requests...)
		o.records = append(o.records, turn.Fold(TraceID(n), dialect.FactsOf(o.spans[TraceID(n)]), turn.StatusRunning))
	}
	s.writeShuffled(random, spans)
	aggregate := func(query store.Query) store.Result {
		got, err := s.Aggregate(t.Context(), query)
		require.NoError(t, err, "%+v", query)
		requireResult(t, o.aggregate(query), got, query)
		return got
	}

	type by = []store.Dimension
	const part, tool, server = store.DimensionContextPart, store.DimensionTool, store.DimensionMCPServer
	for _, filter := range []store.Filter{{}, parsed(t, "model:gpt-4o user:u1,u2 operation:chat", prices)} {
		calls := aggregate(store.Query{Source: store.SourceCalls, Filter: filter, Prices: prices}).Total
		var tokens int64
		var cost float64
		for _, group := range aggregate(store.Query{Source: store.SourceContext, Filter: filter, Prices: prices, GroupBy: by{part, server, tool}}).Groups {
			tokens, cost = tokens+group.Usage.Input.Value(), cost+group.Cost.Total().Float64()
		}
		assert.Equal(t, calls.Usage.Input.Value(), tokens, "the parts add up to the input")
		assert.InEpsilon(t, store.InputCost(&calls.Cost).Float64(), cost, 1e-4, "and to its cost")
	}
	for _, query := range []store.Query{
		{GroupBy: by{part}, Order: store.OrderCost, Prices: prices, Bucket: 7 * time.Hour, Filter: store.Filter{From: Midnight}},
		{GroupBy: by{store.DimensionModel, tool}, Order: store.OrderTokens, Limit: 5, Filter: parsed(t, "mcp_server:git", prices)},
		{GroupBy: by{store.DimensionUser, "doubt"}, Prices: prices, Conversations: true, Filter: parsed(t, "-tool:book tool:find,idle", prices)},
	} {
		query.Source = store.SourceContext
		assert.NotEmpty(t, aggregate(query).Groups)
	}
}
