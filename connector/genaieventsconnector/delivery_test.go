package genaieventsconnector

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// What the scripted server served to the captured agents.
var (
	codexServed  = totals{turns: 2, calls: 4, tools: 2, input: 6109, output: 333, cacheRead: 2067, reasoning: 99}
	geminiServed = totals{turns: 2, calls: 5, tools: 2, input: 5332, output: 284 + 92, cacheRead: 2060, reasoning: 92}
)

func claudeCodeLogs() []plog.Logs {
	first, second := fields{"session.id": "s", "prompt.id": "p1"}, fields{"session.id": "s", "prompt.id": "p2"}
	return []plog.Logs{
		logAt(0, "user_prompt", first, fields{"prompt": "Fix <the> test"}),
		logAt(900, "api_request", first, fields{
			"model": "claude-sonnet-4-5", "request_id": "req_1", "duration_ms": "800", "cost_usd": "0.01",
			"input_tokens": "10", "output_tokens": "120", "cache_read_tokens": "2000", "cache_creation_tokens": "300",
		}),
		logAt(901, "assistant_response", first, fields{"request_id": "req_1", "response": "Looking."}),
		logAt(1000, "tool_result", first, fields{"tool_name": "mcp__github__search", "tool_use_id": "t1", "success": "true", "duration_ms": 90}),
		logAt(5000, "user_prompt", second, fields{"prompt": "<REDACTED>"}),
		logAt(5500, "tool_decision", second, fields{"tool_name": "Bash", "decision": "reject"}),
		logAt(6000, "api_error", second, fields{"model": "claude-sonnet-4-5", "status_code": 529, "attempt": 3, "error": "Overloaded"}),
	}
}

var claudeCodeServed = totals{turns: 2, calls: 2, tools: 1, input: 2310, output: 120, cacheRead: 2000, cacheWrite: 300}

func dagstackLogs() []plog.Logs {
	first, second := fields{"conversation.id": "c", "session.id": "s", "agent.run.id": "r1"}, fields{"conversation.id": "c", "agent.run.id": "r2"}
	usage := fields{"gen_ai.response.model": "gpt-4o", "gen_ai.usage.input_tokens": 1900, "gen_ai.usage.output_tokens": 70, "gen_ai.usage.cache.read_input_tokens": 1024}
	return []plog.Logs{
		logAt(0, "ai_agent.iteration.started", first, fields{"agent.iteration": 1}),
		logAt(10, "ai_agent.retrieval.requested", first, fields{"rag.retrieval.top_k": 8}),
		logAt(40, "ai_agent.retrieval.completed", first, fields{"rag.retrieval.results_count": 5}),
		logAt(50, "ai_agent.llm.request", first, fields{"gen_ai.system": "openrouter", "gen_ai.request.model": "gpt-4o"}),
		logAt(100, "ai_agent.llm.retry", first, fields{"retry.attempt": 1, "retry.reason": "429"}),
		logAt(950, "ai_agent.llm.response", first, usage),
		logAt(960, "ai_agent.tool.called", first, fields{"gen_ai.tool.name": "read_file", "gen_ai.tool.call.id": "a", "mcp.server.name": "repo"}),
		logAt(961, "ai_agent.tool.called", first, fields{"gen_ai.tool.name": "read_file", "gen_ai.tool.call.id": "b"}),
		logAt(1100, "ai_agent.tool.returned", first, fields{"gen_ai.tool.name": "read_file", "operation.duration_ms": 140, "operation.status": "ok"}),
		logAt(1200, "ai_agent.tool.returned", first, fields{"gen_ai.tool.name": "read_file", "operation.duration_ms": 239, "operation.status": "error"}),
		logAt(1210, "ai_agent.decision", first, fields{"agent.decision": "finish"}),
		logAt(1220, "ai_agent.iteration.completed", first, fields{"agent.iteration": 1}),
		logAt(3000, "ai_agent.llm.response", second, usage),
		logAt(4000, "ai_agent.session.completed", fields{"session.id": "s"}, usage),
	}
}

var dagstackServed = totals{turns: 2, calls: 2, tools: 2, input: 3800, output: 140, cacheRead: 2048}

