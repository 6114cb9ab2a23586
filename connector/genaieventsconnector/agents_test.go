package genaieventsconnector

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/otelcolgenai/otelcol-genai/internal/casetest"
	"github.com/otelcolgenai/otelcol-genai/internal/dialect"
	"github.com/otelcolgenai/otelcol-genai/internal/thread"
	"github.com/otelcolgenai/otelcol-genai/internal/turn"
)

// session is a golden case of a coding agent, with the totals of what the scripted server served.
type session struct {
	logs   []plog.Logs
	spans  []ptrace.Traces
	served totals
}

func capturedSessions(t *testing.T) map[string]session {
	sessions := map[string]session{}
	for _, c := range casetest.Load(t) {
		for _, want := range c.Conversations {
			n := func(member string) int64 {
				value, _ := want[member].(float64)
				return int64(value)
			}
			if len(c.Conversations) == 1 && len(c.Logs) > 0 && n("turns") > 0 && n("tool_calls") > 0 {
				sessions[c.Name] = session{c.Logs, c.Traces, totals{
					turns: int(n("turns")), calls: int(n("model_calls")), tools: int(n("tool_calls")), input: n("input_tokens"), output: n("output_tokens"),
					cacheRead: n("cache_read_tokens"), cacheWrite: n("cache_write_tokens"), reasoning: n("reasoning_tokens"),
				}}
			}
		}
	}
	require.Contains(t, sessions, "claude-code-traced")
	return sessions
}

// withoutContext returns the session as versions of Claude Code send it whose records name no span.
func (s session) withoutContext() session {
	s.logs = singles(s.logs)
	for _, one := range s.logs {
		firstRecord(one).SetTraceID(pcommon.TraceID{})
		firstRecord(one).SetSpanID(pcommon.SpanID{})
	}
	s.logs = []plog.Logs{joined(s.logs...)}
	return s
}

func TestASessionCountsOnceHoweverItArrives(t *testing.T) {
	sessions := capturedSessions(t)
	for _, name := range []string{"claude-code-traced", "claude-code-gateway"} {
		sessions[name+" without context"] = sessions[name].withoutContext()
	}
	for name, s := range sessions {
		// l is the logs and s the spans; r restarts and k kills.
		for _, order := range []string{"ls", "sl", "lsls", "slsl", "lrs", "srl", "lks", "skl", "slkls", "lsksl"} {
			t.Run(name+"/"+order, func(t *testing.T) {
				r := newRig(t)
				r.sendInOrder(order, s.logs, s.spans)
				r.restart()
				assert.Equal(t, s.served, r.totals())
			})
		}
	}
}

// Each signal keeps its own order, as an exporter does, and the two are interleaved at random.
func TestSignalsMayInterleaveAcrossRestarts(t *testing.T) {
	for name, s := range capturedSessions(t) {
		for seed := range uint64(5) {
			random, r := rand.New(rand.NewPCG(seed, 1)), newRig(t)
			logs, spans := singles(s.logs), casetest.Singles(s.spans...)
			// Codex writes a subagent's start under another scope, which a batch lists after the subagent's calls.
			slices.SortStableFunc(logs, func(a, b plog.Logs) int {
				return firstRecord(a).ObservedTimestamp().AsTime().Compare(firstRecord(b).ObservedTimestamp().AsTime())
			})
			for len(logs)+len(spans) > 0 {
				if random.IntN(len(logs)+len(spans)) < len(logs) {
					r.sendLogs(logs[0])
					logs = logs[1:]
				} else {
					r.sendTraces(spans[0])
					spans = spans[1:]
				}
				// Only its next event tells a retry of Codex from a failure.
				if random.IntN(10) == 0 && !strings.HasPrefix(name, "codex") {
					r.kill()
				}
			}
			r.restart()
			assert.Equal(t, s.served, r.totals(), "%s, seed %d", name, seed)
		}
	}
}

