package dialect_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.uber.org/zap"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/docstore"
	"github.com/otelcolgenai/otelcol-genai/internal/findings"
	"github.com/otelcolgenai/otelcol-genai/internal/pricing"
	"github.com/otelcolgenai/otelcol-genai/internal/store/filestore"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor"
)

const errands = 12

// quillTurn is a turn that still runs, in the dialect of madeup_test.go: a call, equal errands, and a call.
func quillTurn(t *testing.T) ptrace.Traces {
	call := func(said string) map[string]any {
		return map[string]any{
			"quill.step": "think", "quill.engine": "nib-2", "quill.heard": `["user> where is my parcel?"]`, "quill.said": said,
			"quill.ink.read": 100, "quill.ink.remembered": 40, "quill.ink.written": 7,
		}
	}
	steps := []map[string]any{call("I will look.")}
	for i := range errands {
		steps = append(steps, map[string]any{
			"quill.step": "errand", "quill.errand": "track", "quill.errand.back": "in the depot",
			"quill.errand.slip": fmt.Sprintf(`{"slip_number":%d,"order":{"id":"A-17"}}`, i),
		})
	}
	traces, start := ptrace.NewTraces(), time.Now().Add(-time.Minute)
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for i, attributes := range append(steps, call("It is in the depot.")) {
		span := spans.AppendEmpty()
		require.NoError(t, span.Attributes().FromRaw(attributes))
		span.SetTraceID(pcommon.TraceID{1})
		span.SetSpanID(pcommon.SpanID{byte(i + 1)})
		span.SetParentSpanID(pcommon.SpanID{99})
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Duration(i) * time.Second)))
		span.SetEndTimestamp(span.StartTimestamp() + 1e8)
	}
	return traces
}

func mask(t *testing.T, traces ptrace.Traces, policy maskingprocessor.Policy) {
	factory := maskingprocessor.NewFactory()
	cfg := factory.CreateDefaultConfig().(*maskingprocessor.Config)
	cfg.Content = policy
	masking, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), cfg, consumertest.NewNop())
	require.NoError(t, err)
	require.NoError(t, masking.Start(t.Context(), componenttest.NewNopHost()))
	require.NoError(t, masking.ConsumeTraces(t.Context(), traces))
	require.NoError(t, masking.Shutdown(t.Context()))
}

func TestAMadeUpDialect(t *testing.T) {
	for _, policy := range []maskingprocessor.Policy{maskingprocessor.PolicyMask, maskingprocessor.PolicyDrop} {
		t.Run(string(policy), func(t *testing.T) {
			stored, err := filestore.Open(filestore.Options{Directory: t.TempDir()})
			require.NoError(t, err)
			defer func() { require.NoError(t, stored.Close()) }()
			prices, err := pricing.NewBook(t.Context(), pricing.Config{}, stored.Document(docstore.NamePrices))
			require.NoError(t, err)
			engine, err := findings.Start(t.Context(), findings.Settings{Config: findings.NewDefaultConfig(), Store: stored, Prices: prices, Logger: zap.NewNop()})
			require.NoError(t, err)
			defer func() { require.NoError(t, engine.Shutdown(t.Context())) }()

			traces := quillTurn(t)
			mask(t, traces, policy)
			_, err = stored.WriteTraces(t.Context(), traces)
			require.NoError(t, err)
			detail, err := stored.Turn(t.Context(), turn.TraceID{1})
			require.NoError(t, err)

			assert.Empty(t, casetest.Differences(casetest.AsJSON(t, map[string]any{
				"model": "nib-2", "model_calls": 2, "tool_calls": errands, "input_tokens": 280, "cache_read_tokens": 80, "output_tokens": 14,
			}), casetest.AsJSON(t, detail.Record)))
			require.Eventually(t, func() bool { return len(engine.List(findings.Filter{}, 10)) > 0 }, time.Minute, 10*time.Millisecond)
			assert.Equal(t, findings.KindToolLoop, engine.List(findings.Filter{}, 10)[0].Kind)

			entries := thread.New().Add(thread.NewTurn(detail.Record, detail.Spans, detail.Attributions))
			first, last := casetest.Outline(entries[0].Message), casetest.Outline(entries[len(entries)-1].Message)
			if policy == maskingprocessor.PolicyMask {
				assert.Equal(t, []string{"user: where is my parcel?", "assistant: It is in the depot."}, []string{first, last})
				assert.Equal(t, `assistant: ->track({"id":"A-17"})`, casetest.Outline(entries[2].Message))
				return
			}
			assert.Equal(t, []string{"user: (omitted)", "assistant: (omitted)"}, []string{first, last})
			kept, err := new(ptrace.JSONMarshaler).MarshalTraces(detail.Spans)
			require.NoError(t, err)
			assert.NotRegexp(t, "parcel|depot|A-17", string(kept))
			assert.Regexp(t, `"quill.heard","value":{"stringValue":"\[DROPPED:`, string(kept))
			assert.Contains(t, string(kept), `"quill.engine","value":{"stringValue":"nib-2"`)
		})
	}
}
