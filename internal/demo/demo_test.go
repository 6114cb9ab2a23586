package demo

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

var noon = time.Date(2026, 12, 20, 12, 0, 0, 0, time.UTC)

// records folds a batch as the collector would. Each resource of the demo holds one trace.
func records(t *testing.T, batch *Batch) []*turn.Record {
	var folded []*turn.Record
	for _, resource := range batch.Traces.ResourceSpans().All() {
		_, marked := resource.Resource().Attributes().Get("genaictl.demo")
		require.True(t, marked)
		scope := resource.ScopeSpans().At(0)
		source := dialect.NewSource(resource.Resource(), scope.Scope())
		var spans []turn.Span
		for _, span := range scope.Spans().All() {
			for key, value := range span.Attributes().All() {
				require.NotEqual(t, pcommon.ValueTypeEmpty, value.Type(), key)
			}
			facts, problems := source.Facts(span)
			require.Zero(t, problems, span.Name())
			spans = append(spans, facts)
		}
		id, _ := dialect.IDs(scope.Spans().At(0))
		folded = append(folded, turn.Fold(id, spans, turn.StatusIncomplete))
	}
	return folded
}

func TestADayShowsEverything(t *testing.T) {
	book, err := pricing.NewBook(t.Context(), pricing.Config{}, pricing.NewMemoryStorage())
	require.NoError(t, err)
	seen := map[string]map[string]bool{}
	see := func(what, value string) {
		if seen[what] == nil {
			seen[what] = map[string]bool{}
		}
		seen[what][value] = true
	}
	turns := 0
	for batch := range New(1, noon).Day(400) {
		for _, record := range records(t, batch) {
			turns++
			assert.WithinRange(t, record.Start.Add(time.Duration(record.DurationMs)*ms), noon.Add(-day), noon)
			assert.True(t, strings.HasPrefix(record.Service, "demo-"))
			see("status", string(record.Status))
			if record.Status != turn.StatusIncomplete {
				see("tenant", record.TenantID)
				assert.NotContains(t, []string{record.ConversationID, record.UserID, record.APIKey}, "", record.Service)
			}
			for _, call := range record.Calls {
				see("provider", call.Provider)
				assert.Equal(t, call.Status == turn.StatusOK, call.Known(), record.Service)
				if book.Table().Tariff(call.Provider, call.Model, "") == nil {
					see("unpriced", call.Model)
				}
			}
			for _, tool := range record.Tools {
				see("transport", tool.MCPTransport)
			}
			for _, step := range record.Steps {
				see(string(step.Kind), step.Result)
			}
		}
	}
	assert.Equal(t, 400+IncidentTurns(), turns)
	for what, want := range map[string]string{
		"status":    "cancelled error incomplete ok",
		"tenant":    "acme globex initech",
		"provider":  "anthropic aws.bedrock azure.ai.openai gcp.gemini openai vllm",
		"unpriced":  "house-coder-32b",
		"transport": "http in-process sse stdio streamable-http websocket",
		"guardrail": "allowed approved blocked denied flagged injection timeout",
	} {
		assert.Equal(t, want, strings.Join(slices.Sorted(maps.Keys(seen[what])), " "), what)
	}
	assert.Contains(t, seen, "retrieval")
	assert.Contains(t, seen, "mcp")
}

func TestEachCallCountsOnce(t *testing.T) {
	g := New(1, noon)
	for _, a := range apps {
		e := a.scripts[0][0]
		batch := newBatch()
		g.add(batch, g.stage(a, e, nil), noon)
		record := records(t, batch)[0]
		assert.Equal(t, len(e.tools), record.ToolCalls, a.service)
		assert.Equal(t, len(e.tools)+1+min(len(e.documents), 1), record.ModelCalls, a.service)
	}
}

func TestTheSeedDecides(t *testing.T) {
	first := func(seed uint64, now time.Time) (ptrace.Traces, []byte) {
		traces := New(seed, now).Next(now).Traces
		encoded, err := (&ptrace.ProtoMarshaler{}).MarshalTraces(traces)
		require.NoError(t, err)
		return traces, encoded
	}
	traces, encoded := first(1, noon)
	_, again := first(1, noon)
	_, other := first(2, noon)
	later, _ := first(1, noon.Add(time.Second))
	assert.Equal(t, encoded, again)
	assert.NotEqual(t, encoded, other)
	id := func(traces ptrace.Traces) pcommon.TraceID {
		return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).TraceID()
	}
	assert.NotEqual(t, id(traces), id(later))
}
