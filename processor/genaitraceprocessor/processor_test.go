package genaitraceprocessor

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	"go.opentelemetry.io/otel/sdk/metric/metricdata/metricdatatest"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor/internal/metadatatest"
)

// coreRig is a processor whose clock the test moves, with what it has passed on.
type coreRig struct {
	*traceProcessor
	t     *testing.T
	sink  *consumertest.TracesSink
	meter *componenttest.Telemetry
}

func newCoreRig(t *testing.T, configure func(*Config)) *coreRig {
	cfg, r := createDefaultConfig().(*Config), &coreRig{t: t, sink: &consumertest.TracesSink{}, meter: componenttest.NewTelemetry()}
	if configure != nil {
		configure(cfg)
	}
	require.NoError(t, cfg.Validate())
	var err error
	r.traceProcessor, err = newProcessor(metadatatest.NewSettings(r.meter), cfg, r.sink)
	require.NoError(t, err)
	return r
}

func (r *coreRig) send(requests ...ptrace.Traces) {
	for _, request := range requests {
		out, err := r.process(r.t.Context(), casetest.Join(request))
		require.NoError(r.t, err)
		require.NoError(r.t, r.sink.ConsumeTraces(r.t.Context(), out))
	}
}

func (r *coreRig) wait(d time.Duration) { r.flush(r.t.Context(), time.Now().Add(d)) }

// records returns each trace's records, in the order in which they were emitted.
func (r *coreRig) records() map[string][]map[string]any {
	records := map[string][]map[string]any{}
	for _, span := range casetest.Spans(r.sink.AllTraces()...) {
		record := map[string]any{}
		for key, value := range span.Attributes().All() {
			if dialect.IsRecordKey(key) {
				record[strings.TrimPrefix(key, recordPrefix)] = value.AsRaw()
			}
		}
		if len(record) > 0 {
			records[span.TraceID().String()] = append(records[span.TraceID().String()], casetest.AsJSON(r.t, record))
		}
	}
	return records
}

func coreSpan(trace, id, parent byte, attributes map[string]any) ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{trace})
	span.SetSpanID(pcommon.SpanID{id})
	span.SetParentSpanID(pcommon.SpanID{parent})
	span.SetStartTimestamp(1e18)
	span.SetEndTimestamp(2e18)
	_ = span.Attributes().FromRaw(attributes)
	return traces
}