// No root has been made yet for the last turn.
func TestEachTurnOpensWithThePromptAndTheLastEndsWithTheAnswer(t *testing.T) {
	sessions := capturedSessions(t)
	for _, c := range casetest.Load(t) {
		s, isSession := sessions[c.Name]
		if !isSession || len(c.Threads) == 0 {
			continue
		}
		for _, order := range []string{"ls", "sl"} {
			r, conversation := newRig(t), thread.New()
			r.sendInOrder(order, s.logs, s.spans)
			var said []thread.Entry
			for _, record := range r.records() {
				entries := slices.DeleteFunc(conversation.Add(r.threadTurn(record)), func(e thread.Entry) bool { return e.Role == thread.RoleSystem })
				require.NotEmpty(t, entries, c.Name)
				assert.Equal(t, thread.RoleUser, entries[0].Role, "%s %s", c.Name, order)
				assert.NotContains(t, entries[0].Text, "<", c.Name)
				said = append(said, entries...)
			}
			for _, want := range c.Threads {
				assert.Contains(t, said[0].Text, want.QuestionHas, "%s %s", c.Name, order)
				assert.Equal(t, want.AnswerStarts, said[len(said)-1].Text, "%s %s", c.Name, order)
			}
		}
	}
}

func (r *rig) threadTurn(record *turn.Record) *thread.Turn {
	var facts []turn.Span
	spans := slices.DeleteFunc(casetest.Singles(r.sink.AllTraces()...), func(one ptrace.Traces) bool {
		return turn.TraceID(casetest.Spans(one)[0].TraceID()) != record.TraceID
	})
	r.eachSpan(func(source *dialect.Source, span ptrace.Span) {
		if turn.TraceID(span.TraceID()) == record.TraceID {
			one, _ := source.Read(span, nil)
			facts = append(facts, one)
		}
	})
	return thread.NewTurn(record, casetest.Join(spans...), turn.Explain(facts))
}

func TestSessionsMayRepeatEachOthersIDs(t *testing.T) {
	r := newRig(t)
	r.sendTraces(spanAt(2, 1, "claude_code.llm_request", 100, 900, fields{"session.id": "a", "request_id": "req_1", "input_tokens": 10}))
	r.sendLogs(logAt(5000, "api_request", fields{"session.id": "b", "prompt.id": "p", "request_id": "req_1", "input_tokens": 20}))
	assert.Equal(t, totals{turns: 2, calls: 2, input: 30}, r.totals())
}

func TestGeminiSpansAloneMakeATurnForEachPrompt(t *testing.T) {
	s, r := capturedSessions(t)["gemini-cli-traced"], newRig(t)
	r.sendTraces(s.spans...)
	want := s.served
	want.output, want.cacheRead, want.reasoning = want.output-want.reasoning, 0, 0 // Its spans have neither.
	assert.Equal(t, want, r.totals())
}

func TestAGeminiSubagentJoinsThePromptBeforeIt(t *testing.T) {
	event := func(ms int, name, prompt string, pid int64) plog.Logs {
		logs := logAt(ms, "gemini_cli."+name, fields{"session.id": "s", "prompt_id": prompt, "input_token_count": 10})
		logs.ResourceLogs().At(0).Resource().Attributes().PutInt("process.pid", pid)
		return logs
	}
	r := newRig(t)
	r.sendLogs(event(0, "user_prompt", "s########0", 1), event(1, "api_response", "s########0", 1), event(2, "api_response", "a-1#0", 1),
		event(3, "user_prompt", "s########1", 1), event(4, "api_response", "s########1-verify", 1))
	r.restart()
	r.sendLogs(event(5, "api_response", "steering-ack", 1), event(6, "user_prompt", "s########0", 2), event(7, "api_response", "s########0", 2))
	var calls []int
	for _, record := range r.records() {
		calls = append(calls, record.ModelCalls)
	}
	assert.Equal(t, []int{2, 2, 1}, calls, "the last is of a resumed session, which uses the first one's id again")
}

func TestACodexSubagentJoinsItsParentsTurnAfterARestart(t *testing.T) {
	r := newRig(t)
	spawn := fields{"kind": "spawn", "state": "send", "sender_thread_id": "parent", "receiver_thread_id": "child"}
	r.sendLogs(codexPrompt(0, "parent"), logAt(1, "codex.agent_communication", spawn))
	r.kill()
	r.sendLogs(codexCall(2, "child"))
	r.restart()
	require.Equal(t, totals{turns: 1, calls: 1, input: 10}, r.totals())
	assert.Equal(t, "parent", r.records()[0].ConversationID)
}

func TestACodexScriptIsAToolCallOnlyIfItCallsNone(t *testing.T) {
	result := func(ms int, tool, arguments string) plog.Logs {
		return logAt(ms, "codex.tool_result", fields{"conversation.id": "c", "tool_name": tool, "arguments": arguments})
	}
	r := newRig(t)
	r.sendLogs(result(1, "exec_command", `{"cmd":"ls"}`), result(2, "exec", `await tools.exec_command({cmd: "ls"})`), result(3, "exec", "text(6 * 7)"))
	tools := r.records()[0].Tools
	require.Len(t, tools, 2)
	assert.Equal(t, []string{"exec_command", "exec"}, []string{tools[0].Name, tools[1].Name})
}

