package maskingprocessor

import (
	"encoding/base64"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	"go.opentelemetry.io/otel/sdk/metric/metricdata/metricdatatest"

	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/metadatatest"
)

// planter puts a key in many places, and checks that each was masked and none was lost.
type planter struct{ count int }

func (p *planter) text() string {
	p.count++
	return fmt.Sprintf("place-%d %s end", p.count, testKey)
}

func (p *planter) attrs() object {
	return object{"note": p.text(), "deep": object{"list": list{list{p.text()}}, p.text(): 1}, p.text(): true}
}

func (p *planter) check(t *testing.T, out string) {
	assert.NotContains(t, out, testKey)
	for n := 1; n <= p.count; n++ {
		assert.Contains(t, out, fmt.Sprintf("place-%d [REDACTED:github_token] end", n))
	}
}

// everywhere returns a model span with text from the function in each place that takes some.
func everywhere(t *testing.T, text func() string, attrs func() object) (ptrace.Traces, ptrace.Span) {
	traces, span := newSpan(t, attrs())
	resource := traces.ResourceSpans().At(0)
	fill(t, resource.Resource().Attributes(), attrs())
	fill(t, resource.ScopeSpans().At(0).Scope().Attributes(), attrs())
	fill(t, span.Events().AppendEmpty().Attributes(), attrs())
	fill(t, span.Links().AppendEmpty().Attributes(), attrs())
	span.Attributes().PutStr("gen_ai.operation.name", "chat")
	span.Status().SetMessage(text())
	span.Events().At(0).SetName(text())
	return traces, span
}

func TestEveryStringOfASpan(t *testing.T) {
	var p planter
	traces, span := everywhere(t, p.text, p.attrs)
	resource := traces.ResourceSpans().At(0)
	scope := resource.ScopeSpans().At(0)
	for _, set := range []func(string){
		span.SetName, span.TraceState().FromRaw, span.Links().At(0).TraceState().FromRaw,
		resource.SetSchemaUrl, scope.SetSchemaUrl, scope.Scope().SetName, scope.Scope().SetVersion,
	} {
		set(p.text())
	}
	for _, key := range []string{"gen_ai.tool.name", "gen_ai.request.model", "genai_trace.name", "gen_ai.usage.note", "exception.stacktrace"} {
		span.Attributes().PutStr(key, p.text())
	}
	span.Attributes().PutEmptyBytes("gen_ai.prompt").FromRaw([]byte("use " + testKey))
	out := maskTraces(t, started(t, nil), traces)
	p.check(t, out)
	assert.Contains(t, out, base64.StdEncoding.EncodeToString([]byte("use [REDACTED:github_token]")))
}

func TestEveryStringOfALog(t *testing.T) {
	var p planter
	for _, body := range []func() any{func() any { return p.text() }, func() any { return p.attrs() }} {
		p = planter{}
		logs, record := newRecord(t, body(), p.attrs())
		record.SetEventName(p.text())
		record.SetSeverityText(p.text())
		fill(t, logs.ResourceLogs().At(0).Resource().Attributes(), p.attrs())
		fill(t, logs.ResourceLogs().At(0).ScopeLogs().At(0).Scope().Attributes(), p.attrs())
		p.check(t, maskLogs(t, started(t, nil), logs))
		assert.Equal(t, list{"github_token:other"}, record.Attributes().AsRaw()[foundKey])
	}
}

func TestEveryStringOfAMetric(t *testing.T) {
	var p planter
	metrics := pmetric.NewMetrics()
	resource := metrics.ResourceMetrics().AppendEmpty()
	scope := resource.ScopeMetrics().AppendEmpty()
	fill(t, resource.Resource().Attributes(), p.attrs())
	fill(t, scope.Scope().Attributes(), p.attrs())
	next := func() pmetric.Metric {
		m := scope.Metrics().AppendEmpty()
		m.SetName(p.text())
		m.SetDescription(p.text())
		m.SetUnit(p.text())
		fill(t, m.Metadata(), p.attrs())
		return m
	}
	for _, point := range []dataPoint{
		next().SetEmptyGauge().DataPoints().AppendEmpty(), next().SetEmptySum().DataPoints().AppendEmpty(),
		next().SetEmptyHistogram().DataPoints().AppendEmpty(), next().SetEmptyExponentialHistogram().DataPoints().AppendEmpty(),
	} {
		fill(t, point.Attributes(), p.attrs())
		fill(t, point.Exemplars().AppendEmpty().FilteredAttributes(), p.attrs())
	}
	series := next().SetEmptySummary().DataPoints().AppendEmpty().Attributes()
	fill(t, series, object{"to": testEmail, "user.id": testEmail})
	processor := started(t, object{"content": "drop"})
	p.check(t, twice(t, func() ([]byte, error) {
		_, err := processor.processMetrics(t.Context(), metrics)
		require.NoError(t, err)
		return (&pmetric.JSONMarshaler{}).MarshalMetrics(metrics)
	}))
	assert.Equal(t, object{"to": "[REDACTED:email] " + pseudonym(testEmail), "user.id": pseudonym(testEmail)}, series.AsRaw())
}

