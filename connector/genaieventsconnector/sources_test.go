package genaieventsconnector

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

func TestClaudeCode(t *testing.T) {
	r := newRig(t)
	r.sendLogs(joined(claudeCodeLogs()...))
	r.restart()
	records := r.records()
	require.Len(t, records, 2)
	first, second := records[0], records[1]
	assert.Equal(t, "s", first.ConversationID)
	assert.Equal(t, "anthropic", first.Provider)
	assert.Equal(t, "0.01", first.Calls[0].ReportedCost)
	assert.InDelta(t, 800, first.Calls[0].DurationMs, 0)
	assert.Equal(t, "github", first.Tools[0].MCPServer)
	assert.Equal(t, []turn.Status{turn.StatusOK, turn.StatusError}, r.statuses())
	assert.Equal(t, 2, second.Retries)
	assert.False(t, second.Input.Known(), "a failed call's usage is unknown, not zero")
	assert.Equal(t, turn.OutcomeDenied, second.Steps[0].Result)
	assert.Equal(t, `[{"role":"user","parts":[{"type":"text","content":"Fix <the> test"}]}]`,
		r.span("user_prompt").Attributes().AsRaw()[keyInputMessages])
	assert.Contains(t, r.span("chat claude-sonnet-4-5").Attributes().AsRaw()[keyOutputMessages], "Looking.")
}

func TestCodexAttempts(t *testing.T) {
	r := newRig(t)
	r.sendLogs(capturedLogs(t, "codex")...)
	assert.Equal(t, 1, r.records()[0].Retries)
	assert.Equal(t, []turn.Status{turn.StatusOK, turn.StatusRunning}, r.statuses())

	r = newRig(t)
	refused := fields{"conversation.id": "c", "model": "gpt-5", "http.response.status_code": 429}
	r.sendLogs(logAt(0, "codex.user_prompt", refused), logAt(10, "codex.api_request", refused), logAt(20, "codex.api_request", refused))
	r.idle(r.config.IdleTimeout)
	record := r.records()[0]
	assert.Equal(t, turn.StatusError, record.Status)
	require.Len(t, record.Calls, 1)
	assert.Equal(t, 1, record.Retries)
	assert.Equal(t, "429", record.Calls[0].ErrorType)
}

func TestGeminiContent(t *testing.T) {
	r := newRig(t)
	r.sendLogs(capturedLogs(t, "gemini-cli-traced")...)
	attributes := r.span("generate_content gemini-2.5-flash").Attributes().AsRaw()
	assert.Equal(t, "r1", attributes[keyResponseID])
	assert.Contains(t, attributes[keyOutputMessages], `"role":"assistant"`)
}

func TestGeminiUsage(t *testing.T) {
	f := func(thoughts, toolUse int, total any, input, output int64) {
		t.Helper()
		r := newRig(t)
		r.sendLogs(logAt(0, "gemini_cli.api_response", fields{
			"input_token_count": 100, "output_token_count": 50, "thoughts_token_count": thoughts, "tool_token_count": toolUse, "total_token_count": total,
		}))
		assert.Equal(t, totals{turns: 1, calls: 1, input: input, output: output, reasoning: int64(thoughts)}, r.totals())
	}
	f(20, 0, 170, 100, 70)
	f(20, 0, 150, 100, 50)
	f(20, 7, 177, 107, 70)
	f(20, 7, 170, 100, 70)
	f(20, 7, 157, 107, 50)
	f(20, 7, nil, 107, 70)
}

func TestDagstack(t *testing.T) {
	r := newRig(t)
	r.sendLogs(dagstackLogs()...)
	record := r.records()[0]
	assert.Equal(t, turn.Identity{ConversationID: "c", SessionID: "s", RunID: "r1"}, record.Identity)
	assert.Equal(t, "openrouter", record.Provider)
	assert.InDelta(t, 900, record.Calls[0].DurationMs, 0)
	assert.Equal(t, 1, record.Retries)
	assert.True(t, record.HasRAG)
	assert.Equal(t, []string{"a", "b"}, []string{record.Tools[0].CallID, record.Tools[1].CallID})
	assert.Equal(t, "repo", record.Tools[0].MCPServer)
	assert.Equal(t, turn.StatusError, record.Tools[1].Status)
	assert.Equal(t, at(0), r.span("ai_agent.iteration.1").StartTimestamp())
	assert.Equal(t, "finish", r.span("ai_agent.decision").Attributes().AsRaw()["agent.decision"])
}