var claudeCodeTurn = fields{"session.id": "s", "prompt.id": "p"}

func TestClaudeCodeNamesItsHost(t *testing.T) {
	f := func(host, model, provider, cost string) {
		t.Helper()
		r := newRig(t)
		r.sendLogs(logAt(900, "api_request", claudeCodeTurn, fields{
			"anthropic.provider": host, "model": model, "input_tokens": 1, "cost_usd": 0.5, "duration_ms": 800, "ttft_ms": 42,
		}))
		call := r.records()[0].Calls[0]
		assert.Equal(t, []any{provider, cost, 42.0}, []any{call.Provider, call.ReportedCost, call.FirstTokenMs})
	}
	f("firstParty", "claude-opus-5", "anthropic", "0.5")
	f("vertex", "claude-opus-5", "gcp.vertex_ai", "0.5")
	f("bedrock", "claude-opus-5", "aws.bedrock", "0.5")
	f("", "us.anthropic.claude-opus-5", "aws.bedrock", "0.5")
	f("firstParty", "kimi-k2.5", "", "")
}

func TestClaudeCodeNamesTransportsWhenItConnects(t *testing.T) {
	connected := func(server, transport string) plog.Logs {
		return logAt(0, "claude_code.mcp_server_connection", fields{"session.id": "s", "status": "connected", "server_name": server, "transport_type": transport})
	}
	f := func(parameters, want string, connections ...plog.Logs) {
		t.Helper()
		r := newRig(t)
		r.sendLogs(connections...)
		r.sendLogs(logAt(9, "tool_result", claudeCodeTurn, fields{"tool_name": "mcp_tool", "tool_parameters": parameters}))
		require.Len(t, r.records(), 1)
		assert.Equal(t, want, r.records()[0].Tools[0].MCPTransport)
	}
	f("", turn.TransportUnknown)
	f("", "stdio", connected("", "stdio"), connected("", "stdio"))
	f("", turn.TransportUnknown, connected("", "stdio"), connected("", "http"), connected("", "stdio"))
	f(`{"mcp_server_name":"b"}`, "streamable-http", connected("a", "stdio"), connected("b", "http"))
}

func TestAFailedConnectionIsNoPrompt(t *testing.T) {
	r := newRig(t)
	r.sendLogs(logAt(50, "claude_code.mcp_server_connection", fields{"session.id": "s", "status": "failed", "server_name": "depot", "transport_type": "stdio"}))
	r.restart()
	record := r.records()[0]
	assert.True(t, record.SetupOnly)
	require.Len(t, record.Steps, 1)
	assert.Equal(t, []any{"depot", turn.StatusError}, []any{record.Steps[0].Server, record.Steps[0].Status})
}

func TestARefusalIsItsCallsFinishReason(t *testing.T) {
	r := newRig(t)
	r.sendLogs(capturedSessions(t)["claude-code-logs"].logs...)
	declined := slices.DeleteFunc(r.records(), func(record *turn.Record) bool { return record.FinishReason != "content_filter" })
	require.Len(t, declined, 1)
	assert.Positive(t, declined[0].Output.Value())
}

func TestRepliesWithoutRequestIDsGoToTheirOwnCalls(t *testing.T) {
	call := func(ms int, model string) plog.Logs {
		return logAt(ms, "api_request", claudeCodeTurn, fields{"model": model, "input_tokens": ms, "duration_ms": 100})
	}
	reply := func(ms int, text string) plog.Logs {
		return logAt(ms, "assistant_response", claudeCodeTurn, fields{"response": text})
	}
	r := newRig(t)
	r.sendLogs(joined(call(1000, "a"), reply(1010, "First."), call(1200, "b"), reply(1210, "Second."), reply(9000, "Of another batch.")))
	assert.Contains(t, textOf(r.span("chat a").Attributes(), keyOutputMessages), "First.")
	assert.Contains(t, textOf(r.span("chat b").Attributes(), keyOutputMessages), "Second.")
	assert.Contains(t, textOf(r.span("assistant_response").Attributes(), keyOutputMessages), "Of another batch.")
}