func TestLogsCountOnceHoweverTheyArrive(t *testing.T) {
	agents := map[string]struct {
		logs []plog.Logs
		want totals
	}{
		"codex":       {capturedLogs(t, "codex"), codexServed},
		"gemini-cli":  {capturedLogs(t, "gemini-cli"), geminiServed},
		"claude-code": {claudeCodeLogs(), claudeCodeServed},
		"dagstack":    {dagstackLogs(), dagstackServed},
	}
	deliveries := map[string]func(*rig, []plog.Logs){
		"one batch": func(r *rig, logs []plog.Logs) { r.sendLogs(joined(logs...)) },
		"one batch, backwards": func(r *rig, logs []plog.Logs) {
			slices.Reverse(logs)
			r.sendLogs(joined(logs...))
		},
		"one by one":       func(r *rig, logs []plog.Logs) { r.sendLogs(logs...) },
		"twice":            func(r *rig, logs []plog.Logs) { r.sendLogs(append(logs, logs...)...) },
		"twice in a batch": func(r *rig, logs []plog.Logs) { r.sendLogs(joined(append(logs, logs...)...)) },
		"again after a restart": func(r *rig, logs []plog.Logs) {
			r.sendLogs(logs...)
			r.restart()
			r.sendLogs(joined(logs...))
		},
		"restarted after each": func(r *rig, logs []plog.Logs) {
			for _, one := range logs {
				r.sendLogs(one)
				r.restart()
			}
		},
		"killed before each acknowledgement": func(r *rig, logs []plog.Logs) {
			for _, one := range logs {
				r.sendLogs(one)
				r.kill()
				r.sendLogs(one)
			}
		},
	}
	for agent, c := range agents {
		for name, deliver := range deliveries {
			t.Run(agent+"/"+name, func(t *testing.T) {
				r := newRig(t)
				deliver(r, singles(c.logs))
				assert.Equal(t, c.want, r.totals())
				r.restart()
				assert.Equal(t, c.want, r.totals(), "after the turns have ended")
			})
		}
	}
}

// Without prompt ids, a call that overtakes its prompt lands in an earlier turn. It still counts once.
func TestShuffledResendsKeepTheSums(t *testing.T) {
	for seed := range uint64(20) {
		logs := singles(capturedLogs(t, "codex"))
		logs = slices.DeleteFunc(logs, func(one plog.Logs) bool {
			_, failed := firstRecord(one).Attributes().Get("error.message")
			return failed
		})
		logs = append(logs, logs...)
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(logs), func(i, j int) { logs[i], logs[j] = logs[j], logs[i] })
		r := newRig(t)
		r.sendLogs(logs...)
		got := r.totals()
		got.turns = codexServed.turns
		assert.Equal(t, codexServed, got, "seed %d", seed)
	}
}