func TestAToolThatOutlastsTheIdleTimeoutCountsOnce(t *testing.T) {
	r := newRig(t)
	tool := fields{"agent.run.id": "r", "gen_ai.tool.name": "build"}
	r.sendLogs(logAt(0, "ai_agent.tool.called", tool))
	r.idle(r.config.IdleTimeout)
	assert.Equal(t, totals{turns: 1, tools: 1}, r.totals())
	r.sendLogs(logAt(200_000, "ai_agent.tool.returned", tool))
	assert.Equal(t, totals{turns: 1, tools: 1}, r.totals())
}

func TestDvara(t *testing.T) {
	line := logAt(0, "")
	firstRecord(line).SetTimestamp(0)
	firstRecord(line).Body().SetStr(`{"@timestamp":"2026-09-21T14:13:21.123Z","logger_name":"ai.dvara.server.web.AccessLogFilter",` +
		`"trace_id":"order-17","session_id":"s","tenant_id":"acme","model":"gpt-4o","provider":"openai","method":"POST",` +
		`"status":"200","latency_ms":"123","cache_status":"HIT","tokens_prompt":"150","tokens_completion":"85"}`)
	access := fields{"logger_name": "ai.dvara.server.web.AccessLogFilter", "latency_ms": "4"}
	r := newRig(t)
	r.sendLogs(line, line,
		logAt(2000, "", access, fields{"model": "gpt-4o", "status": "429", "error_code": "rate_limited"}),
		logAt(3000, "", access, fields{"method": "GET", "path": "/v1/models"}),
		logAt(4000, "", fields{"logger_name": "ai.dvara.Router", "model": "gpt-4o"}))
	assert.Equal(t, totals{turns: 2, calls: 2, input: 150, output: 85}, r.totals())
	assert.Equal(t, []turn.Status{turn.StatusOK, turn.StatusError}, r.statuses())
	record := r.records()[0]
	assert.Equal(t, at(1000).AsTime(), record.Start)
	assert.Equal(t, "acme", record.TenantID)
	assert.True(t, record.Calls[0].GatewayCached)
}

func TestDetailsUsage(t *testing.T) {
	f := func(usage fields, want totals) {
		t.Helper()
		r := newRig(t)
		log := logAt(0, "")
		firstRecord(log).SetEventName(detailsEvent)
		for key, value := range usage {
			require.NoError(t, firstRecord(log).Attributes().PutEmpty("gen_ai.usage."+key).FromRaw(value))
		}
		r.sendLogs(log)
		assert.Equal(t, want, r.totals())
	}
	f(fields{}, totals{})
	f(fields{"input_tokens": 100, "cache_read.input_tokens": 60}, totals{turns: 1, calls: 1, input: 100, cacheRead: 60})
	f(fields{"input_tokens": 10, "cache_read.input_tokens": 60}, totals{turns: 1, calls: 1, input: 70, cacheRead: 60})
	f(fields{"input_tokens": 100, "output_tokens": 5, "cache_creation.input_tokens": 60, "total_tokens": 165},
		totals{turns: 1, calls: 1, input: 160, output: 5, cacheWrite: 60})
	f(fields{"input_tokens": 1, "output_tokens": 50, "reasoning.output_tokens": 20, "total_tokens": 71},
		totals{turns: 1, calls: 1, input: 1, output: 70, reasoning: 20})
	f(fields{"input_tokens": "NaN", "output_tokens": -4}, totals{turns: 1, calls: 1})
}

func TestOtherLogsGiveNothing(t *testing.T) {
	r := newRig(t)
	r.sendLogs(plog.NewLogs(), logAt(0, ""), logAt(0, "api_request", fields{"model": "x"}), logAt(0, "gen_ai.choice"),
		logAt(0, "codex.conversation_starts"), logAt(0, "gemini_cli.config"))
	r.restart()
	assert.Empty(t, r.sink.AllTraces())
}
