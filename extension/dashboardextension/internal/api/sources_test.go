package api

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/extension/dashboardextension/internal/sources"
	"github.com/otelcolgenai/otelcol-genai/internal/misdirected"
)

const saidHello = `[{"role":"user","parts":[{"type":"text","content":"hello"}]}]`

// sendAs sends turn n as a service and a scope, n seconds after the others' start.
func (f *fixture) sendAs(service, scope string, n int, change func(ptrace.Span), spans ...span) {
	traces := turnOf(f.T, n, recently.Add(time.Duration(n)*time.Second), spans...)
	resource := traces.ResourceSpans().At(0)
	require.NoError(f, resource.Resource().Attributes().FromRaw(object{
		"service.name": service, "service.version": "2.1", "telemetry.sdk.language": "python", "telemetry.sdk.version": "1.45.1",
	}))
	scoped := resource.ScopeSpans().At(0)
	scoped.Scope().SetName(scope)
	scoped.Scope().SetVersion("0.1.0")
	if change != nil {
		change(scoped.Spans().At(len(spans) - 1))
	}
	_, err := f.store.WriteTraces(f.Context(), traces)
	require.NoError(f, err)
}

func TestSourcesSayWhatIsMissingAndWhatMendsIt(t *testing.T) {
	f, inConversation := newFixture(t), object{"session.id": "s"}
	f.sendAs("whole", "shop", 1, nil, agent(inConversation), chat("small", 10, 1).with("gen_ai.input.messages", saidHello), tool("search"))
	f.sendAs("whole", "shop", 2, nil, agent(nil), chat("small", 10, 1).with("gen_ai.input.messages", saidHello))
	for n := 3; n <= 4; n++ {
		f.sendAs("unknown_service:python", "openinference.instrumentation.openai", n, func(call ptrace.Span) {
			call.SetDroppedAttributesCount(3)
			call.TraceState().FromRaw("ot=th:8")
		}, span{0, "run", object{"openinference.span.kind": "AGENT"}}, span{1, "chat", object{"openinference.span.kind": "LLM", "llm.model_name": "small"}})
	}
	f.awaitTurns(4)

	services := f.get("/sources")["services"]
	require.Equal(t, []any{"unknown_service:python", "whole"}, pluck(services, "name"))
	lacking, whole := at(services, 0), at(services, 1)
	assert.Subset(t, whole, object{"version": "2.1", "sdk": "python 1.45.1", "turns": 2.0, "missing": []any{}})
	assert.Subset(t, at(whole["instrumentations"], 0), object{
		"name": "shop", "version": "0.1.0", "spans": 5.0, "model_calls": 2.0, "tool_calls": 1.0, "missing": []any{},
	})

	assert.ElementsMatch(t, []any{"no_service_name", "sampled", "no_conversation"}, pluck(lacking["missing"], "code"))
	instrumentation := at(lacking["instrumentations"], 0)
	assert.Equal(t, []any{"OpenInference"}, instrumentation["dialects"])
	gaps := map[any]object{}
	for _, gap := range instrumentation["missing"].([]any) {
		gaps[gap.(object)["code"]] = gap.(object)
	}
	require.Len(t, gaps, 3)
	assert.Subset(t, gaps["no_usage"], object{"turns": 2.0, "trace_id": traceID(4).String()})
	assert.Contains(t, gaps["no_usage"]["mend"], "include_usage")
	assert.Contains(t, gaps["dropped_attributes"]["mend"], "OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT")
	assert.Contains(t, gaps["no_messages"]["mend"], "OPENINFERENCE_HIDE_INPUTS")

	assert.Equal(t, []any{"whole"}, pluck(f.get("/sources?service=whole")["services"], "name"))
}

func TestMessagesInLogsOrDroppedByMaskingAreNotMissing(t *testing.T) {
	f, inConversation := newFixture(t), object{"session.id": "s"}
	f.sendAs("dropped", "shop", 1, nil, agent(inConversation),
		chat("small", 10, 1).with("gen_ai.input.messages", `[{"role":"user","parts":[{"type":"text","content":"[DROPPED:content, 5 bytes, 9f2c41d07be6a3c8]"}]}]`))
	f.sendAs("logged", "shop", 2, nil, agent(inConversation), chat("small", 10, 1))
	f.log(recently.Add(2*time.Second), plog.SeverityNumberInfo, "", func(record plog.LogRecord) {
		record.SetTraceID(traceID(2))
		record.SetSpanID(spanID(2))
		record.SetEventName("gen_ai.user.message")
		record.Body().SetEmptyMap().PutStr("content", "hello")
	})
	f.awaitTurns(2)
	services := f.get("/sources")["services"]
	require.Len(t, services, 2)
	for _, service := range services.([]any) {
		assert.Empty(t, at(service.(object)["instrumentations"], 0)["missing"], service)
	}
}

func TestSourcesReadOnlyTheLatestTurns(t *testing.T) {
	f := newFixture(t)
	f.sendAs("shop", "old", 1, nil, agent(nil))
	for n := range sources.TurnsPerService {
		f.sendAs("shop", "new", n+2, nil, agent(nil))
	}
	f.awaitTurns(sources.TurnsPerService + 1)
	assert.Equal(t, []any{"new"}, pluck(at(f.get("/sources")["services"], 0)["instrumentations"], "name"))
}

func TestMisdirectedRequestsComeFromEveryPort(t *testing.T) {
	assert.Equal(t, object{"requests": []any{}, "watched": false}, newFixture(t).get("/sources/misdirected"))

	var receiver misdirected.Log
	receiver.Note(misdirected.GRPCOnHTTP, "", "")
	f := newFixture(t, func(s *Settings) { s.Receivers = []misdirected.Source{&receiver} })
	assert.Equal(t, http.StatusMethodNotAllowed, f.do(http.MethodPost, "/v1/traces", "{}").status)
	assert.ElementsMatch(t, []any{"otlp_on_dashboard_port", "grpc_on_http_port"}, pluck(f.get("/sources/misdirected")["requests"], "code"))
}
