package maskingprocessor

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/processor/maskingprocessor/internal/keys"
)

var drop = object{"content": "drop"}

const private = "a private thought"

func note(size, text string) string {
	return "[DROPPED:content, " + size + " bytes, " + strings.TrimPrefix(pseudonym(text), "anon_") + "]"
}

func TestDropLeavesNoText(t *testing.T) {
	attrs := func() object {
		return object{
			"app.unknown": private, private: 1, "app.salary": 123456789, "gen_ai.usage.note": private, "gen_ai.prompt.variable." + private: "x",
			"gen_ai.prompt.0.content": private, "exception.message": private, "input.value": []byte(private), "error.type": object{"a": private},
			"x_truncated": private, "http.route": list{object{"a": private}},
			"gen_ai.input.messages": list{object{"role": private, "name": private, "content": private}, private},
		}
	}
	traces, _ := everywhere(t, func() string { return private }, attrs)
	logs, record := newRecord(t, attrs(), attrs())
	record.SetEventName(private)
	lines, _ := newRecord(t, private, nil)
	p := started(t, drop)
	for _, out := range []string{maskTraces(t, p, traces), maskLogs(t, p, logs), maskLogs(t, p, lines)} {
		assert.NotContains(t, out, "private")
		assert.NotContains(t, out, "123456789")
		assert.Contains(t, out, note("17", private))
	}
}

func TestDropKeepsStructure(t *testing.T) {
	attrs := object{
		"gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": int64(9), "llm.token_count.completion": "4", "error.type": "timeout",
		"langfuse.observation.usage_details": `{"input":9}`, "gen_ai.response.finish_reasons": list{"stop"}, "gen_ai.prompt.0.role": "user",
		"genai_trace.span.target": "search", "genai_trace.total_tokens": int64(13), "mcp.transport": "stdio", "user.id": "u-1", "http.response.status_code": int64(500),
	}
	assert.Equal(t, attrs, maskChat(t, drop, attrs))
	assert.Equal(t, object{keys.Dropped: int64(1), "app.tier": "gold"},
		maskChat(t, object{"content": "drop", "allow": object{"keys": list{"app.tier"}}}, object{"app.tier": "gold", "app.note": "x"}))
}

func TestDropKeepsUsageThatWasInsideContent(t *testing.T) {
	traces, span := newSpan(t, object{
		"ai.operationId": "ai.generateText.doGenerate", "ai.model.provider": "openai.chat", "ai.usage.promptTokens": 900,
		"ai.response.providerMetadata": `{"openai":{"cachedPromptTokens":512}}`,
	})
	maskTraces(t, started(t, drop), traces)
	attrs := span.Attributes().AsRaw()
	assert.Contains(t, attrs["ai.response.providerMetadata"], "[DROPPED:")
	assert.Equal(t, int64(512), attrs["genai_trace.span.cache_read_tokens"])
}

func TestDropKeepsRolesSizesAndFindings(t *testing.T) {
	want := list{message("system", note("5", "Help.")), message("user", note("16", testEmail))}
	semconv := list{message("system", "Help."), message("user", testEmail)}
	openAI := list{object{"role": "system", "content": "Help."}, object{"role": "user", "content": list{object{"type": "text", "text": testEmail}}}}
	for _, value := range []any{semconv, toJSON(t, semconv), toJSON(t, object{"messages": openAI, "user": private})} {
		got := maskChat(t, drop, object{"gen_ai.input.messages": value})
		assert.Equal(t, want, fromJSON(t, got["gen_ai.input.messages"]))
		assert.Equal(t, list{"email:prompt"}, got[foundKey])
	}
}

func TestDropCoversTheOtherSpansOfATurn(t *testing.T) {
	for _, sign := range []object{{"genai_trace.span.v": 1}, {"langfuse.trace.input": "x"}} {
		traces, span := newSpan(t, sign)
		span.Attributes().PutStr("http.request.body", private)
		assert.NotContains(t, maskTraces(t, started(t, drop), traces), private)
	}
}

func TestKeepLeavesContentAlone(t *testing.T) {
	got := maskChat(t, object{"content": "keep"}, object{"gen_ai.prompt": testKey, "app.note": testKey, "exception.message": testKey})
	assert.Equal(t, testKey, got["gen_ai.prompt"])
	assert.Equal(t, "[REDACTED:github_token]", got["app.note"])
	assert.Equal(t, "[REDACTED:github_token]", got["exception.message"])
}

func TestRules(t *testing.T) {
	p := started(t, object{"rules": list{
		object{"content": "drop", "conditions": list{`resource.attributes["service.name"] == "clinic"`, `attributes["tenant_id"] == "acme"`}},
		object{"content": "keep", "conditions": list{`span.attributes["tenant_id"] == "dev"`, `log.attributes["tenant_id"] == "dev"`}},
		object{"content": "keep", "conditions": list{`attributes["tenant_id"] == "broken" and ParseJSON(attributes["tenant_id"]) != nil`}},
	}})
	dropped := note("16", testEmail)
	for _, c := range [][3]string{
		{"clinic", "dev", dropped}, {"shop", "acme", dropped}, {"shop", "dev", testEmail}, {"shop", "other", "[REDACTED:email]"}, {"shop", "broken", dropped},
	} {
		attrs := object{"tenant_id": c[1], "gen_ai.prompt": testEmail}
		traces, span := newSpan(t, attrs)
		logs, record := newRecord(t, nil, attrs)
		traces.ResourceSpans().At(0).Resource().Attributes().PutStr("service.name", c[0])
		logs.ResourceLogs().At(0).Resource().Attributes().PutStr("service.name", c[0])
		maskTraces(t, p, traces)
		maskLogs(t, p, logs)
		assert.Equal(t, c[2], span.Attributes().AsRaw()["gen_ai.prompt"], c)
		assert.Equal(t, c[2], record.Attributes().AsRaw()["gen_ai.prompt"], c)
	}
}

func TestARuleCoversAnySpanAndKeepsItsStatus(t *testing.T) {
	traces, span := newSpan(t, object{"db.statement": private})
	span.Status().SetCode(ptrace.StatusCodeError)
	p := started(t, object{"rules": list{object{"content": "drop", "conditions": list{"true"}}}})
	assert.NotContains(t, maskTraces(t, p, traces), private)
	assert.Equal(t, ptrace.StatusCodeError, span.Status().Code())
}
