package genaitraceprocessor

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/langfusetest"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
)

func recordTotals(record ptrace.Span) langfusetest.Totals {
	member := func(name string) int64 { return int64(vendorSum([]ptrace.Span{record}, recordPrefix+name)) }
	return langfusetest.Totals{
		Calls: int(member("model_calls")), Tools: int(member("tool_calls")), Input: member("input_tokens"), Output: member("output_tokens"),
		CacheRead: member("cache_read_tokens"), CacheWrite: member("cache_write_tokens"), Reasoning: member("reasoning_tokens"),
	}
}

func vendorFacts(spans []ptrace.Span) (facts []turn.Span) {
	source := dialect.NewSource(pcommon.NewResource(), pcommon.NewInstrumentationScope())
	for _, span := range spans {
		if one, _ := source.Facts(span); !dialect.IsSummary(span) {
			facts = append(facts, one)
		}
	}
	return facts
}

// agentsCountedAsCalls counts the agents and chains that alone tell of usage. Langfuse gets that under their own type.
func agentsCountedAsCalls(facts []turn.Span) (count int) {
	for _, attribution := range turn.Explain(facts) {
		if attribution.Counted && (attribution.Kind == turn.KindAgent || attribution.Kind == turn.KindChain) {
			count++
		}
	}
	return count
}

// Senders end a span before its parent. In any other order a span may leave before its call is known whole.
func TestLangfuseReachesTheRecordsTotals(t *testing.T) {
	turns := 0
	vendorOrders(t, 4, func(t *testing.T, _ casetest.Case, requests []ptrace.Traces) {
		order := t.Name()[strings.LastIndex(t.Name(), "/")+1:]
		ledger := vendorByTrace(vendorStart(t, vendorConfig(keepAll)).send(requests...).finish())
		rig := vendorStart(t, vendorConfig(keepAISpans, emitSemconv, emitLangfuse)).send(requests...)
		rig.finish()
		for id, got := range langfusetest.Ingest(rig.sink.AllTraces()...) {
			record, _ := vendorLatestRecord(ledger[id])
			want := recordTotals(record)
			want.ReportedCost = got.ReportedCost
			facts := vendorFacts(ledger[id])
			want.Calls -= agentsCountedAsCalls(facts)
			if order == "backwards" || strings.HasPrefix(order, "seed") {
				want.CacheRead, want.CacheWrite, want.Reasoning = got.CacheRead, got.CacheWrite, got.Reasoning
				// A running total that leaves before the round that it includes is too high, and cannot be taken back.
				if slices.ContainsFunc(facts, func(s turn.Span) bool { return s.Kind == turn.KindModel && s.Model.Cumulative }) {
					want.Input, want.Output = max(want.Input, got.Input), max(want.Output, got.Output)
				}
			}
			assert.Equal(t, want, got, id.String())
			turns++
		}
	})
	assert.Positive(t, turns)
}

func langfuseTotals(t *testing.T, keep string, requests ...ptrace.Traces) (langfusetest.Totals, []ptrace.Span) {
	rig := vendorStart(t, vendorConfig(keep, emitLangfuse), vendorMasking(t, maskingprocessor.PolicyDrop)).send(requests...)
	spans := rig.finish()
	return langfusetest.Ingest(rig.sink.AllTraces()...)[spans[0].TraceID()], spans
}

func with(base map[string]any, more map[string]any) map[string]any {
	all := maps.Clone(base)
	maps.Copy(all, more)
	return all
}

func TestLangfuseCountsARepeatOnce(t *testing.T) {
	call := with(vendorChat, map[string]any{"gen_ai.request.model": "gpt-4o", "gen_ai.usage.cost": 0.5})
	inner, outer := vendorSpan("turn", "inner", "outer", 1, 2, call), vendorSpan("turn", "outer", "", 0, 3, call)
	assert.Equal(t, langfusetest.Totals{Calls: 2, Input: 20, Output: 4, ReportedCost: 1},
		langfusetest.Ingest(inner, outer)[casetest.Spans(inner)[0].TraceID()], "as the sender wrote them")
	for _, keep := range []string{keepAll, keepAITraces, keepAISpans} {
		for _, requests := range [][]ptrace.Traces{{inner, outer}, {outer, inner}, {inner, outer, inner, outer}, {casetest.Join(inner, outer, inner)}} {
			got, _ := langfuseTotals(t, keep, requests...)
			assert.Equal(t, langfusetest.Totals{Calls: 1, Input: 10, Output: 2, ReportedCost: 0.5}, got, keep)
		}
	}
}

