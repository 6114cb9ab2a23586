package maskingprocessor

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/otelcolgenai/otelcol-genai/internal/mask"
	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/metadata"
)

type (
	object = map[string]any
	list   = []any
)

const (
	testKey   = "gh" + "p_q7Zr2LmX9vKd4TbW8nYc3HsJ6pGf1RaE5uVo"
	testEmail = "jane@example.com"
	testSalt  = "pepper"
)

func pseudonym(identity string) string { return mask.NewHasher([]byte(testSalt)).Pseudonym(identity) }

func configOf(t testing.TB, settings object) *Config {
	config := createDefaultConfig().(*Config)
	require.NoError(t, confmap.NewFromStringMap(settings).Unmarshal(config))
	return config
}

func started(t testing.TB, settings object) *maskingProcessor {
	config := configOf(t, settings)
	if config.SaltFile == "" && config.Salt == "" {
		config.Salt = testSalt
	}
	require.NoError(t, config.Validate())
	p, err := newProcessor(processortest.NewNopSettings(metadata.Type), config, &(&factory{}).warned)
	require.NoError(t, err)
	require.NoError(t, p.start(t.Context(), componenttest.NewNopHost()))
	return p
}

func fill(t testing.TB, attrs pcommon.Map, values object) { require.NoError(t, attrs.FromRaw(values)) }

func newSpan(t testing.TB, attrs object) (ptrace.Traces, ptrace.Span) {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	fill(t, span.Attributes(), attrs)
	return traces, span
}

func newRecord(t testing.TB, body any, attrs object) (plog.Logs, plog.LogRecord) {
	logs := plog.NewLogs()
	record := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	require.NoError(t, record.Body().FromRaw(body))
	fill(t, record.Attributes(), attrs)
	return logs, record
}

// maskTraces masks in place, checks that a second pass changes nothing, and returns OTLP JSON.
func maskTraces(t *testing.T, p *maskingProcessor, traces ptrace.Traces) string {
	t.Helper()
	return twice(t, func() ([]byte, error) {
		_, err := p.processTraces(t.Context(), traces)
		require.NoError(t, err)
		return (&ptrace.JSONMarshaler{}).MarshalTraces(traces)
	})
}

func maskLogs(t *testing.T, p *maskingProcessor, logs plog.Logs) string {
	t.Helper()
	return twice(t, func() ([]byte, error) {
		_, err := p.processLogs(t.Context(), logs)
		require.NoError(t, err)
		return (&plog.JSONMarshaler{}).MarshalLogs(logs)
	})
}

func twice(t *testing.T, run func() ([]byte, error)) string {
	t.Helper()
	first, err := run()
	require.NoError(t, err)
	second, err := run()
	require.NoError(t, err)
	require.Equal(t, string(first), string(second), "masked twice")
	return string(first)
}

// maskChat returns the attributes of a stamped model span after masking, less that stamp.
func maskChat(t *testing.T, settings, attrs object) object {
	t.Helper()
	traces, span := newSpan(t, attrs)
	span.Attributes().PutInt("genai_trace.span.v", 1)
	if attrs["genai_trace.span.kind"] == nil {
		span.Attributes().PutStr("genai_trace.span.kind", "model")
	}
	maskTraces(t, started(t, settings), traces)
	span.Attributes().Remove("genai_trace.span.v")
	span.Attributes().Remove("genai_trace.span.kind")
	return span.Attributes().AsRaw()
}

func message(role, text string) object {
	return object{"role": role, "parts": list{object{"type": "text", "content": text}}}
}

func toJSON(t testing.TB, value any) string {
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

// fromJSON decodes a string, and passes a structured value through.
func fromJSON(t *testing.T, value any) any {
	if text, ok := value.(string); ok {
		require.NoError(t, json.Unmarshal([]byte(text), &value), text)
	}
	return value
}

func textOf(message any) string {
	return message.(object)["parts"].(list)[0].(object)["content"].(string)
}