func coreCall(trace, id byte) ptrace.Traces {
	return coreSpan(trace, id, 1, map[string]any{"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 100})
}

var coreTrace = pcommon.TraceID{1}.String()

func TestTheLastRecordIsRightInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, c := range casetest.Load(t) {
		for round := range 4 {
			r, spans := newCoreRig(t, nil), casetest.Singles(c.Traces...)
			if round > 0 {
				spans = append(spans, spans[:len(spans)/2]...)
				random.Shuffle(len(spans), func(i, j int) { spans[i], spans[j] = spans[j], spans[i] })
			}
			r.send(spans...)
			require.Equal(t, len(spans), r.sink.SpanCount(), "every span passes once and at once")
			r.wait(time.Hour)
			records := r.records()
			for id, want := range c.Turns {
				if len(spans) == 0 {
					continue
				}
				want = casetest.WithoutPrices(want)
				delete(want, "tools")
				delete(want, "calls")
				delete(want, "steps")
				require.NotEmpty(t, records[id], c.Name)
				assert.Empty(t, casetest.Differences(want, records[id][len(records[id])-1]), "%s, round %d", c.Name, round)
			}
		}
	}
}

func TestOnlyAttributesOfOurOwnAreAdded(t *testing.T) {
	for _, c := range casetest.Load(t) {
		r, sent := newCoreRig(t, nil), casetest.Join(c.Traces...)
		r.send(sent)
		passed := casetest.Spans(r.sink.AllTraces()...)
		for i, span := range casetest.Spans(sent) {
			passed[i].Attributes().RemoveIf(func(key string, _ pcommon.Value) bool { return strings.HasPrefix(key, recordPrefix) })
			require.Equal(t, span.Attributes().AsRaw(), passed[i].Attributes().AsRaw(), c.Name)
		}
	}
	r := newCoreRig(t, nil)
	r.send(coreSpan(1, 1, 0, map[string]any{"user.id": "u"}))
	r.wait(time.Hour)
	require.Equal(t, 1, r.sink.SpanCount())
	assert.Equal(t, 1, casetest.Spans(r.sink.AllTraces()...)[0].Attributes().Len(), "a span that is not AI passes unchanged")
}

func TestLateSpansGetOneSummary(t *testing.T) {
	r := newCoreRig(t, nil)
	r.send(coreCall(1, 2), coreSpan(1, 1, 0, nil), coreCall(1, 2))
	r.wait(time.Minute)
	require.Len(t, r.records()[coreTrace], 1, "a duplicate changes nothing")
	r.send(coreCall(1, 3), coreCall(1, 4))
	r.wait(time.Second)
	require.Len(t, r.records()[coreTrace], 1)
	r.wait(time.Minute)
	r.wait(time.Hour)
	records := r.records()[coreTrace]
	require.Len(t, records, 2)
	assert.Empty(t, casetest.Differences(map[string]any{"input_tokens": 300.0, "revision": 2.0, "summary": true, "status": "ok", "partial": nil}, records[1]))
	spans := casetest.Spans(r.sink.AllTraces()...)
	assert.Equal(t, pcommon.SpanID{1}, spans[len(spans)-1].ParentSpanID())
	assert.Zero(t, r.assembler.rememberedSpans())
}

func TestARootlessTurnGetsASummaryWhenItIdlesOutOrAtShutdown(t *testing.T) {
	r := newCoreRig(t, nil)
	r.send(coreCall(1, 2))
	r.wait(time.Minute)
	require.Empty(t, r.records())
	require.NoError(t, r.start(t.Context(), componenttest.NewNopHost()))
	require.NoError(t, r.shutdown(t.Context()))
	require.Len(t, r.records()[coreTrace], 1)
	assert.Equal(t, "incomplete", r.records()[coreTrace][0]["status"])
}

func TestMemoryIsBoundedAndAForgottenTurnSaysSo(t *testing.T) {
	r := newCoreRig(t, func(c *Config) { c.MaxSpans = 20 })
	for trace := range byte(100) {
		r.send(coreCall(trace+1, 2), coreSpan(trace+101, 2, 1, nil))
		require.LessOrEqual(t, r.assembler.rememberedSpans(), 22)
	}
	r.send(coreCall(1, 3), coreSpan(1, 1, 0, nil))
	records := r.records()[coreTrace]
	require.Len(t, records, 2)
	assert.Empty(t, casetest.Differences(map[string]any{"input_tokens": 100.0, "revision": 2.0, "partial": true}, records[1]))
}

func TestAnEdgeStampsFactsThatOutlastTheirSource(t *testing.T) {
	edge, centre := newCoreRig(t, func(c *Config) { c.Assemble = false }), newCoreRig(t, nil)
	edge.send(coreCall(1, 2), coreSpan(1, 1, 0, nil))
	require.Empty(t, edge.records())
	for _, span := range casetest.Spans(edge.sink.AllTraces()...) {
		span.Attributes().RemoveIf(func(key string, _ pcommon.Value) bool { return !strings.HasPrefix(key, dialect.FactPrefix) })
	}
	centre.send(edge.sink.AllTraces()...)
	assert.InDelta(t, 100, centre.records()[coreTrace][0]["input_tokens"], 0)
}

func TestUsersRules(t *testing.T) {
	r := newCoreRig(t, func(c *Config) {
		c.Rules = []RuleConfig{
			{Conditions: []string{`span.attributes["warmup"] == true`}, Skip: true},
			{Conditions: []string{`attributes["app.engine"] != nil`}, Kind: "model"},
		}
		c.Mappings = map[string]string{"model": `attributes["app.engine"]`, "input_tokens": `attributes["app.in"]`, "tenant_id": `attributes["app.org"]`}
		c.Labels = map[string]string{"region": `"eu"`}
	})
	warmup := coreCall(1, 3)
	casetest.Spans(warmup)[0].Attributes().PutBool("warmup", true)
	r.send(coreSpan(1, 2, 1, map[string]any{"app.engine": "own", "app.in": "42"}), warmup, coreSpan(1, 1, 0, map[string]any{"app.org": "acme"}))
	want := map[string]any{"model_calls": 1.0, "model": "own", "input_tokens": 42.0, "tenant_id": "acme"}
	assert.Empty(t, casetest.Differences(want, r.records()[coreTrace][0]))
	facts := dialect.FactsOf(casetest.Join(r.sink.AllTraces()...))
	assert.Equal(t, map[string]string{"region": "eu"}, facts[0].Labels)
	assert.True(t, facts[1].Skipped)
	assert.Equal(t, "acme", facts[2].Identity.TenantID)
}

func TestBadInputIsCountedAndCostsNothingElse(t *testing.T) {
	r := newCoreRig(t, nil)
	backwards := coreCall(1, 3)
	casetest.Spans(backwards)[0].SetEndTimestamp(1)
	r.send(casetest.Join(backwards, coreCall(0, 0), coreSpan(1, 4, 5, nil), coreSpan(1, 5, 4, nil),
		coreSpan(1, 6, 1, map[string]any{"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": -1}), coreSpan(1, 1, 0, nil)))
	assert.Equal(t, 6, r.sink.SpanCount())
	assert.InDelta(t, 100, r.records()[coreTrace][0]["input_tokens"], 0)
	var want []metricdata.DataPoint[int64]
	for _, problem := range []string{"bad_times", "bad_count", "empty_id", "parent_cycle"} {
		want = append(want, metricdata.DataPoint[int64]{Value: 1, Attributes: attribute.NewSet(attribute.String("problem", problem))})
	}
	metadatatest.AssertEqualProcessorGenaiTraceBadSpans(t, r.meter, want, metricdatatest.IgnoreTimestamp())
}