func TestOtherSpansPassUnchanged(t *testing.T) {
	attrs := object{
		"http.route": "/health", "db.statement": strings.Repeat("select 1; ", 1000), "input": strings.Repeat("a b", 4000), "order": int64(4111111111111111),
		"thumbnail": "data:image/png;base64," + strings.Repeat("Ab1", 100), "weights": "[" + strings.Repeat("0.5,", 40) + "1]",
	}
	for _, policy := range []string{"mask", "drop", "keep"} {
		traces, span := newSpan(t, attrs)
		maskTraces(t, started(t, object{"content": policy}), traces)
		assert.Equal(t, attrs, span.Attributes().AsRaw(), policy)
	}
}

func TestStructureStaysIntact(t *testing.T) {
	attrs := object{
		"gen_ai.request.model": "claude-sonnet-4-5@20250929", "gen_ai.response.id": "4111111111111111", "genai_trace.span.call_id": "536-22-1234",
		"gen_ai.tool.name": "reset_password", "gen_ai.request.max_tokens": int64(4096), "gen_ai.usage.input_tokens": "412", "genai_trace.name": strings.Repeat("n", 5000),
	}
	assert.Equal(t, attrs, maskChat(t, nil, attrs))
}

func TestSecretNames(t *testing.T) {
	assert.Equal(t, object{
		"http.request.header.authorization": list{"Bearer [REDACTED:bearer_token]"},
		"mcp.request.argument.api_key":      "[REDACTED:named_secret]",
		"gen_ai.tool.call.arguments": object{
			"password": "[REDACTED:named_secret]", "api_key": "[REDACTED:named_secret]", "number": "[REDACTED:card]", "user": "mara",
			"env": object{"name": "DB_PASSWORD", "value": "[REDACTED:named_secret]"},
		},
		foundKey: list{"bearer_token:other", "card:tool_argument", "named_secret:tool_argument"},
	}, maskChat(t, nil, object{
		"http.request.header.authorization": list{"Bearer abc123"},
		"mcp.request.argument.api_key":      "plain",
		"gen_ai.tool.call.arguments": object{
			"password": 123456, "api_key": "plain", "number": 4111111111111111, "user": "mara", "env": object{"name": "DB_PASSWORD", "value": "plain"},
		},
	}))
}

func TestIdentities(t *testing.T) {
	user, key := pseudonym(testEmail), pseudonym("team-key-1")
	in := object{
		"user.id": testEmail, "user.email": testEmail, "langfuse.user.id": testEmail, "genai_trace.user_id": testEmail, "genai_trace.span.user_id": testEmail,
		"api_key": "team-key-1", "genai_trace.api_key": "team-key-1", "genai_trace.span.api_key": "team-key-1", "metadata.user_api_key_alias": "team-key-1",
		"session.id": "s-1", "genai_trace.span.tenant_id": "acme", "metadata.user_api_key_hash": "", "enduser.id": int64(7), "gen_ai.conversation.id": testKey,
	}
	want := object{
		"user.id": user, "user.email": user, "langfuse.user.id": user, "genai_trace.user_id": user, "genai_trace.span.user_id": user,
		"api_key": key, "genai_trace.api_key": key, "genai_trace.span.api_key": key, "metadata.user_api_key_alias": key,
		"session.id": "s-1", "genai_trace.span.tenant_id": "acme", "metadata.user_api_key_hash": "", "enduser.id": int64(7), "gen_ai.conversation.id": pseudonym(testKey),
		foundKey: list{"email:other", "github_token:other"},
	}
	for _, policy := range []string{"mask", "drop", "keep"} {
		settings := object{"content": policy}
		assert.Equal(t, want, maskChat(t, settings, in), policy)
		logs, record := newRecord(t, nil, in)
		resource := logs.ResourceLogs().At(0).Resource().Attributes()
		resource.PutStr("enduser.id", testEmail)
		maskLogs(t, started(t, settings), logs)
		assert.Equal(t, want, record.Attributes().AsRaw(), policy)
		assert.Equal(t, object{"enduser.id": user}, resource.AsRaw(), policy)
	}
	assert.Equal(t, user, maskChat(t, nil, object{"app.userId": testEmail})["app.userId"])
	assert.NotEqual(t, user, maskChat(t, object{"salt": "other"}, in)["user.id"])
}

