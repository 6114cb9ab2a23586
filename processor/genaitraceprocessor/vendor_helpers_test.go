package genaitraceprocessor

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processorhelper"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/processor/genaitraceprocessor/internal/metadata"
)

// vendorRig is a processor whose timers never fire by themselves, and what came out of it.
type vendorRig struct {
	*traceProcessor
	t    *testing.T
	sink *consumertest.TracesSink
}

func vendorConfig(keep string, emit ...string) *Config {
	cfg := createDefaultConfig().(*Config)
	cfg.Keep, cfg.Emit, cfg.SummaryDelay, cfg.ActiveTraceTTL = keep, emit, time.Hour, 10*time.Hour
	return cfg
}

// vendorStart starts a processor. Each of the later stages wraps the consumer after it.
func vendorStart(t *testing.T, cfg *Config, later ...func(consumer.Traces) consumer.Traces) *vendorRig {
	require.NoError(t, cfg.Validate())
	sink := new(consumertest.TracesSink)
	var next consumer.Traces = sink
	for _, stage := range slices.Backward(later) {
		next = stage(next)
	}
	p, err := newProcessor(processortest.NewNopSettings(metadata.Type), cfg, next)
	require.NoError(t, err)
	require.NoError(t, p.start(t.Context(), componenttest.NewNopHost()))
	t.Cleanup(func() { require.NoError(t, p.shutdown(context.Background())) })
	return &vendorRig{p, t, sink}
}

func (r *vendorRig) sendWith(ctx context.Context, request ptrace.Traces) {
	out, err := r.process(ctx, casetest.Join(request))
	if err != nil {
		require.ErrorIs(r.t, err, processorhelper.ErrSkipProcessingData)
		return
	}
	require.NoError(r.t, r.next.ConsumeTraces(ctx, out))
}

func (r *vendorRig) send(requests ...ptrace.Traces) *vendorRig {
	for _, request := range requests {
		r.sendWith(r.t.Context(), request)
	}
	return r
}

// quiet lets summary_delay pass.
func (r *vendorRig) quiet() *vendorRig {
	r.flush(r.t.Context(), time.Now().Add(r.cfg.SummaryDelay))
	return r
}

func (r *vendorRig) spans() []ptrace.Span { return casetest.Spans(r.sink.AllTraces()...) }

func (r *vendorRig) finish() []ptrace.Span {
	require.NoError(r.t, r.shutdown(r.t.Context()))
	return r.spans()
}

// vendorOrders runs a check on every golden case: as it was sent, at once, span by span, backwards, and shuffled.
func vendorOrders(t *testing.T, shuffles int, check func(t *testing.T, c casetest.Case, requests []ptrace.Traces)) {
	if testing.Short() {
		t.Skip("it runs in one goroutine, so `make test` runs it without the race detector")
	}
	for _, c := range casetest.Load(t) {
		if len(c.Traces) == 0 {
			continue
		}
		singles := casetest.Singles(c.Traces...)
		backwards := slices.Clone(singles)
		slices.Reverse(backwards)
		orders := map[string][]ptrace.Traces{"as sent": c.Traces, "at once": {casetest.Join(c.Traces...)}, "singly": singles, "backwards": backwards}
		for seed := range shuffles {
			random, rest := rand.New(rand.NewPCG(uint64(seed), 6)), slices.Clone(singles)
			random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
			for name := fmt.Sprint("seed ", seed); len(rest) > 0; {
				size := min(1+random.IntN(1+seed%4), len(rest))
				orders[name], rest = append(orders[name], casetest.Join(rest[:size]...)), rest[size:]
			}
		}
		for name, requests := range orders {
			t.Run(c.Name+"/"+name, func(t *testing.T) { check(t, c, requests) })
		}
	}
}

func vendorByTrace(spans []ptrace.Span) map[pcommon.TraceID][]ptrace.Span {
	byTrace := map[pcommon.TraceID][]ptrace.Span{}
	for _, span := range spans {
		byTrace[span.TraceID()] = append(byTrace[span.TraceID()], span)
	}
	return byTrace
}

func vendorText(span ptrace.Span, key string) string { return filler{span.Attributes()}.own(key) }

// vendorLatestRecord returns the span with a trace's newest record.
func vendorLatestRecord(spans []ptrace.Span) (latest ptrace.Span, found bool) {
	revision := int64(0)
	for _, span := range spans {
		if value, ok := span.Attributes().Get("genai_trace.revision"); ok && value.Int() >= revision {
			latest, revision, found = span, value.Int(), true
		}
	}
	return latest, found
}

// vendorSpan makes a request of one span. Ids are taken from the names, of which "" is no parent.
// The span lasts from start to end, in seconds.
func vendorSpan(trace, name, parent string, start, end int, attributes map[string]any) ptrace.Traces {
	request := ptrace.NewTraces()
	scope := request.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty()
	span := scope.Spans().AppendEmpty()
	var traceID pcommon.TraceID
	var id, parentID pcommon.SpanID
	copy(traceID[:], trace)
	copy(id[:], name)
	copy(parentID[:], parent)
	span.SetTraceID(traceID)
	span.SetSpanID(id)
	span.SetParentSpanID(parentID)
	span.SetName(name)
	if name == "http" {
		span.SetKind(ptrace.SpanKindServer)
	}
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Unix(int64(1_800_000_000+start), 0)))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(time.Unix(int64(1_800_000_000+end), 0)))
	if err := span.Attributes().FromRaw(attributes); err != nil {
		panic(err)
	}
	return request
}

func vendorNamed(t *testing.T, spans []ptrace.Span, name string) ptrace.Span {
	i := slices.IndexFunc(spans, func(span ptrace.Span) bool { return span.Name() == name })
	require.GreaterOrEqual(t, i, 0, "no span is named %s", name)
	return spans[i]
}

var (
	vendorAgent = map[string]any{"gen_ai.operation.name": "invoke_agent"}
	vendorChat  = map[string]any{"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 10, "gen_ai.usage.output_tokens": 2}
)