func TestACallInASpanAndALogCountsOnce(t *testing.T) {
	session := fields{"session.id": "s"}
	claudeSpans := []ptrace.Traces{
		spanAt(2, 1, "claude_code.llm_request", 100, 900, fields{
			"session.id": "s", "request_id": "req_1", "model": "claude-sonnet-4-5",
			"input_tokens": 10, "output_tokens": 120, "cache_read_tokens": 2000, "cache_creation_tokens": 300,
		}),
		spanAt(3, 1, "claude_code.tool", 910, 1000, fields{"session.id": "s", "tool_name": "mcp__github__search", "tool_use_id": "t1"}),
		spanAt(1, 0, "claude_code.interaction", 0, 1100, session),
	}
	claudeTurn := claudeCodeServed
	claudeTurn.turns, claudeTurn.calls = 1, 1
	var claudeTraced []plog.Logs
	for _, one := range claudeCodeLogs()[:4] {
		claudeTraced = append(claudeTraced, within(1, one))
	}
	call := fields{"gen_ai.operation.name": "chat", "gen_ai.response.id": "x", "gen_ai.usage.input_tokens": 150, "gen_ai.usage.output_tokens": 85}
	oneCall := totals{turns: 1, calls: 1, input: 150, output: 85}
	gateway := fields{"model": "gpt-4o", "latency_ms": "342", "tokens_prompt": "150", "tokens_completion": "85", "trace_id": appTrace.String()}
	gatewaySpans := []ptrace.Traces{
		spanAt(2, 1, "gateway.provider.chat", 5, 335, fields{"model": "gpt-4o", "input_tokens": "150", "output_tokens": "85"}),
		spanAt(1, 0, "http post", 0, 343, nil),
	}
	response := fields{"gen_ai.usage.input_tokens": 150, "gen_ai.usage.output_tokens": 85, "agent.run.id": "r"}

	for name, c := range map[string]struct {
		logs  []plog.Logs
		spans []ptrace.Traces
		want  totals
	}{
		"codex":                     {capturedLogs(t, "codex-traced"), capturedTraces(t, "codex-traced"), codexServed},
		"gemini-cli":                {capturedLogs(t, "gemini-cli"), capturedTraces(t, "gemini-cli"), geminiServed},
		"claude-code by trace id":   {claudeTraced, claudeSpans, claudeTurn},
		"claude-code by request id": {[]plog.Logs{joined(claudeCodeLogs()[:4]...)}, claudeSpans, claudeTurn},
		"details by trace id":       {[]plog.Logs{within(2, logAt(90, detailsEvent, call))}, []ptrace.Traces{spanAt(2, 0, "chat", 0, 90, call)}, oneCall},
		"details by response id":    {[]plog.Logs{logAt(90, detailsEvent, call)}, []ptrace.Traces{spanAt(2, 0, "chat", 0, 90, call)}, oneCall},
		"dvara":                     {[]plog.Logs{logAt(342, "", gateway)}, gatewaySpans, oneCall},
		"dagstack": {
			[]plog.Logs{within(2, logAt(0, "ai_agent.llm.request", response)), within(2, logAt(89, "ai_agent.llm.response", response))},
			[]ptrace.Traces{spanAt(2, 0, "gen_ai.chat", 0, 90, call)},
			oneCall,
		},
	} {
		for _, order := range []string{"sl", "ls", "slsl", "lsls", "srl", "lks"} {
			t.Run(name+"/"+order, func(t *testing.T) {
				r := newRig(t)
				r.sendInOrder(order, c.logs, c.spans)
				r.restart()
				assert.Equal(t, c.want, r.totals())
			})
		}
	}
}

func TestAPromptThatComesFirstKeepsItsTurnWhole(t *testing.T) {
	r, logs := newRig(t), claudeCodeLogs()
	r.sendLogs(logs[0])
	r.sendTraces(spanAt(2, 1, "claude_code.llm_request", 100, 900, fields{"session.id": "s", "request_id": "req_1", "input_tokens": 10}))
	r.sendLogs(logs[1:]...)
	assert.Equal(t, claudeCodeServed, r.totals())
}

func TestATurnStaysInItsSendersTraceAcrossARestart(t *testing.T) {
	r, logs := newRig(t), claudeCodeLogs()
	r.sendTraces(spanAt(2, 1, "claude_code.llm_request", 100, 900, fields{"session.id": "s", "request_id": "req_1", "input_tokens": 10}))
	r.sendLogs(joined(logs[:3]...))
	r.kill()
	r.sendLogs(logs[3:]...)
	assert.Equal(t, claudeCodeServed, r.totals())
}

func TestOtherSpansPassUnchanged(t *testing.T) {
	r := newRig(t)
	r.sendLogs(claudeCodeLogs()...)
	r.sink.Reset()
	other := spanAt(2, 1, "chat", 0, 5, fields{"session.id": "s", "gen_ai.response.id": "another", "gen_ai.tool.call.id": "t1"})
	r.sendTraces(other)
	assert.Equal(t, []ptrace.Traces{other}, r.sink.AllTraces())
}

// This capture has no process ids, so only its log records tell one prompt from the next.
func TestGeminiDetailedTraces(t *testing.T) {
	for order, turns := range map[string]int{"ls": 2, "sl": 1, "slsl": 1} {
		r := newRig(t)
		r.sendInOrder(order, capturedLogs(t, "gemini-cli-traced"), capturedTraces(t, "gemini-cli-traced"))
		want := geminiServed
		want.turns = turns
		assert.Equal(t, want, r.totals(), order)
	}
}

func (r *rig) sendInOrder(order string, logs []plog.Logs, spans []ptrace.Traces) {
	for _, signal := range order {
		switch signal {
		case 'l':
			r.sendLogs(logs...)
		case 's':
			r.sendTraces(spans...)
		case 'r':
			r.restart()
		case 'k':
			r.kill()
		}
	}
}