func TestFoundNamesThePlace(t *testing.T) {
	for key, place := range map[string]string{
		"gen_ai.input.messages": "prompt", "gen_ai.prompt.2.content": "prompt", "input.value": "prompt", "output.value": "completion",
		"llm.output_messages.0.message.content": "completion", "gen_ai.completion.0.tool_calls.1.arguments": "tool_argument",
		"ai.toolCall.args": "tool_argument", "gen_ai.tool.call.result": "tool_result", "app.note": "other",
	} {
		assert.Equal(t, list{"email:" + place}, maskChat(t, nil, object{key: testEmail})[foundKey], key)
	}
	tool := object{"genai_trace.span.kind": "tool", "input.value": testKey, "output.value": testEmail, foundKey: list{"iban:other"}}
	assert.Equal(t, list{"email:tool_result", "github_token:tool_argument", "iban:other"}, maskChat(t, nil, tool)[foundKey])

	traces, span := newSpan(t, nil)
	event := span.Events().AppendEmpty()
	event.SetName("gen_ai.tool.message")
	event.Attributes().PutStr("content", testEmail)
	maskTraces(t, started(t, nil), traces)
	assert.Equal(t, object{foundKey: list{"email:tool_result"}}, span.Attributes().AsRaw())
}

func TestMembersWithMaskedKeysStayApart(t *testing.T) {
	for _, count := range []int{2, 1000} {
		byAddress, want := object{}, object{}
		for i := range count {
			address := fmt.Sprintf("user%d@example.com", i)
			byAddress[address], want["[REDACTED:email] "+pseudonym(address)] = int64(i), int64(i)
		}
		assert.Equal(t, want, maskChat(t, object{"max_content_bytes": 0}, object{"app.scores": byAddress})["app.scores"])
	}
}

func TestTooDeepIsDropped(t *testing.T) {
	nest := func(depth int, leaf any) any {
		for range depth {
			leaf = list{leaf}
		}
		return leaf
	}
	assert.Equal(t, nest(maxDepth, "[REDACTED:email]"), maskChat(t, nil, object{"input.value": nest(maxDepth, testEmail)})["input.value"])
	assert.Equal(t, nest(maxDepth, "[REDACTED:unmaskable]"), maskChat(t, nil, object{"input.value": nest(20000, testEmail)})["input.value"])
	assert.Contains(t, maskChat(t, object{"content": "drop"}, object{"input.value": nest(20000, testEmail)})["input.value"], "[DROPPED:")
}

func TestAFailureDropsTheValue(t *testing.T) {
	w := newWorker(started(t, nil), []byte(testSalt))
	w.scanner = nil
	w.field(testKey, func(masked string) { assert.Equal(t, "[REDACTED:unmaskable]", masked) })
	assert.Equal(t, map[string]int64{"unmaskable": 1}, w.counts.found)
}

func TestUserDetectors(t *testing.T) {
	t.Setenv("MASKING_TEST_SECRET", "open sesame")
	got := maskChat(t, object{
		"detectors": object{"phone": false}, "literals_from_env": list{"MASKING_TEST_SECRET"},
		"patterns": list{object{"name": "employee", "regex": `EMP-\d+`, "keywords": list{"EMP-"}}},
		"allow":    object{"values": list{"help@example.com"}, "patterns": list{`.*\.org`}, "keys": list{"app.owner"}},
	}, object{"app.owner": testEmail, "input.value": "+14155550132 open sesame EMP-1 help@example.com a@example.org " + testEmail})
	assert.Equal(t, "+14155550132 [REDACTED:literal] [REDACTED:employee] help@example.com a@example.org [REDACTED:email]", got["input.value"])
	assert.Equal(t, testEmail, got["app.owner"])
}

func TestTelemetryOfConcurrentBatches(t *testing.T) {
	telemetry := componenttest.NewTelemetry()
	defer func() { require.NoError(t, telemetry.Shutdown(t.Context())) }()
	sink := &consumertest.TracesSink{}
	p, err := NewFactory().CreateTraces(t.Context(), metadatatest.NewSettings(telemetry), createDefaultConfig(), sink)
	require.NoError(t, err)
	require.NoError(t, p.Start(t.Context(), componenttest.NewNopHost()))
	var senders sync.WaitGroup
	for range 8 {
		traces, _ := newSpan(t, object{"gen_ai.prompt": testEmail + strings.Repeat(" word", 14_000)})
		senders.Go(func() { assert.NoError(t, p.ConsumeTraces(t.Context(), traces)) })
	}
	senders.Wait()
	require.NoError(t, p.Shutdown(t.Context()))
	assert.Equal(t, 8, sink.SpanCount())
	metadatatest.AssertEqualProcessorMaskingFound(t, telemetry, []metricdata.DataPoint[int64]{
		{Value: 8, Attributes: attribute.NewSet(attribute.String("kind", "email"))},
	}, metricdatatest.IgnoreTimestamp())
	metadatatest.AssertEqualProcessorMaskingTruncated(t, telemetry, []metricdata.DataPoint[int64]{{Value: 8}}, metricdatatest.IgnoreTimestamp())
}