func TestLangfuseGetsWhatALaterSpanAdds(t *testing.T) {
	silent := vendorSpan("turn", "inner", "outer", 1, 2, map[string]any{"gen_ai.operation.name": "chat", "gen_ai.request.model": "gpt-4o"})
	got, _ := langfuseTotals(t, keepAll, silent, vendorSpan("turn", "outer", "", 0, 3, vendorChat))
	assert.Equal(t, langfusetest.Totals{Calls: 1, Input: 10, Output: 2}, got)
}

func TestLangfuseGetsUsageThatOnlyAnAgentHas(t *testing.T) {
	got, _ := langfuseTotals(t, keepAISpans, vendorSpan("turn", "agent", "", 0, 3, with(vendorChat, vendorAgent)))
	assert.Equal(t, langfusetest.Totals{Input: 10, Output: 2}, got)
}

func TestLangfuseChargesNothingForACachedReply(t *testing.T) {
	cached := with(vendorChat, map[string]any{"cache_status": "HIT", "gen_ai.usage.cost": 0.5})
	got, _ := langfuseTotals(t, keepAISpans, vendorSpan("turn", "call", "", 0, 3, cached))
	assert.Equal(t, langfusetest.Totals{Calls: 1, Input: 10, Output: 2}, got)
}

func TestLangfuseCountsNothingOfASpanThatIsCountedElsewhere(t *testing.T) {
	got, _ := langfuseTotals(t, keepAll, vendorSpan("turn", "call", "", 0, 3, with(vendorChat, map[string]any{"genai_events.counted_in": "logs"})))
	assert.Zero(t, got)
}

func TestAReplacedKeyIsKeptAsMetadata(t *testing.T) {
	const details = `{"input":10,"input_audio":5,"output":2}`
	call := map[string]any{keyLangfuseType: typeGeneration, keyLangfuseUsage: details}
	spans := vendorStart(t, vendorConfig(keepAISpans, emitLangfuse)).send(
		vendorSpan("turn", "inner", "outer", 1, 2, call), vendorSpan("turn", "outer", "", 0, 3, call)).finish()
	assert.Equal(t, details, vendorText(vendorNamed(t, spans, "inner"), keyLangfuseUsage))
	assert.Equal(t, details, vendorText(vendorNamed(t, spans, "outer"), sentPrefix+"usage_details"))
	assert.Equal(t, typeGeneration, vendorText(vendorNamed(t, spans, "outer"), sentPrefix+"type"))
}

func TestSemconvCountsASpanAndItsLogRecordOnce(t *testing.T) {
	tool := map[string]any{"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "read", "gen_ai.tool.call.id": "t1"}
	derived := map[string]any{"genai_events.derived": true}
	own := casetest.Join(vendorSpan("turn", "call", "root", 1, 2, vendorChat), vendorSpan("turn", "tool", "root", 3, 4, tool))
	logged := casetest.Join(vendorSpan("turn", "call log", "root", 1, 2, with(vendorChat, derived)), vendorSpan("turn", "tool log", "root", 3, 4, with(tool, derived)))
	for name, requests := range map[string][]ptrace.Traces{"spans first": {own, logged}, "logs first": {logged, own}, "at once": {casetest.Join(logged, own)}} {
		spans := vendorStart(t, vendorConfig(keepAll, emitSemconv)).send(requests...).finish()
		assert.Equal(t, []float64{10, 1, 1},
			[]float64{vendorSum(spans, keyInputTokens), vendorCountOperations(spans, "model"), vendorCountOperations(spans, "tool")}, name)
	}
}
